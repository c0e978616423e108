"""Writes test/fixtures/series: small series of files, with answers from xarray's open_mfdataset and from GDAL.

Run it from the repository's root with a Python that has GDAL, xarray, dask, netCDF4 and cfgrib:

    python scripts/generate/series/make-fixtures.py
"""

import json
import shutil
from pathlib import Path

import eccodes
import numpy as np
import pandas as pd
import xarray as xr
from osgeo import gdal, osr

gdal.UseExceptions()
FOLDER = Path("test/fixtures/series")
LON, LAT = [10.0, 20.0, 30.0], [50.0, 40.0]
random = np.random.default_rng(12)


def to_json(values):
    return [None if np.isnan(value) else round(float(value), 4) for value in np.ravel(values)]


def make_dataset(times):
    values = random.uniform(270, 300, (len(times), len(LAT), len(LON)))
    values[random.random(values.shape) < 0.1] = np.nan
    coords = {
        "time": times,
        "lat": ("lat", LAT, {"units": "degrees_north"}),
        "lon": ("lon", LON, {"units": "degrees_east"}),
    }
    return xr.Dataset({"sst": (("time", "lat", "lon"), values, {"units": "K"})}, coords)


def answer_with_xarray(pattern, names, variable="sst", time="time", **options):
    """Returns the dates, the values at one place and the maximum of each step, as xarray joins the files."""
    with xr.open_mfdataset([FOLDER / name for name in names], **options) as dataset:
        array = dataset[variable].sortby(time).compute()
    y, x = array.dims[-2:]
    return {
        "pattern": pattern,
        "files": names,
        "labels": [f"{date}Z" for date in array[time].dt.strftime("%Y-%m-%dT%H:%M:%S").values],
        "at": {"lon": 20, "lat": 40},
        "values": to_json(array.sel({y: 40, x: 20})),
        "maxima": to_json(array.max([y, x])),
    }


def write_packed_months():
    """Months of different lengths, each with its own packing, fill value and time units, as ERA5's files have."""
    names = []
    for month, unit in [(1, "days"), (2, "hours"), (3, "seconds")]:
        start = pd.Timestamp(2020, month, 1)
        packing = {"dtype": "int16", "scale_factor": 0.001 * month, "add_offset": 280.0 + month, "_FillValue": -32000 - month}
        encoding = {"sst": packing, "time": {"units": f"{unit} since {start}", "dtype": "float64"}}
        names.append(f"packed.2020{month:02}.nc")
        dataset = make_dataset(pd.date_range(start, periods=start.days_in_month))
        dataset.to_netcdf(FOLDER / names[-1], format="NETCDF3_CLASSIC", encoding=encoding, unlimited_dims=["time"])
    return answer_with_xarray("packed.2020{01..03}.nc", names)


def write_360_day_files():
    """A model's calendar, in files whose names are not in order of time, and whose types differ."""
    names = ["model-a.nc", "model-b.nc"]
    for name, start, dtype in zip(names, ["2050-02-30", "2050-02-27"], ["float32", "int16"]):
        times = xr.date_range(start, periods=3, calendar="360_day", use_cftime=True)
        encoding = {"sst": {"dtype": dtype, "_FillValue": -999}}
        make_dataset(times).to_netcdf(FOLDER / name, format="NETCDF3_64BIT", encoding=encoding)
    return answer_with_xarray("model-{a,b}.nc", names)


def write_scalar_times():
    """One step a file, with its time in a scalar coordinate. The date in the name is that of processing."""
    names = [f"made_2024010{day}.nc" for day in (1, 2, 3)]
    for name, time in zip(names, ["2021-06-03T06", "2021-06-01T18", "2021-06-02T12"]):
        make_dataset(pd.to_datetime([time])).isel(time=0).to_netcdf(FOLDER / name, format="NETCDF3_CLASSIC")
    return answer_with_xarray("made_2024010{1..3}.nc", names, combine="nested", concat_dim="time")


def write_interleaved():
    """NetCDF-4 files whose steps alternate, and of which one runs backwards."""
    names = ["odd.nc", "even.nc"]
    for name, days, chunks in zip(names, [[1, 3, 5], [6, 4, 2]], [(2, 2, 2), (3, 1, 3)]):
        dataset = make_dataset(pd.to_datetime([f"2021-01-0{day}" for day in days]))
        dataset.to_netcdf(FOLDER / name, encoding={"sst": {"chunksizes": chunks, "zlib": True}})
    return answer_with_xarray("{odd,even}.nc", names, combine="nested", concat_dim="time")


