// The encoders here follow the specifications, one byte at a time.
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { createBytes, SEEDED } from "./seeded-bytes.js";

function shuffle(bytes, valueBytes) {
  const count = Math.floor(bytes.length / valueBytes);
  return bytes.map((byte, at) =>
    at < count * valueBytes ? bytes[(at % count) * valueBytes + Math.floor(at / count)] : byte,
  );
}

/** Subtracts from each little-endian value of a row the one a pixel before it. */
function difference(row, valueBytes, samples) {
  let borrow = 0;
  return row.map((byte, at) => {
    const result = byte - (row[at - valueBytes * samples] ?? 0) - (at % valueBytes === 0 ? 0 : borrow);
    borrow = Number(result < 0);
    return result;
  });
}

const PREDICTORS = {
  "rasterlens.differencing": difference,
  "rasterlens.float-predictor": (row, valueBytes, samples) => {
    const bigEndian = row.map((_, at) => row[at ^ (valueBytes - 1)]);
    return difference(shuffle(bigEndian, valueBytes), 1, samples);
  },
};

/** Returns a job of bytes with one filter and then Deflate. */
const createJob = (id, configuration, { length }) => ({
  dataType: "uint8",
  shape: [length],
  codecs: [
    { id, configuration },
    { id: "zlib", configuration: {} },
  ],
});

afterEach(() => vi.unstubAllGlobals());

describe.each(["allowed", "forbidden"])("where WebAssembly is %s", (policy) => {
  function importDecode() {
    vi.resetModules();
    if (policy === "forbidden") vi.stubGlobal("WebAssembly", undefined);
    return import("../../src/codec/decode.js");
  }

  test.each(Object.keys(PREDICTORS))("%s is undone for any width, type and number of samples", async (id) => {
    const { decodeBlock } = await importDecode();
    const upTo = (max) => fc.integer({ min: 1, max });
    const layouts = fc.tuple(fc.constantFrom(1, 2, 4, 8), fc.oneof(upTo(4), upTo(20)), upTo(50), upTo(3), fc.nat());
    await fc.assert(
      fc.asyncProperty(layouts, async ([valueBytes, samples, width, height, seed]) => {
        const rowLength = width * samples;
        const rows = Array.from({ length: height }, (_, row) =>
          createBytes("noise", rowLength * valueBytes, seed + row),
        );
        const stored = Buffer.concat(rows.map((row) => PREDICTORS[id](row, valueBytes, samples)));
        const decoded = await decodeBlock(
          createJob(id, { valueBytes, samples, rowLength }, stored),
          deflateSync(stored),
        );
        expect(Buffer.concat(rows).equals(decoded)).toBe(true);
      }),
      SEEDED,
    );
  });

  test("the shuffle is undone for any size of value, with bytes left over", async () => {
    const { decodeBlock } = await importDecode();
    const sizes = fc.oneof(fc.constantFrom(2, 4, 8), fc.integer({ min: 1, max: 20 }));
    await fc.assert(
      fc.asyncProperty(sizes, fc.nat(700), fc.nat(), async (elementsize, length, seed) => {
        const bytes = createBytes("noise", length, seed);
        const decoded = await decodeBlock(
          createJob("shuffle", { elementsize }, bytes),
          deflateSync(shuffle(bytes, elementsize)),
        );
        expect(bytes.equals(decoded)).toBe(true);
      }),
      SEEDED,
    );
  });
});

test("blocks that are decoded at once, as the memory is outgrown, do not overwrite each other", async () => {
  vi.resetModules();
  const { decodeBlock, withDecodedBlock } = await import("../../src/codec/decode.js");
  const blocks = [10, 1_500_000, 20, 5_000_000, 18_000_000, 30].map((count, index) => {
    const planes = Buffer.alloc(count, index).fill(200, count / 2);
    const stored = deflateSync(planes, { level: 1 });
    const shared = new Uint8Array(new SharedArrayBuffer(stored.length));
    shared.set(stored);
    return [createJob("shuffle", { elementsize: 2 }, planes), shared, Buffer.alloc(count, Buffer.of(index, 200))];
  });
  const lent = blocks.map(([job, stored, expected]) =>
    withDecodedBlock(job, stored, (values) => expected.equals(values)),
  );
  const kept = await Promise.all(blocks.map(([job, stored]) => decodeBlock(job, stored)));
  expect(await Promise.all(lent)).toEqual(blocks.map(() => true));
  expect(blocks.map(([, , expected], index) => expected.equals(kept[index]))).toEqual(blocks.map(() => true));
  expect(kept.map(({ buffer }) => buffer.byteLength)).toEqual(blocks.map(([, , { length }]) => length));
});
