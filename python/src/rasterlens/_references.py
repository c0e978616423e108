"""Finds the local files that a VRT, a set of Kerchunk references or a STAC document names."""

import html
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

#: The viewer's own limit on a file of references.
_MAX_DOCUMENT_BYTES = 128 * 2**20
_VRT_SOURCE = re.compile(r"<SourceFilename[^>]*>\s*([^<]*?)\s*<", re.IGNORECASE)


def to_path(address: str) -> Path:
    """Returns the path that a `file:` URL, a name in GDAL's `/vsizip/` or a plain path stands for."""
    if not address.lower().startswith("file:"):
        return Path(address.removeprefix("/vsizip/"))
    url = urlsplit(address)
    return Path(url2pathname(url.path if url.netloc in ("", "localhost") else f"//{url.netloc}{url.path}"))


def normalize(path: Path | str) -> Path:
    """Returns a path as an absolute one with no "..". Unlike `Path.resolve`, it keeps symbolic links."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _list_json_links(document: Any) -> Iterator[str]:
    """Yields the targets of Kerchunk's references, with plain templates filled in, and STAC's links and assets."""
    templates = document.get("templates", {})
    for reference in document.get("refs", document).values():
        if isinstance(reference, list) and reference and isinstance(reference[0], str):
            yield re.sub(r"\{\{\s*(\w+)\s*\}\}", lambda match: str(templates.get(match[1])), reference[0])
    for record in [document, *document.get("features", [])]:
        for link in [*record.get("links", []), *record.get("assets", {}).values()]:
            yield link["href"].split("#")[0]


def list_references(path: Path) -> set[Path]:
    """Returns the local paths that a file names. There are none if it is of another kind, or cannot be read."""
    try:
        if not path.is_file() or path.stat().st_size > _MAX_DOCUMENT_BYTES:
            return set()
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            start = file.read(1024)
            if "<VRTDataset" in start:
                names = {html.unescape(name) for name in _VRT_SOURCE.findall(start + file.read())}
            elif start.lstrip().startswith("{"):
                names = set(_list_json_links(json.loads(start + file.read())))
            else:
                return set()
    except (OSError, ValueError, LookupError, AttributeError, TypeError):
        # The viewer reads the file too, and says what is wrong with it.
        return set()
    local_names = [name for name in names if "://" not in name or name.startswith("file:")]
    return {normalize(path.parent / to_path(name.replace("\\", "/"))) for name in local_names}