def write_forecast():
    """The steps of one forecast, a GRIB2 file each, named as NCEP names them."""
    names = []
    for hours in (0, 3, 6):
        message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
        corners = {"latitudeOfFirst": 50, "longitudeOfFirst": 10, "latitudeOfLast": 40, "longitudeOfLast": 30}
        keys = {f"{corner}GridPointInDegrees": value for corner, value in corners.items()}
        keys |= {"Ni": 3, "Nj": 2, "iDirectionIncrementInDegrees": 10, "jDirectionIncrementInDegrees": 10}
        keys |= {"shortName": "2t", "dataDate": 20240229, "dataTime": 1800, "step": hours}
        for key, value in keys.items():
            eccodes.codes_set(message, key, value)
        eccodes.codes_set_values(message, random.uniform(270, 300, 6))
        names.append(f"gfs.t18z.f{hours:03}")
        (FOLDER / names[-1]).write_bytes(eccodes.codes_get_message(message))
    options = {"engine": "cfgrib", "indexpath": "", "combine": "nested", "concat_dim": "valid_time", "coords": "different"}
    return answer_with_xarray("gfs.t18z.f{000..006..3}", names, "t2m", "valid_time", compat="equals", **options)


def write_tiff(name, data_type, options=(), nodata=None, scale=1.0, has_mask=False, west=0):
    tiff = gdal.GetDriverByName("GTiff").Create(str(FOLDER / name), 40, 20, 1, data_type, ["COMPRESS=DEFLATE", *options])
    tiff.SetGeoTransform([west, 1, 0, 55, 0, -1])
    tiff.SetProjection(osr.GetUserInputAsWKT("EPSG:4326"))
    values = np.add.outer(3 * np.arange(20), np.arange(40)) + int(random.integers(1, 100))
    band = tiff.GetRasterBand(1)
    band.SetScale(scale)
    if nodata is not None:
        band.SetNoDataValue(nodata)
        values[::3, ::7] = nodata
    band.WriteArray(values)
    if has_mask:
        with gdal.config_option("GDAL_TIFF_INTERNAL_MASK", "YES"):
            tiff.CreateMaskBand(gdal.GMF_PER_DATASET)
        band.GetMaskBand().WriteArray(np.where(np.add.outer(np.arange(20), np.arange(40)) < 45, 255, 0))
    tiff.Close()
    return name


def answer_with_gdal(pattern, names, labels):
    planes = []
    for name in names:
        with gdal.Open(str(FOLDER / name)) as tiff:
            band = tiff.GetRasterBand(1)
            planes.append(np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray() * (band.GetScale() or 1.0), np.nan))
    planes = np.array(planes)
    answers = {"values": to_json(planes[:, 17, 35]), "maxima": to_json(np.nanmax(planes, axis=(1, 2)))}
    return {"pattern": pattern, "files": names, "labels": labels, "at": {"lon": 35.5, "lat": 37.5}, **answers}


def write_tiffs():
    """TIFFs that differ in tiling, nodata and scale, and then in type and mask too."""
    tiles = ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]
    rain = [
        write_tiff("rain_20220227.tif", gdal.GDT_Int16, tiles, scale=0.5),
        write_tiff("rain_20220228.tif", gdal.GDT_Int16, ["BLOCKYSIZE=7"], nodata=9999),
        write_tiff("rain_20220301.tif", gdal.GDT_Int16, ["TILED=YES"], nodata=-1, scale=0.25),
    ]
    days = [
        write_tiff("day009.tif", gdal.GDT_Byte, tiles),
        write_tiff("day010.tif", gdal.GDT_Byte, has_mask=True),
        write_tiff("day011.tif", gdal.GDT_Float64, nodata=-9999),
    ]
    write_tiff("shifted.tif", gdal.GDT_Int16, west=0.5)
    dates = [f"2022-{day}T00:00:00Z" for day in ("02-27", "02-28", "03-01")]
    return [answer_with_gdal("rain_2022{02{27..31},0301}.tif", rain, dates), answer_with_gdal("day{009..011}.tif", days, [9, 10, 11])]


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir()
cases = [write_packed_months(), write_360_day_files(), write_scalar_times(), write_interleaved(), write_forecast(), *write_tiffs()]
(FOLDER / "cases.json").write_text("[\n" + ",\n".join(json.dumps(case) for case in cases) + "\n]\n")
