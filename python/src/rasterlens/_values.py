"""Converts between Python's values and the texts that a permalink holds."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

#: The keys whose text is never a number or a switch, even if it looks like one.
_TEXT_KEYS = re.compile(
    r"branch|tag|snapshot|crs|var|tlabel|expr|reduce|cmap|units|stroke|basemap|attribution|panel|catalog\..*"
    r"|.*\.(along|title)"
)
#: The keys that hold a list of names.
_NAME_LISTS = ("bands", "vectors")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e-?\d+)?")


def _format_number(number: float) -> str:
    """Writes a number as JavaScript does, but for the plus of an exponent, which a URL may turn into a space."""
    if not math.isfinite(number):
        raise ValueError(f"{number} is not a finite number")
    digits = Decimal(repr(number)).normalize()
    return format(digits, "f" if number == 0 or 1e-6 <= abs(number) < 1e21 else "e").replace("+", "")


def format_value(key: str, value: Any) -> str:
    """Returns the text of a key's value. The key has no layer's prefix. None is an empty text, which removes a key."""
    if getattr(value, "ndim", None) == 0:
        # This is a scalar of NumPy or xarray.
        value = value.item()
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "on" if value else "none" if key in ("ui", "basemap") else "off"
    if key == "crs" and (isinstance(value, Integral) or hasattr(value, "to_wkt")):
        return f"EPSG:{value}" if isinstance(value, Integral) else str(value.to_wkt())
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return _format_number(float(value))
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Iterable) and not isinstance(value, Mapping | set | bytes):
        return ("/" if key == "map" else ",").join(format_value(key, item) for item in value)
    raise TypeError(f"its type is {type(value).__name__}")


def _parse_item(text: str) -> str | int | float:
    if not (match := _NUMBER.fullmatch(text)):
        return text
    number = float(text) if match[1] or match[2] else int(text)
    return number if math.isfinite(number) else text


def parse_value(key: str, text: str) -> Any:
    """Returns a key's text as a switch, a number or a tuple. It stays a text if that would be written another way."""
    if _TEXT_KEYS.fullmatch(key):
        return text
    if text in ("on", format_value(key, False)):
        return text == "on"
    items = tuple(_parse_item(item) for item in text.split("/" if key == "map" else ","))
    if key not in _NAME_LISTS and any(isinstance(item, str) for item in items):
        return text
    value = items if len(items) > 1 else items[0]
    return value if format_value(key, value) == text else text
