import math

import ipywidgets
import numpy as np
import pyproj
import pytest
import traitlets
from cases import make_field

import rasterlens
from rasterlens._keys import LAYER_KEYS, MAP_KEYS


@pytest.fixture
def page(show):
    return show(make_field())


def test_every_key_is_a_trait_that_is_synchronised(page):
    assert {key.removesuffix(".*") for key in LAYER_KEYS + MAP_KEYS} <= set(page.viewer.keys)


@pytest.mark.parametrize(
    ("key", "given", "text", "value"),
    [
        ("tidx", np.int64(3), "3", 3),
        ("tidx", "3", "3", 3),
        ("var", 2020, "2020", "2020"),
        ("range", np.array([0, 0.1]), "0,0.1", (0, 0.1)),
        ("range", [(0, 1), (2, 3), (4, 5)], "0,1,2,3,4,5", (0, 1, 2, 3, 4, 5)),
        ("nodata", [1e-7, 0.00001, 1e21, -9999.0], "1e-7,0.00001,1e21,-9999", (1e-7, 1e-5, 1e21, -9999)),
        ("map", (2, 10.5, -40), "2/10.5/-40", (2, 10.5, -40)),
        ("cmap", ["000000", "#ff0000"], "000000,#ff0000", "000000,#ff0000"),
        ("bands", ["red", 2, "007"], "red,2,007", "red,2,007"),
        ("vectors", ["u", "v"], "u,v", ("u", "v")),
        ("smooth", np.True_, "on", True),
        ("visible", False, "off", False),
        ("ui", False, "none", False),
        ("crs", 3413, "EPSG:3413", "EPSG:3413"),
        ("crs", pyproj.CRS(4326), pyproj.CRS(4326).to_wkt(), pyproj.CRS(4326).to_wkt()),
        ("gamma", None, None, None),
    ],
)
def test_a_value_has_the_text_of_a_permalink_both_ways(show, key, given, text, value):
    viewer = show(make_field(), **{key: given}).viewer
    assert (viewer.get_state()[key], getattr(viewer, key)) == (text, value)
    other = show(make_field()).viewer
    other.set_state({key: text})
    assert getattr(other, key) == value


def test_keys_with_dots_can_be_given_in_any_form(show):
    viewer = show(make_field(), sel={"depth": 1}, l2={"sel": {"z": 2}}, **{"vs.tidx": 3, "l12.var": "v"}).viewer
    viewer["l2.opacity"] = 0.5
    setattr(viewer, "sel.member", 4)
    viewer.update(sel={"depth": None})
    state = viewer.get_state()
    assert [state[name] for name in ("sel", "l2", "vs", "other_layers")] == [
        {"member": "4"},
        {"sel.z": "2", "opacity": "0.5"},
        {"tidx": "3"},
        {"l12.var": "v"},
    ]
    assert viewer["l2.sel.z"] == 2
    with pytest.raises(TypeError, match="Assign a whole dict"):
        viewer.sel["member"] = 5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cmpa": "gray"}, "Did you mean 'cmap'"),
        ({"vmin": 0}, "Did you mean 'range'"),
        ({"l2": {"opacty": 1}}, "Did you mean 'l2.opacity'"),
        ({"vs.basemap": "none"}, "a key of the whole map"),
        ({"l1.var": "v"}, "not a key"),
        ({"range": (0, math.nan)}, "not a finite number"),
        ({"tidx": object()}, "its type is object"),
        ({"sel": 3}, "must be a dict"),
        ({"state": "ready"}, "read-only"),
    ],
)
def test_a_mistake_is_an_error_that_says_what_is_wrong(keys, message):
    with pytest.raises((TypeError, traitlets.TraitError), match=message):
        rasterlens.view(make_field(), **keys)


def test_a_misspelt_attribute_is_an_error(page):
    with pytest.raises(AttributeError, match="Did you mean 'tidx'"):
        page.viewer.tidxx = 1


def test_another_source_clears_what_was_chosen_on_the_map_and_keeps_what_python_set(show):
    viewer = show(make_field(), cmap="magma").viewer
    viewer.set_state({"var": "grey", "sel": {"z": "1"}, "tidx": "1", "gamma": "2", "panel": "info"})
    viewer.gamma = 3
    viewer.update(tidx=1, url=make_field())
    assert [viewer[key] for key in ("var", "sel.z", "tidx", "gamma", "cmap", "panel")] == [
        *(None, None),
        *(1, 3, "magma", "info"),
    ]


def test_a_slider_can_be_linked_to_a_key_that_is_not_set(page):
    viewer, slider = page.viewer, ipywidgets.IntSlider(5)
    ipywidgets.link((viewer, "tidx"), (slider, "value"))
    assert (slider.value, viewer.get_state()["tidx"]) == (0, None)
    viewer.set_state({"tidx": "3"})
    assert slider.value == 3
    slider.value = 0
    viewer.tidx = None
    updates = [data["state"] for data, _ in page.inbox.queue if data["method"] == "update"]
    assert updates == [{"tidx": "0"}, {"tidx": None}]


def test_drawn_shapes_are_geojson_with_a_closed_anticlockwise_ring(page):
    page.viewer.set_state({"zones": {"shape": "0,0,0,1,1,0"}, "transect": {"line": "1,2,3,4"}, "series": {"at": "5,6"}})
    assert [feature["geometry"] for feature in page.viewer.shapes["features"]] == [
        {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]},
        {"type": "LineString", "coordinates": [[1, 2], [3, 4]]},
        {"type": "Point", "coordinates": [5, 6]},
    ]


def test_an_exception_in_an_observer_is_sent_to_the_page(page):
    page.viewer.observe(lambda change: change["nothing"], "tidx")
    with pytest.raises(KeyError):
        page.viewer.set_state({"tidx": "1"})
    assert page.receive()[0]["message"].startswith("Python raised KeyError: 'nothing'")


def test_the_state_of_a_widget_is_small(page):
    assert len(str(page.viewer.get_state())) < 20_000
