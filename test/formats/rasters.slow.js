// JP2 files, VRTs and the rarer TIFFs: in a browser's worker, and with damaged bytes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { open, RasterLensError } from "../../dist/lib/index.js";
import { libraryInWorker } from "../support/in-worker.js";
import { expectAsGdal, RASTERS, rasterCases } from "../support/raster-cases.js";
import { serve } from "../support/server.js";

const SEEDED = { seed: Number(process.env.SEED ?? 34_712), numRuns: Number(process.env.RUNS ?? 40) };
const host = await serve({ "/": RASTERS });
const worker = await libraryInWorker();
afterAll(() => Promise.all([host.close(), worker.close()]));

const IN_A_WORKER = ["fax-group4.tif", "jxl-floats.tif", "jxl-lossy.tif", "tiles.jp2", "gml-utm.jp2", "stack.vrt"];
test.each(IN_A_WORKER)("%s has GDAL's values in a browser's worker", async (name) => {
  const variable = await (await worker.open(`${host.url}/${name}`)).variable();
  await expectAsGdal(
    variable,
    rasterCases.find(({ path }) => path === name),
  );
});

const readBlob = (name) => new Blob([readFileSync(join(RASTERS, name))]);
const DAMAGED = [
  "fax-2d-padded.tif",
  "fax-group4.tif",
  "jxl-bytes-fastest.tif",
  "jxl-classes.tif",
  "jpeg2000.tif",
  "rpc-tag.tif",
  "tlm-parts.jp2",
  "gml-utm.jp2",
  "offset.jp2",
  "overlap.vrt",
];
test.each(DAMAGED)("%s, damaged, gives values or a named error", async (name) => {
  const original = readFileSync(join(RASTERS, name));
  const sources = name.endsWith(".vrt")
    ? ["tiles/west.tif", "tiles/east.tif"].map((path) => [path, readBlob(path)])
    : [];
  const change = fc.tuple(
    fc.noBias(fc.nat(original.length - 1)),
    fc.oneof(fc.constantFrom(0, 1, 57, 255), fc.nat(255)),
  );
  const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 4 }), async (changes) => {
    const bytes = changes.reduce((changed, [at, byte]) => changed.with(at, byte), new Uint8Array(original));
    try {
      const variable = await (await open(new Map([[name, new Blob([bytes])], ...sources]))).variable();
      await variable.read({ x: 0, y: 0 });
    } catch (error) {
      expect(error).toBeInstanceOf(RasterLensError);
      expect(error.code, error.message).not.toBe("internal");
    }
  });
  await fc.assert(property, SEEDED);
});
