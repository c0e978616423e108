"""Serves an xarray object as a Zarr v2 store whose chunks are made when they are asked for."""

import json
import re
from collections.abc import Hashable
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np
import xarray as xr

from .attributes import describe_variable, to_json
from .chunks import choose_chunk_shape, choose_coordinate_chunk_shape
from .elements import Elements, choose_elements
from .windows import ChunkCache, WindowReader


@dataclass(frozen=True)
class _Array:
    elements: Elements
    chunk_shape: tuple[int, ...]
    reader: WindowReader

    def describe(self) -> dict[str, Any]:
        # A version 2 `fill_value` would mean no data, so there is none.
        unused = {"compressor": None, "filters": None, "fill_value": None}
        layout = {"shape": self.elements.variable.shape, "chunks": self.chunk_shape, "order": "C"}
        return {"zarr_format": 2, "dtype": self.elements.dtype.str, **layout, **unused}

    def read_chunk(self, name: str, cancelled: Event) -> bytes | None:
        shape = self.elements.variable.shape
        if not re.fullmatch(r"\.".join([r"\d+"] * len(shape)) or "0", name):
            return None
        starts = [int(index) * length for index, length in zip(name.split("."), self.chunk_shape, strict=False)]
        window = tuple((at, min(at + n, size)) for at, n, size in zip(starts, self.chunk_shape, shape, strict=True))
        if any(start >= stop for start, stop in window):
            return None
        values = self.elements.convert(self.reader.read(window, cancelled))
        # A chunk at the edge is as large as any other.
        chunk = np.zeros(self.chunk_shape, self.elements.dtype)
        chunk[tuple(slice(length) for length in values.shape)] = values
        return chunk.tobytes()


def _to_dataset(source: xr.Dataset | xr.DataArray) -> xr.Dataset:
    if isinstance(source, xr.DataArray):
        name = "data" if source.name is None else source.name
        source = source.to_dataset(name=f"{name}_values" if name in source.coords or name in source.dims else name)
    # The viewer places a rotated grid by rioxarray's `xc` and `yc`, if those lie along y and then x.
    swapped = [name for name in ("xc", "yc") if name in source.coords and source[name].dims == ("x", "y")]
    return source.assign_coords({name: source.variables[name].T for name in swapped})


def _choose_names(dataset: xr.Dataset) -> dict[Hashable, str]:
    """Returns a name in the store for each variable and dimension, which is its own wherever that can be."""
    names: dict[Hashable, str] = {}
    for given in dict.fromkeys([*dataset.variables, *dataset.dims]):
        name = str(given)
        # A slash is a group, which only a data variable may be in, and a list of names is split at spaces and colons.
        if given not in dataset.data_vars or given in dataset.dims:
            name = re.sub("/" if given in dataset.dims else r"[/\s:]", "_", name)
        name = "/".join(part if part.strip(".") else "_" for part in name.split("/"))
        while name in names.values() or (name != given and name in dataset.variables):
            name += "_"
        names[given] = name
    return names


class VirtualZarr:
    """A Dataset, DataArray or DataTree as a store. Making one reads no values, but for labels that are objects."""

    def __init__(self, source: Any) -> None:
        self._arrays: dict[str, _Array] = {}
        self._cache = ChunkCache()
        self._documents: dict[str, Any] = {}
        if isinstance(source, xr.Dataset | xr.DataArray):
            dataset = _to_dataset(source)
            # One level of a pyramid may still have the attribute that lists the others.
            dataset.attrs = {key: value for key, value in dataset.attrs.items() if key != "multiscales"}
            self._add_group("", dataset)
        else:
            for node in source.subtree:
                self._add_group(
                    "" if node is source else f"{node.relative_to(source)}/", _to_dataset(node.to_dataset())
                )

    def read(self, key: str, cancelled: Event) -> bytes | None:
        """Returns the bytes under a key, or None if there are none."""
        if key == ".zmetadata":
            return json.dumps({"zarr_consolidated_format": 1, "metadata": self._documents}).encode()
        if key in self._documents:
            return json.dumps(self._documents[key]).encode()
        path, _, chunk_name = key.rpartition("/")
        return self._arrays[path].read_chunk(chunk_name, cancelled) if path in self._arrays else None

    def _add_group(self, prefix: str, dataset: xr.Dataset) -> None:
        names = _choose_names(dataset)
        # The viewer does not offer the arrays that are listed here as variables.
        auxiliary = " ".join(names[name] for name in dataset.coords if name not in dataset.dims)
        self._documents[f"{prefix}.zgroup"] = {"zarr_format": 2}
        self._documents[f"{prefix}.zattrs"] = to_json(
            {**dataset.attrs, **({"coordinates": auxiliary} if auxiliary else {})}
        )
        for name in [*dataset.data_vars, *dataset.coords]:
            if not (elements := choose_elements(dataset.variables[name])):
                continue
            chunk_shape = (
                choose_coordinate_chunk_shape(elements.variable.shape)
                if name in dataset.coords or elements.variable.ndim <= 1
                else choose_chunk_shape(dataset[name], elements.dtype.itemsize)
            )
            path = prefix + names[name]
            self._arrays[path] = _Array(elements, chunk_shape, WindowReader(elements.variable, self._cache))
            dims = [names[dim] for dim in elements.variable.dims]
            attrs = {**describe_variable(name, dataset, names), **elements.attrs, "_ARRAY_DIMENSIONS": dims}
            self._documents[f"{path}/.zarray"] = self._arrays[path].describe()
            self._documents[f"{path}/.zattrs"] = to_json(attrs)
