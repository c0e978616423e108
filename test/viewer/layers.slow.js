import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import axe from "axe-core";
import { expect, test } from "vitest";
import { coordinate, cubeValue, steps, writeCube, writeZarr } from "../support/made-data.js";
import { dayNumber, writeDays } from "../support/made-series.js";
import { gate, serve } from "../support/server.js";
import {
  failure,
  greyOf,
  greys,
  keysIn,
  LARGE,
  PATIENTLY,
  ready,
  screen,
  set,
  show,
  useViewer,
} from "../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));

/** Writes a variable over the eastern half of the cube. Every cell of slice `i` holds `200 + i`. */
function writeEast(name, times, attributes) {
  const time = times ? [times.length] : [];
  writeZarr(join(viewer.made, name), {
    east: {
      dims: [...(times ? ["time"] : []), "lat", "lon"],
      shape: [...time, 20, 20],
      chunks: [...time.map(() => 1), 20, 20],
      dtype: "|u1",
      chunkAt: ([at]) => new Uint8Array(400).fill(200 + at),
    },
    ...(times && { time: coordinate("time", times, attributes) }),
    lat: coordinate("lat", steps(20, 9.5, -1)),
    lon: coordinate("lon", steps(20, 0.5, 1)),
  });
}
writeEast("still.zarr");
// These are 1, 11, 21 and 31 January, 10 and 20 February, and 1 and 11 March of 2020.
writeEast("dekads.zarr", steps(8, 0, 10), { units: "days since 2020-01-01" });
// These are 1 and 30 January, 2 and 30 February, 2 March and 1 May.
writeEast("360.zarr", [0, 29, 31, 59, 61, 120], { units: "days since 2020-01-01", calendar: "360_day" });

const BOX = [
  [-10, -5],
  [10, -5],
  [10, 5],
  [-10, 5],
  [-10, -5],
];
const writeJson = (name, json) => writeFileSync(join(viewer.made, name), JSON.stringify(json));
writeJson("box.geojson", {
  type: "Feature",
  properties: { NAME: "Tropics" },
  geometry: { type: "Polygon", coordinates: [BOX] },
});

const layer = (number, file, more = "") =>
  `url=${file.includes("//") ? file : `${viewer.data.url}/made/${file}`}&cmap=gray&range=0,255${more}`.replace(
    /(^|&)/g,
    number > 1 ? `$1l${number}.` : "$1",
  );
const MAP = "basemap=none&map=3/0/0";
const cubeWith = (...others) => [layer(1, "cube.zarr", "&var=heat"), ...others, MAP].join("&");
const heat = (time) => cubeValue("heat", time);
const permalinkOf = async (page) =>
  Object.fromEntries(new URLSearchParams(await page.$eval("raster-lens", (lens) => lens.permalink)));
const datesOf = (page) => page.locator(".layer-dates .layer-date").allInnerTexts();

test("layers are drawn in the order of their numbers, and can be hidden and faded", async () => {
  const page = await viewer.open(cubeWith(layer(10, "still.zarr"), "l9.var=salt&l9.cmap=gray&l9.range=0,255&ui=none"));
  expect(await greys(page)).toEqual([cubeValue("salt", 0), 200]);
  const keys = Object.keys(await permalinkOf(page));
  expect(keys.indexOf("l9.var")).toBeLessThan(keys.indexOf("l10.url"));
  expect(await set(page, { "l9.visible": "off", "l10.opacity": "0.5" })).toBe("loading");
  expect(await greys(await ready(page))).toEqual([heat(0), (heat(0) + 200) / 2]);
  await page.$eval("raster-lens", (lens) => lens.removeAttribute("l10.url"));
  expect(await greys(await ready(page))).toEqual([heat(0), heat(0)]);
});

test("each layer shows its nearest date and says so, in any calendar", async () => {
  const page = await viewer.open(cubeWith(layer(2, "dekads.zarr"), "tidx=1"), { viewport: LARGE });
  expect([await greys(page), await datesOf(page)]).toEqual([
    [heat(1), 203],
    ["2020-01-31", "2020-02-01"],
  ]);
  // A layer that follows has no slice of its own in the link, so it goes on following.
  expect(await permalinkOf(page)).not.toHaveProperty(["l2.tidx"]);
  await set(page, { tidx: "5" });
  expect(await datesOf(await ready(page))).toEqual(["2020-03-11 out of range", "2020-06-01"]);
  await set(page, { "l2.tidx": "2" });
  expect([await greys(await ready(page)), await datesOf(page)]).toEqual([
    [heat(5), 202],
    ["2020-01-21 fixed", "2020-06-01"],
  ]);

  // Counted in days since 1 January, the nearest to 1 May would be the same slice only by chance.
  await show(page, cubeWith(layer(2, "360.zarr"), "tidx=1"));
  expect(await datesOf(page)).toEqual(["2020-02-02", "2020-02-01"]);
  await show(page, cubeWith(layer(2, "360.zarr", "&tidx=3"), "slider=2"));
  expect([await greys(page), await datesOf(page)]).toEqual([
    [heat(2), 203],
    ["2020-02-30", "2020-03-01"],
  ]);
});

