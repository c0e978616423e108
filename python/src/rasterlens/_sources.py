"""Turns what the user gives into addresses for the viewer, and answers the viewer's requests for them."""

import os
import re
import sys
from collections.abc import Collection
from functools import cache
from hashlib import sha256
from itertools import count
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from ._files import LocalFiles
from ._http import RemoteFiles
from ._references import normalize, to_path
from ._replies import Reply, RequestError
from ._requests import Request

if TYPE_CHECKING:
    from ._xarray.store import VirtualZarr

STATIC = Path(__file__).parent / "static"

_URL = re.compile(r"(?!file:)[a-z][a-z0-9+.-]+://|local:|/vsi(?!zip/)", re.IGNORECASE)
#: The keys that may end an address, as in `cube.nc#var=sst&tidx=20`.
_FRAGMENT = re.compile(r"#[^#/=]+=[^#]*$")
_store_numbers = count(1)


class Address(str):
    """An address as the viewer has it. Giving one to a widget allows nothing, because the page may have made it up."""


@cache
def _find_parts() -> dict[str, Path]:
    return {path.name: path for path in (STATIC / "parts").iterdir()}


def identify_build() -> str:
    """Returns a text that differs between builds of the viewer, whose parts have hashes in their names."""
    return sha256(repr(sorted(_find_parts())).encode() + (STATIC / "widget.js").read_bytes()).hexdigest()[:16]


def _is_xarray(source: object) -> bool:
    # Whoever has an xarray object has imported xarray, and nobody else needs it installed.
    xarray = sys.modules.get("xarray")
    return isinstance(source, tuple(getattr(xarray, name, ()) for name in ("Dataset", "DataArray", "DataTree")))


class Sources:
    """Everything that one widget's page may read."""

    def __init__(self) -> None:
        self._files = LocalFiles()
        self._urls = RemoteFiles()
        self._stores: dict[str, VirtualZarr] = {}

    def add(self, source: object) -> Address:
        """Makes an xarray object, a path or a URL readable, and returns its address."""
        if isinstance(source, Address):
            return source
        if _is_xarray(source):
            from ._xarray.store import VirtualZarr

            address = Address(f"xarray://dataset-{next(_store_numbers)}.zarr")
            self._stores[address] = VirtualZarr(source)
            return address
        if not isinstance(source, str | os.PathLike):
            raise TypeError(f"A source must be an xarray object, one path or one URL, and not {type(source).__name__}.")
        text = os.fsdecode(source)
        if _URL.match(text):
            self._urls.add(text)
            return Address(text)
        if not text:
            raise ValueError("The source is an empty text.")
        name = text if Path(text).exists() else _FRAGMENT.sub("", text)
        path = normalize(to_path(name).expanduser())
        self._files.add(path)
        return Address(path.as_uri() + text[len(name) :])

    def keep_only(self, addresses: Collection[object]) -> None:
        """Lets go of the xarray objects at any other address."""
        self._stores = {address: store for address, store in self._stores.items() if address in addresses}

    def answer(self, request: Request, cancelled: Event) -> Reply:
        """Returns the reply to one request of the page."""
        match request["kind"]:
            case "code":
                return Reply(_find_parts()[request["name"]].read_bytes())
            case "file":
                return self._files.read(request["path"], request.get("range"), request["limit"])
            case "list":
                return self._files.list_names(request["path"])
            case "http":
                return self._urls.fetch(request["url"], request["method"], request["range"])
            case _:
                return self._read_store(request["url"], cancelled)

    def _read_store(self, url: str, cancelled: Event) -> Reply:
        name, _, key = url.removeprefix("xarray://").partition("/")
        if not (store := self._stores.get(f"xarray://{name}")):
            raise RequestError("not-found", "This map no longer has that xarray object. Set its url to the object.")
        body = store.read(key, cancelled)
        return Reply(details={"isAbsent": True}) if body is None else Reply(body)
