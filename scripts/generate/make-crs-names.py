"""Writes src/crs/write/names.json: what a writer must say of a code in the EPSG table, beyond what reading needs.

Run it after make-epsg-table.py, with the same Python. Then run `npm run format`.
"""

import json
import sqlite3
from pathlib import Path

from proj_without_grids import PROJ_DB

SOURCE = Path(__file__).resolve().parents[2] / "src"
TABLE = json.loads((SOURCE / "crs/epsg-table.json").read_text())
rows = sqlite3.connect(PROJ_DB).execute

datums = rows("""SELECT crs.code, datum.name FROM geodetic_crs crs JOIN geodetic_datum datum
                 ON (datum.auth_name, datum.code) = (crs.datum_auth_name, crs.datum_code) WHERE crs.auth_name = 'EPSG'""")
flat = rows("""SELECT solid.code, min(flat.code) FROM geodetic_crs solid JOIN geodetic_crs flat USING (auth_name, name, datum_code)
               WHERE auth_name = 'EPSG' AND solid.type = 'geographic 3D' AND flat.type = 'geographic 2D' GROUP BY solid.code""")
northing_first = rows("""SELECT crs.code FROM projected_crs crs JOIN axis USING (coordinate_system_auth_name, coordinate_system_code)
                         WHERE crs.auth_name = 'EPSG' AND coordinate_system_order = 1 AND orientation = 'north'""")
names = {
    "datums": {code: name.removesuffix(" ensemble") for code, name in datums if str(code) in TABLE["geographic"]},
    "horizontal": TABLE["compound"] | {str(code): int(other) for code, other in flat if str(code) in TABLE["geographic"]},
    "northingFirst": sorted(int(code) for code, in northing_first if str(code) in TABLE["projected"]),
}
(SOURCE / "crs/write/names.json").write_text(json.dumps(names, separators=(",", ":")).replace('","', '",\n"') + "\n")
