import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeBlock } from "../../src/codec/decode.js";
import { translateCodecs } from "../../src/formats/zarr/chunks/codec-chain.js";
import { parseElementType } from "../../src/formats/zarr/chunks/element-type.js";
import { RasterLensError, reportAsCorrupt } from "../../src/model/error.js";
import { FIXTURES } from "../support/fixtures.js";

const SEEDED = { seed: Number(process.env.SEED ?? 21_032), numRuns: Number(process.env.RUNS ?? 2000) };

/** Decodes one chunk of a Zarr array, and reports a failure as a read does. */
function decode(bytes, dataType, count) {
  const chunk = { type: parseElementType(dataType), chunkShape: [count], isTransposed: false };
  const { job } = translateCodecs([{ name: "numcodecs.pcodec", configuration: {} }], chunk, expect.unreachable);
  return reportAsCorrupt("The chunk", () => decodeBlock(job, bytes));
}

const failure = (code, message) => ({ code, message: expect.stringContaining(message) });

describe("files that pcodec wrote", () => {
  const allBytes = new Uint8Array(readFileSync(join(FIXTURES, "pcodec/streams.bin")));
  const streams = JSON.parse(readFileSync(join(FIXTURES, "pcodec/streams.json"), "utf8")).map((stream) => ({
    ...stream,
    bytes: allBytes.subarray(stream.offset, stream.offset + stream.length),
  }));
  const several = streams.find(({ name }) => name === "several chunks");

  test.each(streams)("$name gives back every bit", async ({ bytes, dataType, count, sha256 }) => {
    const values = await decode(bytes, dataType, count);
    expect(createHash("sha256").update(values).digest("hex")).toBe(sha256);
  });

  test.each([
    ["int32", 300, "stored float32 values in it instead of int32"],
    ["float16", 300, "stored float32 values in it instead of float16"],
    ["float32", 299, "inflates past the 1196 bytes"],
    ["float32", 301, "holds 300 values instead of 301"],
  ])("300 float32 values are not read as %s × %i", async (dataType, count, message) => {
    await expect(decode(several.bytes, dataType, count)).rejects.toMatchObject(failure("corrupt", message));
  });

  test("a file that is cut anywhere is reported as damaged", async () => {
    for (let length = 0; length < several.length; length++) {
      const decoding = decode(several.bytes.subarray(0, length), "float32", several.count);
      await expect(decoding).rejects.toMatchObject(failure("corrupt", "ends too soon"));
    }
  });

  test("a file with some bytes changed gives its count of values, or an error that was foreseen", async () => {
    // The metadata is in the first bytes, so half of the changes go there.
    const place = fc.noBias(fc.oneof(fc.nat(40), fc.nat(1000)));
    const changes = fc.array(fc.tuple(place, fc.noBias(fc.nat(255))), { minLength: 1, maxLength: 4 });
    const property = fc.asyncProperty(fc.noBias(fc.constantFrom(...streams)), changes, async (stream, list) => {
      const changed = list.reduce((bytes, [at, byte]) => bytes.with(at % bytes.length, byte), stream.bytes);
      await decode(changed, stream.dataType, stream.count).then(
        (values) => expect(values).toHaveLength(stream.count),
        (error) => {
          expect(error).toBeInstanceOf(RasterLensError);
          expect(error.cause?.name ?? "Error").toBe("Error");
        },
      );
    });
    await fc.assert(property, SEEDED);
  });
});

