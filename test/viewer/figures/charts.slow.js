import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseXml } from "@rgrove/parse-xml";
import axe from "axe-core";
import { expect, test } from "vitest";
import { open as openDataset } from "../../../dist/lib/index.js";
import { DEPTHS, press, save, saveCsv, writeOcean } from "../../support/figures.js";
import { coordinate, cubeValue, steps, writeCube, writeZarr } from "../../support/made-data.js";
import { gate } from "../../support/server.js";
import { AS_GREY, keysIn, LARGE, PATIENTLY, screen, useViewer } from "../../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
writeOcean(join(viewer.made, "ocean.zarr"));
const CUBE = `url=DATA/made/cube.zarr&${AS_GREY}&map=4/0/0`;
const open = (keys, options) => viewer.open(keys, { viewport: LARGE, ...options });
const soon = (get) => expect.poll(get, PATIENTLY);
const readLine = (page) =>
  keysIn(page.url())
    ["transect.line"]?.split(",")
    .map((text) => Math.round(text) + 0);
const chartTexts = (page) => soon(() => page.locator(".plot text").allTextContents());

/** Saves a chart, and gives the texts that an XML parser finds in the file. */
async function saveSvgTexts(page) {
  const { root } = parseXml(readFileSync(await save(page, "Save SVG"), "utf8"));
  expect(new Set(root.children.map(({ name }) => name))).toEqual(new Set(["title", "path", "text"]));
  return root.children.filter(({ name }) => name === "text").map(({ text }) => text);
}

test("a line is drawn by mouse, finger, keyboard and typing, and is in the link", async () => {
  const page = await open(`${CUBE}&panel=transect`, { hasTouch: true });
  await page.getByText("Click the map at the start").waitFor();
  const atLon = (lon) => [LARGE.width / 2 + (lon * 8192) / 360, LARGE.height / 2];
  await page.mouse.dblclick(...atLon(-8));
  await soon(() => readLine(page)).toEqual([-8, 0]);
  await page.touchscreen.tap(...atLon(-4));
  await soon(() => readLine(page)).toEqual([-8, 0, -4, 0]);
  await page.getByRole("application", { name: /^Map/ }).press("Enter");
  await soon(() => readLine(page)).toHaveLength(6);
  await page.getByLabel("Add a point").fill("0, 2°E");
  await page.keyboard.press("Enter");
  await soon(() => readLine(page)).toEqual([-8, 0, -4, 0, 0, 0, 2, 0]);
  // A degree of a great circle is 111.195 km on a sphere of 6371 km.
  await page.getByText(/^111\d(\.\d)? km long/).waitFor();
  await press(page, "Remove point B");
  await soon(() => readLine(page)).toEqual([-8, 0, 0, 0, 2, 0]);
});

test("a section has the values of sample at each of its points, in the file's unit and the shown one", async () => {
  const page = await open(
    "url=DATA/made/ocean.zarr&tidx=2&units=degC&panel=transect&transect.line=150,30,-170,55,-165,25",
  );
  const rows = await saveCsv(page);
  const variable = await (await openDataset(join(viewer.made, "ocean.zarr"))).variable();
  expect(Object.keys(rows[0])).toEqual(["distance_km", "lon", "lat", "time", "depth", "value", "value_degC"]);
  expect(new Set(rows.map(({ value }) => value)).size).toBeGreaterThan(100);
  for (const { lon, lat, depth, value, value_degC } of rows) {
    const selection = { time: 2, depth: DEPTHS.indexOf(Number(depth)) };
    const [sampled] = (await variable.sample({ lon: Number(lon), lat: Number(lat) }, selection)).data;
    expect(value).toBe(Number.isNaN(sampled) ? "" : String(sampled));
    if (value) expect(Number(value_degC)).toBeCloseTo(sampled - 273.15, 6);
  }
});

test("a section is in the layer's colours, with depth downwards and true to scale", async () => {
  const page = await open(`${CUBE}&tidx=1&panel=transect&transect.line=-10,0,10,0`);
  await press(page, "Enlarge");
  await chartTexts(page).toContain("depth (m)");
  await soon(async () => (await page.locator(".plot-area").boundingBox()).width).toBeGreaterThan(800);
  const [{ x, y, width, height }, { at }] = [await page.locator(".plot-area").boundingBox(), await screen(page)];
  // The levels 0, 50 and 200 m meet at 25 and 125 m, and the last one ends at 275 m.
  const greyAt = (depth) => at(Math.round(x + width / 3), Math.round(y + (height * depth) / 275))[0];
  expect([22, 28, 122, 128, 270].map(greyAt)).toEqual([0, 1, 1, 2, 2].map((level) => cubeValue("heat", 1, level)));

  await page.evaluate(axe.source);
  expect(await page.evaluate(async () => (await globalThis.axe.run()).violations.map(({ id }) => id))).toEqual([]);
  await page.locator(".plot").press("ArrowDown");
  await soon(() => page.locator(".transect-value").innerText()).toMatch(/^35 K.*50 m$/);
  await page.keyboard.press("Enter");
  await soon(() => keysIn(page.url())["sel.depth"]).toBe("1");
  await page.keyboard.press("Escape");
  await soon(() => page.locator("dialog").count()).toBe(0);
  expect(await page.locator("button:focus").innerText()).toBe("Enlarge");
});

