import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportVariable, open, registerFormat } from "../../../dist/lib/index.js";
import { FIXTURES, scratchFolder } from "../../support/fixtures.js";

const folder = scratchFolder();

/** Returns a variable whose blocks come from `readBlock`. */
async function openMade(name, { shape, ...variable }) {
  const dims = ["time", "y", "x"].map((dim, axis) => ({ name: dim, size: shape[axis] }));
  registerFormat({
    name,
    matches: (source) => source.name === name,
    load: () => () => [{ name: "v", dims, ...variable }],
  });
  return (await open(new File(["."], name))).variable();
}

test("a cube whose chunks hold many slices is written in order, and each chunk is read once", async () => {
  const [shape, blockShape] = [
    [20, 600, 400],
    [20, 200, 100],
  ];
  const reads = [];
  async function readBlock([, row, column]) {
    reads.push([row, column]);
    const block = new Float64Array(20 * 200 * 100);
    for (let at = 0; at < block.length; at++)
      block[at] =
        (Math.floor(at / 20_000) * 600 + row * 200 + (Math.floor(at / 100) % 200)) * 400 + column * 100 + (at % 100);
    return block;
  }
  const path = join(folder, "deep.nc");
  await exportVariable(await openMade("deep", { dataType: "float64", shape, blockShape, readBlock }), path);
  // The values are the file's last bytes, as big-endian doubles.
  const count = 20 * 600 * 400;
  const values = new Float64Array(
    new Uint8Array(
      readFileSync(path)
        .subarray(-8 * count)
        .swap64(),
    ).buffer,
  );
  expect([values.length, values.every((value, at) => value === at), reads.length]).toEqual([count, true, 12]);
});

test("a value that equals the default fill gets a notice", async () => {
  const readBlock = async () => Int16Array.of(1, -32767);
  const variable = await openMade("fill", { dataType: "int16", shape: [1, 1, 2], readBlock });
  const { notices } = await exportVariable(variable, join(folder, "fill.nc"));
  expect(notices).toContainEqual(expect.stringMatching(/Some cells hold -32767/));
});

test("labels that are text are kept, and so is the title of the source's file", async () => {
  const path = join(folder, "members.nc");
  await exportVariable(await (await open(join(FIXTURES, "netcdf/fixed.nc"))).variable("by_member"), path);
  expect(await (await (await open(path)).variable()).labels("member")).toEqual(["ctrl", "été"]);
  expect(readFileSync(path).includes("Météo")).toBe(true);
});

test("GeoTransform, with which GDAL 3.12 turns a north-up file over, is written only for a single row", async () => {
  const variable = await (await open(join(FIXTURES, "rasters/overlap.vrt"))).variable();
  const [whole, row] = ["whole.nc", "row.nc"].map((name) => join(folder, name));
  await exportVariable(variable, whole);
  await exportVariable(variable, row, { selection: { y: 0 } });
  expect([whole, row].map((path) => readFileSync(path).includes("GeoTransform"))).toEqual([false, true]);
});
