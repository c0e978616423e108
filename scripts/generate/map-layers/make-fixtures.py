"""Makes test/fixtures/map-layers: the rasters of views.py as a tilted camera, or one over a globe, sees them.

The camera is that of MapLibre and deck.gl: a pinhole that is 1.5 heights of the screen from the map's centre. A ray
through each point of the screen meets the map or the sphere, and PROJ takes that place to the raster's own CRS.

    python3 scripts/generate/map-layers/make-fixtures.py
"""

import json
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
import proj_without_grids  # noqa: F401

import numpy as np
from fixtures.views import CELLS, COLUMNS, HEIGHT, PLACES, ROWS, WIDTH
from osgeo import gdal
from PIL import Image
from pyproj import Transformer

FOLDER = Path(__file__).resolve().parents[3] / "test/fixtures/map-layers"
RADIUS = 6378137
# Far cells are thinner than a pixel, so a picture has this many points across each pixel.
DETAIL = 3

# The raster, MapLibre's projection, and the camera's zoom, latitude, longitude, bearing and pitch
VIEWS = [
    ("utm.tif", "mercator", (5, 51.9, 15, 40, 60)),
    ("antimeridian-utm.tif", "mercator", (6, 51.8, -179.9, -115, 0)),
    ("centimetre-cells.tif", "mercator", (24, -33.8592663, 151.2055211, 200, 50)),
    ("north-pole.tif", "globe", (0.2, 80, 30, 0, 0)),
    ("south-pole.tif", "globe", (0.5, -85, 100, 70, 0)),
    ("antimeridian-degrees.tif", "globe", (3, -18, 175, -30, 45)),
    ("longitudes-0-360.zarr", "globe", (0.6, 40, -20, 0, 0)),
    ("datum-shift.tif", "vertical-perspective", (15.3, 51.50557, -0.12480, 10, 30)),
    ("centimetre-cells.tif", "vertical-perspective", (24, -33.8592663, 151.2055211, 0, 0)),
]


def cast_rays(bearing: float, pitch: float) -> tuple[np.ndarray, np.ndarray]:
    """Returns the camera's place and its rays, in pixels east, north and up from the map's centre."""
    b, p = np.radians([bearing, pitch])
    right = np.array([np.cos(b), -np.sin(b), 0])
    forward = np.array([np.sin(b) * np.sin(p), np.cos(b) * np.sin(p), -np.cos(p)])
    x, y = np.meshgrid(*((np.arange(DETAIL * side) + 0.5) / DETAIL - side / 2 for side in (WIDTH, HEIGHT)))
    return -1.5 * HEIGHT * forward, 1.5 * HEIGHT * forward + x[..., None] * right - y[..., None] * np.cross(right, forward)


def find_places(projection: str, zoom: float, lat: float, lon: float, bearing: float, pitch: float) -> tuple:
    """Returns the longitude and latitude under each point of the screen."""
    camera, rays = cast_rays(bearing, pitch)
    radius = 512 * 2**zoom / (2 * np.pi)
    if projection == "mercator":
        ground = (camera - rays * (camera[2] / rays[..., 2:])) * RADIUS / radius
        x, y = Transformer.from_crs(4326, 3857, always_xy=True).transform(lon, lat)
        return Transformer.from_crs(3857, 4326, always_xy=True).transform(x + ground[..., 0], y + ground[..., 1])
    # MapLibre's globe has the scale of Web Mercator at the map's centre.
    radius /= np.cos(np.radians(lat))
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    along = -(rays @ (camera + [0, 0, radius]))
    excess = camera @ camera + 2 * camera[2] * radius
    with np.errstate(invalid="ignore"):
        ground = (camera + rays * (excess / (along + np.sqrt(along**2 - excess)))[..., None]) * RADIUS / radius
    pipeline = f"+proj=pipeline +step +inv +proj=topocentric +lon_0={lon} +lat_0={lat} +R={RADIUS} +step +inv +proj=cart +R={RADIUS}"
    return Transformer.from_pipeline(pipeline).transform(*np.moveaxis(ground, -1, 0))[:2]


def draw(name: str, projection: str, camera: tuple) -> np.ndarray:
    crs, transform, _ = PLACES[name]
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*find_places(projection, *camera))
    inverse = gdal.InvGeoTransform(transform)
    with np.errstate(invalid="ignore"):
        if crs == "EPSG:4326":
            x = (x - transform[0]) % 360 + transform[0]
        column, row = (np.floor(inverse[at] + inverse[at + 1] * x + inverse[at + 2] * y) for at in (0, 3))
    is_inside = (column >= 0) & (column < COLUMNS) & (row >= 0) & (row < ROWS)
    return np.where(is_inside, CELLS[np.where(is_inside, row, 0).astype(int), np.where(is_inside, column, 0).astype(int)], 0)


FOLDER.mkdir(exist_ok=True)
cases = []
for number, (name, projection, camera) in enumerate(VIEWS):
    expected = draw(name, projection, camera).astype("uint8")
    assert (expected > 0).mean() > 0.1, (name, projection)
    Image.fromarray(expected).save(FOLDER / f"{number}.png", optimize=True)
    named = dict(zip(("zoom", "lat", "lon", "bearing", "pitch"), camera))
    cases.append({"path": name, "projection": projection, **named, "detail": DETAIL, "picture": f"../map-layers/{number}.png"})
(FOLDER / "cases.json").write_text("[\n" + ",\n".join(map(json.dumps, cases)) + "\n]\n")
