// Damaged bytes must give values or a named error. A hang meets the test's time limit.
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeJpeg2000 } from "../../src/codec/image/jpeg2000/decode-jpeg2000.js";
import { decodeMessage, decodeSzipChunk, readCases } from "./packed-cases.js";

const SEEDED = { seed: Number(process.env.SEED ?? 21_032), numRuns: Number(process.env.RUNS ?? 200) };

function changeBytes(bytes) {
  const change = fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.oneof(fc.constantFrom(0, 1, 127, 255), fc.nat(255)));
  return fc
    .array(change, { minLength: 1, maxLength: 4 })
    .map((changes) => changes.reduce((changed, [at, byte]) => changed.with(at, byte), bytes));
}

/** Checks that every failure is one that a decoder reported itself, and not a TypeError or a RangeError. */
function checkMutations(original, decode) {
  const property = fc.asyncProperty(changeBytes(original.bytes), async (bytes) => {
    try {
      await decode({ ...original, bytes });
    } catch (error) {
      expect((error.cause ?? error).name, error.message).toMatch(/^(RasterLens)?Error$/);
    }
  });
  return fc.assert(property, SEEDED);
}

test.each(readCases("messages"))("a GRIB message, damaged: $name", (message) => checkMutations(message, decodeMessage));

test.each(readCases("szip"))("an SZIP chunk, damaged: $name", (chunk) => checkMutations(chunk, decodeSzipChunk));

test.each(readCases("images"))("a JPEG 2000 image, damaged: $name", (image) =>
  checkMutations(image, async ({ bytes }) => decodeJpeg2000(bytes, 100_000)),
);
