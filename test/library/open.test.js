import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeEach, expect, test } from "vitest";
import * as library from "../../dist/lib/index.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { coordinate, cubeValue, steps, tileValue, writeCube, writePyramid, writeZarr } from "../support/made-data.js";
import { gate, serve } from "../support/server.js";

const { open } = library;
const made = scratchFolder();
const mounts = { "/made/": made, "/": FIXTURES };
const host = await serve(mounts);
const tilesIn = writePyramid(join(made, "pyramid.tif"));
writeCube(join(made, "cube.zarr"));
const first = async (source, options) => (await open(source, options)).variable();
beforeEach(() => void Object.assign(host, { log: [], intercept: undefined }));
afterAll(host.close);

test("the library exports only its contract", () => {
  expect(Object.keys(library).sort()).toEqual(["RasterLensError", "open"]);
});

test("a format is known by its content, whatever its name", async () => {
  cpSync(join(FIXTURES, "tiffs/planar.tif"), join(made, "tiff.zarr"));
  cpSync(join(FIXTURES, "zarr2/packed.zarr"), join(made, "zarr.tif"), { recursive: true });
  expect((await first(`${host.url}/made/tiff.zarr`)).levels).toEqual([{ shape: [3, 20, 24] }]);
  expect((await first(`${host.url}/made/zarr.tif`)).levels).toEqual([{ shape: [3, 6, 8] }]);
});

test("a path, a File and a store read as the URL does", async () => {
  const read = async (source) => (await first(source)).read();
  const path = join(FIXTURES, "tiffs/planar.tif");
  const tiff = await read(`${host.url}/tiffs/planar.tif`);
  expect(await read(path)).toEqual(tiff);
  expect(await read(new File([readFileSync(path)], "planar.tif"))).toEqual(tiff);

  const folder = join(FIXTURES, "zarr2/packed.zarr");
  const keys = [".zmetadata", "v/0.0.0", "time/0", "lat/0", "lon/0"];
  const store = new Map(keys.map((key) => [`/${key}`, readFileSync(join(folder, key))]));
  const zarr = await read(` ${host.url}/zarr2/packed.zarr/.zmetadata `);
  expect(await read(folder)).toEqual(zarr);
  expect(await read(store)).toEqual(zarr);
});

test.each(["tiffs/multidimensional.tif", "zarr2/blosc-uneven-chunks.zarr", "zarr3/group.zarr/sharded"])(
  "any window of %s is that part of the whole",
  async (path) => {
    const variable = await first(`${host.url}/${path}`);
    const whole = await variable.read();
    const ranges = variable.dims.map(({ size }) =>
      fc.tuple(fc.nat(size), fc.nat(size)).map((ends) => ends.sort((a, b) => a - b)),
    );
    await fc.assert(
      fc.asyncProperty(fc.tuple(...ranges), async (window) => {
        const offsets = window.reduce(
          (heads, [start, stop], axis) =>
            heads.flatMap((head) => steps(stop - start, head * whole.shape[axis] + start, 1)),
          [0],
        );
        const { data, shape } = await variable.read(
          Object.fromEntries(variable.dims.map(({ name }, axis) => [name, window[axis]])),
        );
        expect(shape).toEqual(window.map(([start, stop]) => stop - start));
        expect([...data]).toEqual(offsets.map((offset) => whole.data[offset]));
      }),
    );
  },
);

test("a window costs the header and its own tiles, a row of them to a request, and nothing the second time", async () => {
  const variable = await first(`${host.url}/made/pyramid.tif`);
  expect(host.log.map(tilesIn)).toEqual([[]]);
  host.log = [];
  const window = { y: [500, 520], x: [250, 520] };
  const { data } = await variable.read(window);
  await variable.read(window);
  expect([data[0], data.at(-1)]).toEqual([tileValue(0, 0, 1), tileValue(0, 2, 2)]);
  expect(host.log.map(tilesIn).sort()).toEqual([
    ["0/0/1", "0/1/1", "0/2/1"],
    ["0/0/2", "0/1/2", "0/2/2"],
  ]);
});

