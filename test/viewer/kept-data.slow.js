// What the viewer keeps in the browser between visits.
import { utimesSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { coordinate, steps, tileValue, writePyramid, writeZarr } from "../support/made-data.js";
import { serve } from "../support/server.js";
import { AS_GREY, failure, greys, LARGE, PATIENTLY, ready, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const hosts = {};
const CUBE_BYTES = 100 * 200;

function writeField(name, [west, east], modifiedSeconds) {
  const path = join(viewer.made, name);
  const chunkAt = ([, column]) => new Uint8Array(CUBE_BYTES / 2).fill(column ? east : west);
  writeZarr(path, {
    heat: { dims: ["lat", "lon"], shape: [100, 200], chunks: [100, 100], dtype: "|u1", chunkAt },
    lat: coordinate("lat", steps(100, 49.5, -1)),
    lon: coordinate("lon", steps(200, -99.5, 1)),
  });
  for (const key of ["0.0", "0.1"]) utimesSync(join(path, "heat", key), modifiedSeconds, modifiedSeconds);
}

beforeAll(async () => {
  writePyramid(join(viewer.made, "pyramid.tif"));
  utimesSync(join(viewer.made, "pyramid.tif"), 1e9, 1e9);
  writeField("field.zarr", [10, 20], 1e9);
  hosts.dated = await serve({ "/": viewer.made }, { validators: ["last-modified"] });
  hosts.silent = await serve({ "/": viewer.made });
});
afterAll(() => Promise.all(Object.values(hosts).map((host) => host.close())));

const toLink = (host, name) => `url=${encodeURIComponent(`${host.url}/${name}`)}&${AS_GREY}&map=3/0/0&ui=none`;
const countBytes = (host, part) => host.requestsFor(part).reduce((total, { bytes }) => total + bytes, 0);

/** Returns the keys of all that the page's origin holds in the Cache API. */
const listKept = (page) =>
  page.evaluate(async () => {
    const names = await caches.keys();
    const keys = await Promise.all(names.map(async (name) => (await caches.open(name)).keys()));
    return keys.flatMap((requests, at) => requests.map(({ url }) => names[at] + url));
  });
const untilKept = (page, count) =>
  expect.poll(async () => (await listKept(page)).length, PATIENTLY).toBeGreaterThanOrEqual(count);

async function reload(page, host) {
  host.log.length = 0;
  await page.reload();
  return ready(page);
}

test("a second visit to a COG shows the same cells, and fetches two bytes", async () => {
  const page = await viewer.open(toLink(hosts.dated, "pyramid.tif"));
  await untilKept(page, hosts.dated.requestsFor("pyramid.tif").filter(({ bytes }) => bytes > 0).length);
  await reload(page, hosts.dated);
  expect(await greys(page)).toEqual([tileValue(0, 7, 7), tileValue(0, 8, 7)]);
  expect(countBytes(hosts.dated, "pyramid.tif")).toBe(2);
});

test("a chunk that has been written again is fetched again, and one that has gone is not shown", async () => {
  writeField("changing.zarr", [10, 20], 1e9);
  const page = await viewer.open(toLink(hosts.dated, "changing.zarr"));
  await untilKept(page, 2);
  expect(await greys(await reload(page, hosts.dated))).toEqual([10, 20]);
  expect(countBytes(hosts.dated, "heat/0")).toBe(4);

  writeField("changing.zarr", [30, 40], 1e9 + 1);
  expect(await greys(await reload(page, hosts.dated))).toEqual([30, 40]);

  hosts.dated.intercept = ({ path }, response) => path.includes("heat/0") && response.writeHead(401).end();
  await page.reload();
  expect((await failure(page)).code).toBe("forbidden");
  hosts.dated.intercept = undefined;
});

test("nothing is kept that could not be checked, or that may have needed credentials", async () => {
  const page = await viewer.open(toLink(hosts.silent, "field.zarr"));
  for (const link of [toLink(hosts.dated, "field.zarr?sig=secret"), toLink(hosts.dated, "field.zarr")]) {
    await page.goto(`${page.url().split("#")[0]}#${link}`);
    await expect.poll(() => page.getAttribute("raster-lens", "src")).toBe(new URLSearchParams(link).get("url"));
    await ready(page);
  }
  // Parts are written in order, so once those of the last source are there, any others would be too.
  await untilKept(page, 2);
  const source = `rasterlens source ${hosts.dated.url}/field.zarrhttps:`;
  expect((await listKept(page)).map((key) => key.startsWith(source))).toEqual([true, true]);
});

test("the Network panel can keep data that needs credentials, shows the size, and clears it", async () => {
  const link = toLink(hosts.dated, "field.zarr?sig=secret").replace("ui=none", "panel=network");
  const page = await viewer.open(link, { viewport: LARGE });
  const section = page.getByRole("region", { name: "Data kept between visits" });
  await section.getByLabel("Also data that needs credentials").click();
  await expect.poll(() => page.evaluate(() => caches.has("rasterlens keeps all")), PATIENTLY).toBe(true);
  await reload(page, hosts.dated);
  await expect.poll(() => section.innerText(), PATIENTLY).toContain("20 KB kept");
  expect(String(await listKept(page))).not.toContain("secret");
  await page.evaluate(() => caches.open("the site's own"));
  await section.getByRole("button", { name: "Clear" }).click();
  await expect.poll(() => listKept(page), PATIENTLY).toEqual([]);
  expect(await page.evaluate(() => caches.has("the site's own"))).toBe(true);
});

test("with storage that is full, the map is drawn as usual", async () => {
  const page = await viewer.open("ui=none");
  const session = await page.context().newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: viewer.app.url, quotaSize: 1 });
  await page.goto(`${page.url().split("#")[0]}#${toLink(hosts.dated, "field.zarr")}`);
  for (let visit = 0; visit < 2; visit++) {
    expect(await greys(await reload(page, hosts.dated))).toEqual([10, 20]);
    await page.waitForTimeout(500);
  }
  expect(await listKept(page)).toEqual([]);
});
