"""Writes a year of daily maps in the ways that people do, and prints each file's path and the stored size of one day.

Usage: write_hdf5_years.py FOLDER DAY
"""

import json
import sys

import h5py
import netCDF4
import numpy as np
import xarray

folder, day = sys.argv[1], int(sys.argv[2])
SHAPE = (365, 60, 120)
# Each value is the number of its day, plus noise that keeps the chunks from shrinking to nothing.
values = (np.arange(365)[:, None, None] + np.random.default_rng(1).random(SHAPE) / 2).astype("f4")
coordinates = {"lat": np.arange(60) * 3 - 88.5, "lon": np.arange(120) * 3 - 178.5}
CHUNKED = {"zlib": True, "complevel": 1, "chunksizes": (1, *SHAPE[1:])}
TIME_UNITS = "days since 2021-01-01"


def define_with_netcdf4(path, length, time_chunks=None, storage=CHUNKED):
    file = netCDF4.Dataset(path, "w")
    file.createDimension("time", length)
    file.createVariable("time", "f8", ("time",), chunksizes=time_chunks).units = TIME_UNITS
    for name, labels in coordinates.items():
        file.createDimension(name, len(labels))
        file.createVariable(name, "f8", (name,))[:] = labels
    file.createVariable("sst", "f4", ("time", "lat", "lon"), **storage)
    return file


def write_at_once(path, *settings, **more):
    with define_with_netcdf4(path, *settings, **more) as file:
        file["time"][:], file["sst"][:] = np.arange(365), values


def append_daily(path):
    """Each day's date is stored beside its map, so the time coordinate is spread through the whole file."""
    define_with_netcdf4(path, None, (1,)).close()
    for index in range(365):
        with netCDF4.Dataset(path, "a") as file:
            file["time"][index], file["sst"][index] = index, values[index]


def write_with_xarray(path, engine, unlimited=(), time_encoding=()):
    time = ("time", np.arange(365), {"units": TIME_UNITS})
    dataset = xarray.Dataset({"sst": (("time", "lat", "lon"), values)}, {"time": time, **coordinates})
    dataset.to_netcdf(path, engine=engine, unlimited_dims=unlimited, encoding={"sst": CHUNKED, "time": dict(time_encoding)})


def write_many(path, engine, storage, unlimited=(), has_height=False):
    """xarray puts each header after the values of the variable before. `sst` is the 20th variable."""
    dims = ("time", "lat", "lon")
    others = {f"other{index:02}": (dims, np.full(SHAPE, index, "i1")) for index in range(19)}
    time = ("time", np.arange(365), {"units": TIME_UNITS})
    height = {"height": (dims, np.zeros(SHAPE, "i1"))} if has_height else {}
    dataset = xarray.Dataset({**others, "sst": (dims, values, {"units": "K"})}, {"time": time, **coordinates, **height})
    encoding = {name: {"chunksizes": storage.get("chunksizes")} for name in others}
    dataset.to_netcdf(path, engine=engine, unlimited_dims=unlimited, encoding={**encoding, "sst": storage})


WRITERS = {
    "netcdf4-fixed": lambda path: write_at_once(path, 365),
    "netcdf4-unlimited": lambda path: write_at_once(path, None),
    "netcdf4-time-in-ones": lambda path: write_at_once(path, None, (1,)),
    "netcdf4-appended": append_daily,
    "netcdf4-contiguous": lambda path: write_at_once(path, 365, storage={"contiguous": True}),
    "xarray-fixed": lambda path: write_with_xarray(path, "netcdf4"),
    "xarray-time-in-ones": lambda path: write_with_xarray(path, "netcdf4", ["time"], {"chunksizes": (1,)}),
    "h5netcdf-fixed": lambda path: write_with_xarray(path, "h5netcdf"),
    "h5netcdf-unlimited": lambda path: write_with_xarray(path, "h5netcdf", ["time"]),
    "many-chunked": lambda path: write_many(path, "netcdf4", CHUNKED, ["time"]),
    "many-contiguous": lambda path: write_many(path, "netcdf4", {}),
    "many-h5netcdf": lambda path: write_many(path, "h5netcdf", CHUNKED, has_height=True),
}

files = []
for name, write in WRITERS.items():
    write(f"{folder}/{name}.nc")
    with h5py.File(f"{folder}/{name}.nc") as file:
        sst = file["sst"]
        size = sst.id.get_chunk_info_by_coord((day, 0, 0)).size if sst.chunks else values[day].nbytes
    files.append({"name": f"{name}.nc", "dayBytes": size})
print(json.dumps(files))