test("the slider goes to the lowest layer that has dates, and labels are read as they are needed", async () => {
  const days = steps(40, dayNumber(2020, 1, 15), 1);
  for (const day of days) writeDays(viewer.made, `day${day}.zarr`, [day]);
  const series = `day{${days[0]}..${days.at(-1)}}.zarr`;
  const fragment = [layer(1, "still.zarr"), layer(2, "cube.zarr", "&var=heat"), layer(3, series), MAP].join("&");
  const page = await viewer.open(fragment, { viewport: LARGE });
  await page.getByRole("button", { name: "Next slice" }).click();
  expect(await datesOf(await ready(page))).toEqual(["2020-02-01", "2020-02-01"]);
  expect(await page.getAttribute("raster-lens", "l2.tidx")).toBe("1");
  expect(new Set(viewer.data.log.flatMap(({ path }) => /day\d+/.exec(path) ?? [])).size).toBeLessThan(15);
});

test("play waits for the slowest layer, which names the date that it still shows", async () => {
  const page = await viewer.open(cubeWith(layer(2, "dekads.zarr"), "speed=30"), { viewport: LARGE });
  const held = gate();
  viewer.data.intercept = ({ path }) => (path.includes("east/3.") ? held.released : undefined);
  await page.getByRole("button", { name: "Play" }).click();
  await expect.poll(() => datesOf(page), PATIENTLY).toEqual(["2020-01-01", "2020-02-01"]);
  await page.waitForTimeout(300);
  expect([await page.getAttribute("raster-lens", "tidx"), await greys(page)]).toEqual(["1", [heat(1), 200]]);
  held.release();
  await expect.poll(() => page.getAttribute("raster-lens", "tidx"), PATIENTLY).not.toBe("1");
});

test("a layer that fails leaves the others drawn, even if it is the lowest", async () => {
  const page = await viewer.start(cubeWith(layer(2, "absent.tif"), layer(3, "still.zarr")), { viewport: LARGE });
  expect(await failure(page)).toMatchObject({ code: "not-found", text: expect.stringContaining("Layer 2") });
  expect(await greys(page)).toEqual([heat(0), 200]);
  expect(await page.locator(".legend-list li").nth(1).innerText()).toContain("absent.tif");
  await set(page, { "l2.visible": "off" });
  await ready(page);
  await set(page, { src: `${viewer.data.url}/made/absent.tif` });
  expect((await failure(page)).text).toContain("Layer 1");
  expect(await greys(page)).toEqual([0, 200]);
});

test("a swipe whose left side fails still ends, with its right side drawn", async () => {
  const page = await viewer.start(
    `url=DATA/made/absent.tif&${layer(2, "still.zarr").replaceAll("l2.", "vs.")}&${MAP}&ui=none`,
  );
  expect((await failure(page)).code).toBe("not-found");
  expect((await screen(page)).at(260, 220)).toEqual([200, 200, 200]);
});

test("the panel adds, chooses, moves and removes layers from the keyboard", async () => {
  const page = await viewer.open(cubeWith("tidx=1&panel=layers"), { viewport: LARGE });
  const press = async (name, role = "button", key = "Enter") => {
    await page.getByRole(role, { name }).press(key);
    await ready(page);
  };
  await page.getByLabel("URL of a further layer").fill(`${viewer.data.url}/made/dekads.zarr#cmap=gray&range=0,255`);
  await press("URL of a further layer", "textbox");
  expect(await greys(page)).toEqual([heat(1), 203]);
  expect(await page.locator(".variable summary").innerText()).toContain("east");
  await page.mouse.move(520, 300);
  await expect.poll(() => page.locator(".readout strong").allInnerTexts(), PATIENTLY).toEqual(["203", `${heat(1)} K`]);
  await page.evaluate(axe.source);
  expect((await page.evaluate("axe.run()")).violations).toEqual([]);

  const requestCount = viewer.data.log.length;
  await press("Move layer 2 down");
  expect(await greys(page)).toEqual([heat(1), heat(1)]);
  expect(viewer.data.log.length).toBe(requestCount);
  expect(await permalinkOf(page)).toMatchObject({ var: "east", "l2.var": "heat", "l2.tidx": "1", slider: "2" });
  await expect.poll(() => page.locator(":focus").last().getAttribute("aria-label")).toBe("Move layer 1 up");
  await press("Show layer 2", "checkbox", " ");
  expect(await greys(page)).toEqual([0, 203]);
  await press("Remove layer 2");
  const keys = await permalinkOf(page);
  expect([keys.tidx, Object.keys(keys).filter((key) => /^(l\d|slider)/.test(key))]).toEqual(["3", []]);
});

