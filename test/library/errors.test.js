import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeEach, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { expectFailure } from "../support/failures.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { coordinate, writeZarr } from "../support/made-data.js";
import { serve } from "../support/server.js";

const made = scratchFolder();
const host = await serve({ "/made/": made, "/": FIXTURES });
const first = async (path) => (await open(`${host.url}/${path}`)).variable();
const readAll = async (path) => (await first(path)).read();
beforeEach(() => void Object.assign(host, { intercept: undefined }));
afterAll(host.close);

function altered(fixture, name, change, key = "") {
  cpSync(join(FIXTURES, fixture), join(made, name), { recursive: true });
  writeFileSync(join(made, name, key), change(readFileSync(join(made, name, key))));
  return `made/${name}`;
}

test.each([
  ["", /not a URL/],
  ["http://", /not a URL/],
  ["javascript:alert(1)", /cannot be read/],
  [42, /must be a URL/],
])("%j is a bad URL", (source, message) => expectFailure(open(source), "bad-url", message));

test.each([
  ["absent.tif", "not-found", /absent\.tif was not found/],
  ["tiffs/cases.json", "not-raster", /not a raster/],
  ["views/utm.png", "not-raster", /PNG/],
  ["rasters/warped.vrt", "unsupported", /warping/],
  ["zarr2/packed.zarr#var=w", "not-found", /no variable "w".*are: v/],
  ["zarr2/packed.zarr#tidx=3", "bad-selection", /out of range.*0 to 2/],
])("%s is refused on opening as %s", (path, code, message) => expectFailure(first(path), code, message));

test.each([{ time: 3 }, { time: -1 }, { time: 0.5 }, { lat: [4, 2] }, { lat: [0, 7] }, { height: 0 }])(
  "the selection %j is refused, not clamped",
  async (selection) => expectFailure((await first("zarr2/packed.zarr")).read(selection), "bad-selection", /Give|are:/),
);

test("a message leaves out the query, which may be a secret", async () => {
  await expect(first("absent.tif?signature=secret")).rejects.toThrow(/^(?!.*secret).*absent\.tif/);
});

test.each([6, 100, -20])("a TIFF cut at byte %i is damaged", (end) =>
  expectFailure(
    readAll(altered("tiffs/planar.tif", `cut${end}.tif`, (bytes) => bytes.subarray(0, end))),
    "corrupt",
    /damaged/,
  ),
);

test("a chunk that fails its checksum is damaged", () => {
  const path = altered(
    "zarr3/group.zarr",
    "flipped.zarr",
    (bytes) => bytes.with(9, bytes[9] ^ 1),
    "checksummed/c/0/0/0",
  );
  return expectFailure(readAll(`${path}#var=checksummed`), "corrupt", /checksum/i);
});

test("a multidimensional COG whose images are out of order shows no wrong slice", () => {
  const misnumber = (bytes) => Buffer.from(bytes.toString("latin1").replace('_0_IDX">1<', '_0_IDX">2<'), "latin1");
  return expectFailure(
    readAll(altered("tiffs/multidimensional.tif", "order.tif", misnumber)),
    "corrupt",
    /not the slice/,
  );
});

test("a scale that is not a number gets a notice", async () => {
  const spoil = (bytes) => String(bytes).replace(/"scale_factor": [\d.]+/, '"scale_factor": NaN');
  const variable = await first(altered("zarr2/packed.zarr", "scale.zarr", spoil, ".zmetadata"));
  expect(variable.notices).toEqual([expect.stringMatching(/scale_factor is "NaN"/)]);
});

test("an array with an unknown coordinate system reads, says so, and is given no place", async () => {
  const attributes = { _CRS: { url: "http://www.opengis.net/def/crs/EPSG/0/999999" } };
  writeZarr(join(made, "unknown.zarr"), {
    v: { dims: ["y", "x"], shape: [2, 2], dtype: "|u1", attributes, chunkAt: () => Uint8Array.of(1, 2, 3, 4) },
    x: coordinate("x", [0, 1]),
    y: coordinate("y", [1, 0]),
  });
  const variable = await first("made/unknown.zarr");
  expect([...(await variable.read()).data]).toEqual([1, 2, 3, 4]);
  expect(variable.notices).toEqual([expect.stringContaining("999999")]);
  await expectFailure(variable.sample({ lon: 0, lat: 0 }), "unsupported", /not tied to the Earth/);
});

