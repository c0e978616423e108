import { expect, test } from "vitest";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { gaussianLatitudes } from "../../src/grid/gaussian-latitudes.ts";
import { createHealpixMesh, createHealpixSubsetMesh } from "../../src/grid/unstructured/healpix.ts";
import { PYTHON, python } from "./python.js";

requireSystem(`${PYTHON} -c "import healpy"`, "python3-healpy");
const { places, layouts, gaussian } = python("healpix_answers.py");

test.each(layouts)("places are in the pixels that healpy gives: nside $nside, $scheme", ({ nside, scheme, pixels }) => {
  const layout = { nside, scheme, flattening: 0 };
  const ids = [...new Set(pixels)];
  const subset = createHealpixSubsetMesh(layout, BigInt64Array.from(ids, BigInt));
  expect(places.map((place) => ids[subset.findCell(...place)])).toEqual(pixels);
  // No array can be as long as a whole sphere of a higher level.
  if (nside > 2 ** 24) return;
  const whole = createHealpixMesh(layout);
  expect(places.map((place) => String(whole.findCell(...place)))).toEqual(pixels);
  for (const [at, [lon, lat]] of places.slice(0, 200).entries())
    expect([...whole.findCellsNear([lon, lat, lon, lat])]).toContain(Number(pixels[at]));
});

test.each(Object.entries(gaussian))("the Gaussian latitudes of N%s are NumPy's", (number, expected) => {
  const errors = gaussianLatitudes(Number(number)).map((lat, row) => Math.abs(lat - expected[row]));
  expect(errors).toHaveLength(expected.length);
  expect(Math.max(...errors)).toBeLessThan(1e-9);
});