test("the analysis panels act on the chosen layer", async () => {
  const page = await viewer.open(cubeWith(layer(2, "still.zarr"), "panel=calculate"), { viewport: LARGE });
  await page.locator(".legend-list").getByRole("button", { name: "east" }).click();
  await page.locator(".drawer").getByRole("textbox").first().fill("east / 2");
  await page.keyboard.press("Enter");
  await expect
    .poll(() => permalinkOf(page), PATIENTLY)
    .toMatchObject({ "l2.expr": "east / 2", var: "heat", layer: "2" });
  expect(await permalinkOf(page)).not.toHaveProperty("expr");
});

test("a swipe divides the lowest layer, and further layers lie over both sides", async () => {
  const page = await viewer.open(cubeWith(layer(2, "still.zarr", "&opacity=0.5"), "vs.tidx=1&ui=none"));
  expect(await greys(page)).toEqual([heat(0), (heat(1) + 200) / 2]);
  await set(page, { swipe: "0.9" });
  expect(await greys(await ready(page))).toEqual([heat(0), (heat(0) + 200) / 2]);
});

test("headers stay with their host when layers move, and no layer's secret is in the address", async () => {
  const other = await serve({ "/": viewer.made });
  const page = await viewer.open(cubeWith(layer(2, `${other.url}/still.zarr%3Ftoken%3Dhush`), "panel=layers"), {
    viewport: LARGE,
  });
  await page.$eval("raster-lens", (lens) => Object.assign(lens, { headers: { authorization: "Bearer mine" } }));
  await (await ready(page)).getByRole("button", { name: "Move layer 2 down" }).click();
  await set(await ready(page), { "l2.tidx": "4" });
  await ready(page);
  await page.getByRole("button", { name: "Remove layer 2" }).click();
  await ready(page);
  await other.close();
  expect(viewer.data.log.findLast(({ path }) => path.includes("heat/4")).headers.authorization).toBe("Bearer mine");
  expect(JSON.stringify(other.log)).toContain("hush");
  expect(JSON.stringify(other.log)).not.toContain("mine");
  expect(JSON.stringify(viewer.data.log) + page.url()).not.toContain("hush");
});

test("the layers share the budget of one view", async () => {
  writeZarr(join(viewer.made, "large.zarr"), {
    large: {
      dims: ["lat", "lon"],
      shape: [800, 800],
      chunks: [200, 200],
      dtype: "|u1",
      chunkAt: () => new Uint8Array(40_000).fill(77),
    },
    lat: coordinate("lat", steps(800, 7.99, -0.02)),
    lon: coordinate("lon", steps(800, -7.99, 0.02)),
  });
  // Each layer is 0.61 MB.
  const page = await viewer.open(`${layer(1, "large.zarr")}&${MAP}&budget=1`, { viewport: LARGE });
  await set(page, { "l2.expr": "large + 1", "l2.cmap": "gray", "l2.range": "0,255" });
  expect(await failure(page)).toMatchObject({ code: "limit", text: expect.stringContaining("Layer 2") });
  expect(await greys(page)).toEqual([77, 77]);
  await page.getByRole("button", { name: /^Load/ }).click();
  expect(await greys(await ready(page))).toEqual([78, 78]);
});

/** Returns how far right of the centre the first red pixel is. */
async function findRedLine(page) {
  const { width, height, at } = await screen(page);
  const isRed = ([red, green]) => red - green > 120;
  return steps(width / 2, 0, 1).find((offset) => isRed(at(width / 2 + offset, height / 2)));
}

