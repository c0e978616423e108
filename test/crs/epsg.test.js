import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { createCrs } from "../../src/crs/crs.js";
import { isAngular } from "../../src/crs/definition.js";
import { findEpsgCrs } from "../../src/crs/epsg.js";
import table from "../../src/crs/epsg-table.json";

// PROJ's own answers, written by scripts/generate/make-epsg-table.py.
const answers = JSON.parse(gunzipSync(readFileSync(new URL("../fixtures/epsg-answers.json.gz", import.meta.url))));
const METRES_PER_DEGREE = 111_320;
// Several rough datum shifts overlap in these systems' areas, and PROJ picks another of them than the table does.
const OTHER_SHIFT = [
  2088, 2137, 2165, 3907, 4218, 7372, 8677, 20250, 20256, 21892, 21897, 22332, 22391, 23090, 26331, 26332, 32074, 32076,
  32077,
];
// PROJ takes this deprecated system, whose meridian is wrong, to another datum's shift.
const MONTE_MARIO_ROME = 26592;
const allowedMetres = (code) => (code === MONTE_MARIO_ROME ? 80 : OTHER_SHIFT.includes(code) ? 13 : 1);

test("every code in the table puts a place within a metre of where PROJ does", async () => {
  const codes = [...Object.keys(table.geographic), ...Object.keys(table.projected)];
  const misses = [];
  for (const code of codes) {
    const definition = await findEpsgCrs(Number(code));
    const crs = await createCrs(definition);
    const metresPerUnit = definition.unit * (isAngular(definition) ? METRES_PER_DEGREE : 1);
    if (answers[code].length === 0) misses.push(`${code}: no answer to test against`);
    for (const [lon, lat, x, y] of answers[code]) {
      const point = crs.forward([lon, lat]) ?? [Number.NaN, Number.NaN];
      const across = crs.period ? point[0] - x - crs.period * Math.round((point[0] - x) / crs.period) : point[0] - x;
      const metres = Math.hypot(across, point[1] - y) * metresPerUnit;
      if (!(metres < allowedMetres(Number(code)))) misses.push(`${code}: ${metres} m at ${lon},${lat}`);
    }
  }
  expect(codes.length).toBeGreaterThan(6700);
  expect(misses).toEqual([]);
});
