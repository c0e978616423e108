import { join } from "node:path";
import { expect, test } from "vitest";
import { coordinate, steps, writeZarr } from "../support/made-data.js";
import { keysIn, LARGE, PATIENTLY, ready, screen, set, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const near = (color, slack) => color.map((channel) => expect.toSatisfy((got) => Math.abs(got - channel) <= slack));

test.each([
  ["palette", 0],
  ["rgba", 0],
  ["jpeg", 3],
])("a %s picture has its own colours, and its missing quarter is transparent", async (kind, slack) => {
  const { at } = await screen(await viewer.open(`url=DATA/tiffs/quarters-${kind}.tif&basemap=none&ui=none`));
  expect([at(160, 100), at(320, 100), at(160, 260), at(320, 260)]).toEqual([
    near([200, 30, 30], slack),
    near([30, 160, 60], slack),
    near([20, 40, 220], slack),
    at(1, 1),
  ]);
});

test("a palette's legend lists the classes in view", async () => {
  const page = await viewer.open("url=DATA/tiffs/quarters-palette.tif", { viewport: LARGE });
  expect(await page.getByRole("list", { name: "Legend" }).getByRole("listitem").allInnerTexts()).toEqual([
    "0",
    "1",
    "2",
  ]);
});

test("the stretch is in physical units, ignores outliers and nodata, and holds while time moves", async () => {
  // Stored 0 to 99 from west to east, which is 200 to 249.5, with one wild cell and one row of nodata.
  const chunkAt = ([time]) =>
    Int16Array.from({ length: 1000 }, (_, at) => (at < 100 ? -1 : at === 555 ? 30_000 : (at % 100) + 50 * time));
  const attributes = { scale_factor: 0.5, add_offset: 200, missing_value: -1, units: "K" };
  writeZarr(join(viewer.made, "ramp.zarr"), {
    v: { dims: ["time", "lat", "lon"], shape: [2, 10, 100], chunks: [1, 10, 100], dtype: "<i2", attributes, chunkAt },
    lat: coordinate("lat", steps(10, 4.5, -1)),
    lon: coordinate("lon", steps(100, -4.95, 0.1)),
  });
  const page = await viewer.open("url=DATA/made/ramp.zarr&units=K&basemap=none", { viewport: LARGE });
  const legend = () =>
    Promise.all(["minimum", "maximum"].map(async (name) => Number(await page.getByLabel(name).inputValue())));
  const range = await legend();
  expect(range).toEqual(near([201, 248.5], 0.6));
  // The ends of matplotlib's viridis.
  const { at } = await screen(page);
  expect([at(268, 500), at(732, 500)]).toEqual([
    [68, 1, 84],
    [253, 231, 37],
  ]);
  await set(page, { tidx: 1 });
  await ready(page);
  expect(await legend()).toEqual(range);
});

test("a range too narrow for the colours to follow gets a notice, and the cursor has the exact value", async () => {
  const page = await viewer.open("url=DATA/tiffs/quarters-narrow.tif&range=1000000000,1000000003", { viewport: LARGE });
  expect(await page.getByRole("status").innerText()).toMatch(/first 7 digits/);
  await page.mouse.move(550, 370);
  await expect.poll(() => page.locator(".readout strong").innerText(), PATIENTLY).toBe("1000000003");
});

test("changing one band of a composite keeps the ranges given to the others", async () => {
  const page = await viewer.open("url=samples/landsat-olinda.tif&range=1,2,3,4,5,6", { viewport: LARGE });
  await page.getByLabel("Red band").selectOption("nir");
  await ready(page);
  await expect.poll(() => keysIn(page.url()).range, PATIENTLY).toMatch(/^[\d.]+,\d{2,}[\d.]*,3,4,5,6$/);
});

test("a view with nothing in it says so", async () => {
  const page = await viewer.open("url=DATA/tiffs/quarters-palette.tif&map=5/40/100");
  expect(await page.getByRole("status").innerText()).toMatch(/no data in this part/);
  await page.getByRole("button", { name: "Fit to the data" }).click();
  expect(await (await ready(page)).getByRole("status").count()).toBe(0);
});

test("an array with no georeferencing shows in pixel space", async () => {
  const page = await viewer.open("url=DATA/tiffs/unplaced.tif", { viewport: LARGE });
  expect(await page.locator(".variable").innerText()).toContain("not georeferenced");
  await page.mouse.move(LARGE.width / 2 + 3, LARGE.height / 2 + 3);
  await expect.poll(() => page.locator(".readout").innerText(), PATIENTLY).toMatch(/^\d+\s+column 12, row 10$/);
});

// The middle of each sample, by gdalinfo and by its coordinates.
test.each([
  ["Landsat 7", [-8, -34.9]],
  ["Global relief", [0, 0]],
  ["Monthly winds", [0, 0]],
  ["Relief of Europe", [53.6, 14.2]],
  ["Ocean temperature", [0, 0]],
])("the sample %s opens from the start page, in colour and in its place", async (title, middle) => {
  const page = await viewer.open("", { viewport: LARGE });
  await page.getByRole("link", { name: title }).click();
  await expect.poll(() => keysIn(page.url()).range, PATIENTLY).toBeDefined();
  const { at } = await screen(await ready(page));
  // A sample may open in its own projection, where `map` holds no latitude and longitude, so the cursor is asked.
  await page.mouse.move(LARGE.width / 2, LARGE.height / 2);
  const readPlace = async () =>
    Array.from((await page.locator(".readout").innerText()).matchAll(/([\d.]+)° ([NSEW])/g), ([, degrees, side]) =>
      "SW".includes(side) ? -degrees : Number(degrees),
    );
  await expect.poll(readPlace, PATIENTLY).toEqual(near(middle, 1));
  const colors = steps(30, 200, 8).flatMap((y) => steps(30, 380, 8).map((x) => at(x, y)));
  expect(
    new Set(colors.filter((color) => Math.max(...color) - Math.min(...color) > 20).map(String)).size,
  ).toBeGreaterThan(30);
});
