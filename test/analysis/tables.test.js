import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { estimateCost, expression, open, series, toCsv, zonalStatistics } from "../../dist/lib/index.js";
import { expectFailure } from "../support/failures.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { coordinate, steps, tileValue, writePyramid, writeZarr } from "../support/made-data.js";
import { serve } from "../support/server.js";
import { box, boxRing, namedZones } from "../support/zones.js";
import { DATES, writeLong, writeScene } from "./scene.js";

const made = scratchFolder();
const host = await serve({ "/": made });
afterAll(host.close);
const variableAt = async (source, name) => (await open(source)).variable(name);
const nir = await variableAt(writeScene(join(made, "scene.zarr")), "nir");
writePyramid(join(made, "pyramid.tif"));
const near = (value) => expect.closeTo(value, 9);
const firstRow = async (zones, options, variable = nir) =>
  (await zonalStatistics(variable, { zones, selection: { time: 0 }, ...options })).rows[0];

/** Cells of 10° from longitude 0 to 360, each holding its column in the north and 100 more in the south. */
writeZarr(join(made, "world.zarr"), {
  v: {
    dims: ["time", "lat", "lon"],
    shape: [1, 18, 36],
    dtype: "|u1",
    chunkAt: () => Uint8Array.from({ length: 648 }, (_, at) => (at % 36) + (at < 324 ? 0 : 100)),
  },
  lat: coordinate("lat", steps(18, 85, -10)),
  lon: coordinate("lon", steps(36, 5, 10)),
});
const world = await variableAt(join(made, "world.zarr"));

test("a series has a row for each point and date, and says which point is outside", async () => {
  const arrived = [];
  const points = [
    { lon: 13.5, lat: 0.5 },
    { lon: 0.5, lat: 13.5 },
  ];
  const { rows, notices } = await series(nir, points, { onRows: (some) => arrived.push(some.length) });
  const values = [near(0.53), Number.NaN, near(0.73), Number.NaN, Number.NaN, Number.NaN];
  expect(rows).toEqual(values.map((value, at) => ({ ...points[Math.floor(at / 3)], time: DATES[at % 3], value })));
  expect(arrived).toEqual([3, 1, 1, 1]);
  expect(notices).toEqual([expect.stringMatching(/outside the data.*longitude comes first/)]);
});

test("a cell counts by the fraction of it that the zone covers, and nodata does not count", async () => {
  const zones = namedZones({ field: box(11.75, -1, 14, 1), away: box(50, 0, 51, 1) });
  const { rows, notices } = await zonalStatistics(nir, { zones, percentiles: [10, 50], classes: true });
  expect(rows.map(({ zone, time }) => [zone, time])).toEqual(
    ["field", "away"].flatMap((zone) => DATES.map((time) => [zone, time])),
  );
  // A quarter of two cells of 0.61, two cells of 0.62, and two with no data.
  const figures = { count: 2.5, min: 0.61, max: 0.62, mean: 0.618, sum: 1.545, std: 0.004, p10: 0.61, p50: 0.62 };
  expect(rows[1]).toMatchObject(
    Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, near(value)])),
  );
  expect(Object.values(rows[1].shares)).toEqual([near(0.2), near(0.8)]);
  expect(rows[3]).toMatchObject({ count: 0, mean: Number.NaN, min: Number.NaN, sum: Number.NaN });
  expect(notices).toEqual(['Zone "away" lies outside the data.']);
});

test("cells weigh their true areas, which add up to the WGS 84 ellipsoid's", async () => {
  expect((await firstRow(undefined, {}, world)).area / 510_065_621.724e6).toBeCloseTo(1, 9);
  // Nine cells of 0 reach from the equator to the pole, and one of 100 to 10° S, which on a sphere is sin 10° as much.
  const { count, mean } = await firstRow(box(0, -10, 10, 90), {}, world);
  expect([count, mean]).toEqual([10, expect.closeTo((100 * 0.17365) / 1.17365, 0)]);
});

