"""Writes the ranges of EPSG codes whose first axis is the latitude or the northing, for reading GMLJP2.

Run it from the repository's root, with GDAL's Python bindings and pyproj.
"""

import json

import pyproj
from osgeo import gdal, osr

osr.UseExceptions()
gdal.SetConfigOption("OSR_USE_NON_DEPRECATED", "NO")
KINDS = ["GEOGRAPHIC_2D_CRS", "GEOGRAPHIC_3D_CRS", "PROJECTED_CRS", "COMPOUND_CRS"]
codes = {int(code) for kind in KINDS for code in pyproj.get_codes("EPSG", kind, allow_deprecated=True)}
ranges = []
was_northing_first = False
for code in sorted(codes):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    is_northing_first = crs.EPSGTreatsAsLatLong() or crs.EPSGTreatsAsNorthingEasting()
    if is_northing_first and was_northing_first:
        ranges[-1][1] = code
    elif is_northing_first:
        ranges.append([code, code])
    was_northing_first = is_northing_first

with open("src/formats/jpeg2000/northing-first.json", "w") as file:
    file.write(json.dumps(ranges, separators=(",", ":")) + "\n")
