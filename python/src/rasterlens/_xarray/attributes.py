"""Writes the CF attributes that describe an xarray object as it is now, and not as its file was."""

import math
import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

#: xarray does not apply these, and keeps them after unpacking or arithmetic has put the values in other units.
_VALID_RANGE = ("valid_range", "valid_min", "valid_max")
#: rioxarray's `reproject` writes a new grid mapping, but keeps these, which the viewer would prefer to it.
_CRS_ATTRIBUTES = ("_CRS", "proj:code", "proj:epsg", "proj:wkt2", "proj:projjson")
_GRID_MAPPING_MARKS = {"crs_wkt", "spatial_ref", "grid_mapping_name", "epsg_code", "proj4", "proj4_params"}
_MAX_LISTED_VALUES = 4096


def to_json(value: Any) -> Any:
    """Returns any value in a form that JSON can hold. Special floats and large integers are spelled as in Zarr."""
    if isinstance(value, np.ndarray | np.generic):
        if value.size > _MAX_LISTED_VALUES or value.dtype.kind in "Mm":
            return str(value)
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): to_json(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    if isinstance(value, int) and abs(value) > 2**53:
        return str(value)
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str | int | float | None) else str(value)


def _get_reference(variable: xr.Variable, attribute: str) -> str:
    """Returns an attribute that names other variables, which xarray may have moved to the encoding."""
    return str(variable.attrs.get(attribute) or variable.encoding.get(attribute) or "")


def _find_grid_mapping(variable: xr.Variable, dataset: xr.Dataset, names: Mapping[Hashable, str]) -> str | None:
    stated = _get_reference(variable, "grid_mapping")
    if stated in dataset.variables and _GRID_MAPPING_MARKS & dataset.variables[stated].attrs.keys():
        return names[stated]
    if ":" in stated and any(name in names for name in re.findall(r"[^\s:]+(?=\s*:)", stated)):
        return stated
    # Arithmetic drops the encoding, but keeps the grid mapping as a scalar coordinate.
    scalars = [name for name, coordinate in dataset.coords.items() if _GRID_MAPPING_MARKS & coordinate.attrs.keys()]
    scalars = [name for name in scalars if dataset[name].ndim == 0]
    return names[scalars[0]] if len(scalars) == 1 else None


def describe_variable(name: Hashable, dataset: xr.Dataset, names: Mapping[Hashable, str]) -> dict[str, Any]:
    """Returns the attributes to serve with a variable. `names` gives each variable's name in the store.

    The packing and the fill value in the encoding are left out, because xarray has already applied them. Those that are
    still among the attributes have not been applied, so they stay for the viewer to apply.
    """
    variable = dataset.variables[name]
    attrs = {str(key): value for key, value in variable.attrs.items() if key not in _VALID_RANGE}
    if bounds := _get_reference(variable, "bounds"):
        attrs["bounds"] = names.get(bounds, bounds)
    if name in dataset.coords:
        return attrs

    # odc-geo and rioxarray read this as the fill value of integers, which cannot hold NaN.
    if "nodata" in attrs and variable.dtype.kind in "iu":
        attrs.setdefault("_FillValue", attrs["nodata"])
    auxiliary = [other for other in dataset[name].coords if other not in variable.dims]
    listed = [other for other in str(variable.attrs.get("coordinates", "")).split() if other in names]
    attrs["coordinates"] = " ".join(dict.fromkeys(names[other] for other in [*auxiliary, *listed]))
    if grid_mapping := _find_grid_mapping(variable, dataset, names):
        attrs = {key: value for key, value in attrs.items() if key not in _CRS_ATTRIBUTES}
        attrs["grid_mapping"] = grid_mapping
    elif stated := _get_reference(variable, "grid_mapping"):
        # It may hold only a GeoTransform.
        attrs["grid_mapping"] = names.get(stated, stated)
    return attrs
