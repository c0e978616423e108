import fc from "fast-check";
import { expect, test } from "vitest";
import { readOutlines } from "../../src/analysis/zonal/geometry/outlines.ts";
import { RasterLensError } from "../../src/model/error.ts";
import { readSample, toFiles } from "./samples.js";

const SHAPEFILE = ["utm.shp", "utm.shx", "utm.dbf", "utm.prj", "utm.cpg"];
const CSV = Buffer.from(`Sites\nname;Lat (°N);lon\n"a;b";47°22'37"N;8,54\nc;-33,5;1e1\n`);

test.each([
  ...SHAPEFILE.map((name) => [name, SHAPEFILE]),
  ["wal.gpkg", ["wal.gpkg-wal"]],
  ["wal.gpkg-wal", ["wal.gpkg"]],
  ...["swiss.zip", "indexed.fgb", "plain.fgb", "zones.kml", "zones.kmz", "sites.csv"].map((name) => [name, []]),
])("a damaged %s gives outlines or an error of ours", async (name, companions) => {
  const original = name === "sites.csv" ? CSV : readSample(name);
  const others = toFiles(...companions.filter((other) => other !== name));
  const offset = fc.noBias(fc.nat(original.length - 1));
  const changes = fc.array(fc.tuple(offset, fc.oneof(fc.nat(255), fc.constantFrom(0, 127, 255))), { maxLength: 12 });
  let failureCount = 0;
  const property = fc.asyncProperty(changes, fc.option(offset, { freq: 2, nil: undefined }), async (edits, length) => {
    const bytes = Uint8Array.from(original);
    for (const [at, value] of edits) bytes[at] = value;
    await readOutlines([new File([bytes.subarray(0, length)], name), ...others]).catch((error) => {
      expect(error).toBeInstanceOf(RasterLensError);
      failureCount++;
    });
  });
  await fc.assert(property, { seed: 15, numRuns: 150 });
  // Any text is a code page that may be unknown, and a log ends where it is damaged.
  if (!/cpg|-wal/.test(name)) expect(failureCount).toBeGreaterThan(0);
});
