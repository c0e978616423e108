import json
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from rasterlens._names import expand_braces


def write(*names, text="0123456789"):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def is_refused(reply):
    return reply.get("error", {}).get("code") == "forbidden" and reply["body"] == b""


def test_a_file_is_read_whole_and_in_ranges(show):
    write("a b#%.tif")
    page = show(Path("a b#%.tif"))
    assert page.viewer.url == Path("a b#%.tif").absolute().as_uri()
    assert page.read_file("a b#%.tif")["version"]["size"] == 10
    assert page.read_file("a b#%.tif", offset=8, length=10**12)["body"] == b"89"
    assert page.read_file("a b#%.tif", offset=80, length=1)["body"] == b""
    assert page.read_file("a b#%.tif", suffixLength=3)["body"] == b"789"


def test_a_long_reply_comes_in_pieces(show):
    Path("a.nc").write_bytes(body := bytes(range(251)) * 40_000)
    assert show("a.nc").read_file("a.nc")["body"] == body


def test_a_file_brings_its_sidecars_and_none_of_its_neighbours(show):
    sidecars = ["a.tfw", "a.PRJ", "a.tif.aux.xml", "a.tif.ovr", "a.tif.msk.ovr", "a_rpc.txt"]
    neighbours = ["b.tif", "b.tfw", "a.txt", "a.tif2", "other/a.tfw"]
    write("a.tif", *sidecars, *neighbours)
    page = show("a.tif")
    assert all(page.read_file(name)["body"] for name in sidecars)
    assert page.read_file("a.wld") == page.read_file("a.tif/zarr.json") == {"body": b""}
    assert all(is_refused(page.read_file(name)) for name in [*neighbours, "a.tif/../b.tif", "absent.tif"])
    assert set(page.ask(kind="list", path=".")["names"]) == {"a.tif", *sidecars}
    assert is_refused(page.ask(kind="list", path="other"))
    assert "error" in page.ask(kind="code", name="../widget.js")


def test_a_link_that_leaves_a_folder_is_followed_only_if_allowed(show):
    write("a.zarr/v/0.0", "elsewhere/chunk")
    Path("a.zarr/v/0.1").symlink_to(Path("elsewhere/chunk").absolute())
    page = show("a.zarr")
    assert sorted(page.ask(kind="list", path="a.zarr/v")["names"]) == ["0.0", "0.1"]
    assert is_refused(page.read_file("a.zarr/v/0.1"))
    assert show("a.zarr", allow="elsewhere").read_file("a.zarr/v/0.1")["body"]


def test_an_address_that_the_page_sets_allows_nothing(show):
    write("a.tif", "b.tif")
    page = show("a.tif")
    other = Path("b.tif").absolute().as_uri()
    page.viewer.set_state({"url": other, "l2": {"url": other}})
    page.viewer["l2.opacity"] = 0.5
    assert is_refused(page.read_file("b.tif"))
    page.viewer.url = "b.tif"
    assert page.read_file("b.tif")["body"]


def test_a_series_brings_its_members(show):
    write("d08.tif", "d09.tif", "d09.tfw", "d11.tif")
    page = show("d{08..10}.tif#tidx=1")
    assert page.viewer.url.endswith("/d%7B08..10%7D.tif#tidx=1")
    assert [len(page.read_file(name)["body"]) for name in ["d08.tif", "d09.tfw", "d10.tif"]] == [10, 10, 0]
    assert is_refused(page.read_file("d11.tif"))


@pytest.mark.parametrize(
    "pattern", ["a{1..3}{x,y}", "{08..12..2}", "{3..1}", "{a..c}", "{a,{b,c}d,}e", "{a}{b,c}", "{a"]
)
def test_braces_expand_as_in_bash(pattern):
    words = subprocess.run(["/bin/bash", "-c", f"echo {pattern}"], capture_output=True, text=True, check=True).stdout
    assert expand_braces(pattern) == words.split()


@pytest.mark.parametrize(
    "document",
    [
        "<VRTDataset><SourceFilename>tiles/a.nc</SourceFilename><SourceFilename>../b.nc</SourceFilename></VRTDataset>",
        json.dumps(
            {"templates": {"u": "tiles/a.nc"}, "refs": {"v/0": ["{{u}}", 0, 1], "v/1": ["../b.nc"], "w": ["."]}}
        ),
        json.dumps({"gen": [{"url": "tiles/a{{ i // 2 }}.nc"}], "refs": {"v/1": ["../b.nc"]}}),
        json.dumps({"links": [{"href": "../b.nc"}], "assets": {"a": {"href": "./tiles/a.nc"}}}),
    ],
)
def test_a_document_brings_the_files_that_it_names_within_its_folder(show, document):
    write("data/tiles/a.nc", "data/tiles/unnamed.nc", "b.nc")
    write("data/document", text=document)
    page = show("data/document")
    assert page.read_file("data/tiles/a.nc")["body"]
    assert is_refused(page.read_file("data/tiles/unnamed.nc"))
    assert "allow=[" in page.read_file("b.nc")["error"]["message"]


@pytest.mark.parametrize(
    ("source", "error"),
    [("no.tif", FileNotFoundError), ("{1..3}.tif", FileNotFoundError), ("{1..999999999}", ValueError), (5, TypeError)],
)
def test_a_source_that_cannot_be_one_raises_at_once(show, source, error):
    with pytest.raises(error):
        show(source)


def test_the_kernel_fetches_only_the_urls_that_were_given(show, tmp_path):
    write("a.zarr/v/0.0", "b.txt")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}"
        fetch = partial(show(f"{root}/a.zarr").ask, kind="http", method="GET", range=None)
        try:
            assert fetch(url=f"{root}/a.zarr/v/0.0")["body"] == b"0123456789"
            assert fetch(url=f"{root}/a.zarr/v/0.1")["status"] == 404
            assert is_refused(fetch(url=f"{root}/a.zarr/v/0.0", method="DELETE"))
            for path in ["b.txt", "a.zarr2", "a.zarr/../b.txt", "a.zarr/%2e%2e%2fb.txt"]:
                assert is_refused(fetch(url=f"{root}/{path}"))
        finally:
            server.shutdown()
