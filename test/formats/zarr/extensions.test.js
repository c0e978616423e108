// The arrays here are written by hand from the Zarr v3.1 specification and the zarr-extensions registry.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { openVariable, writeFiles } from "../../support/cf-fixtures.js";
import { expectFailure } from "../../support/failures.js";
import { scratchFolder } from "../../support/fixtures.js";

const made = scratchFolder();
let storeCount = 0;
const ARRAY = {
  zarr_format: 3,
  node_type: "array",
  shape: [2, 2],
  data_type: "uint8",
  chunk_grid: { name: "regular", configuration: { chunk_shape: [2, 2] } },
  chunk_key_encoding: { name: "default" },
  fill_value: 0,
  codecs: ["bytes"],
};

async function read(changes, bytes = [1, 2, 3, 4]) {
  const files = { "zarr.json": JSON.stringify({ ...ARRAY, ...changes }), "c/0/0": Uint8Array.from(bytes) };
  const variable = await openVariable(writeFiles(join(made, `${storeCount++}.zarr`), files));
  return [...(await variable.read()).data];
}

describe("packbits", () => {
  const packed = (dataType, configuration) => ({ data_type: dataType, codecs: [{ name: "packbits", configuration }] });

  test.each([
    ["bool", {}, [0b1101], [1, 0, 1, 1]],
    ["bool", { padding_encoding: "first_byte" }, [4, 0b1101], [1, 0, 1, 1]],
    ["bool", { padding_encoding: "end_byte" }, [0b1101, 4], [1, 0, 1, 1]],
    ["uint4", {}, [0x21, 0xf3], [1, 2, 3, 15]],
    ["int2", {}, [0b11_10_01_00], [0, 1, -2, -1]],
    ["uint16", { last_bit: 11 }, [0x23, 0x61, 0x45, 0xff, 0x0f, 0x00], [0x123, 0x456, 0xfff, 0]],
    ["int16", { first_bit: 4, last_bit: 7 }, [0x71, 0xf8], [16, 112, -128, -16]],
    ["int64", { start_bit: 0, end_bit: 1 }, [0b11_10_01_00], [0n, 1n, -2n, -1n]],
    ["float32", { first_bit: 24 }, [0x3f, 0x40, 0xc0, 0], [0.5, 2, -2, 0]],
  ])("unpacks %s with %j", async (dataType, configuration, bytes, values) => {
    expect(await read(packed(dataType, configuration), bytes)).toEqual(values);
  });

  test("refuses bits that the type lacks, and a chunk of the wrong length", async () => {
    await expectFailure(read(packed("uint8", { last_bit: 8 })), "unsupported", /packbits/);
    await expectFailure(read(packed("bool", {}), [1, 2]), "corrupt", /2 bytes instead of 1/);
  });
});

describe("must_understand", () => {
  const optional = { name: "novel", must_understand: false };

  test.each([{ novel: optional }, { codecs: ["bytes", optional] }, { storage_transformers: [optional] }])(
    "lets %j be skipped",
    async (changes) => expect(await read(changes)).toEqual([1, 2, 3, 4]),
  );

  test.each([
    { novel: { offset: 1 } },
    { novel: { must_understand: true } },
    { novel: 1 },
    { codecs: ["bytes", { name: "novel" }] },
    { chunk_grid: optional },
  ])("does not let %j be skipped", (changes) => expectFailure(read(changes), "unsupported", /novel/));

  test("refuses a root group, and gives a notice for any other", async () => {
    const group = (members) => JSON.stringify({ zarr_format: 3, node_type: "group", ...members });
    const files = { "zarr.json": group(), "g/zarr.json": group({ novel: {} }), "g/v/zarr.json": JSON.stringify(ARRAY) };
    const path = writeFiles(join(made, "groups.zarr"), files);
    expect((await open(path)).notices).toEqual([expect.stringMatching(/group "g" uses the extension "novel"/)]);
    await expectFailure(open(join(path, "g")), "unsupported", /extension "novel"/);
  });
});

describe("a rectilinear chunk grid", () => {
  const grid = (shapes, kind = "inline") => ({
    chunk_grid: { name: "rectilinear", configuration: { kind, chunk_shapes: shapes } },
  });

  test("may have plain lengths, and runs that reach far past the array", async () => {
    expect(await read(grid([2, [[2, 2 ** 50], 7]]))).toEqual([1, 2, 3, 4]);
    expect(await read(grid([[3], [2]]), [1, 2, 3, 4, 9, 9])).toEqual([1, 2, 3, 4]);
  });

  test.each([
    [grid([2, [1]]), "corrupt", /do not cover/],
    [grid([2, [0, 2]]), "corrupt", /positive integers/],
    [grid([2, [[1, 2, 3]]]), "corrupt", /positive integers/],
    [grid([2]), "corrupt", /does not fit/],
    [grid([2, [1, 2 ** 40]]), "limit", /smaller tiles or chunks/],
    [grid([2, 2], "reference"), "unsupported", /kind/],
  ])("is refused with %j", (changes, code, message) => expectFailure(read(changes), code, message));
});
