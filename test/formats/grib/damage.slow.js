import fc from "fast-check";
import { expect, test } from "vitest";
import { open, RasterLensError } from "../../../dist/lib/index.js";
import { casesIn } from "../../support/fixtures.js";
import { lengthen, readEverything, readFixture, splitMessages } from "./support.js";

const SEEDED = { seed: Number(process.env.SEED ?? 21_032), numRuns: Number(process.env.RUNS ?? 60) };

const orRefusal = (work) =>
  work.catch((error) => {
    if (!(error instanceof RasterLensError) || error.code === "internal") throw error;
  });

/** Does what a user would with a file. Anything but a RasterLensError fails, and a hang meets the time limit. */
async function exercise(source) {
  const dataset = await open(source);
  for (const name of dataset.variableNames.slice(0, 4)) {
    const variable = await orRefusal(dataset.variable(name));
    if (!variable) continue;
    const corner = Object.fromEntries(variable.dims.map((dim) => [dim.name, [0, Math.min(dim.size, 3)]]));
    await orRefusal(variable.read(corner));
    await orRefusal(variable.sample({ lon: 10, lat: 50 }));
    for (const dim of variable.dims) if (dim.size < 1e5) await orRefusal(variable.labels(dim.name));
  }
}

const changeBytes = (bytes, byte = fc.oneof(fc.constantFrom(0, 1, 127, 128, 255), fc.nat(255))) =>
  fc
    .array(fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), byte), { minLength: 1, maxLength: 6 })
    .map((changes) => changes.reduce((changed, [at, value]) => changed.with(at, value), Uint8Array.from(bytes)));

const paths = [...casesIn("grib").grids.map(({ path }) => path), "ensemble.grib1", "ensemble.grib2"];

test.each(paths)("changed bytes in %s give a result or a named error", async (path) => {
  const start = readFixture(path).subarray(0, 500);
  await fc.assert(
    fc.asyncProperty(changeBytes(start), (bytes) => orRefusal(exercise(bytes))),
    SEEDED,
  );
});

test("changed bytes in statistics and probabilities give a result or a named error", async () => {
  const messages = Buffer.concat(splitMessages(readFixture("forecast.grib2")).slice(13, 15));
  const property = fc.asyncProperty(changeBytes(messages), (bytes) => orRefusal(exercise(bytes)));
  await fc.assert(property, { ...SEEDED, numRuns: 10 * SEEDED.numRuns });
});

test("a file that is cut anywhere gives a result or a named error", async () => {
  for (const path of ["forecast.grib2", "ensemble.grib1"]) {
    const bytes = readFixture(path);
    for (let length = 0; length < 450; length++) await orRefusal(exercise(bytes.subarray(0, length)));
  }
});

test.each([
  ["forecast.grib2", "forecast.grib2.idx"],
  ["open-data.grib2", "open-data.index"],
])("a changed index of %s never puts a field under another label", async (name, indexName) => {
  // Only the last message is made longer, so that the index stays right and the file is large enough to use it.
  const messages = splitMessages(readFixture(name));
  const file = new File(messages.with(-1, lengthen(messages.at(-1), 40_000)), name);
  const { variables } = await readEverything(file);
  const characters = fc.constantFrom(...Buffer.from('0123456789:.-"\nTe '));
  const property = fc.asyncProperty(changeBytes(readFixture(indexName), characters), async (index) => {
    const dataset = await open([file, new File([index], indexName)]);
    const variable = await orRefusal(dataset.variable("t"));
    const values = variable && (await orRefusal(variable.read({ latitude: 0, longitude: 0 })));
    const levelAxis = variable?.dims.findIndex((dim) => dim.name === "isobaricInhPa");
    if (!values || levelAxis < 0) return;
    const levels = await variable.labels("isobaricInhPa");
    const trueLevels = variables.t.labels.at(-3);
    const trueFirsts = variables.t.data.filter((_, at) => at % 20 === 0);
    for (const [at, value] of values.data.entries()) {
      if (Number.isNaN(value)) continue;
      expect(trueLevels[trueFirsts.indexOf(value) % trueLevels.length]).toBe(levels[at % levels.length]);
    }
  });
  await fc.assert(property, { ...SEEDED, numRuns: 2 * SEEDED.numRuns });
});
