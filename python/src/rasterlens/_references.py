"""Finds the local files that a VRT, a set of Kerchunk references or a STAC document names."""

import glob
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
    """Yields the targets of Kerchunk's references, with named templates filled in, and STAC's links and assets."""
    templates = document.get("templates", {})
    references = [one[0] for one in document.get("refs", document).values() if isinstance(one, list) and one]
    urls = {one for one in references if isinstance(one, str)} | {rule["url"] for rule in document.get("gen", [])}
    for url in urls:
        yield re.sub(r"\{\{\s*(\w+)(\(.*?\))?\s*\}\}", lambda match: str(templates.get(match[1], match[0])), url)
    for record in [document, *document.get("features", [])]:
        for link in [*record.get("links", []), *record.get("assets", {}).values()]:
            yield link["href"].split("#")[0]


def _match_template(path: Path) -> list[Path]:
    """Returns a path, or the files that it may stand for if it has Kerchunk's expressions, as in `day{{i + 1}}.nc`."""
    if "{{" not in str(path):
        return [path]
    pattern = "*".join(glob.escape(text) for text in re.split(r"\{\{.*?\}\}", str(path)))
    return [Path(name) for name in glob.glob(pattern)]  # noqa: PTH207 (the pattern is absolute)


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
    paths = [normalize(path.parent / to_path(name.replace("\\", "/"))) for name in local_names]
    return {match for one in paths for match in _match_template(one)}
