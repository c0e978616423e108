import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { RasterLensError } from "../../dist/lib/index.js";
import { openVariable, unpackFixture, writeFiles } from "../support/cf-fixtures.js";
import { expectFailure } from "../support/failures.js";
import { scratchFolder } from "../support/fixtures.js";
import { steps } from "../support/made-data.js";
import { serve } from "../support/server.js";

const made = scratchFolder();
const wrf = unpackFixture("wrf", made);
const host = await serve({ "/": wrf });
afterAll(() => host.close());

/** Each cell holds its index, but for those of the third time, which were never written. */
const T2 = steps(24, 0, 1).fill(0, 12, 18);
const read = async (source, selection) => [...(await (await openVariable(source, "T2")).read(selection)).data];
const copyFixture = (name) => unpackFixture("wrf", join(made, name));

test.each(["references.parq", "references.parq/", "references.parq/.zmetadata", "inlined.parq", "pyarrow.parq"])(
  "%s gives the values of the NetCDF file, from a host and from a disk",
  async (name) => expect([await read(`${host.url}/${name}`), await read(join(wrf, name))]).toEqual([T2, T2]),
);

test("a read fetches only the record that lists its chunks, and only once", async () => {
  const variable = await openVariable(`${host.url}/references.parq`, "T2");
  host.log = [];
  await variable.read({ Time: 3 });
  expect(host.requestsFor("/refs.").map(({ path }) => path)).toEqual(["/references.parq/T2/refs.3.parq"]);
});

test("a relative path may start in the array's folder, as for GDAL, and a missing file is an error", async () => {
  const copy = copyFixture("moved");
  const references = join(copy, "references.parq");
  const bytes = readFileSync(join(copy, "wrfout.nc"));
  rmSync(join(copy, "wrfout.nc"));
  await expectFailure(read(references), "not-found", /wrfout\.nc/);
  writeFiles(references, Object.fromEntries(["T2", "XLAT", "XLONG"].map((name) => [`${name}/wrfout.nc`, bytes])));
  expect(await read(references)).toEqual(T2);
});

test.each([
  [0, "corrupt", /record_size/],
  [1, "corrupt", /more rows than record_size/],
  [2 ** 40, "limit", /smaller record_size/],
])("a record_size of %d is refused", async (recordSize, code, message) => {
  const references = join(copyFixture(`size-${recordSize}`), "references.parq");
  const document = JSON.parse(readFileSync(join(references, ".zmetadata"), "utf8"));
  writeFileSync(join(references, ".zmetadata"), JSON.stringify({ ...document, record_size: recordSize }));
  await expectFailure(read(references), code, message);
});

test("a damaged record gives values or a RasterLensError", async () => {
  const references = join(copyFixture("damaged"), "references.parq");
  const record = join(references, "T2/refs.0.parq");
  const original = readFileSync(record);
  writeFileSync(record, original.subarray(0, 300));
  await expectFailure(read(references), "corrupt", /refs\.0\.parq/);
  const edits = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(edits, async (pairs) => {
    writeFileSync(record, Object.assign(Buffer.from(original), Object.fromEntries(pairs)));
    const outcome = await read(references, { Time: 0 }).catch((error) => error);
    expect(outcome).toBeInstanceOf(Array.isArray(outcome) ? Array : RasterLensError);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 50) });
});
