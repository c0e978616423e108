"""Writes sources for reprojected exports, and compares those exports with gdalwarp's.

    warp_answers.py write FOLDER
    warp_answers.py compare JOBS.json
"""

import json
import sys

import numpy as np
import xarray as xr
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")


def create_crs(text):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(text)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


def number_cells(shape, dtype):
    """Gives each cell a value above 0 that its neighbours, and the same cell of other slices, lack."""
    limit = 251 if dtype == "uint8" else 32749
    return (1 + np.arange(np.prod(shape)).reshape(shape) % limit).astype(dtype)


def write_tiff(path, crs, transform, shape, dtype, nodata=None, scale=None, overviews=(), masked=False):
    values = number_cells(shape, dtype)
    if nodata is not None:
        values[:, 20:30, 10:40] = nodata
    options = ["TILED=YES", "BLOCKXSIZE=64", "BLOCKYSIZE=64"]
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(values.dtype)
    file = gdal.GetDriverByName("GTiff").Create(path, shape[2], shape[1], shape[0], kind, options)
    file.SetGeoTransform(transform)
    file.SetSpatialRef(create_crs(crs))
    for index, plane in enumerate(values):
        band = file.GetRasterBand(index + 1)
        band.WriteArray(plane)
        if nodata is not None:
            band.SetNoDataValue(nodata)
        if scale:
            band.SetScale(scale)
            band.SetOffset(5)
    if masked:
        gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES")
        file.CreateMaskBand(gdal.GMF_PER_DATASET)
        file.GetRasterBand(1).GetMaskBand().WriteArray(255 * (values[0] % 7 > 0).astype("uint8"))
    if overviews:
        file.BuildOverviews("AVERAGE", list(overviews))


def write(folder):
    utm = (400000, 100, 0, 5000000, 0, -100)
    write_tiff(f"{folder}/utm.tif", "EPSG:32633", utm, (2, 200, 300), "int16", -999, 0.25)
    write_tiff(f"{folder}/bare.tif", "EPSG:32633", utm, (1, 200, 300), "uint8")
    write_tiff(f"{folder}/masked.tif", "EPSG:32633", utm, (1, 200, 300), "int16", masked=True)
    write_tiff(f"{folder}/overviews.tif", "EPSG:32633", utm, (1, 560, 640), "float32", -999, overviews=(2, 4, 8))
    write_tiff(f"{folder}/rotated.tif", "EPSG:32633", (400000, 90, 30, 5000000, 30, -90), (1, 90, 120), "float32")
    write_tiff(f"{folder}/world.tif", "EPSG:4326", (-180, 1, 0, 90, 0, -1), (1, 180, 360), "int16", -999)
    write_tiff(f"{folder}/north.tif", "EPSG:4326", (-180, 1, 0, 90, 0, -1), (1, 45, 360), "int16", -999)
    write_tiff(f"{folder}/arctic.tif", "EPSG:3413", (-3850000, 50000, 0, 5850000, 0, -50000), (1, 224, 152), "int16", -999)
    write_tiff(f"{folder}/dateline.tif", "EPSG:32660", (700000, 5000, 0, 6000000, 0, -5000), (1, 40, 60), "int16", -999)
    write_tiff(f"{folder}/greece.tif", "EPSG:2100", (470000, 20, 0, 4210000, 0, -20), (1, 150, 200), "int16", -999)

    lon = {"units": "degrees_east", "standard_name": "longitude"}
    lat = {"units": "degrees_north", "standard_name": "latitude"}
    time = ("time", [0, 1, 2], {"units": "days since 2020-01-01"})
    attributes = {"_FillValue": np.int16(-999), "scale_factor": 0.5, "add_offset": 5.0}
    xr.Dataset(
        {"v": (("time", "lat", "lon"), number_cells((3, 60, 180), "int16"), attributes)},
        {"time": time, "lat": ("lat", np.arange(-59, 60, 2.0), lat), "lon": ("lon", np.arange(1, 360, 2.0), lon)},
    ).to_netcdf(f"{folder}/cube.nc")
    row, column = np.mgrid[:60, :80]
    xr.Dataset(
        {"v": (("j", "i"), number_cells((60, 80), "int16"), attributes)},
        {
            "lon": (("j", "i"), 10 + 0.1 * column + 0.02 * row, lon),
            "lat": (("j", "i"), 40 + 0.1 * row - 0.0002 * (column - 30) ** 2, lat),
        },
    ).to_netcdf(f"{folder}/curved.nc")