test("GeoJSON is drawn in its place in every view", async () => {
  const outlined = `${layer(1, "cube.zarr", "&var=heat")}&l2.url=${viewer.data.url}/made/box.geojson&l2.stroke=ff0000&basemap=none&ui=none`;
  const page = await viewer.open(`${outlined}&map=3/0/0`);
  // At zoom 3 the equator is 4096 pixels long, and the box ends at 10° E.
  const onEquator = (4096 * 10) / 360;
  for (const [view, expected] of [
    ["mercator", onEquator],
    ["lonlat", onEquator],
    ["equal-earth", onEquator],
    ["globe", (4096 / (2 * Math.PI)) * Math.sin(Math.PI / 18)],
  ]) {
    await show(page, `${outlined}&map=3/0/0&view=${view}`);
    expect(Math.abs((await findRedLine(page)) + 0.5 - expected), view).toBeLessThan(1.5);
  }
  // In the native view the cube's 40° span half of the square, which is 512 pixels wide at zoom 0.
  await show(page, `${outlined}&map=0/0/0&view=native`);
  expect(Math.abs((await findRedLine(page)) + 0.5 - 64)).toBeLessThan(1.5);
  expect(greyOf((await screen(page)).at(240, 180))).toBe(heat(0));
});

test("GeoJSON may be in a projection, lack the extension, be picked as a file, or stand alone", async () => {
  // 10° E is 1,113,195 m east in Web Mercator.
  writeJson("line.json", {
    type: "FeatureCollection",
    crs: { type: "name", properties: { name: "urn:ogc:def:crs:EPSG::3857" } },
    features: [
      {
        type: "Feature",
        geometry: {
          type: "LineString",
          coordinates: [
            [1113195, -1e6],
            [1113195, 1e6],
          ],
        },
      },
    ],
  });
  const page = await viewer.open(`url=DATA/made/line.json&stroke=ff0000&${MAP}&ui=none`, { viewport: LARGE });
  expect(await findRedLine(page)).toBe(113);
  await show(page, cubeWith("panel=layers"));
  const buffer = readFileSync(join(viewer.made, "box.geojson"));
  await page
    .getByLabel("File of a further layer")
    .setInputFiles({ name: "box.geojson", mimeType: "application/json", buffer });
  await set(await ready(page), { "l2.stroke": "ff0000", panel: "" });
  expect([await findRedLine(await ready(page)), keysIn(page.url())["l2.url"]]).toEqual([113, "local:box.geojson"]);
  await page.mouse.move(520, 300);
  await expect
    .poll(() => page.locator(".readout strong").allInnerTexts(), PATIENTLY)
    .toEqual(["Tropics", `${heat(0)} K`]);
  await page.mouse.move(640, 300);
  await expect.poll(() => page.locator(".readout strong").allInnerTexts(), PATIENTLY).toEqual([`${heat(0)} K`]);
});

test("bad GeoJSON is an error of its own layer", async () => {
  writeJson("metres.geojson", { type: "Point", coordinates: [500_000, 4_000_000] });
  const page = await viewer.start(cubeWith("l2.url=DATA/made/metres.geojson"), { viewport: LARGE });
  expect(await failure(page)).toMatchObject({
    code: "bad-geojson",
    text: expect.stringMatching(/Layer 2.*not a longitude/s),
  });
  expect(await greys(page)).toEqual([heat(0), heat(0)]);
});

test("GeoJSON dropped on the map is added to it, and so is any file dropped on the panel", async () => {
  const page = await viewer.open(cubeWith("panel=layers"), { viewport: LARGE });
  const drop = async (selector, text) => {
    const dataTransfer = await page.evaluateHandle((content) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], "dropped.geojson"));
      return transfer;
    }, text);
    await page.dispatchEvent(selector, "drop", { dataTransfer });
  };
  await drop("body", readFileSync(join(viewer.made, "box.geojson"), "utf8"));
  await expect
    .poll(() => permalinkOf(page), PATIENTLY)
    .toMatchObject({ var: "heat", "l2.url": "local:dropped.geojson" });
  // A second file of the same name must not replace the first.
  await ready(page);
  await drop(".layer-panel", '{"type":"Point","coordinates":[0,0]}');
  await expect.poll(() => permalinkOf(page), PATIENTLY).toMatchObject({ "l3.url": "local:2/dropped.geojson" });
  await (await ready(page)).mouse.move(520, 300);
  await expect.poll(() => page.locator(".readout").innerText(), PATIENTLY).toContain("Tropics");
  expect(await page.getByRole("button", { name: "Embed" }).count()).toBe(0);
});
