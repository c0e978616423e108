// The files that scripts/generate/rasters/make-fixtures.py writes, and GDAL's answers for them.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { expect } from "vitest";
import { casesIn, FIXTURES } from "./fixtures.js";

export const RASTERS = join(FIXTURES, "rasters");
export const rasterCases = casesIn("rasters");

function digest(data) {
  const values = Float64Array.from(data, (value) => (Number.isNaN(value) ? -1 : value));
  return createHash("sha256").update(values).digest("hex").slice(0, 16);
}

/** Checks a variable's levels and its values at some places. Lossy decoders may differ by the case's tolerance. */
export async function expectAsGdal(variable, { levels, points, tolerance }) {
  for (const [level, { shape, sha256, mean }] of levels.entries()) {
    const { data, shape: ourShape } = await variable.read({}, { level });
    expect(ourShape).toEqual(shape);
    if (sha256) expect(digest(data), `level ${level}`).toBe(sha256);
    else expect(Math.abs(data.reduce((sum, value) => sum + value, 0) / data.length - mean)).toBeLessThan(tolerance);
  }
  for (const [lon, lat, ...values] of points) {
    const { data } = await variable.sample({ lon, lat });
    const agrees = (value, band) => Math.abs(value - (values[band] ?? Number.NaN)) <= tolerance + 1e-9;
    expect([...data].map((value, band) => (agrees(value, band) ? values[band] : value))).toEqual(
      values.map((value) => value ?? Number.NaN),
    );
  }
}
