import { join } from "node:path";
import { expect, test } from "vitest";
import { coordinate, steps, writeZarr } from "../../support/made-data.js";
import { keysIn, LARGE, PATIENTLY, ready, screen, show, useViewer } from "../../support/viewer.js";

const viewer = useViewer();
/** A row of four cells, 64 pixels each, across the middle of the screen. */
const ROW = "view=native&map=0/0/0&basemap=none";
const listCellColors = ({ at, width, height }) => steps(4, width / 2 - 96, 64).map((x) => at(x, height / 2));
const readColors = async (page) => listCellColors(await screen(page));
const readGreys = async (page) => (await readColors(page)).map(([red]) => red);
const readKeys = async (page) =>
  keysIn(`http://a/#${await page.$eval("raster-lens", (lens) => lens.permalink.replace(/^.*#/, ""))}`);

let made = 0;
function writeRow(values, attributes) {
  const name = `row-${made++}.zarr`;
  const v = { dims: ["y", "x"], shape: [1, 4], dtype: "<f4", attributes, chunkAt: () => Float32Array.from(values) };
  writeZarr(join(viewer.made, name), { v });
  return `url=${viewer.data.url}/made/${name}&${ROW}`;
}

/** Writes a grid of longitudes and latitudes whose values are `valueAt(lon, lat)`, in chunks of two columns. */
function writeGrid(lons, lats, valueAt, attributes) {
  const name = `grid-${made++}.zarr`;
  const chunkAt = ([, chunk]) =>
    Float32Array.from(lats.flatMap((lat) => [0, 1].map((at) => valueAt(lons[2 * chunk + at], lat))));
  const v = { dims: ["lat", "lon"], shape: [lats.length, lons.length], chunks: [lats.length, 2], dtype: "<f4" };
  writeZarr(join(viewer.made, name), {
    v: { ...v, attributes, chunkAt },
    lat: coordinate("lat", lats),
    lon: coordinate("lon", lons),
  });
  return `url=${viewer.data.url}/made/${name}&basemap=none&ui=none&view=lonlat&cmap=gray&smooth=on`;
}

test("steps, gamma and a list of colours give the colours that their numbers say", async () => {
  const row = `${writeRow([-1, 10, 19.99, 30])}&ui=none`;
  const page = await viewer.open(`${row}&cmap=gray&range=0,30&steps=3`);
  expect(await readGreys(page)).toEqual([0, 128, 128, 255]);
  expect(await readGreys(await show(page, `${row}&cmap=gray&range=30,0&steps=3`))).toEqual([255, 128, 128, 0]);
  expect(await readGreys(await show(page, `${row}&cmap=gray&steps=-5,0,11,20,100`))).toEqual([0, 85, 170, 255]);
  expect(await readGreys(await show(page, `${row}&cmap=gray&range=0,40&gamma=2`))).toEqual([0, 16, 64, 143]);
  expect(await readColors(await show(page, `${row}&cmap=000000,ff0000,ffffff&range=0,20`))).toEqual([
    [0, 0, 0],
    [255, 0, 0],
    [255, 255, 255],
    [255, 255, 255],
  ]);
});

test("the default comes from the data and goes into the link, but a link with a range keeps viridis", async () => {
  const wind = writeRow([-8, 0, 4, 8], { standard_name: "eastward_wind", units: "m s-1" });
  const page = await viewer.open(`${wind}&ui=none`);
  expect(await readKeys(page)).toMatchObject({ cmap: "RdBu_r", range: "-8,8", units: "m/s" });
  // The ends of matplotlib's RdBu, and then of its viridis.
  const readEnds = async () => (await readColors(page)).filter((_, at) => at % 3 === 0).join(" ");
  expect(await readEnds()).toBe("5,48,97 103,0,31");
  await show(page, `${wind}&ui=none&range=-8,8`);
  expect(await readEnds()).toBe("68,1,84 253,231,37");

  await show(page, `${writeRow([-6000, -1, 0, 900], { long_name: "elevation", units: "m" })}&ui=none`);
  // The first, the two middle and the last colours of Crameri's bukavu.
  expect((await readColors(page)).join(" ")).toBe("26,51,51 228,254,229 1,64,38 237,237,252");
  await show(page, `${writeRow([10, 90, 200, 300], { long_name: "wind direction", units: "degree" })}&ui=none`);
  expect(await readKeys(page)).toMatchObject({ cmap: "twilight", range: "0,360" });
});

