import { expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { expectFailure } from "../../support/failures.js";
import { casesIn } from "../../support/fixtures.js";
import { findSection, fixturePath, readFixture, splitMessages } from "./support.js";

const { grids } = casesIn("grib");
const sampleAt = async (variable, lon, lat) => (await variable.sample({ lon, lat })).data[0];

test.each(grids)("$path is where ecCodes or GDAL puts it, in every scanning mode", async (wanted) => {
  const dataset = await open(fixturePath(wanted.path));
  expect(dataset.variableNames).toHaveLength(wanted.variables);
  for (const name of dataset.variableNames) {
    const variable = await dataset.variable(name);
    expect(variable.notices).toEqual([]);
    const values = await Promise.all(wanted.points.map(([lon, lat]) => sampleAt(variable, lon, lat)));
    expect(values).toEqual(wanted.points.map(([, , value]) => expect.closeTo(value, 3)));
  }
});

// The cells are hundreds of kilometres wide, so only their coordinates show a small error, such as a wrong radius.
test.each(grids.filter(({ corners }) => corners))("$path has PROJ's x and y for ecCodes' corners", async (wanted) => {
  const dataset = await open(fixturePath(wanted.path));
  const [[west, south], [east, north]] = wanted.corners;
  // GRIB1 rounds the first point to a thousandth of a degree.
  const toleranceMetres = wanted.path.endsWith("1") ? 100 : 1;
  for (const name of dataset.variableNames) {
    const variable = await dataset.variable(name);
    const [x, y] = await Promise.all(["x", "y"].map((dim) => variable.labels(dim)));
    const errors = [Math.min(...x) - west, Math.max(...x) - east, Math.min(...y) - south, Math.max(...y) - north];
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(toleranceMetres);
  }
});

test("a grid across the prime meridian has the longitudes that cfgrib gives", async () => {
  const variable = await (await open(fixturePath("grid-lon-lat.grib2"))).variable();
  expect(await variable.labels("longitude")).toEqual([-10, 0, 10, 20, 30]);
  expect(await variable.labels("latitude")).toEqual([60, 50, 40, 30]);
});

test("a grid that cannot be read is an error for its own variable alone", async () => {
  const dataset = await open(fixturePath("mixed.grib"));
  expect(dataset.variableNames).toEqual(["vo", "q", "u10", "t2m_heightAboveGround", "t2m"]);
  expect(dataset.notices).toHaveLength(2);
  await expectFailure(dataset.variable("vo"), "unsupported", /"vo" cannot be read.*spectral/);
  await expectFailure(dataset.variable("q"), "unsupported", /"q" cannot be read.*unstructured/);
  expect((await dataset.variable()).name).toBe("u10");
});

test("a wind along a projected grid has a notice, and a temperature on it has none", async () => {
  const dataset = await open(fixturePath("mixed.grib"));
  expect((await dataset.variable("u10")).notices).toEqual([expect.stringMatching(/relative to the grid's x and y/)]);
  expect((await dataset.variable("t2m_heightAboveGround")).notices).toEqual([]);
});

test.each([
  ["an unknown shape of the Earth", "lambert-wgs84", 15, 200, /no known shape/],
  ["staggered points", "lambert-wgs84", 65, 0x48, /staggered/],
  ["an angle of rotation", "rotated", 81, 0x41, /turned about its rotated pole/],
  ["latitudes of another Gaussian grid", "gaussian", 71, 40, /not those of the Gaussian grid N40/],
])("a grid with %s is left in pixel space", async (_, name, octet, byte, notice) => {
  const [message] = splitMessages(readFixture(`grid-${name}.grib2`));
  message[findSection(message, 3) + octet - 1] = byte;
  const variable = await (await open(message)).variable();
  expect(variable.notices).toEqual([expect.stringMatching(notice)]);
  expect((await variable.read()).shape).toEqual([4, 5]);
  await expect(variable.sample({ lon: 0, lat: 50 })).rejects.toThrow();
});
