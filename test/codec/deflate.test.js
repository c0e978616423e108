// Our inflater is compared with zlib, which is Node's own.
import {
  constants,
  crc32,
  deflateRawSync,
  deflateSync,
  gunzipSync,
  gzipSync,
  inflateRawSync,
  inflateSync,
} from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadInflate } from "../../src/codec/compression/deflate.js";
import { inflateWithPako } from "../../src/codec/compression/deflate-pako.js";
import { createBytes, mixedBytes, SEEDED } from "./seeded-bytes.js";

const inflate = await loadInflate();
const WRAPPERS = {
  zlib: { compress: deflateSync, expand: inflateSync },
  gzip: { compress: gzipSync, expand: gunzipSync },
  bare: { compress: deflateRawSync, expand: inflateRawSync },
};

const decode = (bytes, limit, wrapper = "zlib", decoder = inflate) =>
  Buffer.from(decoder(bytes, { limit, configuration: { isBare: wrapper === "bare" } }));

/** Returns the bytes that a function gives, or undefined if it refuses. A trap of WebAssembly is no refusal. */
function attempt(run) {
  try {
    return run();
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) throw error;
  }
}

const settings = fc.record({
  level: fc.nat(9),
  strategy: fc.nat(constants.Z_FIXED),
  memLevel: fc.integer({ min: 1, max: 9 }),
  windowBits: fc.integer({ min: 9, max: 15 }),
});
const wrappers = fc.constantFrom(...Object.keys(WRAPPERS));

test("every level, strategy and wrapper inflates to what was compressed, and not past the limit", () => {
  fc.assert(
    fc.property(mixedBytes(40_000), settings, wrappers, fc.nat(2), (data, options, wrapper, spare) => {
      const stream = WRAPPERS[wrapper].compress(data, options);
      expect(decode(stream, data.length + spare, wrapper).equals(data)).toBe(true);
      if (data.length > spare) expect(() => decode(stream, data.length - 1 - spare, wrapper)).toThrow("inflates past");
    }),
    SEEDED,
  );
});

test("a stream that ends at any earlier byte is cut short", () => {
  const data = Buffer.concat([createBytes("skewed", 400, 1), createBytes("repeats", 400, 2)]);
  for (const [wrapper, { compress }] of Object.entries(WRAPPERS)) {
    for (const options of [{}, { level: 0 }, { strategy: constants.Z_FIXED }]) {
      const stream = compress(data, options);
      for (let length = 0; length < stream.length; length++)
        expect(() => decode(stream.subarray(0, length), data.length, wrapper)).toThrow("it is cut short");
    }
  }
});

test("a damaged stream is refused if zlib refuses it, and otherwise gives zlib's bytes", () => {
  const LIMIT = 2 ** 16;
  // Most changes fall in the first bytes, which hold the Huffman codes.
  const changes = fc.array(fc.tuple(fc.oneof(fc.nat(60), fc.nat()), fc.nat(7)), { minLength: 1, maxLength: 3 });
  const outcomes = new Set();
  fc.assert(
    fc.property(
      mixedBytes(1500),
      settings,
      fc.constantFrom("bare", "bare", "zlib"),
      changes,
      (data, options, wrapper, flips) => {
        const stream = WRAPPERS[wrapper].compress(data, options);
        for (const [at, bit] of flips) stream[at % stream.length] ^= 1 << bit;
        const expected = attempt(() => WRAPPERS[wrapper].expand(stream, { maxOutputLength: LIMIT, chunkSize: LIMIT }));
        expect(attempt(() => decode(stream, LIMIT, wrapper))?.toString("hex")).toBe(expected?.toString("hex"));
        outcomes.add(expected === undefined);
      },
    ),
    { ...SEEDED, numRuns: 10 * SEEDED.numRuns },
  );
  expect(outcomes.size).toBe(2);
});

