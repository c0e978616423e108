"""What a request from the page results in. src/store/kernel/protocol.ts describes the same from the page's side."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Reply:
    """The bytes that were asked for, and whatever else the page is told about them."""

    body: bytes = b""
    details: dict[str, Any] = field(default_factory=dict)


class RequestError(Exception):
    """A failure that the viewer shows in these words. The code is one of those of its `RasterLensError`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code
