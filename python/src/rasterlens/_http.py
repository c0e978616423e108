"""Fetches the URLs that the user has given to a widget, and no others, where the browser cannot."""

import re
from urllib.error import HTTPError
from urllib.parse import parse_qsl, unquote, urlsplit
from urllib.request import Request, urlopen

from ._names import NameSet, expand_braces
from ._replies import Reply, RequestError

_TIMEOUT_SECONDS = 30
#: The viewer's own limits on one block, and on a file whose host ignores Range.
_MAX_BODY_BYTES = 2**30
_MAX_WHOLE_FILE_BYTES = 128 * 2**20
_PASSED_HEADERS = ("Content-Length", "Content-Range", "Content-Type", "ETag", "Last-Modified", "Retry-After")
_BUCKET_ROOTS = {
    "s3": ["https://{}.s3.amazonaws.com", "https://s3.amazonaws.com/{}"],
    "gs": ["https://storage.googleapis.com/{}"],
    "az": ["https://{}.blob.core.windows.net"],
}


def _to_comparable(url: str) -> str:
    """Returns a URL without its query, escapes, default port and AWS region, which all vary between spellings."""
    parts = urlsplit(url)
    host = parts.netloc.lower().removesuffix(":443" if parts.scheme == "https" else ":80")
    host = re.sub(r"\bs3[.-][a-z]{2}(-[a-z]+)+-\d+(?=\.amazonaws\.com$)", "s3", host)
    return f"{parts.scheme}://{host}{unquote(parts.path)}"


def _list_web_urls(address: str) -> list[str]:
    """Returns the HTTP URLs at which the viewer may look for an address."""
    parts = urlsplit(re.sub(r"^/vsi(s3|gs|az)/", r"\1://", address.removeprefix("/vsicurl/")))
    if parts.scheme in ("http", "https"):
        return [parts.geturl()]
    if endpoint := dict(parse_qsl(parts.query)).get("endpoint"):
        return [f"{'' if '://' in endpoint else 'https://'}{endpoint.rstrip('/')}/{parts.netloc}{parts.path}"]
    return [root.format(parts.netloc) + parts.path for root in _BUCKET_ROOTS.get(parts.scheme, [])]


class RemoteFiles:
    """The URLs that a widget's page may have the kernel fetch."""

    def __init__(self) -> None:
        self._given = NameSet()

    def add(self, address: str) -> None:
        """Allows an address, with the zip or the Zarr store that it is a part of."""
        for url in map(_to_comparable, _list_web_urls(address)):
            url = re.sub(r"/(zarr\.json|\.z(group|array|attrs|metadata))$", "", url)
            url = re.sub(r"(://.+?/.*?\.(zip|zarr))/.*", r"\1", url, flags=re.IGNORECASE)
            self._given.update([url, *expand_braces(url)])

    def fetch(self, url: str, method: str, byte_range: str | None) -> Reply:
        """Sends a request, and returns its reply with the status and the headers that the viewer reads."""
        name = _to_comparable(url)
        is_given = self._given.holds(name) or self._given.has_sidecar(name)
        if not is_given or ".." in re.split(r"[/\\;]", name) or method not in ("GET", "HEAD"):
            raise RequestError("forbidden", f"{name} is not among the URLs that this map was given.")
        headers = {"User-Agent": "rasterlens", **({"Range": byte_range} if byte_range else {})}
        try:
            response = urlopen(Request(url, method=method, headers=headers), timeout=_TIMEOUT_SECONDS)
        except HTTPError as error:
            response = error
        except OSError as error:
            fault = f"Neither the browser nor the kernel can reach {urlsplit(url).netloc}"
            raise RequestError("network", f"{fault} ({getattr(error, 'reason', error)}). Check the address.") from error
        with response:
            passed = {name: response.headers[name] for name in _PASSED_HEADERS if name in response.headers}
            limit = _MAX_WHOLE_FILE_BYTES if byte_range and response.status == 200 else _MAX_BODY_BYTES
            # The viewer sees from the stated length, or from one byte too many, that a body is over its limit.
            stated_length = int(passed.get("Content-Length", -1))
            is_wanted = method == "GET" and stated_length <= limit
            body = response.read(limit + 1) if is_wanted else b""
            if is_wanted and len(body) < stated_length:
                raise RequestError("network", f"The reply from {urlsplit(url).netloc} was cut short.")
            return Reply(body, {"status": response.status, "headers": passed})
