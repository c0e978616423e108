import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { rasterlens } from "../support/command.js";
import { expectFailure } from "../support/failures.js";
import { casesIn, FIXTURES, scratchFolder } from "../support/fixtures.js";

const toPath = (file) => join(FIXTURES, "hdf5", file);
const readBytes = (file) => Buffer.from(readFileSync(toPath(file)));
const openVariable = async (file, name) => (await open(toPath(file))).variable(name);
const sample = async (variable, lon, lat) => [...(await variable.sample({ lon, lat })).data];
const folder = scratchFolder();

test.each(casesIn("hdf5"))("$variable in $file reads as in h5py or netCDF4", async (expected) => {
  const variable = await openVariable(expected.file, expected.variable);
  const { data, shape } = await variable.read();
  const sha256 = createHash("sha256").update(Float64Array.from(data, Number)).digest("hex");
  const dims = variable.dims.map(({ name }) => name);
  expect({ file: expected.file, variable: variable.name, shape, sha256, dims }).toMatchObject(expected);
});

// The values below are those that scripts/generate/hdf5/make-fixtures.py writes.
describe("netCDF's conventions", () => {
  test("a packed variable is placed, dated, scaled and masked", async () => {
    const variable = await openVariable("records.nc");
    expect([variable.name, variable.units]).toEqual(["packed", "K"]);
    expect((await variable.labels("time")).slice(2, 4)).toEqual(["2020-02-29T00:00:00Z", "2020-03-01T00:00:00Z"]);
    expect((await sample(variable, 1, 10)).slice(0, 3)).toEqual([100.5, Number.NaN, 130.5]);
  });

  test("a variable has no data where it is shorter than its unlimited dimension", async () => {
    expect(await sample(await openVariable("records.nc", "short"), 2, 10)).toEqual([6, 36, 66, NaN, NaN, NaN, NaN]);
  });

  test("attributes are shown in the order of their creation, without netCDF's own", async () => {
    const { format, codecs, attributes } = JSON.parse(
      (await rasterlens(["info", toPath("records.nc"), "--json"])).stdout,
    );
    expect([format, codecs]).toEqual(["NetCDF-4", ["fletcher32", "shuffle", "deflate"]]);
    expect(Object.entries(attributes)).toEqual([
      ["_FillValue", "-9"],
      ["scale_factor", "0.5"],
      ["add_offset", "100"],
      ["units", "K"],
      ["history", `${"x".repeat(4500)}end`],
      ["pair", '[1.5,"NaN"]'],
      ["big", "4611686018427387905"],
      ["empty", ""],
      ["place", "Zürich"],
      ["n", "3"],
      ["words", '["a","bc"]'],
    ]);
  });

  test("strings and arrays of char label dimensions", async () => {
    const variable = await openVariable("conventions.nc", "v");
    expect(await variable.labels("member")).toEqual(["control", "naïve"]);
    expect(await variable.labels("model")).toEqual(["gfs", "icon"]);
  });

  test("a dimension without a variable is not listed, and gives its name back to a variable that has it", async () => {
    const dataset = await open(toPath("conventions.nc"));
    expect(dataset.variableNames.toSorted()).toEqual(["land/cover", "level", "nv", "v"]);
    await expectFailure(dataset.variable("letters"), "not-found", /no variable "letters"/);
  });

  test("a variable in a group is placed by the coordinates of the group above", async () => {
    expect(await sample(await openVariable("conventions.nc", "land/cover"), 3, 20)).toEqual([1]);
  });
});

describe("plain HDF5", () => {
  test("dimension scales place and label a dataset from any group, and netCDF's default fill is a value", async () => {
    const variable = await openVariable("plain.h5", "data/v");
    expect(variable.dims.map(({ name }) => name)).toEqual(["band", "lat", "lon"]);
    expect(await variable.labels("band")).toEqual(["red", "nir"]);
    expect(await sample(variable, 3, 20)).toEqual([65535, 12]);
  });

  test("a dimension with no scale takes its label, or else a phony name", async () => {
    const { dims } = await openVariable("plain.h5", "data/labelled");
    expect(dims.map(({ name }) => name)).toEqual(["scan", "phony_dim_3"]);
  });

  test("soft links are followed, and those that dangle or circle are left out", async () => {
    const dataset = await open(toPath("plain.h5"));
    expect(dataset.variableNames).toEqual(["alias", "data/labelled", "data/v"]);
    expect(await sample(await dataset.variable("alias"), 1, 10)).toEqual([1, 7]);
  });

  test("shared and dense attributes are read", async () => {
    for (const name of "ab") expect((await openVariable("shared-messages.h5", name)).units).toBe("K");
  });

  test.each([
    [2048, "joined"],
    [2 ** 17, "joined.h5"],
  ])("a user block of %i bytes may be put in front later, as h5jam does", async (size, name) => {
    writeFileSync(join(folder, name), Buffer.concat([Buffer.alloc(size), readBytes("plain.h5")]));
    expect(await sample(await (await open(join(folder, name))).variable("data/v"), 1, 10)).toEqual([1, 7]);
  });

  test("a file that only has the name of one is not taken for HDF5", async () => {
    writeFileSync(join(folder, "page.h5"), `<html>${" ".repeat(70_000)}</html>`);
    await expectFailure(open(join(folder, "page.h5")), "not-raster", /a web page/);
  });
});

