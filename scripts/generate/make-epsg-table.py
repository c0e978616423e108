"""Writes src/crs/epsg-table.json from PROJ's database, and PROJ's answers to test it against.

Run with a current PROJ, such as conda-forge's:
    micromamba create -n proj -c conda-forge pyproj && micromamba run -n proj python scripts/generate/make-epsg-table.py
Then run `npm test`: test/crs/epsg.test.js holds every code in the table to those answers.
"""

import gzip
import json
import math
import re
import sqlite3
import subprocess
import warnings
from pathlib import Path

from proj_without_grids import PROJ_DB  # first: it points PROJ at a folder with no grid files
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

ROOT = Path(__file__).resolve().parents[2]
DB = sqlite3.connect(PROJ_DB)

# What the table keeps apart from the projection: the datum and the unit.
NOT_PROJECTION = {"ellps", "datum", "a", "b", "rf", "R", "towgs84", "nadgrids", "pm", "units", "to_meter",
                  "R_A", "no_defs", "type", "wktext"}
# The projections in which proj4js agrees with PROJ. A code that needs another is left out, and so refused by name.
PROJECTIONS = {"aea", "aeqd", "cass", "cea", "col_urban", "eqc", "eqdc", "eqearth", "krovak", "labrd", "laea", "lcc",
               "merc", "mill", "moll", "nzmg", "omerc", "poly", "robin", "sinu", "somerc", "stere", "sterea", "tmerc",
               "utm"}
# ESRI's world and continental systems, which have no EPSG code. The numbers do not collide with EPSG's.
ESRI_CODES = [*range(54001, 54036), *range(102001, 102034), 102039, 102100]
# Left out, and so refused by name, because the table cannot place them as PROJ does: datums that PROJ shifts by
# offsets in longitude and latitude, Cassini grids with axes that a PROJ string drops, the datums of Saba and Sint
# Eustatius, whose rotations are too large for a linear Helmert shift, and two world maps whose inverse fails in proj4js.
LEFT_OUT = {4120, 4600, 4805, 4815, 5132, 8044, 8045, 10635, 10636, 10735, 10736, 54021, 54028}
FRAME_STEPS = {"pipeline", "axisswap", "unitconvert", "push", "pop", "cart", "longlat", "noop", "set"}


def options(text: str) -> dict[str, str]:
    return dict(part.lstrip("+").partition("=")[::2] for part in text.split())


def helmert(pipeline: str) -> list[float] | None:
    """One position-vector Helmert shift (m, arc seconds, ppm) for a pipeline, or None if it has other steps."""
    total = [0.0] * 7
    for step in map(options, re.split(r"\+?\bstep\b", pipeline)):
        if step["proj"] in FRAME_STEPS:
            continue
        if step["proj"] not in ("helmert", "molobadekas"):
            return None
        x, y, z, rx, ry, rz, s, px, py, pz = (
            float(step.get(key, 0)) for key in ("x", "y", "z", "rx", "ry", "rz", "s", "px", "py", "pz"))
        if step.get("convention") == "coordinate_frame":
            rx, ry, rz = -rx, -ry, -rz
        # Molodensky-Badekas turns about a point; the same motion about the Earth's centre has another translation.
        ax, ay, az = (math.radians(angle / 3600) for angle in (rx, ry, rz))
        x -= s * 1e-6 * px - az * py + ay * pz
        y -= s * 1e-6 * py + az * px - ax * pz
        z -= s * 1e-6 * pz - ay * px + ax * py
        sign = -1 if "inv" in step else 1
        total = [old + sign * new for old, new in zip(total, (x, y, z, rx, ry, rz, s))]
    return [round(value, 5) for value in total]


def shifts(code: int) -> list[list[float]]:
    """[west, south, east, north, ...Helmert] in the order in which PROJ prefers them where areas overlap."""
    # pyproj's TransformerGroup fails on some operations whose grids are absent; projinfo can leave those out.
    listing = subprocess.run(["projinfo", "-s", f"EPSG:{code}", "-t", "EPSG:4326", "--spatial-test", "intersects",
                              "--grid-check", "discard_missing", "-o", "PROJ,PROJJSON", "--single-line"],
                             capture_output=True, text=True, check=True).stdout
    found = []
    for operation in listing.split("Operation No.")[1:]:
        summary = operation.split("\n")[2]
        pipeline = re.search(r"^\+proj=.*", operation, re.MULTILINE)
        described = json.loads(re.search(r"^\{.*", operation, re.MULTILINE)[0])
        boxes = [usage["bbox"] for usage in described.get("usages", [described]) if "bbox" in usage]
        parameters = helmert(pipeline[0]) if pipeline else None
        if parameters is None or not boxes or "ballpark" in summary.lower():
            continue
        # An operation may have several areas of use, and PROJ goes by the first.
        area = [boxes[0][side] for side in ("west_longitude", "south_latitude", "east_longitude", "north_latitude")]
        accuracy = re.search(r", ([\d.]+) m, ", summary)
        rank = ("- offshore" in summary, float(accuracy[1]) if accuracy else math.inf)
        found.append((rank, [*area, *parameters]))
    ranked = [row for _, row in sorted(found, key=lambda entry: entry[0])]
    return ranked if any(any(row[4:]) for row in ranked) else []


def normalize_datum_name(name: str) -> str:
    """This must do the same as normalizeDatumName in src/crs/epsg.ts."""
    return re.sub(r"[^a-z0-9+]", "", re.sub(r"^d_| ensemble$", "", name.lower()))


