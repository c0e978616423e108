"""Chooses the Zarr data type of each variable, and converts its values to that."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

Values = NDArray[Any]

_DURATION_UNITS = {"days": "D", "hours": "h", "minutes": "m", "seconds": "s"}


@dataclass(frozen=True)
class Elements:
    """A variable, with the type in which it is served, and the attributes that give that type its meaning."""

    variable: xr.Variable
    dtype: np.dtype[Any]
    attrs: dict[str, Any] = field(default_factory=dict)
    convert: Callable[[Values], Values] = np.asarray


def _encode_objects(variable: xr.Variable) -> Elements:
    """Encodes labels that are Python objects: dates of any calendar as times, numbers as such, and the rest as text."""
    items = list(np.asarray(variable.to_numpy(), dtype=object).flat)
    attrs = {}
    if items and all(hasattr(item, "calendar") for item in items):
        import cftime

        attrs = {"units": "seconds since 1970-01-01", "calendar": items[0].calendar}
        values = np.asarray(cftime.date2num(items, **attrs), dtype="<f8")
    elif items and all(isinstance(item, date) for item in items):
        values = pd.to_datetime(items, utc=True).tz_localize(None).to_numpy()
    elif items and all(isinstance(item, int | float | np.number) for item in items):
        values = np.asarray(items, dtype="<f8")
    else:
        values = np.array([item.decode(errors="replace") if isinstance(item, bytes) else str(item) for item in items])
    return Elements(xr.Variable(variable.dims, values.reshape(variable.shape)), values.dtype.newbyteorder("<"), attrs)


def _encode_times_as_numbers(variable: xr.Variable) -> Elements:
    """Encodes a field of dates or durations as floats, because a colour map needs numbers, with NaN for NaT."""
    if variable.dtype.kind == "M":
        attrs = {"units": "days since 1970-01-01"}
        epoch, day = np.datetime64("1970-01-01"), np.timedelta64(1, "D")
        return Elements(variable, np.dtype("<f8"), attrs, lambda values: (values - epoch) / day)
    units = variable.encoding.get("units") if variable.encoding.get("units") in _DURATION_UNITS else "seconds"
    unit = np.array(1, dtype=f"m8[{_DURATION_UNITS[str(units)]}]")
    return Elements(variable, np.dtype("<f8"), {"units": units}, lambda values: values / unit)


def choose_elements(variable: xr.Variable) -> Elements | None:
    """Returns how to serve a variable, or None if it is neither numbers nor labels. It computes only labels."""
    dtype = variable.dtype
    # The types of pandas, such as categories and dates with a time zone, are not NumPy's.
    if not isinstance(dtype, np.dtype) or dtype.kind in "OSTU":
        return _encode_objects(variable) if variable.ndim <= 1 else None
    if dtype.kind in "Mm" and variable.ndim >= 2:
        return _encode_times_as_numbers(variable)
    if dtype.kind == "f" and dtype.itemsize > 8:
        return Elements(variable, np.dtype("<f8"))
    return Elements(variable, dtype.newbyteorder("<")) if dtype.kind in "biufcMm" else None