// These files hold what today's writer never or seldom makes. They are put together from the format document.
describe("files made field by field", () => {
  const MID = 2 ** 31;

  /** Packs fields, each written as `value:bits`, and fills the last byte with zeros. */
  function pack(text) {
    const bits = text.split(" ").flatMap((field) => {
      const [value, bitCount] = field.split(":");
      return Array.from({ length: bitCount }, (_, bit) => Number((BigInt(value) >> BigInt(bit)) & 1n));
    });
    const bytes = new Array(Math.ceil(bits.length / 8)).fill(0);
    for (const [index, bit] of bits.entries()) bytes[index >> 3] |= bit << (index & 7);
    return bytes;
  }

  /** Describes a latent variable of 32 bits that has one bin, so that its latents are `lower` plus their offsets. */
  const oneBin = (lower, offsetBits) => `0:4 1:15 ${lower}:32 ${offsetBits}:6`;
  const makeChunk = (count, parts, typeByte = 1) => [`${typeByte}:8 ${count - 1}:24`, ...parts].flatMap(pack);
  const makeFile = (chunks, header = [3, 0, 0, 4, 1]) =>
    Uint8Array.from([...Buffer.from("pco!"), ...header, ...chunks, 0]);

  test.each([
    ["0", [0], "2:3"],
    ["1", [1], "2:3"],
    ["2", [2, 0, 2], "2:3"],
    ["3", [2, 0, 3], "1:4 2:3 0:1"],
    ["3 with one type throughout", [3, 1, 0, 3], "1:4 2:3 0:1"],
    ["4.1 with a hint of 64 bits", [3, 0, ...pack("63:6 -1:64"), 4, 1], "1:4 2:3 0:1"],
    ["4.9, which is yet to come", [3, 0, 0, 4, 9], "1:4 2:3 0:1"],
  ])("the document's example of second differences is read in version %s", async (_, header, delta) => {
    const chunk = makeChunk(5, [`0:4 ${delta} ${oneBin(MID, 4)}`, "1:32 2:32", "0:4 10:4 0:4"]);
    expect([...(await decode(makeFile(chunk, header), "uint32", 5))]).toEqual([1, 3, 5, 17, 29]);
  });

  test.each([
    ["fewer values than the order, and no bins", ["0:4 1:4 3:3 0:1 0:4 0:15", "7:32 2:32 0:32"], [7, 9]],
    [
      "differences of the secondary latents too",
      [`1:4 100:32 1:4 1:3 1:1 ${oneBin(MID + 1, 0)} ${oneBin(MID, 4)}`, "1:32 5:32", "2:4 3:4"],
      [105, 207, 310],
    ],
    [
      "a state of two latents, and a lookback to before the start",
      [`0:4 2:4 3:5 1:4 0:1 ${oneBin(1, 4)} ${oneBin(MID + 1, 0)}`, "10:32 20:32", "1:4 8:4 2:4"],
      [10, 20, 11, 1, 21],
    ],
    [
      // The prediction is twice the last value, less 10.
      "a convolution whose negative sum counts as 0",
      [`0:4 3:4 0:5 ${2n ** 63n - 10n}:64 0:5 ${MID + 2}:32 ${oneBin(MID, 4)}`, "1:32", "9:4 1:4"],
      [1, 9, 9],
    ],
  ])("a chunk with %s is read", async (_, parts, values) => {
    expect([...(await decode(makeFile(makeChunk(values.length, parts)), "uint32", values.length))]).toEqual(values);
  });

  test.each([
    ["standalone version 4", makeFile([], [4])],
    ["format version 5", makeFile([], [3, 0, 0, 5, 0])],
    ["number type 12", makeFile(makeChunk(2, [], 12))],
    ["mode 5", makeFile(makeChunk(2, ["5:4"]))],
    ["delta encoding 4", makeFile(makeChunk(2, ["0:4 4:4"]))],
    ["GCD mode", makeFile(makeChunk(2, ["1:4"]), [0])],
  ])("%s is refused by name", async (name, bytes) => {
    await expect(decode(bytes, "uint32", 2)).rejects.toMatchObject(failure("unsupported", `pcodec's ${name}`));
  });

  test.each([
    ["mode 2 for uint32 values", ["2:4"]],
    ["a base of 0", ["1:4 0:32"]],
    ["ends too soon", [`4:4 ${2 ** 25 - 1}:25`]],
    ["outside its dictionary", ["4:4 1:25", `9:32 0:4 ${oneBin(1, 0)}`]],
    ["order 0", ["0:4 1:4 0:3"]],
    ["an impossible lookback window", ["0:4 2:4 31:5 0:4"]],
    ["outside its window", [`0:4 2:4 3:5 0:4 0:1 ${oneBin(17, 0)} ${oneBin(MID, 0)}`, "1:32"]],
    ["could overflow", [`0:4 3:4 0:5 ${2n ** 63n}:64 0:5 0:32`]],
    ["a tANS table that is too large", ["0:4 0:4 15:4 2:15"]],
    ["do not fill their tANS table", ["0:4 0:4 2:4 2:15 0:2 0:38 0:2 0:38"]],
    ["wider than their numbers", [`0:4 0:4 ${oneBin(0, 33)}`]],
    ["no bins", ["0:4 0:4 0:4 0:15"]],
    ["where padding should be", [`0:4 0:4 ${oneBin(0, 0)} 1:1`]],
  ])('a damaged chunk is reported with "%s"', async (message, parts) => {
    await expect(decode(makeFile(makeChunk(2, parts)), "uint32", 2)).rejects.toMatchObject(failure("corrupt", message));
  });

  test("a few bytes that claim 16 million values are refused before any is decoded", async () => {
    const bytes = makeFile(makeChunk(2 ** 24, [`0:4 0:4 ${oneBin(0, 0)}`]));
    await expect(decode(bytes, "uint32", 2)).rejects.toMatchObject(failure("corrupt", "inflates past"));
  });

  test.each([
    ["chunks", [`0:4 0:4 ${oneBin(0, 0)}`], 40_000, failure("limit", "32,768 pages")],
    ["large tables", ["0:4 0:4 14:4 2:15 8191:14 0:38 8191:14 0:38", "0:56", "0:1"], 300, failure("corrupt", "tables")],
  ])("a file that is little but %s is refused", async (_, parts, count, expected) => {
    const bytes = makeFile(new Array(count).fill(makeChunk(1, parts)).flat());
    await expect(decode(bytes, "uint32", count)).rejects.toMatchObject(expected);
  });
});
