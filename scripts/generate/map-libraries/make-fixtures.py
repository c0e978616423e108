"""Writes test/fixtures/host-projections: PROJ's pictures of the rasters of test/fixtures/views on Leaflet and OpenLayers maps.

Run it with a Python that has GDAL, pyproj, xarray and Pillow: python scripts/generate/map-libraries/make-fixtures.py
"""

import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
import proj_without_grids  # noqa: E402, F401

import numpy as np  # noqa: E402
from fixtures.views import CELLS, COLUMNS, HEIGHT, PLACES, ROWS, WIDTH  # noqa: E402
from osgeo import gdal  # noqa: E402
from PIL import Image  # noqa: E402
from pyproj import CRS, Transformer  # noqa: E402

FOLDER = Path(__file__).parents[3] / "test/fixtures/host-projections"
WORLD = "longitudes-0-360.zarr"
# Near a pole, cells are thinner than a pixel, so the picture has this many points across each pixel.
DETAIL = 3
HALF_EQUATOR = np.pi * 6378137
# These maps repeat. Each is given with the top left corner of its world, from which Leaflet counts whole pixels.
REPEATING = {"EPSG:3857": (-HALF_EQUATOR, HALF_EQUATOR), "EPSG:3395": (-HALF_EQUATOR, HALF_EQUATOR), "EPSG:4326": (-180, 90)}

BRITISH = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy"
BRITISH_SHIFT = "+towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489"
ARCTIC = "+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +datum=WGS84 +units=m"
EUROPE = "+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80 +units=m +axis=neu"
LONDON = (-0.1248, 51.50557)

# `code` and `definition` are what the page gives to its map, and `truth` is the same for PROJ if it is not the code.
VIEWS = [
    dict(name="mercator-fractional-zoom", path="utm.tif", code="EPSG:3857", place=(15, 51.9), resolution=3210),
    dict(name="mercator-centimetres", path="centimetre-cells.tif", code="EPSG:3857", place=(151.2055211, -33.8592663), resolution=0.0047),
    dict(name="mercator-world-copies", path=WORLD, code="EPSG:3857", place=(-20, 0), resolution=130_000),
    dict(name="mercator-rotated", path="antimeridian-utm.tif", code="EPSG:3857", place=(-179.9, 51.8), resolution=1300, rotation=0.6),
    dict(name="degrees-antimeridian", path="antimeridian-degrees.tif", code="EPSG:4326", place=(180, -18), resolution=0.07),
    dict(name="degrees-pole", path="north-pole.tif", code="EPSG:4326", place=(100, 45), resolution=0.33),
    dict(name="world-mercator", path="equal-area.zarr", code="EPSG:3395", definition="+proj=merc +datum=WGS84", place=(15, 55), resolution=24_000),
    dict(name="arctic-world", path=WORLD, code="EPSG:3413", definition=ARCTIC, place=(0, 90), resolution=60_000),
    dict(name="arctic-own-rotated", path="north-pole.tif", code="EPSG:3413", definition=ARCTIC, place=(30, 85), resolution=15_000, rotation=-2.2),
    dict(name="utm-built-in", path="equal-area.zarr", code="EPSG:32633", place=(15, 52), resolution=1500),
    dict(name="british-from-utm", path="utm.tif", code="EPSG:27700", definition=f"{BRITISH} {BRITISH_SHIFT}", place=(15, 51.9), resolution=1900),
    # The page leaves out the datum shift, which must not move data that is in the view's own coordinates.
    dict(name="british-own-no-shift", path="datum-shift.tif", code="EPSG:27700", definition=BRITISH, place=LONDON, resolution=1.3),
    dict(name="british-in-kilometres", path="datum-shift.tif", code="EPSG:27700", definition=f"{BRITISH} {BRITISH_SHIFT} +units=km",
         truth=f"{BRITISH} {BRITISH_SHIFT} +units=km +type=crs", place=LONDON, resolution=0.0013),
    dict(name="northing-first", path="datum-shift.tif", code="EPSG:3035", definition=EUROPE, place=LONDON, resolution=1.3),
    dict(name="code-alone", path="datum-shift.tif", code="EPSG:2154", place=LONDON, resolution=1.3),
    dict(name="own-name-in-feet", path="antimeridian-utm.tif", code="our-islands", place=(-179.9, 51.8), resolution=2500,
         definition="+proj=aea +lat_0=50 +lon_0=-154 +lat_1=55 +lat_2=65 +datum=WGS84 +units=us-ft"),
    dict(name="own-name-whole-earth", path=WORLD, code="our-world", definition="+proj=moll +lon_0=150 +R=6378137 +units=m", place=(150, 0), resolution=80_000),
    dict(name="own-name-hemisphere", path=WORLD, code="our-globe", definition="+proj=ortho +lat_0=40 +lon_0=-20 +R=6378137 +units=m", place=(-20, 40), resolution=38_000),
]


