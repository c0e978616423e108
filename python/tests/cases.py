"""xarray objects of many kinds, each with the values that xarray and PROJ put at some places on the Earth."""

import math
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import cftime
import dask.array
import numpy as np
import pandas as pd
import rioxarray  # noqa: F401 (it adds the accessor `rio`)
import xarray as xr
from affine import Affine
from pyproj import Transformer

GREYS = 10 + 4 * np.arange(48).reshape(6, 8)


@dataclass
class Case:
    source: object
    #: The slice that should be on the map, with the coordinates `lon` and `lat` of its cells.
    expected: xr.DataArray
    keys: dict = field(default_factory=dict)
    #: The label that the time slider should have.
    label: str | None = None

    def list_cells(self):
        """Returns the longitude, the latitude and the value of each cell, with None for no data."""
        arrays = xr.broadcast(self.expected.lon, self.expected.lat, self.expected)
        cells = zip(*(array.to_numpy().astype(float).ravel().tolist() for array in arrays), strict=True)
        return [[(lon + 180) % 360 - 180, lat, None if math.isnan(value) else value] for lon, lat, value in cells]


def make_field(dtype="f4", west=10.0):
    coords = {"lat": 40.5 + np.arange(6), "lon": west + 0.5 + np.arange(8)}
    return xr.DataArray(GREYS.astype(dtype), coords, ("lat", "lon"), name="grey")


def make_cube(times, dim="time"):
    cube = xr.concat([make_field() + step for step in range(len(times))], dim)
    return cube.assign_coords({dim: times})


def make_counted(shape, chunks, before=lambda: None):
    """Returns a lazy cube of 0.001° cells from 0° E, 0° N, and a count of the times that each chunk is computed.

    A cell's value is the index of its chunk along time. `before` is called before each chunk is computed.
    """
    computed = Counter()

    def compute(block, block_id=None):
        before()
        computed[block_id] += 1
        return np.full(block.shape, block_id[0], "f4")

    values = dask.array.empty(shape, chunks=chunks, dtype="f4").map_blocks(compute, meta=np.empty((0, 0, 0), "f4"))
    lat, lon = ((np.arange(size) + 0.5) / 1000 for size in shape[1:])
    return xr.DataArray(values, {"lat": lat, "lon": lon}, ("time", "lat", "lon"), name="v"), computed


def same(array):
    return Case(array, array)


def last_step(times, label, dim="time"):
    cube = make_cube(times, dim)
    return Case(cube, cube[-1], {"tidx": len(times) - 1}, label)


def open_packed(**options):
    path = Path(tempfile.mkdtemp(dir=Path.cwd()), "packed.nc")
    holed = make_field().where(GREYS % 7 != 0).assign_attrs(valid_range=np.int16([-300, 100]))
    encoding = {"dtype": "i2", "scale_factor": 0.5, "add_offset": 150.0, "_FillValue": -32000}
    holed.to_netcdf(path, encoding={"grey": encoding})
    return Case(xr.open_dataset(path, **options), holed)


def make_utm(transform=None):
    transform = transform or Affine(20_000, 0, 400_000, 0, -20_000, 5_000_000)
    xs, ys = transform @ np.meshgrid(np.arange(8) + 0.5, np.arange(6) + 0.5)
    coords = {"xc": (("y", "x"), xs), "yc": (("y", "x"), ys)} if transform.b else {"x": xs[0], "y": ys[:, 0]}
    array = xr.DataArray(GREYS.astype("u1"), coords, ("y", "x"))
    return array.rio.write_crs(32633).rio.write_transform(transform)


def projected(array, source=None):
    xs, ys = (array.xc, array.yc) if "xc" in array.coords else xr.broadcast(array.x, array.y)
    lons, lats = Transformer.from_crs(array.rio.crs, 4326, always_xy=True).transform(xs, ys)
    return Case(array if source is None else source, array.assign_coords(lon=(xs.dims, lons), lat=(xs.dims, lats)))


def curvilinear(lon="lon", lat="lat"):
    rows, columns = np.mgrid[:6, :8]
    coords = {
        "lon": (("j", "i"), 10 + columns + 0.3 * rows, {"units": "degrees_east"}),
        "lat": (("j", "i"), 40 + rows - 0.2 * columns, {"units": "degrees_north"}),
    }
    array = xr.DataArray(GREYS, coords, ("j", "i"))
    return Case(array.rename(lon=lon, lat=lat).T, array)


def grid_mapping_in_attrs():
    array = make_utm().rename("grey")
    dataset = array.drop_vars("spatial_ref").drop_encoding().assign_attrs(grid_mapping="utm").to_dataset()
    return projected(array, dataset.assign(utm=((), 0, array.spatial_ref.attrs)))


def grid_mapping_after_arithmetic():
    array = make_utm()
    return projected(array + 1, array.rename(spatial_ref="projection").drop_encoding() + 1)


def stale_crs_attribute():
    array = make_utm().assign_attrs({"proj:epsg": 32633}).rio.reproject(3035, nodata=0)
    return projected(array.where(array > 0).rio.write_crs(3035), array)


