"""Writes the place names of the viewer, from Natural Earth's populated places, which are in the public domain.

Debian's package libmagics++-data has the shapefile. Run this from the repository's root, with GDAL's Python bindings:

    python3 scripts/generate/places/make-places.py /usr/share/magics/10m/ne_10m_populated_places_simple.shp
"""

import json
import sys
from pathlib import Path

from osgeo import ogr

OUTPUT = Path("src/render/basemap/annotations/places.json")
# Debian has version 2.0.0 of the data. These capitals and countries have changed their English names since.
RENAMED = {"Kiev": "Kyiv", "Rangoon": "Yangon", "Swaziland": "Eswatini", "Macedonia": "North Macedonia"}


def read_text(feature: ogr.Feature, field: str) -> str:
    """Returns a field's text, or nothing if a letter of it has been lost to a wrong encoding."""
    text = " ".join((feature[field] or "").split())
    is_damaged = any(letter in "?\ufffd" or 0x80 <= ord(letter) < 0xA0 or 0xD800 <= ord(letter) < 0xE000 for letter in text)
    return "" if is_damaged else text


def main(shapefile: str) -> None:
    ogr.UseExceptions()
    source = ogr.Open(shapefile)
    features = sorted(source.GetLayer(), key=lambda feature: (feature["scalerank"], -feature["pop_max"]))
    regions: dict[tuple[str, str], int] = {}
    columns: dict[str, list] = {"names": [], "regionIndices": [], "ranks": [], "lons": [], "lats": []}
    for feature in features:
        spellings = [read_text(feature, field) for field in ("name", "nameascii", "namepar", "namealt")]
        spellings.insert(0, RENAMED.get(spellings[0], ""))
        names = list(dict.fromkeys(name for text in spellings for name in text.split("|") if name))
        if not names:
            continue
        country = read_text(feature, "adm0name")
        region = (read_text(feature, "adm1name"), RENAMED.get(country, country))
        lon, lat = feature.geometry().GetPoint_2D()
        row = ["|".join(names), regions.setdefault(region, len(regions)), feature["scalerank"], round(lon * 1000), round(lat * 1000)]
        for column, value in zip(columns.values(), row):
            column.append(value)
    OUTPUT.write_text(json.dumps({"regions": list(regions), **columns}, ensure_ascii=False, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
