// What our compressor writes is read back by zlib, which is Node's own.
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { deflateSync, gunzipSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { extractFiles } from "../../scripts/generate/libdeflate/extract.mjs";
import { deflate } from "../../src/formats/writing/compression/deflate.js";
import { applyPredictor } from "../../src/formats/writing/compression/predictors.js";
import { WriteQueue } from "../../src/formats/writing/pyramid/write-queue.js";
import { createBytes, mixedBytes, SEEDED } from "../codec/seeded-bytes.js";

const EXPANDERS = { zlib: inflateSync, gzip: gunzipSync };

/** Noise in which each bit is set one time in four, so that it compresses, but has nothing to match. */
function createUnevenNoise(length, seed) {
  const other = createBytes("noise", length, seed + 1000);
  return createBytes("noise", length, seed).map((byte, at) => byte & other[at]);
}

/** Our own blocks, and not libdeflate's, have 257 literal codes, 2 distance codes and 19 codes for lengths. */
const hasOnlyLiterals = (zlib) => (Buffer.from(zlib).readUInt32LE(2) & 0x1fffe) === (4 | (1 << 8) | (15 << 13));

async function compressAndCheck(bytes, wrapper = "zlib") {
  const compressed = await deflate(bytes, wrapper);
  expect(EXPANDERS[wrapper](compressed).equals(bytes)).toBe(true);
  return compressed;
}

test("libdeflate and its licence are those of the package", () => {
  for (const [path, bytes] of Object.entries(extractFiles())) expect(readFileSync(path).equals(bytes), path).toBe(true);
});

test("zlib restores seeded bytes of every kind, in both wrappers", async () => {
  const restores = async (bytes, wrapper) => void (await compressAndCheck(bytes, wrapper));
  const property = fc.asyncProperty(mixedBytes(70_000), fc.constantFrom("zlib", "gzip"), restores);
  await fc.assert(property, { ...SEEDED, numRuns: SEEDED.numRuns / 2 });
});

test.each([0, 1, 2, 3, 4, 5, 300, 65_535])(
  "noise of two blocks and %i bytes takes Huffman codes alone",
  async (extra) => {
    const bytes = createUnevenNoise(2 ** 17 + extra, extra);
    const compressed = await compressAndCheck(bytes);
    expect(hasOnlyLiterals(compressed)).toBe(true);
    expect(compressed.length).toBeLessThan(1.01 * deflateSync(bytes).length);
  },
);

test("codes stay within Deflate's limit when counts follow Fibonacci's numbers", async () => {
  const counts = [1, 2];
  while (counts.length < 16) counts.push(counts.at(-1) + counts.at(-2));
  const skewed = Buffer.concat(counts.map((count, symbol) => Buffer.alloc(count, symbol)));
  // So much noise goes before it that the runs count for too little to call for matches.
  const bytes = Buffer.concat([createUnevenNoise(2 ** 23, 1), skewed]);
  expect(hasOnlyLiterals(await compressAndCheck(bytes))).toBe(true);
});

test.each([
  ["an area of no data", (bytes) => bytes.fill(0, 0, 40_000)],
  ["repeated rows", (bytes) => bytes.fill(Buffer.from(bytes.subarray(0, 1001)), 0, 40_000)],
])("%s at the edge of a noisy block is not missed", async (_, change) => {
  const bytes = change(createUnevenNoise(2 ** 18, 1));
  expect((await compressAndCheck(bytes)).length).toBeLessThan(1.02 * deflateSync(bytes).length);
});

test("a block that outgrows the compressor's memory does not change the next one's bytes", async () => {
  const small = createBytes("repeats", 100_000, 7);
  const before = await compressAndCheck(small);
  await compressAndCheck(Buffer.alloc(20 * 2 ** 20, small.subarray(0, 999)));
  expect(await deflate(small, "zlib")).toEqual(before);
});

test.each([
  [Uint16Array.of(5, 1, 7, 0, 9, 9, 9, 9), 2, 2, Uint16Array.of(5, 1, 2, 65_535, 9, 9, 0, 0)],
  // As floats of 32 bits, 1 is 3F800000 and -2 is C0000000. Of 64 bits, they start with 3FF0 and C000.
  [Float32Array.of(1, -2), 3, 1, Uint8Array.of(0x3f, 0x81, 0xc0, 0x80, 0, 0, 0, 0)],
  [Float64Array.of(1, -2), 3, 1, Uint8Array.of(0x3f, 0x81, 0x30, 0x10, ...Array(12).fill(0))],
])("rows of two pixels, %o, take predictor %i", (values, predictor, samples, expected) => {
  const prediction = { predictor, samples, width: 2, valueBytes: values.BYTES_PER_ELEMENT };
  expect(applyPredictor(new Uint8Array(values.buffer), prediction)).toEqual(new Uint8Array(expected.buffer));
});

test("blocks are stored in order however long each takes to encode, and none after a failure", async () => {
  const [queue, stored] = [new WriteQueue(3), []];
  const add = (name, ms) => queue.add(() => setTimeout(ms, async () => void stored.push(name)));
  for (const [name, ms] of Object.entries({ a: 30, b: 1, c: 10, d: 1 })) await add(name, ms);
  await queue.flush();
  await queue.add(() => setTimeout(10).then(() => Promise.reject(new Error("broken"))));
  await add("e", 1);
  await expect(queue.flush()).rejects.toThrow("broken");
  expect(stored).toEqual(["a", "b", "c", "d"]);
});
