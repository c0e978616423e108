import json
import threading
from itertools import product

import numpy as np
import pytest
import xarray as xr
import zarr
from cases import CASES, make_counted, make_cube, make_dates, make_field


def list_chunk_keys(name, array):
    counts = [-(-size // length) for size, length in zip(array["shape"], array["chunks"], strict=True)]
    return [f"{name}/{'.'.join(map(str, index)) or 0}" for index in product(*map(range, counts))]


def read_back(page):
    """Fetches every key of a widget's store, and opens them with zarr-python."""
    documents = json.loads(page.read_key(".zmetadata")["body"], parse_constant=pytest.fail)["metadata"]
    arrays = {key.removesuffix("/.zarray"): one for key, one in documents.items() if key.endswith("/.zarray")}
    keys = [*documents, *(key for name, array in arrays.items() for key in list_chunk_keys(name, array))]
    buffer = zarr.core.buffer.cpu.Buffer
    return zarr.storage.MemoryStore({key: buffer.from_bytes(page.read_key(key)["body"]) for key in keys})


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_object_is_served_whole_and_is_left_as_it_was(show, name):
    source = CASES[name]().source
    before = repr(source)
    assert read_back(show(source))._store_dict.keys() > {".zgroup", ".zattrs"}
    assert repr(source) == before


@pytest.mark.parametrize("chunks", [None, {"time": 1, "lat": (1, 3, 2), "lon": 3}, {"time": (0, 2), "lon": (4, 0, 4)}])
def test_xarray_reads_back_what_it_gave(show, chunks):
    cube = make_cube(make_dates("ns")).astype(">i4").transpose("lon", "time", "lat")
    page = show(cube.chunk(chunks) if chunks else cube)
    xr.testing.assert_equal(xr.open_zarr(read_back(page), consolidated=False).grey, cube)


def test_windows_across_large_uneven_chunks_have_the_right_values(show):
    values = np.arange(3 * 700 * 900, dtype="i4").reshape(3, 700, 900)
    cube = xr.DataArray(values, dims=("time", "y", "x")).chunk(time=(1, 2), y=(37, 400, 263), x=(11, 500, 389))
    np.testing.assert_array_equal(xr.open_zarr(read_back(show(cube)), consolidated=False)["data"], values)


def test_100_gb_open_with_nothing_computed_and_a_chunk_costs_one_chunk(show):
    cube, computed = make_counted((250, 10_000, 10_000), (1, 500, 500))
    page = show(cube)
    page.read_key(".zmetadata")
    assert not computed
    assert set(np.frombuffer(page.read_key("v/7.3.4")["body"], "f4")) == {7}
    assert computed == {(7, 3, 4): 1}


def test_a_large_chunk_is_served_in_parts_and_computed_once(show):
    cube, computed = make_counted((20, 1000, 2000), (10, 1000, 1000))
    page = show(cube)
    assert [len(page.read_key(f"v/{step}.0.1")["body"]) for step in (10, 11, 19)] == [4_000_000] * 3
    assert computed == {(1, 0, 1): 1}


def test_a_cancelled_request_is_not_computed_and_a_slow_one_blocks_nothing(show):
    started, release = threading.Semaphore(0), threading.Event()
    cube, computed = make_counted((20, 4, 4), (1, 4, 4), lambda: (started.release(), release.wait(60)))
    page = show(cube)
    ids = [page.start(kind="xarray", url=f"{page.viewer.url}/v/{step}.0.0") for step in range(20)]
    assert all(started.acquire(timeout=60) for _ in range(4))
    page.send(type="requests", requests={}, cancelled=ids[4:19])
    assert b"loadElement" in page.ask(kind="code", name="from-text.js")["body"]
    page.send(type="ping", waiting=[ids[0], "lost"])
    assert page.receive()[0] == {"type": "pong", "unknown": ["lost"]}
    release.set()
    assert {page.receive()[0]["request"] for _ in range(5)} == {*ids[:4], ids[19]}
    assert sorted(step for step, _, _ in computed) == [0, 1, 2, 3, 19]


def test_an_exception_in_a_chunk_is_sent_and_is_not_remembered(show):
    divisors = [1, 0]
    cube, _ = make_counted((2, 1000, 1000), (2, 1000, 1000), lambda: 1 / divisors.pop())
    page = show(cube)
    assert "ZeroDivisionError: division by zero" in page.read_key("v/0.0.0")["error"]["message"]
    assert len(page.read_key("v/0.0.0")["body"]) == 4_000_000


@pytest.mark.parametrize("key", ["grey/1.0", "grey/0", "grey/-1.0", "grey/0.0.0", "other/0.0", "../x", ""])
def test_any_other_key_is_absent(show, key):
    assert show(make_field()).read_key(key)["isAbsent"]


def test_an_object_that_has_been_replaced_is_let_go(show):
    page = show(make_field(), l2={"url": make_field()})
    first = page.viewer.url
    page.viewer.url = make_field()
    assert page.ask(kind="xarray", url=f"{first}/.zgroup")["error"]["code"] == "not-found"
    assert "error" not in page.ask(kind="xarray", url=f"{page.viewer['l2.url']}/.zgroup")
