import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { afterAll, describe, expect, test } from "vitest";
import { exportVariable, open, registerWriter } from "../../dist/lib/index.js";
import { EXTENSIONS, FORMATS, firstOf } from "../support/export-cases.js";
import { expectFailure } from "../support/failures.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { cubeValue, writeCube } from "../support/made-data.js";
import { serve } from "../support/server.js";

const made = scratchFolder();
writeCube(join(made, "cube.zarr"));
const host = await serve({ "/": made });
afterAll(() => host.close());
const cube = async (name, root = made) => (await open(`${root}/cube.zarr`)).variable(name);
const [heat, salt] = await Promise.all([cube("heat"), cube("salt")]);

let count = 0;
function newFolder() {
  const folder = join(made, String(count++));
  mkdirSync(folder);
  return folder;
}
const lastValue = async (source) => (await (await firstOf(source)).read()).data.at(-1);
/** Returns options that cancel an export once it has written something. */
function cancelMidway(format) {
  const control = new AbortController();
  const chunks = format === "netcdf" ? undefined : 16;
  return { signal: control.signal, onProgress: ({ done }) => done > 1 && control.abort(), chunks };
}

describe.each([
  ...FORMATS.map((format) => [format, `out.${EXTENSIONS[format]}`]),
  ["zarr3", "out.zip"],
  ["cog", "out.tif.zip"],
])("%s at the path %s", (format, name) => {
  test("is overwritten only when asked, and only by a complete export", async () => {
    const folder = newFolder();
    const path = join(folder, name);
    await exportVariable(heat, path, { format });
    await expectFailure(exportVariable(salt, path, { format }), "exists", /already exists/);
    await expect(exportVariable(salt, path, { format, overwrite: true, ...cancelMidway(format) })).rejects.toThrow(
      /abort/,
    );
    expect(await lastValue(path)).toBe(cubeValue("heat", 5, 2));
    await exportVariable(salt, path, { format, overwrite: true });
    expect([readdirSync(folder), await lastValue(path)]).toEqual([[name], cubeValue("salt", 5, 2)]);
  });

  test("leaves nothing, not even its new folders, when the source fails", async () => {
    const folder = newFolder();
    host.intercept = ({ path }, response) => path.endsWith("heat/5.2.0.1") && response.writeHead(400).end();
    await expectFailure(
      exportVariable(await cube("heat", host.url), join(folder, "a/b", name), { format }),
      "network",
      /400/,
    );
    expect(readdirSync(folder)).toEqual([]);
  });

  test("does not exist until its progress is complete", async () => {
    const path = join(newFolder(), name);
    const seen = [];
    await exportVariable(heat, path, {
      format,
      onProgress: ({ done, total }) => seen.push([done / total, existsSync(path)]),
    });
    expect(seen.length).toBeGreaterThan(2);
    expect(seen).toEqual(seen.toSorted(([a], [b]) => a - b).map(([share]) => [share, share === 1]));
    expect(seen.at(-1)).toEqual([1, true]);
  });
});

test("a folder of other files is never overwritten, and a path through a file is reported", async () => {
  const folder = newFolder();
  writeFileSync(join(folder, "thesis.txt"), "mine");
  for (const format of ["cog", "zarr2"])
    await expectFailure(exportVariable(heat, folder, { format, overwrite: true }), "exists", /other files/);
  await expectFailure(exportVariable(heat, join(folder, "thesis.txt/a.tif")), "not-written", /not a folder/);
  expect(readdirSync(folder)).toEqual(["thesis.txt"]);
});

test("a file that appears during the export is kept", async () => {
  const path = join(newFolder(), "a.tif");
  const onProgress = ({ done }) => done === 1 && writeFileSync(path, "mine");
  await expectFailure(exportVariable(heat, path, { onProgress }), "exists", /already exists/);
  expect(readFileSync(path, "utf8")).toBe("mine");
});

test("a stream gets Zarr as a zip, and is aborted rather than closed by a cancel", async () => {
  const [parts, ends] = [[], []];
  const stream = () =>
    new WritableStream({
      write: (bytes) => void parts.push(bytes),
      close: () => void ends.push("close"),
      abort: () => void ends.push("abort"),
    });
  const { bytes } = await exportVariable(heat, stream(), { format: "zarr2", codec: "none", chunks: { time: 1 } });
  const zip = Buffer.concat(parts);
  expect([bytes, new Set(unzipSync(zip)["heat/4.1.0.0"])]).toEqual([zip.length, new Set([cubeValue("heat", 4, 1)])]);
  await expect(exportVariable(heat, stream(), { format: "cog", ...cancelMidway() })).rejects.toThrow(/abort/);
  expect(ends).toEqual(["close", "abort"]);
});

