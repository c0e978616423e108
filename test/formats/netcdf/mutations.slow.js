import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { open, RasterLensError } from "../../../dist/lib/index.js";
import { FIXTURES } from "../../support/fixtures.js";

const SEEDED = { seed: Number(process.env.SEED ?? 21_032), numRuns: Number(process.env.RUNS ?? 300) };

/** Reads all that a file holds. Anything but a RasterLensError fails, and a hang meets the test's time limit. */
async function readEverything(bytes) {
  const orRefusal = (work) => work.catch((error) => void expect(error).toBeInstanceOf(RasterLensError));
  const dataset = await orRefusal(open(bytes));
  for (const name of dataset?.variableNames ?? []) {
    const variable = await orRefusal(dataset.variable(name));
    if (!variable) continue;
    await orRefusal(variable.read());
    await orRefusal(variable.sample({ lon: 12, lat: 49 }));
    for (const dim of variable.dims) await orRefusal(variable.labels(dim.name));
  }
}

test.each(["fixed.nc", "records.nc", "one-record-variable.nc", "cdf5.nc"])(
  "%s, changed or cut anywhere, gives values or a RasterLensError",
  async (name) => {
    const bytes = new Uint8Array(readFileSync(join(FIXTURES, "netcdf", name)));
    const position = fc.noBias(fc.nat(bytes.length - 1));
    const changed = fc
      .array(fc.tuple(position, fc.oneof(fc.constantFrom(0, 1, 127, 255), fc.nat(255))), { minLength: 1, maxLength: 4 })
      .map((changes) => changes.reduce((result, [at, byte]) => result.with(at, byte), bytes));
    const cut = position.map((length) => bytes.subarray(0, length));
    await fc.assert(fc.asyncProperty(fc.oneof(changed, changed, cut), readEverything), SEEDED);
  },
);