test("a transect shows its cost and can be cancelled, and a line that has no path is refused", async () => {
  const { released, release } = gate();
  viewer.data.intercept = ({ path }) => path.includes("heat/5.") && released;
  const page = await open(`${CUBE}&panel=transect&transect.along=time&transect.line=-10,0,-5,3`);
  await page.getByText("Reads 6 blocks").waitFor();
  await soon(() => viewer.data.requestsFor("heat/5.")).toHaveLength(1);
  await press(page, "Cancel");
  await soon(() => viewer.data.requestsFor("heat/5.").map(({ wasCancelled }) => wasCancelled)).toEqual([true]);
  release();
  await page.getByLabel("Add a point").fill("-3, 175");
  await page.keyboard.press("Enter");
  await page.getByText("opposite sides of the Earth").waitFor();
});

test("a chart has round dates in its file's calendar, and its SVG keeps a file's text as text", async () => {
  const page = await open("url=DATA/made/ocean.zarr&units=degC&panel=series&series.at=175,40");
  await chartTexts(page).toEqual(expect.arrayContaining(["2001-02", "2001-03", "2001-04", "temp (°C)"]));
  const places = await page
    .locator(".plot text", { hasText: /^2001-0[234]$/ })
    .evaluateAll((all) => all.map((text) => text.x.baseVal[0].value));
  expect(places[1] - places[0]).toBeCloseTo(places[2] - places[1], 1);
  const texts = await saveSvgTexts(await open(`${CUBE}&panel=series&series.at=1,2`));
  expect(texts).toEqual(expect.arrayContaining(["<img src=x onerror=alert(1)>", "2020-03", "A (2° N, 1° E)"]));
});

test("class data has shares with the map's colours, and no mean or sum", async () => {
  // A quarter of the columns are forest, and a year later half of them.
  const chunkAt = ([year]) => Uint8Array.from({ length: 32 }, (_, at) => (at % 8 < 2 + 2 * year ? 10 : 20));
  const attributes = { flag_values: [10, 20], flag_meanings: "forest open_water" };
  writeZarr(join(viewer.made, "cover.zarr"), {
    cover: { dims: ["time", "lat", "lon"], shape: [2, 4, 8], chunks: [1, 4, 8], dtype: "|u1", attributes, chunkAt },
    time: coordinate("time", [0, 365], { units: "days since 2001-01-01" }),
    lat: coordinate("lat", steps(4, 1.5, -1)),
    lon: coordinate("lon", steps(8, -7.5, 1)),
  });
  const COVER = "url=DATA/made/cover.zarr&basemap=none&map=4/0/0";
  const page = await open(`${COVER}&panel=zones&zones.shape=all`);
  const listShares = async (of) =>
    (await of.locator(".shares li").allInnerTexts()).map((text) => text.replace(/\s+/g, " "));
  await soon(() => listShares(page)).toEqual(["20 open water 75%", "10 forest 25%"]);
  expect(await page.locator(".drawer").innerText()).not.toMatch(/Mean|Sum/);
  const swatch = await page
    .locator(".shares .swatch")
    .first()
    .evaluate((span) => getComputedStyle(span).backgroundColor);
  expect(swatch).toBe(`rgb(${(await screen(page)).at(LARGE.width / 2 - 30, LARGE.height / 2 + 10).join(", ")})`);
  const rows = await saveCsv(page);
  expect(Object.keys(rows[0])).toEqual(["zone", "time", "count", "area", "resolutionLevel", "share_10", "share_20"]);
  expect(await saveSvgTexts(page)).toEqual(expect.arrayContaining(["Share of the area (%)", "10 forest"]));

  const transect = await open(`${COVER}&tidx=1&panel=transect&transect.line=-7,0.5,-3,0.5&transect.points=4000`);
  await soon(() => listShares(transect)).toEqual(["10 forest 75%", "20 open water 25%"]);
});
