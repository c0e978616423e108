"""Writes the classic NetCDF files of test/fixtures/netcdf, and what the netCDF library reads in them.

    apt-get install python3-netcdf4 python3-cftime
    /usr/bin/python3 scripts/generate/netcdf/make-fixtures.py
"""

import json
from datetime import datetime
from pathlib import Path

import cftime
import netCDF4
import numpy as np

FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/netcdf"
LATS, LONS = [50.0, 49.0, 48.0], [10.0, 11.0, 12.0, 13.0, 14.0]
DAYS = [0, 1.5, 59, 60]
CUBE = ("time", "lat", "lon")
VALUES = np.arange(len(DAYS) * len(LATS) * len(LONS)).reshape(len(DAYS), len(LATS), len(LONS))


def add(file: netCDF4.Dataset, name: str, dtype: str, dims: tuple, values=None, fill=None, **attributes):
    variable = file.createVariable(name, dtype, dims, fill_value=fill)
    variable.setncatts(attributes)
    variable.set_auto_maskandscale(False)
    if values is not None:
        variable[: len(values)] = values
    return variable


def create(name: str, version: str, has_records: bool = True, has_time: bool = True) -> netCDF4.Dataset:
    file = netCDF4.Dataset(FOLDER / name, "w", format=version)
    file.setncatts({"title": "Météo", "version": np.int32([1, 2])})
    file.createDimension("time", None if has_records else len(DAYS))
    for dim, values, units in [("lat", LATS, "degrees_north"), ("lon", LONS, "degrees_east")]:
        file.createDimension(dim, len(values))
        add(file, dim, "f4", (dim,), values, units=units)
    if has_time:
        add(file, "time", "f8", ("time",), DAYS, units="days since 2000-01-01", calendar="noleap")
    return file


def write_files() -> None:
    with create("fixed.nc", "NETCDF3_CLASSIC", has_records=False) as file:
        for dtype in ["i1", "i2", "i4", "f4", "f8"]:
            add(file, dtype, dtype, CUBE, VALUES - 30)
        add(file, "packed", "i2", CUBE, VALUES - 1, fill=-1, scale_factor=0.5, add_offset=100.0)
        add(file, "unsigned", "i1", CUBE, (VALUES + 196).astype("i1"), fill=-1, _Unsigned="true")
        file.createDimension("member", 2)
        file.createDimension("letters", 7)
        names = np.frombuffer(b"ctrl\0\0\0" + "été".encode() + b"\0\0", "S1").reshape(2, 7)
        add(file, "member", "S1", ("member", "letters"), names)
        add(file, "by_member", "f4", ("member", "lat", "lon"), VALUES[:2])

    # The planes of bytes and shorts are not a multiple of four bytes, so each is padded within a record.
    with create("records.nc", "NETCDF3_64BIT_OFFSET") as file:
        for dtype in ["i1", "i2", "f4"]:
            add(file, dtype, dtype, CUBE, VALUES)
        # The last records of these are never written, and hold the default fill.
        for dtype in ["i1", "i2", "i4", "f4", "f8"]:
            add(file, f"unwritten_{dtype}", dtype, CUBE, VALUES[:2])
        add(file, "own_fill", "i2", CUBE, np.full_like(VALUES[:2], -32767), fill=7)

    # A lone record variable is not padded.
    with create("one-record-variable.nc", "NETCDF3_CLASSIC", has_time=False) as file:
        add(file, "i1", "i1", CUBE, VALUES)

    with create("cdf5.nc", "NETCDF3_64BIT_DATA") as file:
        for dtype in ["u1", "u2", "u4"]:
            add(file, dtype, dtype, CUBE, np.iinfo(dtype).max - 1 - VALUES[:3])
        add(file, "i8", "i8", CUBE, 2**62 + VALUES, fill=2**62 + 59)
        add(file, "u8", "u8", CUBE, 2**63 + VALUES[:3].astype("u8"))

    with netCDF4.Dataset(FOLDER / "wrf.nc", "w", format="NETCDF3_64BIT_OFFSET") as file:
        cube = ("Time", "south_north", "west_east")
        for dim, size in zip((*cube, "DateStrLen"), (None, len(LATS), len(LONS), 19)):
            file.createDimension(dim, size)
        dates = np.frombuffer(b"2019-07-01_06:00:002019-07-01_07:30:00", "S1").reshape(2, 19)
        add(file, "Times", "S1", ("Time", "DateStrLen"), dates)
        add(file, "XTIME", "f4", ("Time",), [0, 90], description="minutes since simulation start")
        lons, lats = np.meshgrid(LONS, LATS)
        add(file, "XLONG", "f4", cube, [lons, lons], units="degree_east")
        add(file, "XLAT", "f4", cube, [lats, lats], units="degree_north")
        add(file, "T2", "f4", cube, VALUES[:2], coordinates="XLONG XLAT XTIME")


def read_labels(file: netCDF4.Dataset, dim: str) -> list:
    if dim == "Time":
        return [f"{datetime.strptime(text, '%Y-%m-%d_%H:%M:%S').isoformat()}Z" for text in netCDF4.chartostring(file["Times"][:])]
    if dim not in file.variables:
        return list(range(len(file.dimensions[dim])))
    if dim == "member":
        return netCDF4.chartostring(file[dim][:]).tolist()
    return [f"{date.isoformat()}Z" for date in cftime.num2date(file[dim][:], file[dim].units, file[dim].calendar)]


def describe(path: Path, name: str) -> dict:
    """Returns a variable's stored values, its first dimension's labels, and its physical values in the last cell."""
    with netCDF4.Dataset(path) as file:
        variable = file[name]
        labels = read_labels(file, variable.dimensions[0])
        physical = variable[:, -1, -1]
        variable.set_auto_maskandscale(False)
        # The library masks the default fill of bytes too, which the User's Guide says that generic programs should not.
        if variable.dtype.itemsize == 1 and not variable.ncattrs():
            physical = np.ma.array(variable[:, -1, -1])
        return {
            "path": path.name,
            "variable": name,
            "dataType": variable.dtype.name,
            "stored": " ".join(str(value) for value in variable[:].ravel().tolist()),
            "labels": labels,
            "point": {"lon": LONS[-1], "lat": LATS[-1], "values": physical.astype("f8").tolist()},
        }


write_files()
cases = []
for path in sorted(FOLDER.glob("*.nc")):
    with netCDF4.Dataset(path) as file:
        names = [name for name, variable in file.variables.items() if variable.ndim == 3 and name not in ("XLONG", "XLAT")]
    cases += [json.dumps(describe(path, name), ensure_ascii=False) for name in names]
(FOLDER / "cases.json").write_text("[\n" + ",\n".join(cases) + "\n]\n")
