import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { ROOT } from "../support/fixtures.js";
import { COG_TILE_BYTES, cubeValue, tileValue, writeCube, writePyramid } from "../support/made-data.js";
import { gate } from "../support/server.js";
import { AS_GREY, greyOf, greys, PATIENTLY, ready, screen, set, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const tilesIn = writePyramid(join(viewer.made, "pyramid.tif"));
writeCube(join(viewer.made, "cube.zarr"));
const PYRAMID = `url=DATA/made/pyramid.tif&${AS_GREY}`;
const requests = () => viewer.data.requestsFor("pyramid.tif");
const fourAround = (level, middle) =>
  [middle - 1, middle].flatMap((column) => [middle - 1, middle].map((row) => `${level}/${column}/${row}`));

test.each([
  [3, 0, 8],
  [2, 1, 4],
  [0, 3, 1],
])("zoom %i fetches the header and the four tiles in view of level %i", async (zoom, level, middle) => {
  const page = await viewer.open(`${PYRAMID}&ui=none&map=${zoom}/0/0`);
  expect(greyOf((await screen(page)).at(300, 100))).toBe(tileValue(level, middle, middle - 1));
  expect(requests().flatMap(tilesIn).sort()).toEqual(fourAround(level, middle));
  expect(requests().reduce((total, { bytes }) => total + bytes, 0)).toBe(32_768 + 4 * COG_TILE_BYTES);
});

test("neighbouring tiles come in one request", async () => {
  await viewer.open(`${PYRAMID}&ui=none&map=2.45/0/0`);
  const tiles = requests().flatMap(tilesIn);
  expect(new Set(tiles).size).toBe(tiles.length);
  expect(requests().length - 1).toBeLessThanOrEqual(tiles.length / 2);
});

test("restyling, and going back to a place, fetch nothing", async () => {
  const page = await viewer.open(`${PYRAMID}&ui=none&map=3/0/0`);
  await set(page, { map: "3/0/90" });
  await ready(page);
  viewer.data.log = [];
  await set(page, { map: "3/0/0", cmap: "gray_r" });
  expect(greyOf((await screen(await ready(page))).at(300, 100))).toBe(255 - tileValue(0, 8, 7));
  expect(viewer.data.log).toEqual([]);
});

test("leaving a place cancels its requests", async () => {
  const page = await viewer.open(`${PYRAMID}&ui=none&map=3/0/0`);
  viewer.data.log = [];
  viewer.data.intercept = () => gate().released;
  await set(page, { map: "3/0/90" });
  await expect.poll(() => requests().length, PATIENTLY).toBeGreaterThan(0);
  await set(page, { map: "3/0/0" });
  await ready(page);
  await expect.poll(() => requests().filter(({ wasCancelled }) => !wasCancelled), PATIENTLY).toEqual([]);
});

test("only the chunk in view is fetched from a cube, for the slice and variable asked for", async () => {
  const page = await viewer.open(`url=DATA/made/cube.zarr&var=salt&tidx=4&sel.depth=1&${AS_GREY}&ui=none&map=6/0/10`);
  expect(await greys(page)).toEqual([cubeValue("salt", 4, 1), cubeValue("salt", 4, 1)]);
  const chunks = viewer.data.log.map(({ path }) => path).filter((path) => /\d\.\d/.test(path));
  expect(chunks).toEqual(["/made/cube.zarr/salt/4.1.0.1"]);
});

const slicesFetched = () => [
  ...new Set(viewer.data.requestsFor("/heat/").map(({ path }) => path.split("/").at(-1)[0])),
];

test("two steps one way fetch the third, and a slice that is here takes no request", async () => {
  const page = await viewer.open(`url=DATA/made/cube.zarr&var=heat&tidx=4&${AS_GREY}&ui=none`);
  const step = async (tidx) => {
    await set(page, { tidx });
    expect((await greys(await ready(page)))[0]).toBe(cubeValue("heat", tidx));
  };
  await step(3);
  expect(slicesFetched()).toEqual(["4", "3"]);
  await step(2);
  await expect.poll(() => viewer.data.requestsFor("/heat/1.").length, PATIENTLY).toBe(2);
  viewer.data.log = [];
  await step(4);
  await step(1);
  expect(viewer.data.log).toEqual([]);
});

test("play fetches two slices past the one that it waits for", async () => {
  const page = await viewer.open(`url=DATA/made/cube.zarr&var=heat&${AS_GREY}`);
  viewer.data.intercept = () => gate().released;
  await page.getByRole("button", { name: "Play" }).click();
  await expect.poll(() => slicesFetched().sort(), PATIENTLY).toEqual(["0", "1", "2", "3"]);
});

/** Opens a view, and returns a function that lists the paths that the page has asked for only since it was ready. */
async function openAndWatch(fragment) {
  const data = gate();
  viewer.data.intercept = () => data.released;
  const page = await viewer.start(fragment);
  await page.$eval("raster-lens", (lens) => {
    const onState = () => {
      if (lens.state === "ready") window.readyTime ??= performance.now();
    };
    new MutationObserver(onState).observe(lens, { attributeFilter: ["state"] });
  });
  data.release();
  await ready(page);
  // The page lists a request only once it has ended.
  await page.waitForLoadState("networkidle");
  return () =>
    page.evaluate(() =>
      performance
        .getEntriesByType("resource")
        .filter(({ startTime }) => startTime >= window.readyTime)
        .map(({ name }) => new URL(name).pathname),
    );
}

test.each(["views/utm.tif", "zarr2/blosc-uneven-chunks.zarr"])(
  "the first view of %s takes at most 200 KB of gzipped code, with its workers",
  async (path) => {
    const listLate = await openAndWatch(`url=DATA/${path}`);
    const requested = viewer.app.requestsFor("/assets/");
    const late = await listLate();
    const early = requested.filter(({ path }) => !late.includes(path));
    const files = new Set(early.map(({ path }) => path.replace("/some/path", "dist/app")));
    const code = [...files].filter((file) => /\.(js|wasm)$/.test(file));
    expect(code.filter((file) => /\/(index|reader|decoder)-/.test(file)).length).toBeGreaterThanOrEqual(3);
    const bytes = code.reduce((total, file) => total + gzipSync(readFileSync(join(ROOT, file))).length, 0);
    expect(bytes).toBeLessThanOrEqual(200_000);
    // Over HTTP/1.1, each six files more would take another round trip. A colour map loads beside the data.
    expect(code.filter((file) => !file.includes("color-map")).length, String(code)).toBeLessThanOrEqual(6);
  },
);

test("place names load after the first view, and not at all for a map that shows none", async () => {
  const listLate = await openAndWatch("url=DATA/views/utm.tif");
  await expect.poll(listLate, PATIENTLY).toContainEqual(expect.stringMatching(/\/places-.*\.json$/));
  viewer.app.log = [];
  await openAndWatch("url=DATA/views/utm.tif&basemap=none");
  expect(viewer.app.requestsFor("/places-")).toEqual([]);
});

test("data is fetched by a worker, not by the page", async () => {
  const page = await viewer.open(`${PYRAMID}&ui=none&map=3/0/0`);
  const fetchesIn = (scope) =>
    scope.evaluate(
      () => performance.getEntriesByType("resource").filter(({ name }) => name.includes("pyramid")).length,
    );
  expect(await fetchesIn(page)).toBe(0);
  expect(Math.max(...(await Promise.all(page.workers().map(fetchesIn))))).toBe(requests().length);
});

test("loading shows how far it has come", async () => {
  const { released, release } = gate();
  viewer.data.intercept = ({ range }) => range?.startsWith("bytes=0-") || released;
  const page = await viewer.start(`${PYRAMID}&map=3/0/0`);
  await expect.poll(() => page.getByRole("progressbar").innerText(), PATIENTLY).toMatch(/Loading 0 of 4 tiles/);
  release();
  await ready(page);
  expect(await page.getByRole("progressbar").count()).toBe(0);
});