test("a supplied coordinate system places data that has none, and never moves data that has one", async () => {
  const cells = { dims: ["y", "x"], shape: [2, 2], dtype: "|u1", chunkAt: () => Uint8Array.of(1, 2, 3, 4) };
  writeZarr(join(made, "bare.zarr"), {
    v: cells,
    x: coordinate("x", [499_950, 500_050]),
    y: coordinate("y", [50, -50]),
  });
  expect((await first("made/bare.zarr")).notices).toEqual([expect.stringMatching(/Supply its coordinate system/)]);
  // The origin of UTM zone 33 is on the equator at 15° E.
  const placed = await first("made/bare.zarr#crs=EPSG:32633");
  expect([...(await placed.sample({ lon: 15.0001, lat: -0.0001 })).data]).toEqual([4]);

  const own = await (await open(`${host.url}/zarr2/packed.zarr`, { crs: 32633 })).variable();
  expect(own.notices).toEqual([expect.stringMatching(/has its own/)]);
  expect(await own.sample({ lon: 10, lat: 50 })).toEqual(
    await (await first("zarr2/packed.zarr")).sample({ lon: 10, lat: 50 }),
  );
  await expectFailure(first("made/bare.zarr#crs=somewhere"), "unsupported", /"somewhere".*Give a code/);
});

test("an array that cannot be read is named in a notice, and the rest opens", async () => {
  const cells = { dims: ["y", "x"], shape: [1, 2], dtype: "|u1", chunkAt: () => Uint8Array.of(7, 8) };
  writeZarr(join(made, "mixed.zarr"), {
    a: { ...cells, compressor: { id: "zfpy" } },
    b: { ...cells, dtype: "<c8" },
    c: cells,
  });
  const dataset = await open(`${host.url}/made/mixed.zarr`);
  expect(dataset.notices).toEqual([expect.stringMatching(/"a".*zfpy/), expect.stringMatching(/"b".*<c8/)]);
  expect([...(await (await dataset.variable()).read()).data]).toEqual([7, 8]);
  await expectFailure(dataset.variable("a"), "unsupported", /zfpy/);
});

test.each([
  ["lat/.zarray", /lat\/\.zarray.*damaged/],
  ["lat/0", /"lat".*damaged/],
])("with %s damaged, an array still reads, and says why it has no place", async (key, notice) => {
  const path = altered("zarr2/unconsolidated", `no-${key.at(-1)}`, (bytes) => bytes.subarray(0, 20), key);
  const variable = await first(`${path}#var=v`);
  expect(await variable.read()).toEqual(await readAll("zarr2/unconsolidated/v"));
  expect(variable.notices).toContainEqual(expect.stringMatching(notice));
  await expectFailure(variable.sample({ lon: 10, lat: 50 }), "unsupported", /not tied/);
});

test.each([
  ["zarr2/codecs.zarr", "crc32/0.0", 30],
  ["zarr2/codecs.zarr", "adler32/0.0", 30],
  ["zarr2/codecs.zarr", "gzip/0.0", -6],
  ["zarr2/codecs.zarr", "xz/0.0", -27],
  ["zarr2/codecs.zarr", "bz2/0.0", 11],
])("%s with a bit flipped in %s fails its checksum", (store, key, at) => {
  const path = altered(store, `flipped-${key.split("/")[0]}`, (bytes) => bytes.with(at, bytes.at(at) ^ 1), key);
  return expectFailure(readAll(`${path}#var=${key.split("/")[0]}`), "corrupt", /checksum|CRC/);
});

test("a gen rule with no end is damage, not an array of nodata", () => {
  const spoil = (bytes) => String(bytes).replace('"stop": 3', '"stop": null');
  return expectFailure(first(altered("containers/references-1.json", "endless.json", spoil)), "corrupt", /gen rules/);
});

test("a zip with a bit flipped fails its checksum", () => {
  const flip = (bytes) => bytes.with(bytes.indexOf("v/0.0.0") + 40, bytes[bytes.indexOf("v/0.0.0") + 40] ^ 1);
  return expectFailure(readAll(altered("containers/stored.zip", "flipped.zip", flip)), "corrupt", /checksum/);
});

test.each([
  ["a file that is gone", ["gone.nc", 0, 9], "not-found", /points at .*gone\.nc/],
  ["bytes past the end", ["/containers/cube.nc", 1e6, 9], "corrupt", /ends before/],
  ["a file on this machine", [pathToFileURL(join(FIXTURES, "containers/cube.nc")).href], "bad-url", /"file:"/],
  ["a template that is code", ["{{[].constructor.name}}"], "unsupported", /more than names and arithmetic/],
])("a reference to %s is an error, not nodata", (_, reference, code, message) => {
  const point = (bytes) => JSON.stringify({ ...JSON.parse(bytes), "v/0.0.0": reference });
  return first(altered("containers/references-0.json", "pointed.json", point)).then((variable) =>
    expectFailure(variable.read({ time: 0 }), code, message),
  );
});

test.each([["a draft of Zarr v3", "zarr.json", { metadata_encoding: "json" }]])(
  "%s is refused by name",
  (name, key, content) => {
    mkdirSync(join(made, name));
    writeFileSync(join(made, name, key), JSON.stringify(content));
    return expectFailure(first(`made/${name}`), "unsupported", new RegExp(name));
  },
);