def draw(view: dict, to_map: Transformer, map_crs: CRS, centre: tuple[float, float]) -> np.ndarray:
    crs, transform, _ = PLACES[view["path"]]
    resolution, angle = view["resolution"], view.get("rotation", 0)
    right, up = np.meshgrid((np.arange(DETAIL * WIDTH) + 0.5) / DETAIL - WIDTH / 2, HEIGHT / 2 - (np.arange(DETAIL * HEIGHT) + 0.5) / DETAIL)
    # A positive rotation turns the map clockwise on the screen.
    east = centre[0] + resolution * (right * np.cos(angle) - up * np.sin(angle))
    north = centre[1] + resolution * (right * np.sin(angle) + up * np.cos(angle))
    left, top = REPEATING.get(view["code"], (0, np.inf))
    if left:
        east = (east - left) % (-2 * left) + left
    lons, lats = to_map.transform(east, north, direction="INVERSE")
    back = to_map.transform(lons, lats)
    # A pixel is on the map if its place projects back to it.
    is_on_map = (np.hypot(back[0] - east, back[1] - north) < resolution / 2) & (abs(north) < top)
    x, y = (east, north) if map_crs == CRS(crs) else Transformer.from_crs(4326, crs, always_xy=True).transform(lons, lats)
    if crs == "EPSG:4326":
        x = (x - transform[0]) % 360 + transform[0]
    inverse = gdal.InvGeoTransform(transform)
    column, row = (np.floor(inverse[at] + inverse[at + 1] * x + inverse[at + 2] * y) for at in (0, 3))
    is_inside = is_on_map & (column >= 0) & (column < COLUMNS) & (row >= 0) & (row < ROWS)
    return np.where(is_inside, CELLS[np.where(is_inside, row, 0).astype(int), np.where(is_inside, column, 0).astype(int)], 0)


def make_case(view: dict) -> dict:
    map_crs = CRS(view.get("truth") or (view["code"] if view["code"].startswith("EPSG") else view["definition"]))
    to_map = Transformer.from_crs(4326, map_crs, always_xy=True)
    centre = to_map.transform(*view["place"])
    if view["code"] in REPEATING:
        step = view["resolution"]
        centre = tuple(corner + round((at - corner) / step) * step for at, corner in zip(centre, REPEATING[view["code"]]))
    with np.errstate(invalid="ignore"):
        picture = draw(view, to_map, map_crs, centre).astype("uint8")
    assert (picture > 0).mean() > 0.1, view["name"]
    Image.fromarray(picture).save(FOLDER / f"{view['name']}.png", optimize=True)
    kept = {key: value for key, value in view.items() if key not in ("place", "truth")}
    return {**kept, "centre": centre, "detail": DETAIL, "picture": f"../{FOLDER.name}/{view['name']}.png"}


FOLDER.mkdir(exist_ok=True)
(FOLDER / "cases.json").write_text("[\n" + ",\n".join(json.dumps(make_case(view)) for view in VIEWS) + "\n]\n")
