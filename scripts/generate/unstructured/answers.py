"""Answers about cells that come from PROJ and GEOS: which polygon holds a place, and how much of it a zone covers."""

import numpy as np
import shapely
from pyproj import Geod, Proj

SPHERE = Geod(a=1, b=1)
# The radius of the sphere that has the area of WGS 84.
AUTHALIC_RADIUS = 6371007.180918


def to_vectors(lons, lats):
    lons, lats = np.radians(lons), np.radians(lats)
    return np.stack([np.cos(lats) * np.cos(lons), np.cos(lats) * np.sin(lons), np.sin(lats)], -1)


def to_degrees(vectors):
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def trace_arcs(corners):
    """Returns many points along the great circles that join some corners of longitude and latitude."""
    pairs = zip(corners, np.roll(corners, -1, 0))
    return np.concatenate([[a, *SPHERE.npts(*a, *b, 100)] for a, b in pairs])


def trace_box(west, south, east, north):
    return np.array(shapely.segmentize(shapely.box(west, south, east, north), 0.02).exterior.coords)


def project(outlines, lon, lat, **projection):
    """Returns polygons in an azimuthal projection, with None for each that reaches its far side."""
    proj, middle = Proj(lon_0=lon, lat_0=lat, **projection), to_vectors(lon, lat)
    is_near = lambda outline: len(outline) > 0 and (to_vectors(*outline.T) @ middle).min() > 0.05
    return [shapely.Polygon(np.stack(proj(*o.T), -1)).buffer(0) if is_near(o) else None for o in outlines]


def find_polygon(corner_lists, lon, lat):
    """Returns the polygon that holds a place, or None. Great circles are straight in the gnomonic projection."""
    polygons = project(corner_lists, lon, lat, proj="gnom", R=1)
    return next((cell for cell, p in enumerate(polygons) if p and p.intersects(shapely.Point(0, 0))), None)


def measure_zone(ring, outlines, cells=None, **figure):
    """Returns a zone's area and the weighted mean of the cells' numbers. `cells` numbers the outlines."""
    traced = np.array(shapely.segmentize(shapely.Polygon(ring), 0.02).exterior.coords)
    middle = to_degrees(to_vectors(*traced.T).mean(0))
    zone, *polygons = project([traced, *outlines], *middle, proj="laea", **(figure or {"ellps": "WGS84"}))
    areas = np.array([polygon.intersection(zone).area if polygon else 0 for polygon in polygons])
    cells = np.arange(len(areas)) if cells is None else cells
    return {"ring": [*ring, ring[0]], "area": areas.sum(), "mean": np.average(cells, weights=areas)}
