// The cases that scripts/generate/grib-packing/make-fixtures.py wrote, and what their tests share.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeBlock } from "../../src/codec/decode.js";
import { reportAsCorrupt } from "../../src/model/error.js";
import { FIXTURES } from "../support/fixtures.js";

/** Returns the cases of one set, each with its bytes. */
export function readCases(set) {
  const path = join(FIXTURES, "grib-packing", set);
  const contents = new Uint8Array(readFileSync(`${path}.bin`));
  const cases = JSON.parse(readFileSync(`${path}.json`, "utf8"));
  return cases.map((each) => ({ ...each, bytes: contents.slice(each.offset, each.offset + each.length) }));
}

export const hashBytes = (bytes) => createHash("sha256").update(bytes).digest("hex");
export const hashValues = (values) => hashBytes(Float64Array.from(values, (v) => (Number.isNaN(v) ? Number.NaN : v)));

/** Decodes a block with one codec, and reports a failure as a read does. */
function decode(bytes, dataType, count, id, configuration) {
  return reportAsCorrupt("The block", () =>
    decodeBlock({ dataType, shape: [count], codecs: [{ id, configuration }] }, bytes),
  );
}

export const decodeMessage = ({ bytes, count, field, dataType = "float64" }) =>
  decode(bytes, dataType, count, "rasterlens.grib", { field, dataType });

export const decodeSzipChunk = ({ bytes, size, clientData }) =>
  decode(bytes, "uint8", size, "rasterlens.szip", { clientData });