test("a sharded array gives one cell from its index and one inner chunk", async () => {
  const variable = await (await open(`${host.url}/zarr3/group.zarr`)).variable("sharded");
  await variable.read({ time: 1, lat: 5, lon: 5 });
  const shard = readFileSync(join(FIXTURES, "zarr3/group.zarr/sharded/c/0/0/0"));
  const indexBytes = 12 * 16 + 4;
  const entry = shard.length - indexBytes + 10 * 16;
  const [offset, length] = [0, 8].map((at) => Number(shard.readBigUInt64LE(entry + at)));
  expect(host.requestsFor("/sharded/").map(({ start, end }) => [start, end])).toEqual([
    [shard.length - indexBytes, shard.length],
    [offset, offset + length],
  ]);
});

test("a huge cube opens for its metadata and coordinates alone", async () => {
  writeZarr(join(made, "huge.zarr"), {
    sst: { dims: ["time", "lat", "lon"], shape: [6000, 18000, 36000], chunks: [5, 1800, 3600], dtype: "<i2" },
    lat: coordinate("lat", steps(18000, -89.995, 0.01)),
    lon: coordinate("lon", steps(36000, -179.995, 0.01)),
  });
  const variable = await first(`${host.url}/made/huge.zarr`);
  await expect(variable.read()).rejects.toMatchObject({ code: "limit" });
  expect(host.requestsFor("/sst/")).toEqual([]);
});

test("a source's fragment names a slice and is not sent; its query and headers go with every request", async () => {
  const variable = await first(`${host.url}/made/cube.zarr?token=a%20b#var=salt&tidx=3&sel.depth=1`, {
    headers: { "x-key": "k" },
  });
  expect(variable.selection).toEqual({ time: 3, depth: 1 });
  expect([...(await variable.sample({ lon: 0, lat: 0 }, variable.selection)).data]).toEqual([cubeValue("salt", 3, 1)]);
  expect(new Set(host.log.map(({ search, headers }) => `${search} ${headers["x-key"]}`))).toEqual(
    new Set(["?token=a%20b k"]),
  );
});

test("a sample with no selection is the series, and is NaN outside the data", async () => {
  const heat = await (await open(`${host.url}/made/cube.zarr`)).variable("heat");
  expect((await heat.sample({ lon: 1, lat: 1 })).shape).toEqual([6, 3]);
  expect([...(await heat.sample({ lon: 361, lat: 1 }, { depth: 2 })).data]).toEqual(
    steps(6, cubeValue("heat", 0, 2), 20),
  );
  expect([...(await heat.sample({ lon: 20.01, lat: 1 }, { time: 0, depth: 0 })).data]).toEqual([Number.NaN]);
});

test("a group with no consolidated metadata is listed where the host lists folders, and else asks for a name", async () => {
  const listing = await serve(mounts, { lists: true });
  expect((await open(`${listing.url}/zarr2/unconsolidated`)).variableNames).toEqual(["v"]);
  await listing.close();
  await expect(first(`${host.url}/zarr2/unconsolidated`)).rejects.toMatchObject({ code: "needs-name" });
});

test("a host that ignores Range gives the same values", async () => {
  const whole = await serve(mounts, { ranges: false });
  for (const path of ["made/pyramid.tif", "zarr3/group.zarr/sharded"]) {
    const [got, wanted] = await Promise.all([whole, host].map(({ url }) => first(`${url}/${path}`)));
    const window = { [got.dims.at(-2).name]: [3, 9] };
    expect(await got.read(window)).toEqual(await wanted.read(window));
  }
  await whole.close();
});

test("cancelling a read closes its request, and the variable still reads", async () => {
  const variable = await first(`${host.url}/made/pyramid.tif`);
  const controller = new AbortController();
  host.intercept = () => {
    controller.abort();
    return gate().released;
  };
  await expect(variable.read({ y: 0, x: 0 }, { signal: controller.signal })).rejects.toMatchObject({
    name: "AbortError",
  });
  await expect.poll(() => host.log.at(-1).wasCancelled).toBe(true);
  host.intercept = undefined;
  expect([...(await variable.read({ y: 0, x: 0 })).data]).toEqual([tileValue(0, 0, 0)]);
});