test("the legend and the cursor show °C, the link keeps kelvin, and the keyboard picks a colour map", async () => {
  const row = writeRow([263.15, 273.15, 283.15, 293.15], { long_name: "air temperature", units: "K" });
  const page = await viewer.open(row, { viewport: LARGE });
  await page.mouse.move(LARGE.width / 2 + 32, LARGE.height / 2);
  await expect.poll(() => page.locator(".readout strong").innerText(), PATIENTLY).toBe("10 °C");
  await page.getByLabel("maximum").fill("30");
  await page.getByLabel("maximum").press("Enter");
  await expect.poll(() => keysIn(page.url()).range).toMatch(/,303\.15$/);
  expect(keysIn(page.url())).toMatchObject({ cmap: "thermal", units: "degC" });

  await page.getByRole("button", { name: "Colours" }).press("Enter");
  await page.getByRole("radio", { name: "thermal" }).press("ArrowDown");
  await expect.poll(() => keysIn(page.url()).cmap).toBe("haline");
  await page.keyboard.press("Escape");
  await expect.poll(() => page.getByRole("radio").count()).toBe(0);

  await page.getByRole("button", { name: "More options" }).click();
  await page.getByRole("textbox", { name: "Steps" }).fill("-10, 0, 25");
  await page.keyboard.press("Enter");
  await expect.poll(() => keysIn(page.url()).steps).toBe("263.15,273.15,298.15");
  await page.getByRole("combobox", { name: "Units" }).selectOption("degF");
  await ready(page);
  expect((await page.getByRole("group", { name: "Legend" }).innerText()).split(/\s+/)).toEqual([
    "14",
    "32",
    "77",
    "°F",
  ]);

  await show(page, `${row}&cmap=viridis&range=260,300`);
  expect(await page.getByLabel("maximum").inputValue()).toBe("300");
});

/** Returns the greatest difference between the greys along a row of the screen and those that a longitude should have. */
async function measureError(page, { zoom, lon, lat = 0 }, greyAt) {
  const { at, width, height } = await screen(page);
  const degrees = 360 / 512 / 2 ** zoom;
  const y = Math.floor(height / 2 - lat / degrees);
  const errors = steps(width, 0, 1).map((x) => {
    const grey = greyAt(lon + (x + 0.5 - width / 2) * degrees, (height / 2 - y - 0.5) * degrees);
    return grey === undefined ? 0 : Math.abs(at(x, y)[0] - grey);
  });
  return Math.max(...errors);
}

test("smoothing gives a plane back, across tiles and chunks, on an uneven grid and when one cell fills the screen", async () => {
  const plane = (lon, lat) => 128 + 2 * lon + lat;
  const grid = writeGrid([-60, -45, -20, -10, 10, 25, 45, 60], [30, 10, -10, -30], plane);
  const page = await viewer.open(`${grid}&range=0,255&map=3/0/0`);
  expect(await measureError(page, { zoom: 3, lon: 0, lat: 12 }, plane)).toBeLessThanOrEqual(1);
  await show(page, `${grid}&range=126,130&map=8/0/0`);
  expect(
    await measureError(page, { zoom: 8, lon: 0 }, (lon, lat) => (255 * (plane(lon, lat) - 126)) / 4),
  ).toBeLessThanOrEqual(1);
});

test("smoothing goes round the Earth, turns the short way for directions, and stops at nodata", async () => {
  const [lons, lats] = [steps(8, 22.5, 45), [45, -45]];
  const seam = writeGrid(lons, lats, (lon) => (lon < 180 ? 200 : 20));
  const page = await viewer.open(`${seam}&range=0,255&map=4/0/0`);
  expect(await measureError(page, { zoom: 4, lon: 0 }, (lon) => 110 + 4 * lon)).toBeLessThanOrEqual(1);

  const attributes = { long_name: "wind direction", units: "degrees" };
  await show(page, `${writeGrid(lons, lats, (lon) => (lon < 180 ? 45 : 315), attributes)}&range=0,360&map=4/0/0`);
  const turning = (lon) => (Math.abs(lon) < 0.1 ? undefined : (((2 * lon + 360) % 360) * 255) / 360);
  expect(await measureError(page, { zoom: 4, lon: 0 }, turning)).toBeLessThanOrEqual(1);

  await show(page, `${writeGrid(lons, lats, (lon) => (lon < 180 ? 200 : Number.NaN))}&range=0,255&map=4/0/0`);
  const [ground] = (await screen(page)).at(0, 0);
  expect(await measureError(page, { zoom: 4, lon: 0 }, (lon) => (lon > 0 ? 200 : ground))).toBe(0);
});

test("classes are not smoothed, and a style that makes no sense gets a notice", async () => {
  const classes = writeRow([1, 3, 1, 3], { flag_values: [1, 2, 3], flag_meanings: "a b c" });
  const page = await viewer.open(`${classes}&smooth=on`, { viewport: LARGE });
  await page.getByText("Classes are not smoothed").waitFor();
  const { at, width, height } = await screen(page);
  expect(new Set(steps(250, width / 2 - 125, 1).map((x) => String(at(x, height / 2)))).size).toBe(2);
  await show(page, `${writeRow([1, 2, 3, 4], { units: "K" })}&cmap=nothing&steps=3,1&units=hPa`);
  for (const text of ['no colour map "nothing"', "steps=3,1 is not", "units=hPa is ignored"])
    expect(await page.getByText(text).count()).toBe(1);
});
