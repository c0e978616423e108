import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { open, RasterLensError } from "../../dist/lib/index.js";
import { casesIn, FIXTURES } from "../support/fixtures.js";

const settings = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 60) };
const cases = casesIn("sidecars");

test.each([
  ["short.tif", "short.tfw"],
  ["pam-before-tags.tif", "pam-before-tags.tif.aux.xml"],
  ["points.tif", "points.tif.aux.xml"],
  ["esri-pixels.png", "esri-pixels.png.aux.xml"],
  ["masked.tif", "masked.tif.msk"],
  ["overviews.tif", "overviews.tif.ovr"],
  ["palette.png", "palette.png"],
  ["rgb-clear.png", "rgb-clear.png"],
  ["progressive.jpeg", "progressive.jpeg"],
  ["masked.jpg", "masked.jpg"],
])("%s gives a result or a named error when bytes of %s change", async (raster, changed) => {
  const { files, points } = cases.find(({ path }) => path === raster);
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(changes, async (edits) => {
    const given = files.map((name) => {
      const bytes = readFileSync(join(FIXTURES, "sidecars", name));
      if (name === changed) for (const [offset, byte] of edits) bytes[offset % bytes.length] = byte;
      return new File([bytes], name);
    });
    try {
      const variable = await (await open(given)).variable();
      for (const level of variable.levels.keys()) await variable.read({}, { level });
      await variable.sample({ lon: points[0][0], lat: points[0][1] });
    } catch (error) {
      expect(error).toBeInstanceOf(RasterLensError);
      expect(error.code).not.toBe("internal");
    }
  });
  await fc.assert(property, settings);
});
