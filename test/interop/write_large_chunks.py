"""Writes seeded arrays in chunks that are large enough to be read in parts: write_large_chunks.py FOLDER COUNT SEED.

Prints each array's path, with some windows and the SHA-256 of what zarr-python, h5py or GDAL reads in them.
"""

import hashlib
import json
import random
import sys

import h5py
import numcodecs
import numpy as np
import zarr
from osgeo import gdal, gdal_array

gdal.UseExceptions()
folder, count, seed = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
random.seed(seed)
TYPES = ["u1", "<i2", ">i2", "<f2", "<f4", ">f4", ">f8", "<i8"]


def make_values(shape: list[int], dtype: str) -> np.ndarray:
    return np.random.default_rng(random.getrandbits(32)).integers(0, 200, shape, "u1").astype(dtype)


def choose_chunks(dtype: str) -> tuple[list[int], list[int]]:
    """Returns a shape, and chunks of about 5 MB that do not divide it."""
    levels, rows = random.choice([7, 37, 64]), random.choice([61, 128, 150])
    chunks = [levels, rows, 5_000_000 // (levels * rows * np.dtype(dtype).itemsize)]
    return [random.choice([size, size + size // 5, size - 1]) for size in chunks], chunks


def write_zarr(path: str):
    dtype = random.choice(TYPES)
    shape, chunks = choose_chunks(dtype)
    blosc = numcodecs.Blosc(random.choice(["lz4", "blosclz", "zstd", "zlib"]), random.choice([0, 1, 3]),
                            random.choice([0, 1, 2]), random.choice([0, 0, 4096, 100_000]))
    filters = [numcodecs.FixedScaleOffset(0, 4, dtype, "<i2")] if dtype == "<f4" else None
    version = {} if zarr.__version__.startswith("2") else {"zarr_format": 2}
    array = zarr.open_array(path, mode="w", shape=shape, chunks=chunks, dtype=dtype, order=random.choice("CCF"),
                            compressor=random.choice([blosc, blosc, None]), filters=filters, fill_value=0, **version)
    array[:] = make_values(shape, dtype)
    return array


def write_hdf5(path: str):
    dtype = random.choice(TYPES)
    shape, chunks = choose_chunks(dtype)
    with h5py.File(path, "w") as file:
        file.create_dataset("v", data=make_values(shape, dtype), chunks=tuple(chunks), maxshape=(None,) * 3)
    return h5py.File(path)["v"]


def write_tiff(path: str):
    source = gdal_array.OpenArray(make_values([random.choice([1, 3]), 1100, 1201], random.choice(["i2", "f4"])))
    blocks = random.choice([["BLOCKYSIZE=1100"], ["BLOCKYSIZE=700"], ["TILED=YES", "BLOCKXSIZE=1024", "BLOCKYSIZE=1024"]])
    options = [*blocks, f"INTERLEAVE={random.choice(['BAND', 'PIXEL'])}", f"ENDIANNESS={random.choice(['BIG', 'LITTLE'])}"]
    gdal.Translate(path, source, creationOptions=options)
    return gdal.Open(path).ReadAsArray().reshape(-1, 1100, 1201)


def choose_window(array) -> dict:
    ranges = []
    for size in array.shape:
        length = min(size, random.choice([1, 1, 3, size // 4 + 1, size]))
        start = random.choice([random.randint(0, size - length), size - length])
        ranges.append([start, start + length])
    values = np.asarray(array[tuple(slice(*ends) for ends in ranges)], "<f8", order="C")
    return {"ranges": ranges, "digest": hashlib.sha256(values.tobytes()).hexdigest()}


cases = []
for number in range(count):
    write, extension = [(write_zarr, "zarr"), (write_zarr, "zarr"), (write_hdf5, "h5"), (write_zarr, "zarr"), (write_tiff, "tif")][number % 5]
    name = f"{number}.{extension}"
    array = write(f"{folder}/{name}")
    cases.append({"name": name, "windows": [choose_window(array) for _ in range(12)]})
print(json.dumps(cases))
