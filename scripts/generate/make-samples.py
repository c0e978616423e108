"""Makes public/samples from public data that Debian ships.

    apt-get install gdal-bin libeccodes-tools python3-gdal python3-netcdf4 python3-pyproj python3-xarray python3-zarr
    apt-get download ferret-datasets python-grib-doc r-cran-stars
    for package in *.deb; do dpkg -x "$package" debian; done
    /usr/bin/python3 scripts/generate/make-samples.py debian

Names after the folder, such as ocean_salinity, make only those samples.
"""

import calendar
import shutil
import subprocess
import sys
from pathlib import Path

import numcodecs
import numpy as np
import xarray as xr
from multidim_cog import write_multidim_cog
from osgeo import gdal, gdal_array
from pyproj import CRS

gdal.UseExceptions()
SAMPLES = Path(__file__).resolve().parents[2] / "public/samples"
DEBIAN = Path(sys.argv[1])
COG_OPTIONS = ["COMPRESS=DEFLATE", "LEVEL=9", "PREDICTOR=YES", "BLOCKSIZE=256", "RESAMPLING=AVERAGE"]
ZLIB = {"compressor": numcodecs.Zlib(9), "filters": [numcodecs.Shuffle(2)]}


def ferret(name: str) -> xr.Dataset:
    return xr.open_dataset(DEBIAN / "usr/share/ferret-vis/data" / name, decode_times=False)


def from_antimeridian(array: xr.DataArray) -> xr.DataArray:
    """North up, with longitudes from -180. Ferret's grids start at 20° E, in the south."""
    lat, lon = array.dims[-2:]
    return array.assign_coords({lon: (array[lon] + 180) % 360 - 180}).sortby(lon).sortby(lat, ascending=False)


def in_memory(values: np.ndarray, west: float, north: float, cell: float) -> gdal.Dataset:
    dataset = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(np.ascontiguousarray(values)))
    dataset.SetGeoTransform([west, cell, 0, north, 0, -cell])
    dataset.SetProjection("EPSG:4326")
    return dataset


def write_zarr(dataset: xr.Dataset, name: str, encoding: dict) -> None:
    shutil.rmtree(SAMPLES / name, ignore_errors=True)
    for key in dataset.coords:
        dataset[key].encoding = {"compressor": numcodecs.Zlib(9)}
    dataset.to_zarr(SAMPLES / name, encoding=encoding, consolidated=True)


def landsat() -> None:
    scene = gdal.Translate("", str(DEBIAN / "usr/lib/R/site-library/stars/tif/L7_ETMs.tif"), format="MEM")
    for band, name in enumerate(["blue", "green", "red", "nir", "swir1", "swir2"], 1):
        scene.GetRasterBand(band).SetDescription(name)
    gdal.Translate(str(SAMPLES / "landsat-olinda.tif"), scene, format="COG", creationOptions=COG_OPTIONS)


def global_relief() -> None:
    # The last column repeats the first.
    relief = from_antimeridian(ferret("etopo20.cdf").ROSE[:, :-1])
    dataset = in_memory(relief.values.round().astype("int16"), -180, 90, 1 / 3)
    dataset.GetRasterBand(1).SetDescription("Height above sea level")
    dataset.GetRasterBand(1).SetUnitType("m")
    gdal.Translate(str(SAMPLES / "global-relief.tif"), dataset, format="COG", creationOptions=COG_OPTIONS)


