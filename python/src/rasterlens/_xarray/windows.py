"""Reads windows of a variable. Of a dask array it computes only the chunks under the window, and each only once."""

import math
from bisect import bisect_left, bisect_right
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError, Future
from itertools import accumulate, product
from threading import Event, Lock

import numpy as np
import xarray as xr

from .elements import Values

#: The first index and the one past the last, along each dimension.
Window = tuple[tuple[int, int], ...]

_CACHE_BYTES = 512 * 2**20
#: This is a little over dask's default. A larger chunk is sliced, which reads less if it comes straight from a file.
_MAX_WHOLE_CHUNK_BYTES = 160 * 2**20


class ChunkCache:
    """Keeps the dask chunks that were used last. Threads that want the same one wait for one computation."""

    def __init__(self) -> None:
        self._chunks: OrderedDict[Hashable, Future[Values]] = OrderedDict()
        self._bytes = 0
        self._lock = Lock()

    def get(self, key: Hashable, compute: Callable[[], Values]) -> Values:
        """Returns the chunk under a key, and computes it if need be. A failure is not kept."""
        own: Future[Values] = Future()
        with self._lock:
            chunk = self._chunks.setdefault(key, own)
            self._chunks.move_to_end(key)
        if chunk is own:
            try:
                values = compute()
            except BaseException as error:
                with self._lock:
                    del self._chunks[key]
                own.set_exception(error)
                raise
            with self._lock:
                self._bytes += values.nbytes
                self._evict()
                own.set_result(values)
        return chunk.result()

    def _evict(self) -> None:
        while self._bytes > _CACHE_BYTES:
            oldest = next((key for key, chunk in self._chunks.items() if chunk.done()), None)
            if oldest is None:
                return
            self._bytes -= self._chunks.pop(oldest).result().nbytes


def _to_slices(window: Window, origin: Window | None = None) -> tuple[slice, ...]:
    """Returns the slices that take a window from a whole array, or from the values of the window `origin`."""
    offsets = [start for start, _ in origin] if origin else [0] * len(window)
    return tuple(slice(start - at, stop - at) for (start, stop), at in zip(window, offsets, strict=True))


def _measure(window: Window) -> list[int]:
    return [stop - start for start, stop in window]


class WindowReader:
    """Reads windows of one variable."""

    def __init__(self, variable: xr.Variable, cache: ChunkCache) -> None:
        self._variable = variable
        self._cache = cache
        self._edges = [[0, *accumulate(lengths)] for lengths in variable.chunks or ()]

    def read(self, window: Window, cancelled: Event) -> Values:
        """Returns the values in a window. Once `cancelled` is set, it starts no further chunk and raises."""
        if not self._edges:
            return self._compute(window)
        values = np.empty(_measure(window), self._variable.dtype)
        for chunk in self._list_dask_chunks(window):
            if cancelled.is_set():
                raise CancelledError
            overlap = tuple((max(a[0], b[0]), min(a[1], b[1])) for a, b in zip(window, chunk, strict=True))
            values[_to_slices(overlap, window)] = self._read_from_chunk(chunk, overlap)
        return values

    def _list_dask_chunks(self, window: Window) -> list[Window]:
        spans = [
            [(edges[at], edges[at + 1]) for at in range(bisect_right(edges, start) - 1, bisect_left(edges, stop))]
            for edges, (start, stop) in zip(self._edges, window, strict=True)
        ]
        return list(product(*spans))

    def _read_from_chunk(self, chunk: Window, overlap: Window) -> Values:
        # The browser keeps what it has been sent, so only a chunk that is served in parts is worth keeping here.
        if overlap == chunk or math.prod(_measure(chunk)) * self._variable.dtype.itemsize > _MAX_WHOLE_CHUNK_BYTES:
            return self._compute(overlap)
        return self._cache.get((id(self), chunk), lambda: self._compute(chunk))[_to_slices(overlap, chunk)]

    def _compute(self, window: Window) -> Values:
        values = self._variable[_to_slices(window)].to_numpy()
        # NumPy would broadcast a result of the wrong shape, as from a `map_blocks` that misstates its chunks.
        if list(values.shape) != _measure(window):
            raise ValueError(f"A window of the shape {_measure(window)} was computed as {list(values.shape)}.")
        return values
