"""Writes one of the benchmark's datasets: make.py NAME PATH. All are seeded, so every machine gets the same values."""

import json
import struct
import sys
from pathlib import Path

import numcodecs
import numpy as np
import xarray as xr
from osgeo import gdal

sys.path.insert(0, str(Path(__file__).parents[2] / "scripts/generate"))
from multidim_cog import write_multidim_cog  # noqa: E402

gdal.UseExceptions()
SCENE_METRES = 109_800


def waves(height: int, width: int, seed: int) -> np.ndarray:
    """A field from -1 to 1 with features at every scale, so that any zoom shows where it is."""
    random = np.random.default_rng(seed)
    lengths = [width / 3 ** step for step in range(1, 7)]
    down = np.stack([np.sin(np.arange(height) * 6.28 / length + random.uniform(0, 6)) for length in lengths], 1)
    across = np.stack([np.sin(np.arange(width) * 5.1 / length + random.uniform(0, 6)) for length in lengths])
    return down.astype("f4") @ across.astype("f4") / 4


def scene(path: str, size: int, codec: str = "DEFLATE", tile: int = 512) -> None:
    """One band like Sentinel-2's. Its noise makes it compress about as badly: to two thirds."""
    source = gdal.GetDriverByName("MEM").Create("", size, size, 1, gdal.GDT_UInt16)
    source.SetGeoTransform([399_960, SCENE_METRES / size, 0, 5_100_000, 0, -SCENE_METRES / size])
    source.SetProjection("EPSG:32633")
    noise = np.random.default_rng(1).standard_normal((size, size), "f4")
    source.GetRasterBand(1).WriteArray(np.clip(2500 + 1800 * waves(size, size, 2) + 70 * noise, 1, 9999).astype("u2"))
    source.GetRasterBand(1).SetNoDataValue(0)
    gdal.Translate(path, source, format="COG", creationOptions=cog_options(codec, tile))


def cog_options(codec: str, tile: int) -> list[str]:
    predictor = [] if codec == "LERC_ZSTD" else ["PREDICTOR=2"]
    return [f"COMPRESS={codec}", f"BLOCKSIZE={tile}", "RESAMPLING=AVERAGE", "NUM_THREADS=ALL_CPUS", *predictor]


def temperatures(steps: int, height: int, width: int) -> np.ndarray:
    """In kelvin, to 1/512, as a reanalysis keeps them. Each step differs from the next all over."""
    random = np.random.default_rng(3)
    fields = (275 + 30 * waves(height, width, 10 + step) + 0.4 * random.standard_normal((height, width), "f4")
              for step in range(steps))
    return np.stack([np.round(field * 512) / 512 for field in fields]).astype("f4")


def cube(path: str, steps: int, height: int = 721, width: int = 1440) -> None:
    """As xarray writes it unless told otherwise: Zarr v2, Blosc with LZ4, consolidated."""
    coords = {"time": np.datetime64("2020-01-01", "ns") + np.arange(steps) * np.timedelta64(1, "h"),
              "lat": np.linspace(90, -90, height), "lon": np.arange(width) * 360 / width - 180}
    dataset = xr.Dataset({"t": (("time", "lat", "lon"), temperatures(steps, height, width), {"units": "K"})}, coords)
    dataset.to_zarr(path, encoding={"t": {"chunks": (1, min(height, 361), 360)}}, consolidated=True)


def levels(path: str, codec: str) -> None:
    """One step as ARCO-ERA5 keeps it: 37 levels in one chunk, in Blosc with LZ4 or else uncompressed."""
    coords = {"time": [np.datetime64("2020-01-01", "ns")], "level": np.arange(100, 1001, 25),
              "lat": np.linspace(90, -90, 721), "lon": np.arange(1440) / 4}
    dataset = xr.Dataset({"t": (tuple(coords), temperatures(37, 721, 1440)[None], {"units": "K"})}, coords)
    compressor = numcodecs.Blosc("lz4") if codec == "blosc" else None
    dataset.to_zarr(path, encoding={"t": {"chunks": dataset.t.shape, "compressor": compressor}}, consolidated=True)


def netcdf(path: str, source: str) -> None:
    """The cube as NetCDF-4 in the same chunks, with the usual compression and an unlimited time dimension."""
    dataset = xr.open_zarr(source, chunks=None)
    encoding = {"chunksizes": dataset.t.encoding["chunks"], "zlib": True, "complevel": 4, "shuffle": True}
    dataset.to_netcdf(path, engine="netcdf4", unlimited_dims=["time"], encoding={"t": encoding})


