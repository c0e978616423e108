import { join } from "node:path";
import { fromFile } from "geotiff";
import { expect, test } from "vitest";
import * as zarr from "zarrita";
import { exportVariable, registerFormat } from "../../dist/lib/index.js";
import { EXTENSIONS, FORMATS, firstOf } from "../support/export-cases.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { coordinate, steps, writeZarr } from "../support/made-data.js";
import { withRanges, zarritaValues } from "../support/plain-zarrita.js";

const made = scratchFolder();
let count = 0;

async function exported(variable, format, options) {
  const path = join(made, `${count++}.${EXTENSIONS[format]}`);
  await exportVariable(variable, path, { format, ...options });
  return path;
}

/** Three days on a global grid of 10° cells, which starts in the south and at 0° E. A cell holds 1000 × day + 36 × row + column. */
writeZarr(join(made, "world.zarr"), {
  v: {
    dims: ["time", "lat", "lon"],
    shape: [3, 18, 36],
    dtype: "<i2",
    attributes: { scale_factor: 0.5, add_offset: 7, _FillValue: 1, units: "K" },
    chunkAt: () => Int16Array.from({ length: 3 * 648 }, (_, at) => 1000 * Math.floor(at / 648) + (at % 648)),
  },
  time: coordinate("time", [58, 59, 60], { units: "days since 2001-01-01", calendar: "360_day" }),
  lat: coordinate("lat", steps(18, -85, 10)),
  lon: coordinate("lon", steps(36, 5, 10)),
});
const world = await firstOf(join(made, "world.zarr"));

test.each([
  ["the seam of the grid", [-20, 0, 10, 10], [-15, -5, 5], [34, 35, 0]],
  ["the antimeridian", [170, 0, -160, 10], [175, 185, 195], [17, 18, 19]],
  ["nothing, in the west", [-29, 1, -21, 2], [-25], [33]],
])("a box across %s gives one array, with the longitudes that were asked for", async (_, bbox, lons, columns) => {
  const store = new Map();
  await exportVariable(world, store, { format: "zarr3", bbox, selection: { time: 2 } });
  const read = (name) => zarritaValues(store, name);
  const values = columns.map((column) => 2000 + 36 * 9 + column);
  expect([await read("lon"), await read("lat"), await read("v")]).toEqual([lons, [5], values]);
});

test("in a projection, a box across the seam gives whole rows", async () => {
  const mercator = await firstOf(join(FIXTURES, "containers/ndpyramid.zarr"));
  const image = await (await fromFile(await exported(mercator, "cog", { bbox: [170, 1, -170, 2] }))).getImage();
  const [left, , right] = image.getBoundingBox();
  expect([left, right]).toEqual([-1, 1].map((side) => expect.closeTo(side * Math.PI * 6378137, 0)));
});

test("a COG is north up, and states its no data and scale", async () => {
  const image = await (await fromFile(await exported(world, "cog", { selection: { time: [1, 3] } }))).getImage();
  expect([image.getBoundingBox(), image.getGDALNoData()]).toEqual([[0, -90, 360, 90], 1]);
  expect((await image.readRasters()).map((band) => band[0])).toEqual([1612, 2612]);
  expect(await image.getGDALMetadata(1)).toMatchObject({
    SCALE: "0.5",
    OFFSET: "7",
    UNITTYPE: "K",
    DESCRIPTION: "2001-03-01T00:00:00Z",
  });
});

test.each(FORMATS)("%s keeps February 30th and the units, and holds physical values if asked", async (format) => {
  const back = await firstOf(await exported(world, format, { selection: { time: [0, 2] }, dataType: "float32" }));
  expect([back.dataType, back.units, await back.labels("time")]).toEqual([
    "float32",
    "K",
    ["2001-02-29T00:00:00Z", "2001-02-30T00:00:00Z"],
  ]);
  expect([...(await back.sample({ lon: 15, lat: -85 })).data]).toEqual([Number.NaN, 507.5]);
});

test.each(FORMATS)("%s keeps every bit of 64-bit integers, and tells no data from its neighbour", async (format) => {
  const values = BigInt64Array.of(2n ** 63n - 1n, 2n ** 53n + 1n, -(2n ** 63n), 1n - 2n ** 63n);
  const path = join(made, `long-${format}.zarr`);
  writeZarr(path, {
    v: {
      dims: ["lat", "lon"],
      shape: [2, 2],
      dtype: "<i8",
      attributes: { _FillValue: "-9223372036854775808" },
      chunkAt: () => values,
    },
    lat: coordinate("lat", [1, 0]),
    lon: coordinate("lon", [0, 1]),
  });
  const back = await firstOf(await exported(await firstOf(path), format));
  const at = async (lon) => (await back.sample({ lon, lat: 0 })).data[0];
  expect([(await back.read()).data, await at(0), await at(1)]).toEqual([values, Number.NaN, -(2 ** 63)]);
});

