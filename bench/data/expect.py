"""Prints what GDAL or xarray finds in a dataset, to hold every run to: expect.py KIND JSON."""

import base64
import hashlib
import json
import sys

import numpy as np
import pyproj
import xarray as xr
from osgeo import gdal

gdal.UseExceptions()


def picture(path: str, step: int | None, crs: str, view: list[float], size: list[int], ends: list[float]) -> str:
    """A view in grey, on black. In another CRS than Web Mercator it has the same centre and about the same scale."""
    source = f"GTIFF_DIR:{step + 1}:{path}" if step else path
    if path.endswith(".zarr"):
        values = xr.open_zarr(path, chunks=None).t[step].values[1:-1]  # Web Mercator has no place for the poles.
        source = gdal.GetDriverByName("MEM").Create("", values.shape[1], values.shape[0], 1, gdal.GDT_Float32)
        across, down = 360 / values.shape[1], 180 / (values.shape[0] + 1)
        source.SetGeoTransform([-180 - across / 2, across, 0, 90 - down / 2, 0, -down])
        source.SetProjection("EPSG:4326")
        source.GetRasterBand(1).WriteArray(values)
    zoom, lat, lon = view
    x, y = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lon, lat)
    pixel = 40_075_016.686 / 512 / 2 ** zoom * (1 if crs == "EPSG:3857" else np.cos(np.radians(lat)))
    across, down = size[0] * pixel / 2, size[1] * pixel / 2
    warped = gdal.Warp("", source, format="MEM", dstSRS=crs, outputBounds=(x - across, y - down, x + across, y + down),
                       width=size[0], height=size[1], dstNodata=0, errorThreshold=0.01).ReadAsArray()
    grey = np.clip((warped.astype("f8") - ends[0]) / (ends[1] - ends[0]), 0, 1) * 255 + 0.5
    return base64.b64encode(grey.astype("u1").tobytes()).decode()


def digest(values: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(values).tobytes()).hexdigest()


def plane(path: str, step: int) -> str:
    return digest(xr.open_zarr(path, chunks=None).t[step].values)


def level(path: str, index: int, **_) -> str:
    return digest(xr.open_zarr(path, chunks=None).t[0, index].values)


def window(path: str, left: int, top: int, side: int, **_) -> dict:
    """Its digest, and the places and digests of the tiles that hold it."""
    dataset = gdal.Open(path)
    band = dataset.GetRasterBand(1)
    tile = band.GetBlockSize()[0]
    blocks = [(column, row) for row in range(top // tile, (top + side - 1) // tile + 1)
              for column in range(left // tile, (left + side - 1) // tile + 1)]
    tiles = [[int(band.GetMetadataItem(f"BLOCK_{what}_{column}_{row}", "TIFF")) for what in ["OFFSET", "SIZE"]]
             for column, row in blocks]
    return {"digest": digest(band.ReadAsArray(left, top, side, side)), "tiles": tiles,
            "tileDigests": [digest(band.ReadAsArray(tile * column, tile * row, tile, tile)) for column, row in blocks]}


def series(path: str, lon: float, lat: float, **_) -> dict:
    cube = xr.open_zarr(path, chunks=None)
    row, column = (int(np.abs(cube[name].values - at).argmin()) for name, at in [("lat", lat), ("lon", lon)])
    return {"digest": digest(cube.t[:, row, column].values.astype("f8")), "row": row, "column": column}


print(json.dumps({"picture": picture, "plane": plane, "level": level, "window": window, "series": series}[sys.argv[1]](**json.loads(sys.argv[2]))))
