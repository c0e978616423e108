"""Reads exports with GDAL and xarray, and prints what they hold at some places.

The argument is a JSON file: a list of {path, format, points: [{lon, lat}]}. Each answer has `values`, which are those at
the points by each way of reading, `stored`, which has the shape and all stored values in the file's own order, `dates`,
and `faults`.
"""

import json
import sys
import warnings
from pathlib import Path

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts/generate"))
import proj_without_grids  # noqa: F401  (first: it points PROJ at a folder with no grid files)

import cftime
import netCDF4
import numpy as np
import xarray as xr
import zarr
from osgeo import gdal
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
from pyproj import CRS, Proj, Transformer

gdal.UseExceptions()
warnings.simplefilter("ignore")


def plain(values) -> list:
    return [None if np.isnan(value) else float(value) for value in np.ravel(values)]


def describe_stored(stored: np.ndarray) -> dict:
    return {"shape": stored.shape, "values": plain(stored)}


def iso(date) -> str:
    return f"{date.isoformat(timespec='milliseconds').removesuffix('.000')}Z"


def tiff_dates(items: dict) -> dict:
    """Returns the labels of each dimension, from GDAL's netCDF items, a band pattern or a multidimensional COG's items."""
    listed = {items[key.replace("VALUES", "NAME")]: text.split(",")
              for key, text in items.items() if key.startswith("DIMENSION_") and key.endswith("_VALUES")}
    pattern = json.loads(items.get("MD_METADATA", "{}")).get("md:coordinates", {})
    listed |= {name: dimension["values"] for name, dimension in pattern.items()}
    for name in items.get("NETCDF_DIM_EXTRA", "").strip("{}").split(","):
        if "since" in items.get(f"{name}#units", ""):
            counts = [float(text) for text in items[f"NETCDF_DIM_{name}_VALUES"].strip("{}").split(",")]
            listed[name] = [iso(date) for date in cftime.num2date(counts, items[f"{name}#units"], items[f"{name}#calendar"])]
    return listed


def list_positions(crs: CRS, point: dict) -> list[tuple]:
    """Returns a point's coordinates. In a geographic system it also returns them shifted by 360° each way."""
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(point["lon"], point["lat"])
    return [(x + turn, y) for turn in ([0, 360, -360] if crs.is_geographic else [0])]


def cell_in(to_cell, crs: CRS, point: dict, width: int, height: int) -> tuple[int, int]:
    cells = [np.floor(to_cell(x, y)) for x, y in list_positions(crs, point)]
    return next((int(column), int(row)) for column, row in cells if 0 <= column < width and 0 <= row < height)


def by_transform(transform):
    return lambda x, y: gdal.ApplyGeoTransform(gdal.InvGeoTransform(transform), x, y)


def physical(band: gdal.Band, column: int, row: int) -> float:
    value = band.ReadAsArray(column, row, 1, 1)[0, 0]
    # To GDAL an alpha band is a mask too.
    is_masked = not band.GetMaskFlags() & gdal.GMF_ALPHA and band.GetMaskBand().ReadAsArray(column, row, 1, 1)[0, 0] == 0
    is_missing = is_masked or value == band.GetNoDataValue()
    return np.nan if is_missing else float(value) * (band.GetScale() or 1) + (band.GetOffset() or 0)


def read_tiff(job: dict) -> dict:
    first = gdal.Open(job["path"])
    advice, errors, _ = validate(first, full_check=True)
    pages = [gdal.Open(name) for name, _ in first.GetSubDatasets()] or [first]
    values = []
    for point in job["points"]:
        found = []
        for page in pages:
            crs = CRS((page.GetSpatialRef() or page.GetGCPSpatialRef()).ExportToWkt(["FORMAT=WKT2_2019"]))
            fit = page.GetGCPCount() and gdal.Transformer(page, None, [])
            to_cell = (lambda x, y: fit.TransformPoint(1, x, y)[1][:2]) if fit else by_transform(page.GetGeoTransform())
            cell = cell_in(to_cell, crs, point, page.RasterXSize, page.RasterYSize)
            found += [physical(page.GetRasterBand(band + 1), *cell) for band in range(page.RasterCount)]
        values.append(plain(found))
    return {
        "faults": errors + (advice if job["format"] == "cog" else []),
        "values": [values],
        "stored": describe_stored(np.stack([page.ReadAsArray() for page in pages])),
        "dates": tiff_dates(first.GetMetadata()),
    }