def run_gdalwarp(source, options, **more):
    file = gdal.Open(source)
    arguments = {"format": "MEM", "errorThreshold": 0, "dstSRS": options.get("toCrs"), **more}
    if source.endswith(".nc"):
        arguments["srcSRS"] = "EPSG:4326"
    if "resolution" in options:
        arguments["xRes"], arguments["yRes"] = np.broadcast_to(options["resolution"], 2).tolist()
    if "level" in options:
        arguments["overviewLevel"] = options["level"] - 1 if options["level"] else "NONE"
    if "bbox" in options:
        west, south, east, north = options["bbox"]
        box = (west, south, east + 360 * (east < west), north)
        if int(gdal.VersionInfo()) >= 3120000 or options.get("toCrs") == "EPSG:4326":
            arguments.update(outputBounds=box, outputBoundsSRS="EPSG:4326")
        else:
            # Older versions project only two corners of -te, so they are given the box that later ones find.
            crs = create_crs(options["toCrs"]) if "toCrs" in options else file.GetSpatialRef()
            arguments["outputBounds"] = osr.CoordinateTransformation(create_crs("EPSG:4326"), crs).TransformBounds(*box, 21)
    return gdal.Warp("", file, **arguments)


def read_export(path):
    """Returns the geotransform, the stored values, where there is data, and the scale."""
    if path.endswith(".tif"):
        file = gdal.Open(path)
        band = file.GetRasterBand(1)
        return file.GetGeoTransform(), file.ReadAsArray(), band.GetMaskBand().ReadAsArray() > 0, band.GetScale() or 1
    dataset = xr.open_dataset(path, engine="zarr" if path.endswith(".zarr") else None, mask_and_scale=False)
    variable = max(dataset.data_vars.values(), key=lambda each: each.ndim)
    y, x = (dataset[name].values for name in variable.dims[-2:])
    width, height = (x[-1] - x[0]) / (len(x) - 1), (y[-1] - y[0]) / (len(y) - 1)
    first = variable.values.reshape(-1, len(y), len(x))[0]
    has_data = (first != variable.attrs.get("_FillValue")) & ~np.isnan(first)
    transform = (x[0] - width / 2, width, 0, y[0] - height / 2, 0, height)
    return transform, variable.values, has_data, variable.attrs.get("scale_factor", 1)


def compare(job):
    expected = run_gdalwarp(job["source"], job["options"])
    size = [expected.RasterXSize, expected.RasterYSize]
    values = expected.ReadAsArray().reshape(-1, size[1], size[0])
    band = expected.GetRasterBand(1)
    has_data = values[0] != (band.GetNoDataValue() or 0)
    results = []
    for path in job["paths"]:
        transform, found, found_data, scale = read_export(path)
        result = {
            "size": [found.shape[:-3:-1], size],
            "type": [str(found.dtype), str(values.dtype)],
            "scale": [float(scale), band.GetScale() or 1],
            "cells": int(has_data.sum()),
        }
        corners = lambda t: np.array([t[0], t[3], t[0] + size[0] * t[1], t[3] + size[1] * t[5]])
        result["shiftInCells"] = float(np.abs(corners(transform) - corners(expected.GetGeoTransform())).max() / transform[1])
        if found.size == values.size:
            # A COG holds gdalwarp's own values in the cells with no data too. The other formats must only mark those.
            differs = (found.reshape(values.shape) != values) & (has_data | path.endswith(".tif"))
            result["differing"] = int((differs.any(axis=0) | (found_data != has_data)).sum())
        results.append(result)
    return results


if sys.argv[1] == "write":
    print(json.dumps(write(sys.argv[2])))
else:
    with open(sys.argv[2]) as jobs:
        print(json.dumps([compare(job) for job in json.load(jobs)]))
