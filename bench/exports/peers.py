"""The Python side of the exports suite: peers.py FUNCTION ARGUMENTS. Each function imports only what it needs."""

import sys

SIDE = 6144


def make(kind: str, path: str) -> None:
    """Writes a seeded, tiled GeoTIFF with no overviews: noisy imagery, smooth floats, or classes."""
    import numpy as np
    from osgeo import gdal, gdal_array

    gdal.UseExceptions()
    random = np.random.default_rng(1)
    lengths = [SIDE / 2**step for step in range(9)]
    down, across = ([np.sin(np.arange(SIDE) * 6.28 / length + random.uniform(0, 6)) for length in lengths] for _ in "yx")
    relief = ((np.stack(down, 1) * np.sqrt(np.array(lengths) / SIDE)) @ np.stack(across)).astype("f4")
    if kind == "imagery":
        values = np.clip(2500 + 900 * relief + 70 * random.standard_normal(relief.shape, "f4"), 1, 9999).astype("u2")
    else:
        values = 800 + 300 * relief if kind == "floats" else (30 + 10 * relief).astype("u1")
    source = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(values))
    source.SetGeoTransform([399_960, 10, 0, 5_100_000, 0, -10])
    source.SetProjection("EPSG:32633")
    if kind == "classes":
        palette = gdal.ColorTable()
        palette.CreateColorRamp(0, (0, 0, 255), 60, (255, 255, 0))
        source.GetRasterBand(1).SetColorTable(palette)
    options = ["TILED=YES", "BLOCKXSIZE=512", "BLOCKYSIZE=512", "COMPRESS=DEFLATE"]
    gdal.Translate(path, source, format="GTiff", creationOptions=options)


def compare_cogs(ours: str, theirs: str) -> None:
    """Both files must have the same encoding, levels and values. Overviews may differ as two roundings of a mean do."""
    import numpy as np
    from osgeo import gdal

    gdal.UseExceptions()
    files = [gdal.Open(ours), gdal.Open(theirs)]
    for key in "LAYOUT", "COMPRESSION", "PREDICTOR":
        assert len({file.GetMetadataItem(key, "IMAGE_STRUCTURE") for file in files}) == 1, key
    a, b = (file.GetRasterBand(1) for file in files)
    assert (a.GetBlockSize(), a.GetOverviewCount()) == (b.GetBlockSize(), b.GetOverviewCount())
    assert np.array_equal(a.ReadAsArray(), b.ReadAsArray())
    for level in range(a.GetOverviewCount()):
        one, other = (band.GetOverview(level).ReadAsArray() for band in (a, b))
        assert one.shape == other.shape
        # Nearest neighbour has four cells to choose from, and the two tools choose differently.
        if not a.GetColorTable():
            np.testing.assert_allclose(one, other, rtol=1e-6, atol=0 if one.dtype.kind == "f" else 1)


def to_zarr(source: str, target: str, threads: str) -> None:
    """Writes Zarr v2 with our default codec, in the source's chunks."""
    import dask
    import numcodecs
    import xarray as xr
    import zarr

    cube = xr.open_zarr(source).drop_encoding()
    with dask.config.set(num_workers=int(threads)), zarr.config.set({"threading.max_workers": int(threads)}):
        cube.to_zarr(target, zarr_format=2, encoding={"t": {"compressors": [numcodecs.Zlib(6)]}})


def compare_zarrs(ours: str, theirs: str) -> None:
    import numpy as np
    import zarr

    a, b = (zarr.open_array(f"{path}/t", mode="r") for path in (ours, theirs))
    assert (a.chunks, a.compressors) == (b.chunks, b.compressors)
    assert np.array_equal(a[:], b[:])


{task.__name__: task for task in (make, compare_cogs, to_zarr, compare_zarrs)}[sys.argv[1]](*sys.argv[2:])
