import { readFileSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { compareNotices, differences, exportCase, FORMATS, fixtureCases } from "../support/export-cases.js";
import { scratchFolder } from "../support/fixtures.js";
import { zarritaArray } from "../support/plain-zarrita.js";
import { PYTHON, python } from "./python.js";

const folder = scratchFolder();
const all = fixtureCases("tiffs", "bands", "zarr2", "zarr3", "grids", "containers");
/** Fixtures that hold the same data, and differ only in how it is stored, give the same export. */
const cases = new Map(all.map((one) => [JSON.stringify([one.levels, one.dims, one.points]), one])).values();
const outcomes = [];
for (const fixture of cases)
  for (const format of FORMATS) outcomes.push(...(await exportCase(fixture, format, folder)));
const written = outcomes.filter(({ expected, refusal }) => !expected.refusal && !refusal);

test("only grids that a format cannot state are refused, and by name", () => {
  for (const { title, expected, refusal } of outcomes)
    expect(refusal, title).toEqual(expected.refusal && expect.stringMatching(expected.refusal));
});

test("an export has a notice exactly where the documented rules give one", () => {
  for (const { title, expected, notices } of written) expect(compareNotices(expected, notices), title).toEqual([]);
});

describe("GDAL, its COG validator and xarray", () => {
  requireSystem(`${PYTHON} -c "import netCDF4"`, "python3-netcdf4");
  const jobs = written.filter(({ format }) => format !== "zarr3");
  const requests = jobs.map(({ path, format, expected: { points } }) => ({ path, format, points }));
  writeFileSync(join(folder, "jobs.json"), JSON.stringify(requests));
  const readings = python("read_exports.py", join(folder, "jobs.json"));
  test.each(jobs.map((job, at) => [job.title, job, readings[at]]))(
    "find the source's values, places and dates in %s",
    (_, job, reading) => {
      expect(differences(job.expected, reading)).toEqual([]);
    },
  );
});

test.each(written.filter(({ format }) => format === "zarr3"))(
  "zarrita finds in $title what it does in its v2 twin",
  async ({ title, path }) => {
    const twin = written.find((other) => other.title === title.replace(" as zarr3", " as zarr2"));
    const storeAt = (root) => ({ get: (key) => readFile(join(root, key)).catch(() => undefined) });
    const names = Object.keys(JSON.parse(readFileSync(join(path, "zarr.json"))).consolidated_metadata.metadata);
    expect(names.length).toBeGreaterThan(0);
    for (const name of names) {
      const [own, other] = await Promise.all([path, twin.path].map((root) => zarritaArray(storeAt(root), name)));
      const [{ _FillValue, ...attributes }, { _ARRAY_DIMENSIONS, ...others }] = [own.attrs, other.attrs];
      expect([attributes, own.dims, [...(own.data ?? [])]]).toEqual([
        others,
        _ARRAY_DIMENSIONS,
        [...(other.data ?? [])],
      ]);
    }
  },
);
