import { expect, test } from "vitest";
import { findEpsgCrs } from "../../src/crs/epsg.js";
import { Georeferencer } from "../../src/formats/georeferencer.js";

async function listNotices(code) {
  const georeferencer = new Georeferencer({});
  await georeferencer.chooseCrs(() => findEpsgCrs(code));
  return georeferencer.notices;
}

// At 50° N in EPSG:4087, PROJ 9.1 gives a northing of 5,565,975 m, and PROJ 9.8 gives 5,540,847 m.
test("equirectangular data on an ellipsoid, which versions of PROJ place differently, gets a notice", async () => {
  expect(await listNotices(4087)).toEqual([expect.stringContaining("spherical formulas")]);
  expect(await listNotices(4088)).toEqual([]);
});
