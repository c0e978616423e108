"""The shapes that the viewer's panels keep in keys, as GeoJSON."""

from itertools import pairwise
from typing import Any

Position = list[float]


def _parse_positions(text: str) -> list[Position]:
    """Parses `lon,lat,lon,lat,...`. Any other text, such as the `all` of `zones.shape`, has no positions."""
    try:
        numbers = [float(part) for part in text.split(",")]
        return [[lon, lat] for lon, lat in zip(numbers[::2], numbers[1::2], strict=True)]
    except ValueError:
        return []


def _close_ring(corners: list[Position]) -> list[Position]:
    """Returns a ring that ends where it starts and runs anticlockwise (RFC 7946, section 3.1.6)."""
    ring = corners if corners[0] == corners[-1] else [*corners, corners[0]]
    twice_area = sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(ring))
    return ring if twice_area >= 0 else ring[::-1]


def collect_shapes(zone: str, line: str, points: str) -> dict[str, Any]:
    """Returns a FeatureCollection, given the texts of `zones.shape`, `transect.line` and `series.at`."""
    shapes: list[tuple[str, str, object]] = []
    if len(corners := _parse_positions(zone)) >= 3:
        shapes.append(("zones", "Polygon", [_close_ring(corners)]))
    if len(vertices := _parse_positions(line)) >= 2:
        shapes.append(("transect", "LineString", vertices))
    shapes += [("series", "Point", position) for position in _parse_positions(points)]
    features = [
        {"type": "Feature", "properties": {"panel": panel}, "geometry": {"type": kind, "coordinates": coordinates}}
        for panel, kind, coordinates in shapes
    ]
    return {"type": "FeatureCollection", "features": features}