describe("what is not read", () => {
  test.each([
    ["bitshuffle", /filter bitshuffle/],
    ["compound", /holds compound values/],
    ["elsewhere", /a link to another file/],
    ["external", /keeps its values in other files/],
    ["virtual", /a virtual dataset/],
  ])("%s gets a notice and an error, and the readable variable opens first", async (name, message) => {
    const dataset = await open(toPath("unread.h5"));
    expect(dataset.notices).toContainEqual(expect.stringMatching(message));
    await expectFailure(dataset.variable(name), "unsupported", message);
    expect((await dataset.variable()).name).toBe("good");
  });
});

describe("damage", () => {
  const readAll = async (bytes, name) => (await (await open(bytes)).variable(name)).read();

  /** Returns the positions of a signature that is followed by some bytes. */
  function findAll(bytes, start) {
    return Array.from(bytes.toString("latin1").matchAll(new RegExp(start, "g")), ({ index }) => index);
  }

  test.each([5, 40, 700, 5000, -1])("a file that is cut at byte %i is an error", async (end) => {
    const bytes = readBytes("user-block-512.dat").subarray(0, end < 0 ? end : 512 + end);
    await expectFailure(readAll(bytes, "chunked"), end === 5 ? "not-raster" : "corrupt", /./);
  });

  test("a long file that is cut short is an error, even if the values that are read have survived", async () => {
    const bytes = Buffer.concat([Buffer.alloc(2 ** 18), readBytes("indexes.h5")]);
    writeFileSync(join(folder, "cut.h5"), bytes.subarray(0, -1));
    await expectFailure(readAll(join(folder, "cut.h5"), "single"), "corrupt", /shorter than its superblock says/);
  });

  test("a header that fails its checksum takes only its own variable with it", async () => {
    const bytes = readBytes("shared-messages.h5");
    bytes[findAll(bytes, "OHDR").at(-1) + 20] ^= 1;
    await expectFailure(readAll(bytes, "b"), "corrupt", /"b" in .* checksum of an object header/);
    expect((await readAll(bytes, "a")).shape).toEqual([4, 4]);
  });

  test("a chunk that fails its Fletcher-32 checksum is an error", async () => {
    const bytes = readBytes("filters.h5");
    bytes[bytes.indexOf("\x78\x5e", 0, "latin1") + 10] ^= 1;
    await expectFailure(readAll(bytes, "deflate"), "corrupt", /Chunk 0.0 .* checksum does not match/);
  });

  // oldest.h5 has addresses and lengths of 4 bytes, so a B-tree's first key starts at its 16th byte.
  test.each([
    ["chunks", "TREE\x01[\x01-\x09]", 32, "deep"],
    ["a group", "TREE\x00[\x01-\x09]", 4, "group/v0"],
  ])("a B-tree of %s that holds itself is an error", async (_, start, keyBytes, name) => {
    const bytes = readBytes("oldest.h5");
    for (const node of findAll(bytes, start)) bytes.writeUInt32LE(node, node + 16 + keyBytes);
    await expectFailure(readAll(bytes, name), "corrupt", /has a loop/);
  });

  test("an object header that continues in itself is an error", async () => {
    const bytes = readBytes("oldest.h5");
    const firstMessage = bytes.readUInt32LE(48) + 16;
    bytes.writeUInt16LE(16, firstMessage);
    bytes.writeUInt32LE(firstMessage, firstMessage + 8);
    bytes.writeUInt32LE(16, firstMessage + 12);
    await expectFailure(open(bytes), "corrupt", /object header has a loop/);
  });

  test.each([
    ["corrupt", /past its own end/, undefined],
    ["limit", /metadata of .* is over 64 MB/, 0xffff_fff0],
  ])("a heap that claims 2 GB is a %s error", async (code, message, claimedEnd) => {
    const bytes = readBytes("oldest.h5");
    bytes.writeUInt32LE(2 ** 31, bytes.indexOf("HEAP") + 8);
    if (claimedEnd) bytes.writeUInt32LE(claimedEnd, 36);
    await expectFailure(open(bytes), code, message);
  });
});
