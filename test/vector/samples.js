// The files that scripts/generate/vector/make-vector-fixtures.py writes with GDAL, and what ogr2ogr reads from them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { ROOT } from "../support/fixtures.js";

export const RELIEF = join(ROOT, "public/samples/global-relief.tif");

export const samplePath = (name) => join(ROOT, "test/fixtures/vector", name);

/** Returns the bytes of a sample. GeoPackages are stored gzipped. */
export const readSample = (name) =>
  /\.gpkg|\.json$/.test(name) ? gunzipSync(readFileSync(samplePath(`${name}.gz`))) : readFileSync(samplePath(name));

/** Returns samples as a browser gives them after a drop. */
export const toFiles = (...names) => names.map((name) => new File([readSample(name)], name));

/** ogr2ogr's GeoJSON for each file, or for "FILE LAYER". */
export const FROM_OGR = JSON.parse(readSample("expected.json"));