def geographic_entry(code: int, datum: int) -> dict:
    crs = CRS.from_epsg(code)
    meridian = crs.prime_meridian
    entry = {
        "datum": datum,
        "ellipsoid": int(DB.execute("select ellipsoid_code from geodetic_datum where auth_name='EPSG' and code=?",
                                    (datum,)).fetchone()[0]),
        "meridian": round(math.degrees(meridian.longitude * meridian.unit_conversion_factor), 10),
        "unit": round(math.degrees(crs.axis_info[0].unit_conversion_factor), 10),
        "shifts": shifts(code),
    }
    defaults = {"meridian": 0, "unit": 1, "shifts": []}
    return {key: value for key, value in entry.items() if defaults.get(key) != value}


def authalic_radius(a: float, b: float) -> float:
    """The radius of the sphere that has the same area as an ellipsoid."""
    e = math.sqrt(1 - (b / a) ** 2)
    return math.sqrt((a * a + b * b * math.atanh(e) / e) / 2) if e else a


def projection(crs: CRS) -> str | None:
    try:
        given = options(crs.to_proj4() or "")
    except Exception:  # PROJ has no string for this method
        return None
    if given.get("proj") not in PROJECTIONS or given.keys() & {"guam", "hyperbolic", "f"}:
        return None
    # A spherical method on an ellipsoidal datum, such as Web Mercator, keeps its own radius.
    radius = given.get("R") or (given["a"] if "a" in given and given["a"] == given.get("b") else None)
    if "R_A" in given:
        radius = round(authalic_radius(crs.ellipsoid.semi_major_metre, crs.ellipsoid.semi_minor_metre), 3)
    kept = {key: value for key, value in given.items() if key not in NOT_PROJECTION} | ({"R": radius} if radius else {})
    return " ".join(f"+{key}={value}" if value else f"+{key}" for key, value in kept.items())


def answers(crs: CRS) -> list[list[float]]:
    """[lon, lat, x, y] at two places in the system's area of use."""
    west, south, east, north = crs.area_of_use.bounds
    east += 360 if east < west else 0
    # rasterlens keeps to the spherical formulas of the equirectangular projection. See src/crs/proj4-transforms.ts.
    text = projection(crs) or ""
    is_spherical = "+proj=eqc" in text and "+R=" not in text
    target = f"{text} +R={crs.ellipsoid.semi_major_metre}" if is_spherical else crs
    try:
        transformer = Transformer.from_crs(4326, target, always_xy=True)
    except ProjError:
        return []
    rows = []
    for across, up in ((0.47, 0.53), (0.21, 0.77)):
        lon = round((west + (east - west) * across + 180) % 360 - 180, 4)
        lat = round(south + (north - south) * up, 4)
        x, y = transformer.transform(lon, lat)
        if math.isfinite(x):
            rows.append([lon, lat, *(round(value, 7 if crs.is_geographic else 2) for value in (x, y))])
    return rows


def main() -> None:
    warnings.simplefilter("ignore")
    table = {"ellipsoids": {}, "units": {}, "datumNames": {}, "geographic": {}, "projected": {}, "compound": {}}
    expected = {}
    for code, factor in DB.execute("select code, conv_factor from unit_of_measure where auth_name='EPSG' "
                                   "and type in ('length', 'angle') and conv_factor is not null"):
        table["units"][code] = factor
    for code, datum in DB.execute("select code, datum_code from geodetic_crs where auth_name='EPSG' "
                                  "and type like 'geographic%' order by deprecated, type, code").fetchall():
        if int(code) in LEFT_OUT:
            continue
        entry = table["geographic"][code] = geographic_entry(int(code), int(datum))
        crs = CRS.from_epsg(code)
        shape = crs.ellipsoid
        table["ellipsoids"][entry["ellipsoid"]] = [shape.semi_major_metre, shape.semi_minor_metre]
        names = DB.execute("select name from geodetic_datum where auth_name='EPSG' and code=?1 union select alt_name "
                           "from alias_name where table_name='geodetic_datum' and auth_name='EPSG' and code=?1",
                           (datum,))
        if "shifts" in entry:
            for (name,) in names:
                table["datumNames"].setdefault(normalize_datum_name(name), int(code))
        expected[code] = answers(crs)
    for authority, code, base, conversion in DB.execute(
            "select auth_name, code, geodetic_crs_code, conversion_code from projected_crs "
            "where auth_name in ('EPSG', 'ESRI') and geodetic_crs_auth_name='EPSG'").fetchall():
        if int(code) in LEFT_OUT or (authority == "ESRI" and int(code) not in ESRI_CODES):
            continue
        crs = CRS.from_authority(authority, code)
        text = projection(crs)
        if text and base in table["geographic"]:
            if not (places := answers(crs)):  # PROJ itself cannot use this system
                continue
            expected[code] = places
            unit = crs.axis_info[0].unit_conversion_factor
            table["projected"][code] = [int(base), text, unit, int(conversion) if authority == "EPSG" else 0]
    for code, horizontal in DB.execute("select code, horiz_crs_code from compound_crs where auth_name='EPSG'"):
        table["compound"][code] = int(horizontal)

    def compact(value: object) -> str:
        return re.sub(r"(?<=\d)\.0(?=[,\]}])", "", json.dumps(value, separators=(",", ":")))

    sections = (f'"{name}":{{\n' + ",\n".join(f'"{key}":{compact(row)}' for key, row in rows.items()) + "\n}"
                for name, rows in table.items())
    (ROOT / "src/crs/epsg-table.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")
    (ROOT / "test/fixtures/epsg-answers.json.gz").write_bytes(gzip.compress(compact(expected).encode(), mtime=0))
    print({name: len(rows) for name, rows in table.items()})


if __name__ == "__main__":
    main()