/** Writes one dynamic block with the given lengths of codes. `symbols` are pairs of a Huffman code and its length. */
function writeDynamicBlock(literalLengths, distanceLengths, symbols) {
  const bits = [];
  const write = (value, count) => bits.push(...Array.from({ length: count }, (_, bit) => (value >> bit) & 1));
  const writeCode = (code, count) =>
    bits.push(...Array.from({ length: count }, (_, bit) => (code >> (count - 1 - bit)) & 1));
  const literals = Array.from({ length: 286 }, (_, symbol) => literalLengths[symbol] ?? 0);
  write(0b101, 3);
  write(literals.length - 257, 5);
  write(distanceLengths.length - 1, 5);
  write(15, 4);
  // The lengths 0 to 15 get four bits each, and the three that repeat get none.
  for (let i = 0; i < 19; i++) write(i < 3 ? 0 : 4, 3);
  for (const length of [...literals, ...distanceLengths]) writeCode(length, 4);
  for (const [code, length] of symbols) writeCode(code, length);
  const bytes = Buffer.alloc(Math.ceil(bits.length / 8));
  for (const [at, bit] of bits.entries()) bytes[at >> 3] |= bit << (at % 8);
  return bytes;
}

const LETTER_AND_MATCH = { 97: 1, 256: 2, 257: 2 };
const [LETTER, END, MATCH] = [
  [0, 1],
  [2, 2],
  [3, 2],
];
const LONGEST_DISTANCES = [15, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1];

test.each([
  ["one distance code", LETTER_AND_MATCH, [1], [LETTER, MATCH, [0, 1], END], "aaaa"],
  ["no distance code", LETTER_AND_MATCH, [0], [LETTER, END], "a"],
  ["only the end of the block", { 256: 1 }, [0], [[0, 1]], ""],
  ["a distance code of 15 bits", LETTER_AND_MATCH, LONGEST_DISTANCES, [LETTER, MATCH, [0x7ffe, 15], END], "aaaa"],
  ["the unused half of one distance code", LETTER_AND_MATCH, [1], [LETTER, MATCH, [1, 1], END]],
  ["a match with no distance code", LETTER_AND_MATCH, [0], [LETTER, MATCH, [0, 1], END]],
  ["a distance from before the start", LETTER_AND_MATCH, [1, 1], [LETTER, MATCH, [1, 1], END]],
  ["an incomplete literal code", { 97: 1, 256: 2 }, [0], [LETTER, END]],
  ["an incomplete distance code", LETTER_AND_MATCH, [2, 2], [LETTER, END]],
  ["an oversubscribed literal code", { 97: 1, 98: 1, 256: 2 }, [0], [LETTER, END]],
  ["an oversubscribed distance code", LETTER_AND_MATCH, [1, 1, 1], [LETTER, END]],
  ["no code for the end of the block", { 97: 1, 98: 1 }, [0], [LETTER]],
])("a block with %s is treated as zlib treats it", (_, literalLengths, distanceLengths, symbols, text) => {
  const stream = writeDynamicBlock(literalLengths, distanceLengths, symbols);
  expect(attempt(() => String(inflateRawSync(stream)))).toBe(text);
  if (text === undefined) expect(() => decode(stream, 100, "bare")).toThrow("a Deflate");
  else expect(String(decode(stream, 100, "bare"))).toBe(text);
});

test.each([
  ["WebAssembly", inflate],
  ["JavaScript", inflateWithPako],
])("in %s, wrappers may have members, optional fields and padding, and checksums are verified", (_, decoder) => {
  const read = (...parts) => String(decode(Buffer.concat(parts), 100, "gzip", decoder));
  const header = Buffer.from("\x1f\x8b\x08\x1e\0\0\0\0\0\0\x03\0a\0cname\0comment\0", "latin1");
  const headerCrc = Buffer.from(Uint16Array.of(crc32(header)).buffer);
  const described = Buffer.concat([header, headerCrc, gzipSync("two").subarray(10)]);
  expect(String(gunzipSync(described))).toBe("two");
  expect(read(gzipSync("one "), gzipSync(""), described, Buffer.alloc(9))).toBe("one two");
  expect(read(deflateSync("padded"), Buffer.from([0, 1, 2]))).toBe("padded");
  for (const [stream, at] of [
    [deflateSync("a"), -1],
    [gzipSync("a"), -5],
    [gzipSync("a"), -1],
    [described, 17],
  ])
    expect(() => read(stream.with(at, stream.at(at) ^ 1))).toThrow(/checksum|length|crc/);
});

test("checksums hold for the largest bytes, and for a block too large for the memory that is kept", () => {
  const data = Buffer.alloc(20 * 2 ** 20 + 7, 255);
  for (const compress of [deflateSync, gzipSync])
    expect(decode(compress(data, { level: 1 }), data.length).equals(data)).toBe(true);
});