test.each(FORMATS)(
  "%s writes several no-data values as one, and _Unsigned bytes as their unsigned values",
  async (format) => {
    const path = join(made, `unsigned-${format}.zarr`);
    writeZarr(path, {
      v: {
        dims: ["lat", "lon"],
        shape: [2, 2],
        dtype: "|i1",
        attributes: { _Unsigned: "true", _FillValue: -1, missing_value: 9 },
        chunkAt: () => Int8Array.of(-1, 9, -56, 7),
      },
      lat: coordinate("lat", [1, 0]),
      lon: coordinate("lon", [0, 1]),
    });
    const output = `${path}.${EXTENSIONS[format]}`;
    const { notices } = await exportVariable(await firstOf(path), output, { format });
    const back = await firstOf(output);
    const isWidened = format === "netcdf";
    const patterns = [/255, 9 are all written as 255/, ...(isWidened ? [/no uint8.*int16/] : [])];
    expect(notices).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
    expect((await back.read()).data).toEqual((isWidened ? Int16Array : Uint8Array).of(255, 255, 200, 7));
    expect([...(await back.sample({ lon: 1, lat: 1 })).data]).toEqual([Number.NaN]);
  },
);

test.each([
  ["zarr2", "deflate", /"id": "zlib"/],
  ["zarr2", "blosc", /"id": "blosc"/],
  ["zarr3", "zstd", /sharding_indexed.*"name": "zstd"/s],
  ["zarr3", "none", /sharding_indexed/],
])("plain zarrita reads %s with %s, through its consolidated metadata", async (format, codec, stated) => {
  const store = new Map();
  await exportVariable(world, store, {
    format,
    codec,
    chunks: [2, 5, 7],
    shards: format === "zarr3" ? [2, 10, 21] : undefined,
  });
  const key = format === "zarr3" ? "/v/zarr.json" : "/v/.zarray";
  expect(new TextDecoder().decode(store.get(key))).toMatch(stated);
  store.delete(key);
  const listed = await zarr.withConsolidatedMetadata(withRanges(store), { format: `v${format.at(-1)}` });
  const array = await zarr.open(zarr.root(listed).resolve("v"), { kind: "array" });
  expect([array.chunks, (await zarr.get(array)).data]).toEqual([[2, 5, 7], (await world.read()).data]);
});

test.each(["cog", "zarr3"])(
  "the overviews of %s are means of the cells with data, or nearest cells",
  async (format) => {
    const readOverviewCorner = async (resampling) => {
      const options = { selection: { time: 0, lat: [0, 16], lon: [0, 32] }, chunks: 16, pyramid: true, resampling };
      const back = await firstOf(await exported(world, format, options));
      expect(back.levels.map(({ shape }) => shape)).toEqual([
        [1, 16, 32],
        [1, 8, 16],
      ]);
      return (await back.read({}, { level: 1 })).data[format === "cog" ? 7 * 16 : 0];
    };
    // The south-west cells hold 0, no data, 36 and 37.
    expect(await readOverviewCorner("average")).toBe(24);
    expect([0, 1, 36, 37]).toContain(await readOverviewCorner("nearest"));
  },
);

test("a multidimensional COG lays the same tile of a block's slices side by side", async () => {
  const tiff = await fromFile(await exported(world, "multidim-cog", { chunks: [2, 32, 32], codec: "none" }));
  const offsets = await Promise.all(
    [0, 1, 2].map(async (at) => (await tiff.getImage(at)).fileDirectory.loadValue("TileOffsets")),
  );
  expect(offsets.map((own) => Array.from(own, (offset) => (offset - offsets[0][0]) / 2048))).toEqual([
    [0, 2],
    [1, 3],
    [4, 5],
  ]);
});

test.each(FORMATS)("%s starts to write long before it has read everything", async (format) => {
  const [side, slices] = [1024, 40];
  let blocksRead = 0;
  const dims = [
    ["time", slices],
    ["y", side],
    ["x", side],
  ].map(([name, size]) => ({ name, size }));
  const readBlock = async () => new Uint8Array(side ** 2).fill(++blocksRead);
  const load = () => () => [{ name: "v", dataType: "uint8", dims, blockShape: [1, side, side], readBlock }];
  registerFormat({ name: "counted", matches: ({ name }) => name === `${format}.counted`, load });
  let mostAhead = 0;
  const onProgress = ({ done, total }) => {
    mostAhead = Math.max(mostAhead, blocksRead - (slices * done) / total);
  };
  const variable = await firstOf(new File(["."], `${format}.counted`));
  await exportVariable(variable, new WritableStream(), { format, codec: "none", pyramid: false, onProgress });
  expect(blocksRead).toBe(slices);
  expect(mostAhead).toBeLessThan(10);
});
