"""The widget. Its front end is src/adapters/notebook/widget.ts."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypedDict

import anywidget
import traitlets

from ._keys import LAYER_KEYS, Key, KeyFamily, check_key, flatten, is_source_key, suggest_key, to_text
from ._requests import RequestRunner, describe_exception
from ._shapes import collect_shapes
from ._sources import STATIC, Sources, identify_build

Location = str | os.PathLike[str]

#: The traits whose values may make no sense for another source.
_SOURCE_TRAITS = {"map", *(key.removesuffix(".*") for key in LAYER_KEYS)} - {"url"}


class Click(TypedDict):
    """Where the user clicked, and the data there. A member is None where it does not apply, and NaN means no data."""

    lon: float | None
    lat: float | None
    #: The indices of the cell along the variable's x and y dimensions.
    column: int | None
    row: int | None
    #: The physical values: one, or one each for red, green and blue.
    values: list[float]
    #: The first of those.
    value: float


def _to_css_length(height: float | str, _: object) -> str:
    return height if isinstance(height, str) else f"{height}px"


class Viewer(anywidget.AnyWidget):
    """A map of an xarray object, a file or a URL. `rasterlens.view` makes one.

    Each key of a permalink is a trait, which changes the map and follows it. A key with a dot is a member of a dict,
    so `sel.depth` is `viewer.sel["depth"]`, and it can be read and set as `viewer["sel.depth"]`.
    """

    _esm = (STATIC / "widget.js").read_text(encoding="utf-8")
    _css = (STATIC / "widget.css").read_text(encoding="utf-8")
    _build = traitlets.Unicode(identify_build()).tag(sync=True)
    _plain_keys = traitlets.List[str]().tag(sync=True)
    _families = traitlets.List[tuple[str, str]]().tag(sync=True)

    # The data.
    url = Key()
    branch = Key()
    tag = Key()
    snapshot = Key()
    crs = Key()
    var = Key()
    tidx = Key(default=0)
    sel = KeyFamily("sel.")
    tlabel = Key()
    bands = Key()
    expr = Key()
    reduce = Key()
    nodata = Key()
    catalog = KeyFamily("catalog.")

    # The style.
    cmap = Key()
    range = Key()
    scale = Key()
    gamma = Key()
    steps = Key()
    smooth = Key()
    units = Key()
    shade = Key()
    opacity = Key(default=1)
    contours = Key()
    vectors = Key()
    vectorstyle = Key()
    vectorscale = Key()
    vectoraxes = Key()
    vectorslice = Key()
    visible = Key()
    stroke = Key()

    # Further layers, and the right side of a comparison.
    l2, l3, l4, l5, l6, l7, l8, l9 = (KeyFamily(f"l{number}.") for number in "23456789")
    #: The keys of layer 10 and above, by their whole names.
    other_layers = KeyFamily("")
    layer = Key()
    slider = Key()
    vs = KeyFamily("vs.")
    swipe = Key()

    # The map and its panels.
    view = Key()
    meridian = Key()
    map = Key()
    basemap = Key()
    attribution = Key()
    graticule = Key()
    labels = Key()
    speed = Key()
    loop = Key()
    budget = Key()
    panel = Key()
    ui = Key()
    export = KeyFamily("export.")
    series = KeyFamily("series.")
    zones = KeyFamily("zones.")
    transect = KeyFamily("transect.")
    figure = KeyFamily("figure.")

    #: The map's height, in pixels or as a CSS length.
    height = traitlets.Union([traitlets.Int(), traitlets.Unicode()], default_value=480).tag(
        sync=True, to_json=_to_css_length
    )
    #: "greedy" lets the wheel zoom the map, in place of scrolling the notebook.
    gestures = traitlets.Enum(["greedy"], None, allow_none=True).tag(sync=True)

    #: "loading", "error", or "ready" once everything in view is drawn.
    state = traitlets.Unicode("loading", read_only=True).tag(sync=True)
    #: The message that the map shows while its state is "error".
    error = traitlets.Unicode(None, allow_none=True, read_only=True).tag(sync=True)
    #: The fragment of a link to the view, with the defaults that the viewer has chosen filled in.
    permalink = traitlets.Unicode("", read_only=True).tag(sync=True)
    #: The last `Click`.
    click = traitlets.Any(None, read_only=True)
    #: What has been drawn in the panels, as a GeoJSON FeatureCollection.
    shapes = traitlets.Dict(collect_shapes("", "", ""), read_only=True)

    def __init__(self, source: object = None, /, *, allow: Location | Iterable[Location] = (), **keys: Any) -> None:
        self._sources = Sources()
        #: Those of `_SOURCE_TRAITS` that were last set on the map, and not from Python.
        self._chosen_on_map: set[str] = set()
        self._runner = RequestRunner(self._sources.answer, self.send)
        self._click_callbacks: list[Callable[[Click], object]] = []
        for location in [allow] if isinstance(allow, str | os.PathLike) else allow:
            self._sources.add(location)
        traits = self.traits()
        self._plain_keys = [name for name, trait in traits.items() if isinstance(trait, Key)]
        families = [(name, trait.prefix) for name, trait in traits.items() if isinstance(trait, KeyFamily)]
        # The family with no prefix takes the keys that the others leave, so it comes last.
        self._families = sorted(families, key=lambda family: family[1], reverse=True)
        # The keys are checked before the widget opens, so that a mistake leaves nothing behind on the page.
        self.update(**keys, **({} if source is None else {"url": source}))
        super().__init__()
        self.on_msg(self._receive)

    def update(self, **keys: Any) -> None:
        """Changes several keys in one step. A dict changes only the keys that it has, and None removes a key."""
        changes: dict[str, Any] = {}
        for key, value in keys.items():
            if self.has_trait(key) and not (isinstance(value, dict) and key in dict(self._families)):
                if self.traits()[key].read_only:
                    raise traitlets.TraitError(f"{key!r} is read-only.")
                changes[key] = value
                continue
            for whole_key, member in flatten({key: value}):
                family, name = self._locate(whole_key)
                changes[family] = {**(changes.get(family, getattr(self, family)) or {}), name: member}
        with self.hold_sync(), self.hold_trait_notifications():
            # The source comes first, because setting it clears what has been chosen on the map.
            for name in sorted(changes, key=lambda name: name != "url"):
                setattr(self, name, changes[name])

    def on_click(self, callback: Callable[[Click], object], remove: bool = False) -> Callable[[Click], object]:
        """Has a function called with each `Click`, or no longer called. It can be used as a decorator."""
        self._click_callbacks = [other for other in self._click_callbacks if other != callback]
        if not remove:
            self._click_callbacks.append(callback)
        return callback

    def close(self) -> None:
        """Removes the map from the page, and lets go of its data."""
        if runner := getattr(self, "_runner", None):
            runner.close()
            self._sources.keep_only(())
        super().close()

    def set_state(self, sync_data: dict[str, Any]) -> None:
        """Takes in the page's changes. If an observer raises an exception, the widget shows it."""
        self._chosen_on_map |= _SOURCE_TRAITS & sync_data.keys()
        with self._showing_exceptions():
            super().set_state(sync_data)

    def __getitem__(self, key: str) -> Any:
        trait, name = self._locate(key)
        return getattr(self, trait).get(name) if name else getattr(self, trait)

    def __setitem__(self, key: str, value: Any) -> None:
        self.update(**{key: value})

    #: Without this, `__getitem__` would make Python take the widget for a sequence.
    __iter__ = None

    def __setattr__(self, name: str, value: Any) -> None:
        # A misspelt key would otherwise become a new attribute, and silently do nothing.
        if "." in name or not (name.startswith("_") or hasattr(type(self), name) or not suggest_key(name)):
            self[name] = value
        elif name == "url":
            with self.hold_sync(), self.hold_trait_notifications():
                super().__setattr__(name, value)
                for stale in list(self._chosen_on_map):
                    setattr(self, stale, None)
        else:
            super().__setattr__(name, value)
            if name in _SOURCE_TRAITS:
                self._chosen_on_map.discard(name)

    def _locate(self, key: str) -> tuple[str, str]:
        """Returns the trait that holds a key, and the key's name within it, which is empty for a plain key."""
        check_key(key)
        if "." not in key:
            return key, ""
        return next((trait, key.removeprefix(prefix)) for trait, prefix in self._families if key.startswith(prefix))

    @traitlets.observe(traitlets.All)
    def _release_unused_sources(self, change: dict[str, Any]) -> None:
        if change["name"] == "url" or isinstance(self.traits().get(change["name"]), KeyFamily):
            members = [pair for trait, prefix in self._families for pair in flatten(getattr(self, trait), prefix)]
            self._sources.keep_only([self.url, *(value for key, value in members if is_source_key(key))])

    @traitlets.observe("zones", "transect", "series")
    def _update_shapes(self, _: object) -> None:
        texts = [to_text(key, self[key]) for key in ("zones.shape", "transect.line", "series.at")]
        self.set_trait("shapes", collect_shapes(*texts))

    @contextmanager
    def _showing_exceptions(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.send({"type": "exception", "message": describe_exception(error)})
            # ipywidgets writes the whole traceback to the notebook's log.
            raise

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        with self._showing_exceptions():
            match message.get("type"):
                case "requests":
                    self._runner.cancel(message["cancelled"])
                    self._runner.start(message["requests"])
                case "ping":
                    self.send({"type": "pong", "unknown": self._runner.list_unknown(message["waiting"])})
                case "click":
                    self._announce_click(message["click"])

    def _announce_click(self, sent: dict[str, Any]) -> None:
        values = [float(text) for text in sent["values"]]
        value = values[0] if values else float("nan")
        click = Click(
            lon=sent["lon"], lat=sent["lat"], column=sent["column"], row=sent["row"], values=values, value=value
        )
        self.set_trait("click", click)
        for callback in self._click_callbacks:
            callback(click)


def view(source: object, /, *, allow: Location | Iterable[Location] = (), **keys: Any) -> Viewer:
    """Returns a widget that shows some data on a map. It reads only what is in view.

    Args:
        source: An xarray `Dataset`, `DataArray` or `DataTree`, the path of a file or a store, or a URL. A name with
            braces, such as `sst.{2019..2021}.nc`, is a series of files.
        allow: Further files, folders or URLs that the source refers to, and that the page may therefore read.
        **keys: The keys of a permalink, such as `var="sst"`, `tidx=6`, `range=(0, 30)` or `sel={"depth": 3}`, and
            the widget's other traits, such as `height`.

    Example:
        >>> viewer = rasterlens.view(ds, var="sst", cmap="magma")
        >>> viewer.tidx = 6
    """
    if source is None:
        raise TypeError("The source is None. Give an xarray object, a path or a URL.")
    return Viewer(source, allow=allow, **keys)
