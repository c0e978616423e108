import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { openVariable, unpackFixture } from "../../support/cf-fixtures.js";
import { scratchFolder } from "../../support/fixtures.js";
import { steps } from "../../support/made-data.js";
import { serve } from "../../support/server.js";

const made = scratchFolder();
unpackFixture("rectilinear.zarr", made);
const host = await serve({ "/": made });
afterAll(() => host.close());

const openArray = (name) => openVariable(`${host.url}/rectilinear.zarr`, name);
/** zarr-python wrote each cell's index in C order, and left the first day unwritten. */
const cellValue = (day, row, column) => (day === 0 ? 0 : 80 * day + 10 * row + column);
const ranges = (size) =>
  fc.tuple(fc.nat(size - 1), fc.nat(size - 1)).map(([a, b]) => [Math.min(a, b), Math.max(a, b) + 1]);

describe.each(["chunks", "transposed", "shards"])("the array %s", (name) => {
  test("has its labels and places", async () => {
    const variable = await openArray(name);
    expect([await variable.labels("day"), variable.notices]).toEqual([[..."abcdef"], []]);
    const { data } = await variable.sample({ lon: 17, lat: 44 });
    expect([...data]).toEqual(steps(6, 0, 1).map((day) => cellValue(day, 6, 7)));
  });

  test("gives the right values in any window", async () => {
    const variable = await openArray(name);
    const property = fc.asyncProperty(ranges(6), ranges(8), ranges(10), async (day, lat, lon) => {
      const [days, rows, columns] = [day, lat, lon].map(([start, stop]) => steps(stop - start, start, 1));
      const wanted = days.flatMap((at) => rows.flatMap((row) => columns.map((column) => cellValue(at, row, column))));
      expect([...(await variable.read({ day, lat, lon })).data]).toEqual(wanted);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

test("a slice fetches only its own chunks", async () => {
  const variable = await openArray("chunks");
  host.log = [];
  await variable.read({ day: 3, lat: [0, 5] });
  const keys = host.requestsFor("/chunks/c/").map(({ path }) => path.split("/c/")[1]);
  expect(keys.sort()).toEqual(["1/0/0", "1/0/1", "1/0/2"]);
});