def odd_names():
    cube = make_cube(["a", "b", "ç"], "Model run").expand_dims(time=pd.date_range("2020", periods=2))
    attrs = {"when": np.datetime64("2020"), "nan": np.nan, "set": {1}, "bytes": b"\xff", 3: np.eye(2), "units": None}
    dataset = xr.Dataset({"other": cube * 0, "a/b ü?#": cube.assign_attrs(attrs), 5: cube * 0}, attrs=attrs)
    dataset = dataset.assign_coords({"a note": "text", "height": 2.0, "text": (("lat", "lon"), GREYS.astype(str))})
    return Case(dataset, cube[0, 2], {"var": "a/b ü?#", "sel": {"Model run": 2}})


def any_order():
    cube = make_cube(pd.date_range("2020", periods=3)).expand_dims(depth=[0, 10]) + xr.DataArray([0, 20], dims="depth")
    return Case(cube.transpose("lon", "time", "lat", "depth"), cube[1, 2], {"tidx": 2, "sel.depth": 1})


def uneven_chunks():
    cube = make_cube(pd.date_range("2020", periods=5))
    return Case(cube.chunk(time=(2, 1, 2), lat=(1, 3, 2), lon=(3, 4, 1)), cube[3], {"tidx": 3})


def stacked_runs():
    cube = make_cube([1, 2], "member").expand_dims(model=["a", "b"]).stack(run=("model", "member"))
    return Case(cube, cube.isel(run=3), {"tidx": 3}, "('b', 2)")


def tree():
    groups = {"/": make_field().to_dataset().drop_vars("grey"), "/a": xr.Dataset({"grey": (("lat", "lon"), GREYS)})}
    return Case(xr.DataTree.from_dict(groups), make_field(), {"var": "a/grey"})


def make_dates(unit):
    return np.array(["1999-12-31", "2020-02-29T06:30"], f"M8[{unit}]")


CASES = {
    "an unnamed array": lambda: same(make_field().rename(None)),
    "an array named like its coordinate": lambda: Case(make_field().rename("lat"), make_field()),
    **{f"the type {name}": lambda name=name: same(make_field(name)) for name in ["f2", "i8", "u8", ">i2", ">f8", "g"]},
    "booleans": lambda: same(make_field() % 3 == 0),
    "descending axes": lambda: same(make_field()[::-1, ::-1]),
    "longitudes from 0 to 360": lambda: same(make_field(west=300)),
    "any order of dimensions": any_order,
    "unpacked values from a file": open_packed,
    "packed values from a file": lambda: open_packed(mask_and_scale=False),
    "a file in dask's chunks": lambda: open_packed(chunks={"lat": 4, "lon": 3}),
    "odc-geo's nodata": lambda: Case(make_field("i2").assign_attrs(nodata=14), make_field().where(GREYS != 14)),
    "a fill value beyond 2**53": lambda: Case(
        make_field("i8").where(GREYS != 14, -(2**63) + 2).assign_attrs(_FillValue=np.int64(-(2**63) + 2)),
        make_field().where(GREYS != 14),
    ),
    "durations as values": lambda: Case(
        make_field("m8[s]").astype("m8[ns]").where(GREYS != 14), make_field().where(GREYS != 14)
    ),
    **{f"dates in {unit}": lambda unit=unit: last_step(make_dates(unit), "2020-02-29T06:30") for unit in ["s", "ns"]},
    "dates with a time zone": lambda: last_step(
        pd.date_range("2020-07-01T12:00", periods=2, tz="Europe/Berlin"), "2020-07-02T10:00"
    ),
    "a year of 360 days": lambda: last_step([cftime.Datetime360Day(850, 2, day) for day in (29, 30)], "0850-02-30"),
    "the Julian part of the standard calendar": lambda: last_step(
        [cftime.DatetimeGregorian(1500, 2, day) for day in (28, 29)], "1500-02-29"
    ),
    "lead times": lambda: last_step(pd.to_timedelta([0, 36], "h"), "36", "step"),
    "names as labels": lambda: last_step(np.array(["wet", "très sec"], object), "très sec", "season"),
    "a MultiIndex": stacked_runs,
    "a scalar date": lambda: same(make_cube(make_dates("s"))[1]),
    "2-D coordinates": curvilinear,
    "2-D coordinates with spaces in their names": lambda: curvilinear("cell lon", "cell:lat"),
    "a grid mapping in the encoding": lambda: projected(make_utm()),
    "a grid mapping in the attributes": grid_mapping_in_attrs,
    "a grid mapping that arithmetic has unlinked": grid_mapping_after_arithmetic,
    "a stale GeoTransform": lambda: projected(make_utm()[2:, 1::2]),
    "a stale GeoTransform, rotated and transposed": lambda: projected(
        make_utm(Affine(20_000, 6000, 400_000, 6000, -20_000, 5_000_000))[2:, 1:].T
    ),
    "a stale proj:epsg": stale_crs_attribute,
    "odd names and attributes": odd_names,
    "uneven dask chunks": uneven_chunks,
    "a DataTree": tree,
}