def curvilinear_cell(array: xr.DataArray, point: dict) -> tuple[int, int] | None:
    """Returns the cell whose centre is within half a step of a point, along its row and along its column."""
    lon, lat = [next(one for one in array.coords.values() if one.attrs.get("units") == units).values
                for units in ("degrees_east", "degrees_north")]
    offsets = np.stack(Proj(proj="aeqd", lon_0=point["lon"], lat_0=point["lat"])(lon, lat), -1)
    steps = np.abs(np.linalg.solve(np.stack(np.gradient(offsets, axis=(0, 1)), -1), offsets[..., None])).max((-2, -1))
    return np.unravel_index(np.nanargmin(steps), lon.shape)[::-1] if np.nanmin(steps) <= 0.5 else None


def open_with_gdal(job: dict, array: xr.DataArray) -> tuple:
    """Returns the variable as a classic GDAL dataset and its coordinate system, or None for a file that GDAL cannot open."""
    if job["format"] == "netcdf":
        if Path(job["path"]).read_bytes().startswith(b"CDF\x05"):
            return None, None
        classic = gdal.Open(job["path"])
        assert classic.RasterCount > 0, "GDAL asks which subdataset is meant"
        return classic, classic.GetSpatialRef()
    # In Zarr, GDAL sees the coordinate system in _CRS.
    cube = gdal.OpenEx(job["path"], gdal.OF_MULTIDIM_RASTER).GetRootGroup().OpenMDArray(array.name)
    return cube.AsClassicDataset(array.ndim - 1, array.ndim - 2), cube.GetSpatialRef()


def read_stored(job: dict, name: str) -> np.ndarray:
    if job["format"] != "netcdf":
        return zarr.open(job["path"], mode="r")[name][...]
    with netCDF4.Dataset(job["path"]) as file:
        file.set_auto_maskandscale(False)
        return file[name][...]


def read_cube(job: dict) -> dict:
    options = {"engine": "netcdf4"} if job["format"] == "netcdf" else {"engine": "zarr", "consolidated": True}
    dataset = xr.open_dataset(job["path"], use_cftime=True, decode_timedelta=False, **options)
    [array] = dataset.data_vars.values()
    y, x = array.dims[-2:]
    mapping = dataset[array.attrs["grid_mapping"]].attrs if "grid_mapping" in array.attrs else {}

    def find_cell(point: dict, crs: CRS) -> tuple[int, int]:
        if x not in dataset.coords:
            transform = [float(text) for text in mapping["GeoTransform"].split()]
            return cell_in(by_transform(transform), crs, point, dataset.sizes[x], dataset.sizes[y])
        across, down = min(list_positions(crs, point), key=lambda place: np.abs(dataset[x].values - place[0]).min())
        return np.abs(dataset[x].values - across).argmin(), np.abs(dataset[y].values - down).argmin()

    def values_at(cells) -> list:
        return [plain(array.values[..., cell[1], cell[0]] if cell else array.values[..., 0, 0] * np.nan) for cell in cells]

    points = job["points"]
    if not points:
        values = []
    elif mapping:
        values = [values_at(find_cell(point, CRS.from_cf(mapping)) for point in points)]
    else:
        values = [values_at(curvilinear_cell(array, point) for point in points)]
    # GDAL is asked for the values too, where they are on an even grid.
    classic, srs = open_with_gdal(job, array)
    if mapping and points and classic and classic.GetGeoTransform(can_return_null=True):
        crs = CRS(srs.ExportToWkt(["FORMAT=WKT2_2019"]))
        to_cell = by_transform(classic.GetGeoTransform())
        cells = [cell_in(to_cell, crs, point, classic.RasterXSize, classic.RasterYSize) for point in points]
        bands = [classic.GetRasterBand(band + 1) for band in range(classic.RasterCount)]
        values.append([plain([physical(band, *cell) for band in bands]) for cell in cells])
    dates = {name: [iso(date) for date in dataset[name].values]
             for name in array.dims if "since" in dataset[name].encoding.get("units", "")}
    return {"faults": [], "values": values, "stored": describe_stored(read_stored(job, array.name)), "dates": dates}


def attempt(job: dict) -> dict:
    try:
        return (read_tiff if job["format"].endswith("cog") else read_cube)(job)
    except Exception as error:  # Each is reported by its own test.
        return {"faults": [repr(error)], "values": []}


print(json.dumps([attempt(job) for job in json.loads(Path(sys.argv[1]).read_text())]).replace("Infinity", "1e999"))
