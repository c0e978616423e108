import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { gate } from "../../support/server.js";
import { AS_GREY, failure, greys, LARGE, PATIENTLY, ready, set, useViewer } from "../../support/viewer.js";
import { dateAt, makeDailyFile, measureTraffic, sstAt } from "./made-netcdf.js";

const viewer = useViewer();
const FILES = {
  "year.nc": { days: 365, height: 36, width: 72 },
  "large-planes.nc": { days: 5, height: 720, width: 1440 },
};
for (const [name, sizes] of Object.entries(FILES)) writeFileSync(join(viewer.made, name), makeDailyFile(sizes));
const openFile = (name, keys) => viewer.open(`url=DATA/made/${name}&${AS_GREY}&${keys}`, { viewport: LARGE });
const readDate = (page) => page.locator(".when strong").innerText();
const dayOfRecord = (record) => dateAt(record).slice(0, 10);
const isLabelRequest = ({ range }) =>
  /^bytes=(\d+)-(\d+)$/
    .exec(range)
    .slice(1)
    .reduce((a, b) => b - a) === 7;

test.each([
  ["year.nc", 200, "flat"],
  ["large-planes.nc", 2, "flat"],
  ["large-planes.nc", 2, "globe"],
])(
  "the first view of %s at slice %i (%s) costs at most 12 requests, and has its own date",
  async (name, tidx, view) => {
    const { height, width } = FILES[name];
    const page = await openFile(name, `tidx=${tidx}${view === "globe" ? "&view=globe&map=1/0/0" : ""}`);
    expect([await readDate(page), (await greys(page))[0]]).toEqual([dayOfRecord(tidx), sstAt(tidx, 0, height)]);
    const { requests, bytes } = measureTraffic(viewer.data, name);
    expect(requests).toBeLessThanOrEqual(12);
    expect(bytes).toBeLessThanOrEqual(4 * height * width + 600_000);
  },
);

test("a slice is not shown before its label has arrived, and a label that fails is an error", async () => {
  const page = await openFile("year.nc", "tidx=5");
  const { released, release } = gate();
  viewer.data.intercept = (entry) => isLabelRequest(entry) && released;
  viewer.data.log = [];
  await set(page, { tidx: "150" });
  await expect.poll(() => viewer.data.log.filter(({ bytes }) => bytes > 10_000).length, PATIENTLY).toBe(1);
  expect([await readDate(page), (await greys(page))[0]]).toEqual(["…", sstAt(5, 0, 36)]);
  expect(await page.getAttribute("raster-lens", "state")).toBe("loading");
  release();
  await ready(page);
  expect([await readDate(page), (await greys(page))[0]]).toEqual([dayOfRecord(150), sstAt(150, 0, 36)]);

  viewer.data.intercept = (entry, response) => isLabelRequest(entry) && response.writeHead(403).end();
  await set(page, { tidx: "151" });
  expect((await failure(page)).code).toBe("forbidden");
});

test("a typed date is found by reading a few dozen labels", async () => {
  const page = await openFile("year.nc", "tidx=0");
  await page.getByRole("button", { name: "Go to date" }).click();
  await page.keyboard.type(dayOfRecord(123));
  await page.keyboard.press("Enter");
  await expect.poll(() => page.getAttribute("raster-lens", "tidx"), PATIENTLY).toBe("123");
  expect(await readDate(await ready(page))).toBe(dayOfRecord(123));
  expect(measureTraffic(viewer.data, "year.nc").requests).toBeLessThan(40);
});

test("a point series is charted along its dates", async () => {
  const page = await openFile("year.nc", "tidx=200&panel=series");
  await page.getByText(/Click the map/).waitFor();
  await page.mouse.click(LARGE.width / 2 - 20, LARGE.height / 2 - 20);
  const chart = page.locator(".plot-area");
  const { x, y, width } = await chart.boundingBox();
  await page.mouse.move(x + width * (50 / 365), y + 20);
  await page.getByText(/2021-02-(19|20|21)/).waitFor();
  expect(measureTraffic(viewer.data, "year.nc").bytes).toBeLessThan(365 * 1000);
});

test("the export panel downloads the slice on the map as NetCDF", async () => {
  const page = await openFile("year.nc", "tidx=200&panel=export");
  await page.getByRole("combobox", { name: "Format" }).selectOption({ label: "NetCDF" });
  await page.getByRole("group", { name: "Export" }).getByText("More options").click();
  expect(await page.getByRole("combobox", { name: "Codec" }).count()).toBe(0);
  const button = page.getByRole("button", { name: "Download", exact: true });
  const [download] = await Promise.all([page.waitForEvent("download"), button.click()]);
  const sst = await (await open(readFileSync(await download.path()))).variable();
  expect([download.suggestedFilename(), await sst.labels("time")]).toEqual(["year.nc", [dateAt(200)]]);
  expect([...(await sst.sample({ lon: 0, lat: 45 })).data]).toEqual([sstAt(200, 0, 36)]);
});