PLAIN = [{"name": "bytes", "configuration": {"endian": "little"}}]


def write_key(path: str, key: str, data: bytes) -> None:
    Path(path, key).parent.mkdir(parents=True, exist_ok=True)
    Path(path, key).write_bytes(data)


def start_version3(path: str, dataset: xr.Dataset, chunks: list[int], codecs: list[dict]) -> dict:
    """Writes the arrays of a Zarr v3 copy of the cube, but for the chunks of `t`. Returns their metadata."""
    nodes = {}
    for name, array in dataset.variables.items():
        grid = {"name": "regular", "configuration": {"chunk_shape": chunks if name == "t" else array.shape}}
        nodes[name] = {"zarr_format": 3, "node_type": "array", "shape": array.shape, "data_type": array.dtype.name,
                       "chunk_grid": grid, "fill_value": 0, "chunk_key_encoding": {"name": "default"},
                       "codecs": codecs if name == "t" else PLAIN, "attributes": array.attrs,
                       "dimension_names": array.dims}
        write_key(path, f"{name}/zarr.json", json.dumps(nodes[name]).encode())
    for name in dataset.coords:
        write_key(path, f"{name}/c/0", dataset[name].values.tobytes())
    return nodes


def version3(path: str, source: str) -> None:
    """The cube as Zarr v3, with the very same chunks."""
    dataset = xr.open_zarr(source, decode_times=False, chunks=None)
    blosc = {"cname": "lz4", "clevel": 5, "shuffle": "shuffle", "typesize": 4, "blocksize": 0}
    start_version3(path, dataset, dataset.t.encoding["chunks"], [*PLAIN, {"name": "blosc", "configuration": blosc}])
    for chunk in Path(source, "t").glob("[0-9]*"):
        write_key(path, f"t/c/{chunk.name.replace('.', '/')}", chunk.read_bytes())
    write_key(path, "zarr.json", json.dumps({"zarr_format": 3, "node_type": "group", "attributes": {}}).encode())


def sharded(path: str, source: str) -> None:
    """The cube as Zarr v3: shards of 12 whole steps, with inner chunks of 1 × 103 × 120 in Zstd."""
    dataset = xr.open_zarr(source, decode_times=False, chunks=None)
    nodes = start_version3(path, dataset, [12, 721, 1440], [{"name": "sharding_indexed", "configuration": {
        "chunk_shape": [1, 103, 120], "codecs": [*PLAIN, {"name": "zstd", "configuration": {"level": 3}}],
        "index_codecs": PLAIN}}])
    for shard in range(dataset.t.shape[0] // 12):
        values = dataset.t[12 * shard:12 * shard + 12].values
        chunks = [numcodecs.Zstd(3).encode(values[step, 103 * row:103 * row + 103, 120 * column:120 * column + 120].copy())
                  for step, row, column in np.ndindex(12, 7, 12)]
        starts = np.cumsum([0, *map(len, chunks)])
        index = [struct.pack("<QQ", at, len(one)) for at, one in zip(starts, chunks)]
        write_key(path, f"t/c/{shard}/0/0", b"".join([*chunks, *index]))
    write_key(path, "zarr.json", json.dumps({"zarr_format": 3, "node_type": "group", "attributes": {},
                                             "consolidated_metadata": {"kind": "inline", "metadata": nodes}}).encode())


def slices(path: str, steps: int) -> None:
    """A multidimensional COG with an IFD for each step, and chunks of ten steps."""
    days = [str(np.datetime64("2000-01-01") + step) for step in range(steps)]
    dims = [{"NAME": "time", "TYPE": "TEMPORAL", "DATATYPE": "String", "VALUES": days}]
    write_multidim_cog(Path(path), "t", temperatures(steps, 64, 128), dims, (-180, 90), 360 / 128, -9999, 64, {}, 10)


def main(kind: str, path: str, *rest: str) -> None:
    numbers = [int(word) if word.isdigit() else word for word in rest]
    if kind == "mercator":
        gdal.Warp(path, rest[0], format="COG", dstSRS="EPSG:3857",
                  creationOptions=[*cog_options("DEFLATE", 256), "TILING_SCHEME=GoogleMapsCompatible", "WARP_RESAMPLING=NEAREST"])
    else:
        writers = [scene, cube, levels, netcdf, version3, sharded, slices]
        {writer.__name__: writer for writer in writers}[kind](path, *numbers)


main(*sys.argv[1:])
print("null")