test.each([
  ["a hole", { type: "Polygon", coordinates: [boxRing(0, 0, 30, 30), boxRing(10, 10, 20, 15)] }, 8.5, 8.5],
  ["two parts", { type: "MultiPolygon", coordinates: [[boxRing(-10, 0, 0, 10)], [boxRing(10, 0, 20, 10)]] }, 2, 36],
  ["a jump at the antimeridian", box(170, 0, -165, 10), 2.5, 17 + 18 + 19 / 2],
  ["longitudes past 180", box(170, 0, 195, 10), 2.5, 17 + 18 + 19 / 2],
])("a zone with %s", async (_, zones, count, sum) => {
  expect(await firstRow(zones, {}, world)).toMatchObject({ count: near(count), sum: near(sum) });
});

test("percentiles stay exact where there are more values than are kept", async () => {
  const length = 90_000;
  const chunkAt = () => Float64Array.from({ length }, (_, at) => 1 + ((at * 7919) % length));
  writeZarr(join(made, "many.zarr"), { v: { dims: ["y", "x"], shape: [300, 300], dtype: "<f8", chunkAt } });
  const many = await variableAt(join(made, "many.zarr"));
  const { rows } = await zonalStatistics(many, { percentiles: [0, 1, 50, 100] });
  expect(rows).toMatchObject([{ p0: 1, p1: 900, p50: 45_000, p100: length, mean: near(45_000.5) }]);
  await expectFailure(zonalStatistics(many, { classes: true }), "limit", /not classes/);
});

test("full resolution is read unless a level is asked for, and the row says which", async () => {
  const [pyramid, zones] = [await variableAt(join(made, "pyramid.tif")), box(-179, 84, -178, 85)];
  for (const level of [undefined, 2]) {
    const { rows } = await zonalStatistics(pyramid, { zones, level });
    expect(rows).toMatchObject([{ resolutionLevel: level ?? 0, mean: tileValue(level ?? 0, 0, 0) }]);
  }
});

const FEATURE = JSON.stringify(namedZones({ Île: box(10, -1, 11, 1) }));
const utf16 = Buffer.from(`\uFEFF${FEATURE}`, "utf16le");
// Web Mercator is 6,378,137 m times the longitude in radians.
const inMercator = {
  ...box(1113194.9079327357, -5e5, 1224514.3987260093, 5e5),
  crs: { type: "name", properties: { name: "urn:ogc:def:crs:EPSG::3857" } },
};

test.each([
  ["a byte-order mark", Buffer.from(`\uFEFF${FEATURE}`), "Île"],
  ["a byte-order mark in text", `\uFEFF${FEATURE}`, "Île"],
  ["UTF-16", utf16, "Île"],
  ["big-endian UTF-16", Buffer.from(utf16).swap16(), "Île"],
  ["Windows-1252", Buffer.from(FEATURE, "latin1"), "Île"],
  ["a Blob", new Blob([FEATURE]), "Île"],
  [
    "a feature to a line",
    `${JSON.stringify({ type: "Feature", id: 7, geometry: box(10, -1, 11, 1) })}\r\n`.repeat(2),
    7,
  ],
  [
    "a bare geometry, unclosed, clockwise and with heights",
    {
      type: "Polygon",
      coordinates: [
        boxRing(11, -1, 10, 1)
          .slice(1)
          .map((at) => [...at, 5]),
      ],
    },
    0,
  ],
  [
    "the usual crs",
    { ...box(10, -1, 11, 1), crs: { type: "name", properties: { name: "urn:ogc:def:crs:OGC:1.3:CRS84" } } },
    0,
  ],
  ["a projected crs", inMercator, 0],
])("GeoJSON reads with %s", async (_, zones, zone) => {
  expect(await firstRow(zones)).toMatchObject({ zone, count: near(2), mean: near(0.5) });
});

test.each([
  ["", /is empty/],
  [FEATURE.slice(0, -5), /not valid JSON/],
  ["<gml></gml>", /XML.*ogr2ogr/],
  [{ type: "Point", coordinates: [1, 2] }, /must be a Polygon.*has Point/],
  [box(5e5, 4e6, 6e5, 5e6), /not a longitude and a latitude.*"crs"/],
  [box(10, 120, 20, 130), /longitude first/],
  [{ ...inMercator, crs: { type: "name", properties: { name: "EPSG:99999" } } }, /"crs" of the zones/],
])("zones that cannot be used are refused with the cause, %#", (zones, message) =>
  expectFailure(firstRow(zones), "bad-geojson", message),
);