def europe_relief() -> None:
    # ETOPO5's values stand at whole multiples of five minutes, from 0° E and 90° S.
    relief = ferret("etopo5.cdf").ROSE.values
    source = in_memory(np.roll(relief, relief.shape[1] // 2, axis=1)[::-1], -180 - 1 / 24, 90 + 1 / 24, 1 / 12)
    (west, south, east, north), cell = (2_400_000, 1_300_000, 6_800_000, 5_500_000), 8000
    values = gdal.Warp("", source, format="MEM", dstSRS="EPSG:3035", outputBounds=(west, south, east, north),
                       xRes=cell, yRes=cell, resampleAlg="bilinear", errorThreshold=0).ReadAsArray()
    crs = {"url": "http://www.opengis.net/def/crs/EPSG/0/3035", "wkt": CRS.from_epsg(3035).to_wkt()}
    attributes = {"long_name": "Height above sea level", "units": "m", "_CRS": crs}
    dataset = xr.Dataset({"height": (("y", "x"), values.round().astype("int16"), attributes)},
                         {"x": np.arange(west + cell / 2, east, cell), "y": np.arange(north - cell / 2, south, -cell)})
    write_zarr(dataset, "europe-relief.zarr", {"height": {"chunks": (256, 256), **ZLIB}})


def monthly_winds() -> None:
    source = ferret("monthly_navy_winds.cdf")
    time, lat, lon = source.UWND.dims
    # The grid is left as it came, on longitudes from 20 to 377.5.
    coordinates = {
        "time": ("time", source[time].values, {"units": "hours since 1980-01-14 14:00:00", "calendar": "standard"}),
        "lat": ("lat", source[lat].values, {"units": "degrees_north"}),
        "lon": ("lon", source[lon].values, {"units": "degrees_east"}),
    }
    winds = {"eastward_wind": ("UWND", "Eastward wind"), "northward_wind": ("VWND", "Northward wind")}
    dataset = xr.Dataset({name: (tuple(coordinates), source[key].values, {"long_name": title, "units": "m/s"})
                          for name, (key, title) in winds.items()}, coordinates)
    packing = {"dtype": "int16", "scale_factor": 0.05, "_FillValue": -32768, "chunks": (6, 73, 144), **ZLIB}
    write_zarr(dataset, "monthly-winds.zarr", {name: packing for name in winds})


def ocean_temperature() -> None:
    temperature = from_antimeridian(ferret("ocean_atlas_subset.nc").TEMP[:, [0, 2, 4, 6, 8, 9, 11, 13, 16, 18]])
    _, depth, lat, lon = (temperature[name].values for name in temperature.dims)
    dims = [
        {"NAME": "month", "TYPE": "TEMPORAL", "DATATYPE": "String", "VALUES": list(calendar.month_name)[1:]},
        {"NAME": "depth", "TYPE": "VERTICAL", "DATATYPE": "Int32", "DIRECTION": "DOWN", "UNITS": "m",
         "VALUES": depth.astype(int)},
    ]
    packed = (temperature / 0.02).round().fillna(-32768).values.astype("int16")
    write_multidim_cog(SAMPLES / "ocean-temperature.tif", "temperature", packed, dims, (lon[0] - 1, lat[0] + 1), 2,
                       -32768, 96, {"SCALE": 0.02, "UNITTYPE": "°C"})


def ocean_salinity() -> None:
    salinity = from_antimeridian(ferret("levitus_climatology.cdf").SALT.sel(ZAXLEVITR=[0, 200, 1000]))
    depth, lat, lon = (salinity[name].values.astype("float32") for name in salinity.dims)
    coordinates = {
        "depth": ("depth", depth, {"standard_name": "depth", "units": "m", "positive": "down"}),
        "lat": ("lat", lat, {"standard_name": "latitude", "units": "degrees_north"}),
        "lon": ("lon", lon, {"standard_name": "longitude", "units": "degrees_east"}),
    }
    attributes = {"long_name": "Annual mean salinity", "standard_name": "sea_water_salinity", "units": "ppt"}
    credit = {"Conventions": "CF-1.8", "source": "Levitus (1982), Climatological Atlas of the World Ocean, NOAA"}
    dataset = xr.Dataset({"salinity": (tuple(coordinates), salinity.values, attributes)}, coordinates, credit)
    encoding = {name: {"_FillValue": None} for name in coordinates}
    encoding["salinity"] = {"dtype": "int16", "scale_factor": 0.002, "_FillValue": -32768}
    dataset.to_netcdf(SAMPLES / "ocean-salinity.nc", format="NETCDF3_CLASSIC", encoding=encoding)


def gfs_forecast() -> None:
    """Copies some of the forecast's messages, byte for byte."""
    source = DEBIAN / "usr/share/doc/python-grib-doc/examples/gfs.grb"
    wanted = "shortName=t/u/v,typeOfLevel=isobaricInhPa,level=1000/850/700/500/300/200/100"
    subprocess.run(["grib_copy", "-w", wanted, source, SAMPLES / "gfs-forecast.grib2"], check=True)


for make in (landsat, global_relief, europe_relief, monthly_winds, ocean_temperature, ocean_salinity, gfs_forecast):
    if make.__name__ in sys.argv[2:] or not sys.argv[2:]:
        make()
