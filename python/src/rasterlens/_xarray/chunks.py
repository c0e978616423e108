"""Chooses the chunks in which a variable is served. The choice changes what a view costs, and never its values."""

import math
import re
from collections.abc import Hashable

import xarray as xr

#: The side of a chunk of an array that is not a dask array.
_TILE_CELLS = 256
#: A larger dask chunk is served in parts, so that one map does not bring all of its slices to the browser.
_TARGET_BYTES = 4 * 2**20
_SPATIAL_NAME = re.compile(r"(grid_|nav_|r)?(x|y|lon|lat|longitude|latitude)|(south_north|west_east).*", re.IGNORECASE)
_SPATIAL_UNITS = re.compile(r"degrees?_?[en].*", re.IGNORECASE)


def _guess_map_axes(array: xr.DataArray) -> list[int]:
    """Returns the axes that the viewer will probably take for x and y, or the one axis of a mesh's cells."""

    def is_spatial(name: Hashable, attrs: dict[Hashable, object]) -> bool:
        is_named = _SPATIAL_NAME.fullmatch(str(name)) or _SPATIAL_UNITS.fullmatch(str(attrs.get("units")))
        return bool(is_named) or str(attrs.get("axis")) in ("X", "Y")

    dims = {dim for dim in array.dims if is_spatial(dim, {})}
    dims.update(dim for name, other in array.coords.items() if is_spatial(name, other.attrs) for dim in other.dims)
    others = [axis for axis, dim in enumerate(array.dims) if str(dim).lower() not in ("time", "band")]
    return [axis for axis in others if array.dims[axis] in dims][-2:] or others[-2:]


def _find_common_length(lengths: tuple[int, ...], is_spatial: bool) -> int:
    """Returns a length of chunk whose edges include those of dask's chunks, if one does that is not tiny."""
    common = math.gcd(*lengths[:-1]) or lengths[-1]
    return common if not is_spatial or common >= min(max(lengths), _TILE_CELLS // 4) else min(max(lengths), _TILE_CELLS)


def _shorten(length: int, at_most: int, at_least: int) -> int:
    """Returns the largest divisor of a length between two bounds, so that no part reaches into the next dask chunk."""
    if length <= at_most:
        return length
    return next((part for part in range(at_most, at_least - 1, -1) if length % part == 0), at_most)


def choose_chunk_shape(array: xr.DataArray, item_bytes: int) -> tuple[int, ...]:
    """Returns the shape of the Zarr chunks of a variable that is shown on the map."""
    map_axes = _guess_map_axes(array)
    if array.variable.chunks is None or array.size == 0:
        side = _TILE_CELLS if len(map_axes) == 2 else _TILE_CELLS**2
        return tuple(max(1, min(size, side)) if axis in map_axes else 1 for axis, size in enumerate(array.shape))

    shape = [_find_common_length(lengths, axis in map_axes) for axis, lengths in enumerate(array.variable.chunks)]
    target_cells = _TARGET_BYTES // item_bytes
    for axis in range(array.ndim):
        if axis not in map_axes:
            shape[axis] = _shorten(shape[axis], max(1, target_cells * shape[axis] // math.prod(shape)), 1)
    if math.prod(shape) > target_cells:
        side = int(target_cells ** (1 / max(1, len(map_axes))))
        for axis in map_axes:
            shape[axis] = _shorten(shape[axis], side, side // 4)
    return tuple(shape)


def choose_coordinate_chunk_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Returns the shape of the Zarr chunks of a coordinate, of which the viewer reads whole lines or planes."""
    return tuple(max(1, size) if axis >= len(shape) - 2 else 1 for axis, size in enumerate(shape))
