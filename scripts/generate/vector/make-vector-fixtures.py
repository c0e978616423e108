"""Writes test/fixtures/vector with GDAL: the same zones and points in each format, and what ogr2ogr reads from each.

    python scripts/generate/vector/make-vector-fixtures.py

It needs GDAL 3.6 or later with the LIBKML driver. expected.json.gz holds, for each file, the GeoJSON that ogr2ogr makes of
it. Polygons stay in the file's own CRS, which is named by its EPSG code, and points are transformed to WGS 84 by PROJ.
"""

import gzip
import json
import shutil
import sqlite3
import sys
import tempfile
import zipfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
import proj_without_grids  # noqa: E402, F401
from osgeo import gdal, ogr, osr  # noqa: E402

gdal.UseExceptions()
gdal.SetConfigOption("OGR_CURRENT_DATE", "2020-01-01T00:00:00.000Z")
FOLDER = Path(__file__).parents[3] / "test/fixtures/vector"
WORK = Path(tempfile.mkdtemp())
expected = {}


def square(west, south, size):
    corners = [(0, 0), (size, 0), (size, size), (0, size), (0, 0)]
    return [[round(west + x, 6), round(south + y, 6)] for x, y in corners]


def write_geojson(name, features):
    features = [{"type": "Feature", "properties": properties, "geometry": shape} for properties, shape in features]
    (FOLDER / name).write_text(json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n")
    return FOLDER / name


def convert(source, target, options=""):
    gdal.VectorTranslate(str(target), str(source), options=options)
    return target


def expect(key, path, code=None, layer=""):
    """Records what ogr2ogr reads. `code` is the EPSG code of polygons, and without one the file is transformed."""
    target = WORK / f"expected-{len(expected)}.geojson"
    crs = f"-a_srs EPSG:{code}" if code else "-t_srs EPSG:4326"
    convert(path, target, f"-f GeoJSON -dim XY -lco SIGNIFICANT_FIGURES=17 {crs} {layer}")
    expected[key] = json.loads(target.read_text())


def write_zip(name, members):
    with zipfile.ZipFile(FOLDER / name, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in members.items():
            archive.writestr(zipfile.ZipInfo(path, (2020, 1, 1, 0, 0, 0)), content, zipfile.ZIP_DEFLATED)


def read_parts(stem, rename=lambda name: name):
    return {rename(path.name): path.read_bytes() for path in sorted(WORK.glob(f"{stem}.*"))}


def compress(path):
    """A GeoPackage is mostly empty pages, so it is kept gzipped."""
    (FOLDER / f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))


shutil.rmtree(FOLDER, ignore_errors=True)
FOLDER.mkdir(parents=True)

# The second zone has an island with a pond of its own in a lake, and another part far away.
nested = [[square(6, 46, 2), square(6.2, 46.2, 1.6)], [square(6.5, 46.5, 1), square(6.8, 46.8, 0.4)], [square(9, 46, 0.5)]]
zones = write_geojson("zones.geojson", [
    ({"name": "Zürich", "code": 1, "share": 0.25}, {"type": "Polygon", "coordinates": [square(8, 47, 1), square(8.2, 47.2, 0.3)]}),
    ({"name": "Léman", "code": -70000, "share": 1.5}, {"type": "MultiPolygon", "coordinates": nested}),
    ({"name": "nowhere", "code": 3, "share": None}, None),
    ({"name": "=1+1 <b>&", "code": 4, "share": 2.0}, {"type": "Polygon", "coordinates": [[[7, 45], [9.5, 45.2], [8, 45.9], [7, 45]]]}),
])
points = write_geojson("points.geojson", [
    ({"name": name}, {"type": "Point", "coordinates": place})
    for name, place in [("Zürich", [8.5417, 47.3769]), ("Genève", [6.1432, 46.2044]), ("Lugano", [8.9511, 46.0037])]
])

# Shapefiles
convert(zones, FOLDER / "utm.shp", "-t_srs EPSG:32632 -lco ENCODING=UTF-8 -lco DBF_DATE_LAST_UPDATE=2020-01-01")
expect("utm.shp", FOLDER / "utm.shp", 32632)
DATE = "-lco DBF_DATE_LAST_UPDATE=2020-01-01"
expect("swiss.zip", convert(zones, WORK / "swiss.shp", f"-t_srs EPSG:2056 -dim XYZM {DATE}"), 2056)
write_zip("swiss.zip", {**read_parts("swiss", lambda name: f"data/{name.upper()}"), "__MACOSX/data/._SWISS.SHP": b"\0\5\26\7"})

convert(zones, WORK / "deleted.shp", f"-dim XYM {DATE}")
edited = gdal.OpenEx(str(WORK / "deleted.shp"), gdal.OF_UPDATE, open_options=["AUTO_REPACK=NO"])
edited.GetLayer().DeleteFeature(0)
# A longer shape is written at the end of the .shp, where only the .shx leads to it.
feature = edited.GetLayer().GetFeature(1)
feature.GetGeometryRef().Segmentize(1)
edited.GetLayer().SetFeature(feature)
edited = feature = None
expect("deleted.zip", WORK / "deleted.shp", 4326)
write_zip("deleted.zip", read_parts("deleted"))

encoded = {}
for stem, encoding, name in [("cp1251", "CP1251", "Москва"), ("ldid866", "LDID/101", "Москва"), ("sjis", "CP932", "東京"),
                             ("cp850", "CP850", "São Tomé"), ("cp437", "LDID/1", "Genève"), ("latin2", "ISO-8859-2", "Łódź")]:
    source = WORK / f"source-{stem}.geojson"
    source.write_text(json.dumps({"type": "Feature", "properties": {"name": name}, "geometry": {"type": "Polygon", "coordinates": [square(8, 47, 1)]}}))
    expect(f"encodings.zip {stem}", convert(source, WORK / f"{stem}.shp", f"-lco ENCODING={encoding} {DATE}"), 4326)
    encoded |= read_parts(stem)
write_zip("encodings.zip", encoded)

# Points in systems whose ESRI WKT has no code: northing first, feet, another meridian and other datums.
systems = {}
# A datum's shift applies only in its own country, and this town is within the boxes of both Czechia and Germany.
border = WORK / "border.geojson"
border.write_text(json.dumps({"type": "Feature", "properties": {"name": "Cheb"}, "geometry": {"type": "Point", "coordinates": [12.37, 50.08]}}))
for code in [2056, 3035, 3857, 4230, 4807, 5513, 5514, 5677, 21781, 27572, 31467, 2154, 3413, 6933]:
    source = border if code in (5513, 5514, 5677, 31467) else points
    expect(f"systems.zip {code}", convert(source, WORK / f"{code}.shp", f"-t_srs EPSG:{code} {DATE}"))
    systems |= read_parts(str(code))
write_zip("systems.zip", systems)

# GeoPackages
package = convert(zones, WORK / "layers.gpkg", "-nln laea -t_srs EPSG:3035 -nlt PROMOTE_TO_MULTI -dim XYZ")
convert(zones, package, "-update -nln dense -segmentize 0.02 -lco GEOMETRY_NAME=shape -lco SPATIAL_INDEX=NO")
convert(points, package, "-update -nln towns -t_srs EPSG:21781")
expect("layers.gpkg laea", package, 3035, "laea")
expect("layers.gpkg towns", package, None, "towns")
compress(package)

mixed = convert(zones, WORK / "wal.gpkg", "-nln zones -lco SPATIAL_INDEX=NO")
convert(points, mixed, "-update -nln towns -lco SPATIAL_INDEX=NO")
database = sqlite3.connect(mixed, isolation_level=None)
database.executescript("PRAGMA page_size=512; VACUUM; PRAGMA journal_mode=WAL; ALTER TABLE zones ADD COLUMN later TEXT")
database.execute("UPDATE zones SET name = 'Renamed' WHERE code = 1")
expect("wal.gpkg", mixed, 4326, "zones")
compress(mixed)
compress(WORK / "wal.gpkg-wal")
database.close()

curves = ogr.GetDriverByName("GPKG").CreateDataSource(str(WORK / "curves.gpkg"))
layer = curves.CreateLayer("circle", osr.SpatialReference(osr.SRS_WKT_WGS84_LAT_LONG), options=["SPATIAL_INDEX=NO"])
feature = ogr.Feature(layer.GetLayerDefn())
feature.SetGeometry(ogr.CreateGeometryFromWkt("CURVEPOLYGON(CIRCULARSTRING(8 47,9 47,8 47))"))
layer.CreateFeature(feature)
curves = layer = feature = None
compress(WORK / "curves.gpkg")

# FlatGeobuf. A file with an index cannot hold a feature without a geometry, and its features are sorted.
expect("indexed.fgb", convert(zones, FOLDER / "indexed.fgb", "-t_srs EPSG:2056 -nlt PROMOTE_TO_MULTI -where code<>3"), 2056)
expect("plain.fgb", convert(zones, FOLDER / "plain.fgb", "-dim XYZ -lco SPATIAL_INDEX=NO -where code<>3"), 4326)
expect("points.fgb", convert(points, FOLDER / "points.fgb", "-t_srs EPSG:3035 -lco SPATIAL_INDEX=NO"))

# KML, from both of GDAL's drivers
expect("zones.kml", convert(zones, FOLDER / "zones.kml", "-f KML"), 4326)
expect("zones.kmz", convert(zones, FOLDER / "zones.kmz", "-f LIBKML"), 4326)
expect("points.kml", convert(points, FOLDER / "points.kml", "-f KML"))

(FOLDER / "expected.json.gz").write_bytes(gzip.compress(json.dumps(expected, ensure_ascii=False).encode(), mtime=0))
shutil.rmtree(WORK)