test("text cannot become a formula in CSV, and numbers stay numbers", () => {
  const names = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", 'a,"b"', "a;=1"];
  expect(toCsv(names.map((name) => ({ "=key": name, value: -1, gap: Number.NaN }))).split("\n")).toEqual([
    "'=key,value,gap",
    ...["'=1+1", "'+1", "'-1", "'@A1", "' =1", `"'\t'=1"`, '"a,""b"""', `"a;'=1"`].map((field) => `${field},-1,`),
    "",
  ]);
});

test("a cost is known before any block is read, and equals what the host then serves", async () => {
  const [pyramid, zones] = [await variableAt(`${host.url}/pyramid.tif`), box(1, 1, 40, 30)];
  host.log = [];
  const cost = await estimateCost(pyramid, { zones });
  expect([cost, host.log]).toMatchObject([{ blocks: 4, bytesAre: "exact" }, []]);
  await zonalStatistics(pyramid, { zones });
  expect([host.log.length, host.log.reduce((sum, { bytes }) => sum + bytes, 0)]).toEqual([cost.requests, cost.bytes]);
});

test("the cost of an expression is that of its operands, and the advice rates maps and series apart", async () => {
  const ndvi = await expression(await open(join(made, "scene.zarr")), "ndvi");
  expect(await estimateCost(ndvi, { points: { lon: 10.5, lat: 0.5 } })).toMatchObject({ blocks: 6, decodedBytes: 48 });
  const { advice } = await estimateCost(await variableAt(writeLong(join(made, "long.zarr"), 5000)));
  expect(advice).toEqual([
    expect.stringMatching(/^Good for a map/),
    expect.stringMatching(/^Poor for a point's series.*5,000 blocks/),
  ]);
});

test.each([
  ["a series", (variable, watch) => series(variable, { lon: 0, lat: 0 }, watch)],
  ["statistics", (variable, watch) => zonalStatistics(variable, watch)],
])("%s reads only a little ahead, and stops when cancelled", async (_, work) => {
  writeLong(join(made, "slow.zarr"), 2000);
  const [variable, control] = [await variableAt(`${host.url}/slow.zarr`), new AbortController()];
  host.log = [];
  const onProgress = ({ done, total }) => done === 3 && control.abort(new Error(`stopped at 3 of ${total}`));
  await expect(work(variable, { signal: control.signal, onProgress })).rejects.toThrow("stopped at 3 of 2000");
  expect(host.log.length).toBeLessThan(100);
});

test("a block that fails to decode is an error, not a gap in the statistics", async () => {
  const variable = await variableAt(`${host.url}/scene.zarr`, "nir");
  host.intercept = ({ path }, response) => path.endsWith("nir/1.0.1") && response.end("bad");
  await expectFailure(zonalStatistics(variable), "corrupt", /1\.0\.1/);
  host.intercept = undefined;
});

test.each([
  ["zones in place of the options", () => zonalStatistics(nir, box(10, 0, 11, 1)), "bad-geojson", /{ zones/],
  ["bytes in place of the options", () => estimateCost(nir, Buffer.from("{}")), "bad-geojson", /{ zones/],
  ["a path in place of the options", () => zonalStatistics(nir, "seas.geojson"), "bad-geojson", /{ zones/],
  ["a pair for a point", () => series(nir, [10.5, 0.5]), "bad-selection", /{ lon, lat }/],
  ["an answer for its rows", async () => toCsv(await zonalStatistics(nir)), "bad-selection", /`rows`/],
])("a call with %s is refused, and the message shows the right form", async (_, call, code, message) => {
  await expectFailure(call(), code, message);
});

test("statistics say that transparent cells count, and the expression that they name leaves those out", async () => {
  const picture = await variableAt(join(FIXTURES, "tiffs/lerc-alpha.tif"));
  const { rows, notices } = await zonalStatistics(picture);
  const [, text] = /transparent.* such as (.+)\.$/.exec(notices[0]);
  const opaque = await zonalStatistics(await expression(picture, text));
  const { data } = await picture.read({ band: rows.length - 1 });
  expect([opaque.rows[0].count, opaque.notices]).toEqual([data.filter(Boolean).length, []]);
  expect(opaque.rows[0].count).toBeLessThan(rows[0].count);
});
