"""with_xarray.py make PATH STEPS SIDE writes a cube. with_xarray.py TASK does one task, and prints its time, memory and answer."""
import json
import re
import sys
import time

import numpy as np
import pyproj
import xarray as xr
from osgeo import gdal, ogr

CRS, LEFT, TOP, CELL = 32633, 500000, 5000000, 10


def make(path, steps, side):
    import dask.array

    y, x = np.ogrid[:side, :side]
    relief = 2000 + 900 * np.sin(x / 90) * np.cos(y / 70)

    def step(at):
        random = np.random.default_rng(at)
        values = relief * np.array([0.4, 0.6, 0.5, 1.6 + 0.5 * np.sin(at)])[:, None, None] + random.normal(0, 40, (4, side, side))
        return np.where(np.sin(x / 130 + at) + np.cos(y / 110 + 2 * at) > 1.6, 0, values).astype("uint16")

    values = dask.array.stack([dask.array.from_delayed(dask.delayed(step)(at), (4, side, side), "uint16") for at in range(steps)])
    centres = CELL * (np.arange(side) + 0.5)
    dates = np.datetime64("2020-01-01", "ns") + np.arange(steps) * np.timedelta64(30, "D")
    coordinates = {"time": dates, "band": ["blue", "green", "red", "nir"], "y": TOP - centres, "x": LEFT + centres}
    attributes = {"_FillValue": 0, "_CRS": {"wkt": pyproj.CRS(CRS).to_wkt()}}
    xr.Dataset({"v": (tuple(coordinates), values.rechunk((1, 4, 250, 250)), attributes)}, coordinates).to_zarr(path)


def ndvi(cube):
    nir, red = cube.sel(band="nir"), cube.sel(band="red")
    return (nir - red) / (nir + red)


def in_zone(cube, corners):
    """The cells whose centres are in the zone, which is less work than shares of cells and their areas."""
    xs, ys = pyproj.Transformer.from_crs(4326, CRS, always_xy=True).transform(*zip(*corners))
    cube = cube.sel(x=slice(min(xs), max(xs)), y=slice(max(ys), min(ys)))
    mask = gdal.GetDriverByName("MEM").Create("", cube.sizes["x"], cube.sizes["y"])
    mask.SetGeoTransform((float(cube.x[0]) - CELL / 2, CELL, 0, float(cube.y[0]) + CELL / 2, 0, -CELL))
    mask.SetProjection(f"EPSG:{CRS}")
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = source.CreateLayer("zone", mask.GetSpatialRef())
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromJson(json.dumps({"type": "Polygon", "coordinates": [list(zip(xs, ys))]})))
    layer.CreateFeature(feature)
    gdal.RasterizeLayer(mask, [1], layer, burn_values=[1])
    return cube.where(xr.DataArray(mask.ReadAsArray() > 0, dims=("y", "x")))


def work(task, path):
    cube = xr.open_zarr(path, chunks={} if task["dask"] else None).v
    if task["kind"] == "mean":
        return cube.mean("time").values.ravel()[::9973]
    if task["kind"] == "point":
        x, y = pyproj.Transformer.from_crs(4326, CRS, always_xy=True).transform(*task["point"])
        return ndvi(cube.sel(x=x, y=y, method="nearest").load()).values
    if task["kind"] == "ndvi":
        return ndvi(in_zone(cube, task["zone"])).mean(["y", "x"]).values
    zone = in_zone(cube, task["zone"])
    return xr.Dataset({name: getattr(zone, name)(["y", "x"]) for name in ("count", "min", "max", "mean", "sum", "std")}).compute()["mean"].values.ravel()


if sys.argv[1] == "make":
    make(sys.argv[2], *map(int, sys.argv[3:]))
    print("null")
else:
    given = json.loads(sys.argv[1])
    work(given, given["warm"])
    started = time.perf_counter()
    answer = work(given, given["path"])
    ms = 1000 * (time.perf_counter() - started)
    # getrusage would give at least the memory of the parent, which Linux carries over exec.
    with open("/proc/self/status") as status:
        peak = 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read())[1])
    print(json.dumps({"ms": ms, "peak": peak, "answer": [None if np.isnan(value) else float(value) for value in answer]}))