test("a store that fills up is left with no metadata, and with nothing if it can delete", async () => {
  const files = new Map();
  const set = (key, bytes) => (files.size < 5 ? files.set(key, bytes) : Promise.reject(new Error("it is full")));
  const store = { get: (key) => files.get(key), set };
  const options = { format: "zarr3", chunks: 16 };
  await expectFailure(
    exportVariable(heat, { ...store, delete: (key) => files.delete(key) }, options),
    "not-written",
    /is full/,
  );
  expect(files.size).toBe(0);
  await expectFailure(exportVariable(heat, store, options), "not-written", /is full/);
  expect([...files.keys()]).toEqual(Array(5).fill(expect.stringMatching(/^\/heat\/c\//)));
});

test("overwriting a store leaves none of its old arrays", async () => {
  const files = new Map();
  const store = {
    get: (key) => files.get(key),
    set: (key, bytes) => files.set(key, bytes),
    delete: (key) => files.delete(key),
  };
  await exportVariable(heat, store, { format: "zarr2" });
  await expectFailure(exportVariable(salt, store, { format: "zarr3" }), "exists", /already exists/);
  await exportVariable(salt, store, { format: "zarr3", overwrite: true });
  expect([...files.keys()].filter((key) => /heat|\/\.z/.test(key))).toEqual([]);
  expect(await lastValue(files)).toBe(cubeValue("salt", 5, 2));
});

test("a source can be rewritten in place", async () => {
  const path = join(newFolder(), "a.tif");
  cpSync(join(FIXTURES, "tiffs/strips.tif"), path);
  const before = await (await firstOf(path)).read();
  await exportVariable(await firstOf(path), path, { overwrite: true });
  expect(await (await firstOf(path)).read()).toEqual(before);
});

test("a name from a file cannot lead out of the store", async () => {
  const folder = newFolder();
  await exportVariable(heat, join(folder, "a.zarr"), { name: "../../b:c" });
  expect([readdirSync(folder), (await open(join(folder, "a.zarr"))).variableNames]).toEqual([["a.zarr"], ["b_c"]]);
  registerWriter({ name: "stray", extension: ".d", isFolder: true, load: () => (_, output) => output.set("../x", "") });
  await expectFailure(exportVariable(heat, join(folder, "a.d")), "bad-url", /not a path within/);
  expect(readdirSync(folder)).toEqual(["a.zarr"]);
});

test.each([
  ["a.png", {}, /Choose a format/],
  ["a.tif", { format: "grib" }, /"grib" is not a format.*zarr3/],
  ["a.nc", { codec: "zstd" }, /NetCDF file has no compression/],
  ["a.nc", { chunks: 256 }, /NetCDF file has no chunks/],
  ["a.nc", { pyramid: true }, /NetCDF file has no pyramid/],
  ["a.tif", { codec: "blosc" }, /not a codec for a TIFF/],
  ["a.tif", { chunks: 100 }, /multiples of 16/],
  ["a.tif", { shards: 512 }, /no shards/],
  ["a.tif", { format: "multidim-cog", pyramid: true }, /no overviews/],
  ["a.tif", { dataType: "uint8" }, /float32, float64/],
  ["a.zarr", { format: "zarr2", shards: 512 }, /v2 has no shards/],
  ["a.zarr", { chunks: 16, shards: 24 }, /whole chunks/],
  ["a.zarr", { chunks: [1, 2] }, /4 sizes/],
  ["a.zarr", { chunks: { tiem: 2 } }, /tiem/],
  ["a.zarr", { chunks: 0 }, /not a size/],
  ["a.zarr", { selection: { time: 6 } }, /time/],
  ["a.zarr", { level: 1 }, /level/i],
  ["a.zarr", { bbox: [0, 5, 5, 0] }, /not a box/],
  ["a.zarr", { bbox: "0,0,5,5" }, /not a box/],
  ["a.zarr", { bbox: { west: 0 } }, /not a box/],
  ["a.zarr", { bbox: [50, 0, 60, 5] }, /holds no cell.*-20,-10,20,10/],
  ["a.zarr", { bbox: [0, 0, 5, 5], selection: { lon: [0, 3] } }, /not both/],
])("%s with %j is refused before anything is written", async (name, options, message) => {
  const folder = newFolder();
  await expectFailure(exportVariable(heat, join(folder, name), options), "bad-selection", message);
  expect(readdirSync(folder)).toEqual([]);
});

test("an HTTP URL is refused as a target, and the error does not show its query", () =>
  expectFailure(
    exportVariable(heat, `${host.url}/a.tif?key=secret`, { format: "cog" }),
    "bad-url",
    /a\.tif"\. Give a path/,
  ));
