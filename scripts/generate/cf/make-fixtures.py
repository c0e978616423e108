"""Writes test/fixtures/cf with the libraries that write such data, and what those libraries read in it.

    micromamba create -p ENV -c conda-forge gdal xarray "zarr>=3.2" netcdf4 kerchunk fastparquet pyarrow h5py
    micromamba run -p ENV python scripts/generate/cf/make-fixtures.py [PART...]

A store that is a folder is kept as a zip, which the tests unpack.
"""

import json
import os
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/cf"
LATS, LONS = [50.0, 49.0], [10.0, 11.0, 12.0]


def keep_as_zip(name: str) -> None:
    shutil.make_archive(FOLDER / name, "zip", name)


def write_valid_ranges() -> None:
    import netCDF4

    packing = {"scale_factor": 0.5, "add_offset": 100.0}
    variables = {
        "range": ("i2", [-1, 0, 1, 29999, 30000, 30001], {"valid_range": np.int16([0, 30000]), **packing}),
        "minimum": ("i2", [-32768, -6, -5, 0, 5, 32767], {"valid_min": np.int16(-5)}),
        "maximum": ("f4", [-1e30, 0, 0.1, 0.10000001, 1, np.inf], {"valid_max": np.float32(0.1)}),
        "doubles": ("f8", [-5e-324, 0, 0.3, 0.1 + 0.2, 1, -np.inf], {"valid_min": 0.0, "valid_max": 0.3}),
        "range_first": ("i4", [0, 1, 2, 3, 4, 5], {"valid_range": np.int32([1, 4]), "valid_max": np.int32(2)}),
        "unsigned": ("i1", [0, 1, 127, -128, -6, -5], {"_Unsigned": "true", "valid_range": np.int8([1, -6])}),
        "unsigned_low": ("i2", [0, 4095, 4096, 32767, -32768, -1], {"_Unsigned": "true", "valid_max": np.int16(4095)}),
    }
    with netCDF4.Dataset(FOLDER / "valid-ranges.nc", "w", format="NETCDF3_CLASSIC") as file:
        for name, values in [("lat", LATS), ("lon", LONS)]:
            file.createDimension(name, len(values))
            file.createVariable(name, "f4", (name,))[:] = values
        for name, (dtype, values, attributes) in variables.items():
            variable = file.createVariable(name, dtype, ("lat", "lon"), fill_value=77 if "_Unsigned" in attributes else None)
            variable.setncatts(attributes)
            variable.set_auto_maskandscale(False)
            variable[:] = np.array(values, dtype).reshape(2, 3)
    with netCDF4.Dataset(FOLDER / "valid-ranges.nc") as file:
        cases = [{"variable": name, "values": file[name][:].ravel().tolist()} for name in variables]
    (FOLDER / "cases.json").write_text(json.dumps(cases) + "\n")


def write_fill_values() -> None:
    import xarray as xr
    from osgeo import gdal

    gdal.UseExceptions()
    values = np.int16([[0, -9999, 1], [2, 3, 4]])
    os.mkdir("fill-values")
    for name, nodata, crs in [("gdal", -9999, True), ("gdal-0", 0, True), ("gdal-none", None, True), ("gdal-no-crs", 0, False)]:
        source = gdal.GetDriverByName("MEM").Create("", 3, 2, 1, gdal.GDT_Int16)
        source.SetGeoTransform([9.5, 1, 0, 50.5, 0, -1])
        if crs:
            source.SetProjection("EPSG:4326")
        if nodata is not None:
            source.GetRasterBand(1).SetNoDataValue(nodata)
        source.WriteArray(values)
        gdal.Translate(f"fill-values/{name}.zarr", source, format="Zarr", creationOptions=["FORMAT=ZARR_V3", "ARRAY_NAME=v"])
    for name, attributes, encoding in [
        ("xarray", {}, {}),
        ("xarray-masked", {}, {"_FillValue": -9999, "fill_value": 1}),
        ("xarray-unclear", {}, {"fill_value": -9999}),
        ("eopf", {"_eopf_attrs": {"fill_value": 0}}, {}),
        ("eopf-flags", {"_eopf_attrs": {"flag_masks": [1, 2]}}, {}),
    ]:
        dataset = xr.Dataset({"v": (("lat", "lon"), values, attributes)}, {"lat": LATS, "lon": LONS})
        dataset.to_zarr(f"fill-values/{name}.zarr", zarr_format=3, encoding={"v": encoding})
    keep_as_zip("fill-values")


def write_forecasts() -> None:
    """The coordinates and their attributes are those that cfgrib gives."""
    import xarray as xr

    runs = np.array(["2024-03-01T00", "2024-03-01T12"], "M8[ns]")
    steps = np.array([0, 6, 30], "m8[h]").astype("m8[ns]")
    coordinates = {
        "time": ("time", runs, {"standard_name": "forecast_reference_time"}),
        "step": ("step", steps, {"standard_name": "forecast_period"}),
        "valid_time": (("time", "step"), runs[:, None] + steps, {"standard_name": "time"}),
        "latitude": LATS,
        "longitude": LONS,
    }
    cube = xr.Dataset({"t2m": (("time", "step", "latitude", "longitude"), np.zeros((2, 3, 2, 3), "f4"))}, coordinates)
    os.mkdir("forecasts")
    for name, part in [("steps", cube.isel(time=1)), ("runs", cube.isel(step=1)), ("one", cube.isel(time=1, step=2))]:
        part.to_zarr(f"forecasts/{name}.zarr", zarr_format=2)
        part.to_netcdf(f"forecasts/{name}.nc", format="NETCDF3_CLASSIC")
    cube.to_zarr("forecasts/both.zarr", zarr_format=3, encoding={"step": {"units": "nanoseconds", "dtype": "i8"}})
    import zarr

    for version in [2, 3]:
        path = f"forecasts/timedelta-v{version}.zarr"
        cube.drop_vars("step").to_zarr(path, zarr_format=version, consolidated=False)
        names = {"attributes": {"_ARRAY_DIMENSIONS": ["step"]}} if version == 2 else {"dimension_names": ["step"]}
        zarr.open_group(path).create_array("step", data=steps, **names)
        zarr.consolidate_metadata(path)
    keep_as_zip("forecasts")


