"""Reads the local files that the user has given to a widget, and no others."""

import errno
import os
from collections.abc import Mapping
from email.utils import formatdate
from pathlib import Path
from threading import Lock

from ._names import NameSet, expand_braces
from ._references import list_references, normalize
from ._replies import Reply, RequestError

#: The viewer's own limit on one block.
_MAX_READ_BYTES = 2**30


def _is_zarr_node(folder: Path) -> bool:
    return any((folder / name).is_file() for name in ("zarr.json", ".zgroup", ".zarray"))


def _find_source_root(path: Path) -> Path:
    """Returns what must be readable to open a path: the zip that it is in, or the Zarr store with its coordinates."""
    if path.name in ("zarr.json", ".zgroup", ".zarray", ".zattrs", ".zmetadata"):
        path = path.parent
    if not path.exists():
        return next((parent for parent in path.parents if parent.suffix.lower() == ".zip" and parent.is_file()), path)
    while path != path.parent and _is_zarr_node(path) and _is_zarr_node(path.parent):
        path = path.parent
    return path


def _describe_version(status: os.stat_result) -> dict[str, object]:
    # The ETag is the one that Rust's object_store gives a local file, and so the one that Icechunk records for it.
    etag = f"{status.st_ino:x}-{status.st_mtime_ns // 1000:x}-{status.st_size:x}"
    return {"size": status.st_size, "etag": etag, "modified": formatdate(status.st_mtime, usegmt=True)}


class LocalFiles:
    """The files and folders that a widget's page may read."""

    def __init__(self) -> None:
        self._given = NameSet()
        #: The folders that those are in.
        self._folders: set[Path] = set()
        #: Where the given paths really are, once symbolic links have been followed.
        self._targets = NameSet()
        #: The files whose references have not been looked at, each with the folder within which those are followed.
        self._unscanned: list[tuple[Path, Path]] = []
        self._scan_lock = Lock()

    def add(self, path: Path) -> None:
        """Makes a file, a folder or a series readable. It raises FileNotFoundError if there is no such thing."""
        members = [path] if path.exists() else [normalize(name) for name in expand_braces(str(path))]
        roots = [_find_source_root(member) for member in members]
        if not any(root.exists() for root in roots):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))
        # The viewer first asks whether a file has the very name of the series.
        self._allow([path, *roots])
        self._unscanned += [(root, root.parent.resolve()) for root in roots]

    def read(self, name: str, byte_range: Mapping[str, int] | None, limit: int) -> Reply:
        """Returns a file or a range of it, with its version. An absent file has no version."""
        path = self._check(name)
        # Only regular files are opened, because opening a named pipe would wait for ever.
        if not path.is_file():
            return Reply()
        with path.open("rb") as file:
            status = os.fstat(file.fileno())
            if byte_range is None:
                # The viewer sees from the version that a file is over its limit.
                start, length = 0, status.st_size if status.st_size <= limit else 0
            elif "suffixLength" in byte_range:
                start, length = max(0, status.st_size - byte_range["suffixLength"]), byte_range["suffixLength"]
            else:
                start, length = min(byte_range["offset"], status.st_size), byte_range["length"]
            length = max(0, min(length, status.st_size - start))
            if length > _MAX_READ_BYTES:
                raise RequestError("limit", f"A block of {path} is over 1 GB, which is the limit.")
            file.seek(start)
            return Reply(file.read(length), {"version": _describe_version(status)})

    def list_names(self, name: str) -> Reply:
        """Returns the names in a folder. Of one that only holds given files, it gives those and their sidecars."""
        if (folder := normalize(name)) in self._folders and not self._is_allowed(folder):
            return Reply(details={"names": [child.name for child in folder.iterdir() if self._is_allowed(child)]})
        path = self._check(name)
        return Reply(details={"names": [child.name for child in path.iterdir()]} if path.is_dir() else {})

    def _allow(self, paths: list[Path]) -> None:
        self._folders.update(path.parent for path in paths)
        self._given.update(path.as_posix() for path in paths)
        self._targets.update(path.resolve().as_posix() for path in paths)

    def _is_allowed(self, path: Path) -> bool:
        # A link within a folder is followed only as far as what has been given.
        return self._targets.holds(path.resolve().as_posix()) or (
            self._given.has_sidecar(path.as_posix()) and not path.is_dir()
        )

    def _check(self, name: str) -> Path:
        """Returns the path that the page names, or raises if it is not one that the user has given."""
        path = normalize(name)
        if not self._is_allowed(path):
            with self._scan_lock:
                while self._unscanned and not self._is_allowed(path):
                    self._follow_references(*self._unscanned.pop())
        if self._is_allowed(path):
            return path
        advice = f"If the source needs it, pass allow=[{str(path.parent)!r}] to rasterlens.view."
        raise RequestError("forbidden", f"{path} is not among the files that this map was given. {advice}")

    def _follow_references(self, document: Path, folder: Path) -> None:
        """Allows the files and stores that a document names. It is someone else's text, so they must be in a folder."""
        for path in list_references(document):
            root = _find_source_root(path)
            is_data = not root.is_dir() or _is_zarr_node(root)
            if is_data and folder in root.resolve().parents and not self._is_allowed(root):
                self._allow([root])
                self._unscanned.append((root, folder))
