"""Makes the files in test/fixtures, with the answers that GDAL, PROJ, xarray and cftime give for them.

    apt-get install python3-cftime python3-gdal python3-h5py python3-netcdf4 python3-pil python3-pyproj python3-xarray python3-zarr
    /usr/bin/python3 scripts/generate/make-fixtures.py [FOLDER...]
"""

import proj_without_grids  # noqa: F401

import json
import shutil
import sys
from pathlib import Path

from fixtures import bands, containers, crs, grids, projections, scenes, tiffs, times, views, zarr2, zarr3

FIXTURES = Path(__file__).resolve().parents[2] / "test/fixtures"

for module in (tiffs, bands, zarr2, zarr3, grids, containers, views, projections, crs, times, scenes):
    folder = FIXTURES / module.__name__.split(".")[-1]
    if folder.name not in (sys.argv[1:] or [folder.name]):
        continue
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    lines = [json.dumps(case, allow_nan=False) for case in module.make(folder)]
    (folder / "cases.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")