def write_rectilinear() -> None:
    """Each cell holds its index in C order, but for the first day, which is never written."""
    import zarr

    zarr.config.set({"array.rectilinear_chunks": True})
    shape = (6, 8, 10)
    group = zarr.open_group("rectilinear.zarr", mode="w")
    transpose = [zarr.codecs.TransposeCodec(order=(2, 0, 1))]
    for name, options in {
        "chunks": {"chunks": [[1, 3, 2], [5, 3], [3, 3, 4]]},
        "transposed": {"chunks": [[1, 5], [5, 3], [7, 3]], "filters": transpose},
        "shards": {"chunks": (1, 2, 5), "shards": [[1, 3, 2], [6, 2], [10]]},
    }.items():
        array = group.create_array(name, shape=shape, dtype="i2", dimension_names=["day", "lat", "lon"], **options)
        array[1:] = np.arange(np.prod(shape)).reshape(shape)[1:]
    group.create_array("day", shape=(6,), dtype=str, chunks=[[1, 3, 2]], dimension_names=["day"])[:] = list("abcdef")
    group.create_array("lat", data=50.0 - np.arange(8), chunks=[[5, 3]], dimension_names=["lat"])
    group.create_array("lon", data=10.0 + np.arange(10), dimension_names=["lon"])
    zarr.consolidate_metadata("rectilinear.zarr")
    keep_as_zip("rectilinear.zarr")


def write_references() -> None:
    """A file laid out as WRF's output, and references to it. Each cell of T2 holds its index in C order."""
    import netCDF4
    import pandas
    from fsspec.implementations.reference import LazyReferenceMapper
    from kerchunk.df import refs_to_dataframe
    from kerchunk.hdf import SingleHdf5ToZarr

    # fastparquet cannot write the strings of pandas 3.
    pandas.options.future.infer_string = False
    os.mkdir("wrf")
    os.chdir("wrf")
    with netCDF4.Dataset("wrfout.nc", "w") as file:
        sizes = {"Time": 4, "DateStrLen": 19, "south_north": 2, "west_east": 3, "west_east_stag": 4}
        for name, size in sizes.items():
            file.createDimension(name, size)
        dates = [list(f"2019-07-01_{6 * step:02}:00:00") for step in range(4)]
        file.createVariable("Times", "S1", ("Time", "DateStrLen"), chunksizes=(1, 19))[:] = np.array(dates, "S1")
        for suffix, columns, west in [("", "west_east", 10.0), ("_U", "west_east_stag", 9.5)]:
            dims = ("Time", "south_north", columns)
            lons, lats = np.meshgrid(west + np.arange(sizes[columns]), LATS[::-1])
            for name, values, units in [("XLONG", lons, "degree_east"), ("XLAT", lats, "degree_north")]:
                variable = file.createVariable(name + suffix, "f4", dims)
                variable[:] = np.stack([values] * 4)
                variable.units = units
        t2 = file.createVariable("T2", "f4", ("Time", "south_north", "west_east"), chunksizes=(1, 1, 3))
        t2.coordinates = "XLONG XLAT"
        # The third time is never written, so its chunks are absent. Kerchunk gives no fill value, so they read as 0.
        t2.missing_value = np.float32(0)
        for time in [0, 1, 3]:
            t2[time] = 6 * time + np.arange(6).reshape(2, 3)
        file.createVariable("U", "f4", ("Time", "south_north", "west_east_stag"))[:] = np.arange(32).reshape(4, 2, 4)
    with open("wrfout.nc", "rb") as file:
        references = SingleHdf5ToZarr(file, "wrfout.nc", inline_threshold=0, error="raise").translate()
        inlined = SingleHdf5ToZarr(file, "wrfout.nc", inline_threshold=1000, error="raise").translate()
    Path("references.json").write_text(json.dumps(references))
    refs_to_dataframe(references, "references.parq", record_size=2)
    refs_to_dataframe(inlined, "inlined.parq", record_size=100)
    mapper = LazyReferenceMapper.create("pyarrow.parq", record_size=100, engine="pyarrow")
    for key in sorted(references["refs"], key=lambda key: ".z" not in key):
        mapper[key] = references["refs"][key]
    mapper.flush()
    os.chdir("..")
    keep_as_zip("wrf")


PARTS = [write_valid_ranges, write_fill_values, write_forecasts, write_rectilinear, write_references]

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for write in PARTS:
            if len(sys.argv) == 1 or write.__name__.removeprefix("write_") in sys.argv:
                write()
