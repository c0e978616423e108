"""The keys of a permalink as traits. A test holds these tables to src/viewer/state/keys.ts."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any, NoReturn

from traitlets import Bunch, TraitError, TraitType

from ._sources import Address, Sources
from ._values import format_value, parse_value

#: The keys that each layer has for itself, and that may follow a layer's prefix, as in `l2.cmap` or `vs.cmap`.
LAYER_KEYS = (
    *("url", "branch", "tag", "snapshot", "crs", "var", "tidx", "sel.*", "tlabel", "bands", "expr", "reduce"),
    *("nodata", "cmap", "range", "scale", "gamma", "steps", "smooth", "units", "shade", "opacity", "contours"),
    *("vectors", "vectorstyle", "vectorscale", "vectoraxes", "vectorslice", "visible", "stroke", "catalog.*"),
)
#: The keys of the whole map and of its panels.
MAP_KEYS = (
    *("view", "meridian", "map", "basemap", "attribution", "graticule", "labels", "speed", "loop", "budget", "swipe"),
    *("layer", "slider", "export.*", "panel", "series.*", "zones.*", "transect.*", "figure.*", "ui"),
)
_LAYER_PREFIX = re.compile(r"(vs|l[2-9]|l[1-9]\d{1,8})\.")


class UnknownKeyError(TypeError, AttributeError):
    """A name is not that of a key. Python raises the one for an argument, and the other for an attribute."""


def _split_layer_key(key: str) -> tuple[str, str]:
    """Splits a key such as `vs.sel.depth` into its layer's prefix, which may be empty, and the rest."""
    end = match.end() if (match := _LAYER_PREFIX.match(key)) else 0
    return key[:end], key[end:]


def suggest_key(key: str) -> str | None:
    """Returns the key that a misspelt one was probably meant to be."""
    prefix, own_key = _split_layer_key(key)
    names = [name.replace("*", "NAME") for name in (LAYER_KEYS if prefix else LAYER_KEYS + MAP_KEYS)]
    familiar = {"vmin": "range", "vmax": "range", "variable": "var", "time": "tidx", "src": "url", "isel": "sel.NAME"}
    matches = [familiar[own_key]] if own_key in familiar else get_close_matches(own_key, names, 1, 0.7)
    return prefix + matches[0] if matches else None


def check_key(key: str) -> None:
    """Raises an error that names the likely mistake, unless a text is a key."""
    prefix, own_key = _split_layer_key(key)
    pattern = re.sub(r"^(sel\.).+|^(\w+\.)[a-z]+$", r"\1\2*", own_key, flags=re.DOTALL)
    if pattern in LAYER_KEYS or (pattern in MAP_KEYS and not prefix):
        return
    if pattern in MAP_KEYS:
        raise UnknownKeyError(f"{own_key!r} is a key of the whole map, so it cannot follow {prefix!r}.")
    advice = f"Did you mean {guess!r}?" if (guess := suggest_key(key)) else "See help(rasterlens.Viewer) for the keys."
    raise UnknownKeyError(f"{key!r} is not a key of the viewer. {advice}")


def is_source_key(key: str) -> bool:
    """Returns whether a key's value is the address of some data."""
    return _split_layer_key(key)[1] in ("url", "zones.url", "series.url")


def flatten(keys: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yields nested keys with dots, so that `{"l2": {"sel": {"depth": 1}}}` gives `l2.sel.depth`."""
    for name, value in keys.items():
        key = f"{prefix}{name}"
        # An xarray Dataset is a mapping too.
        if isinstance(value, Mapping) and not is_source_key(key):
            yield from flatten(value, f"{key}.")
        else:
            yield key, value


def to_text(key: str, value: Any) -> str:
    """Returns the text that a permalink holds for a key's value."""
    try:
        return format_value(_split_layer_key(key)[1], value)
    except (TypeError, ValueError) as error:
        raise TraitError(f"The value of {key!r} cannot be used: {error}.") from error


def _from_text(key: str, text: str | None) -> Any:
    if not text:
        return None
    return Address(text) if is_source_key(key) else parse_value(_split_layer_key(key)[1], text)


def _to_canonical(key: str, value: Any, sources: Sources) -> Any:
    """Returns a value as it would come back from the page. A source is made readable, and becomes its address."""
    check_key(key)
    return sources.add(value) if is_source_key(key) and value is not None else _from_text(key, to_text(key, value))


class _DefaultNumber(int):
    """The number that a key reads as while it is not set. The page is sent no text for it."""


class Key(TraitType[Any, Any]):
    """One key. While it is not set it is None, or else `default`, which lets a slider be linked to it."""

    def __init__(self, default: int | None = None) -> None:
        self._unset = None if default is None else _DefaultNumber(default)
        super().__init__(self._unset)
        self.tag(
            sync=True,
            to_json=lambda value, _: None if value is self._unset else to_text(str(self.name), value),
            from_json=lambda text, _: _from_text(str(self.name), text),
        )

    def validate(self, widget: Any, value: Any) -> Any:
        """Returns the value to store."""
        canonical = None if value is self._unset else _to_canonical(str(self.name), value, widget._sources)
        return self._unset if canonical is None else canonical

    def set(self, widget: Any, value: Any) -> None:
        """Stores a value. Setting a key to its default, or removing it then, counts as a change."""
        old = self.get(widget)
        super().set(widget, value)
        new = self.get(widget)
        if old == new and (old is self._unset) != (new is self._unset):
            widget.notify_change(Bunch(name=self.name, old=old, new=new, owner=widget, type="change"))


class FrozenKeys(dict[str, Any]):
    """The keys of a family. A change in place would never reach the map, so it is an error."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError('Assign a whole dict, or change one key through the viewer, as in viewer["sel.depth"] = 3.')

    __setitem__ = __delitem__ = __ior__ = update = pop = popitem = clear = setdefault = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class KeyFamily(TraitType[Mapping[str, Any], Mapping[str, Any] | None]):
    """The keys that start with a prefix, such as `sel.`, as a dict by the rest of their names."""

    def __init__(self, prefix: str) -> None:
        super().__init__(FrozenKeys())
        self.prefix = prefix
        self.tag(
            sync=True,
            to_json=lambda keys, _: {name: to_text(prefix + name, value) for name, value in keys.items()},
            from_json=lambda texts, _: {name: _from_text(prefix + name, text) for name, text in texts.items()},
        )

    def validate(self, widget: Any, keys: Any) -> Mapping[str, Any]:
        """Returns the keys to store."""
        if not isinstance(keys, Mapping | None):
            raise TraitError(f"{self.name!r} must be a dict, and not {type(keys).__name__}.")
        values = {name: _to_canonical(name, value, widget._sources) for name, value in flatten(keys or {}, self.prefix)}
        return FrozenKeys({key.removeprefix(self.prefix): value for key, value in values.items() if value is not None})
