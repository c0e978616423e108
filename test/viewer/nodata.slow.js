import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportVariable, open } from "../../dist/lib/index.js";
import { casesIn, FIXTURES } from "../support/fixtures.js";
import { steps, writeZarr } from "../support/made-data.js";
import { keysIn, LARGE, PATIENTLY, ready, screen, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const BARE = "view=native&basemap=none&ui=none";

/** Shows a file alone, and returns the colours a little left and right of the centre. */
async function showSides(page, path) {
  const { at, width, height } = await screen(await show(page, `url=${viewer.data.url}/${path}&${BARE}`));
  return [-80, 80].map((offset) => at(width / 2 + offset, height / 2));
}

async function exportFixture(name) {
  await exportVariable(await (await open(join(FIXTURES, "sidecars", name))).variable(), join(viewer.made, name));
  return `made/${name}`;
}

test("MinIsWhite has the greys of GDAL's colour table, also after an export", async () => {
  const page = await viewer.open("url=DATA/sidecars/cog.tif");
  for (const [name, greys] of [
    ["min-is-white.tif", [255 - 40, 255 - 200]],
    ["min-is-white-1-bit.tif", [255, 0]],
  ]) {
    for (const path of [`sidecars/${name}`, await exportFixture(name)])
      expect(await showSides(page, path)).toEqual(greys.map((grey) => [grey, grey, grey]));
  }
});

test("associated alpha looks like the same colour with unassociated alpha, also after an export", async () => {
  const page = await viewer.open("url=DATA/sidecars/cog.tif");
  const [wanted] = await showSides(page, "sidecars/alpha-non-premultiplied.tif");
  for (const path of ["sidecars/alpha-premultiplied.tif", await exportFixture("alpha-premultiplied.tif")])
    expect((await showSides(page, path))[0]).toEqual(wanted.map((channel) => expect.closeTo(channel, -0.5)));
});

test("an undeclared fill is left out of the stretch, and the offer leaves it out of statistics and exports", async () => {
  const page = await viewer.open("url=DATA/sidecars/undeclared-fill.tif&panel=zones&zones.shape=all", {
    viewport: LARGE,
  });
  const readNumber = async (name) => Number.parseFloat(await page.locator(`dt:text-is("${name}") + dd`).innerText());
  await expect.poll(() => readNumber("Cells"), PATIENTLY).toBe(13 * 11);
  await page.getByText("-9999 looks like a nodata value").waitFor();
  expect(Number(await page.getByLabel("Minimum").first().inputValue())).toBeGreaterThan(0);
  await page.getByRole("button", { name: "Treat as nodata" }).click();
  await expect.poll(() => keysIn(page.url()).nodata, PATIENTLY).toBe("-9999");
  await expect.poll(() => readNumber("Cells"), PATIENTLY).toBe(7 * 11);
  expect(await (await ready(page)).getByText("looks like a nodata value").count()).toBe(0);

  await page.getByRole("button", { name: "Export" }).click();
  await page.getByText(/It will read/).waitFor();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Download" }).click(),
  ]);
  const exported = await (await open(readFileSync(await download.path()))).variable();
  const { points } = casesIn("sidecars").find(({ path }) => path === "undeclared-fill.tif");
  for (const [lon, lat, value] of points)
    expect((await exported.sample({ lon, lat })).data[0]).toBe(value === -9999 ? Number.NaN : value);
});

test.each([
  ["<f4", Float32Array.of(9.969209968386869e36, 0, 5, 10), {}, "nodata=9.97e36"],
  ["<f4", Float32Array.of(-9999, 0, 2.5, 5), {}, "nodata=-9999&expr=2*v"],
  ["<i2", Int16Array.of(-32768, 0, 500, 1000), { scale_factor: 0.01 }, "nodata=-327.68"],
])("the key nodata holds on the map and at the cursor (%#)", async (dtype, values, attributes, keys) => {
  writeZarr(join(viewer.made, "row.zarr"), {
    v: { dims: ["y", "x"], shape: [1, 4], dtype, attributes, chunkAt: () => values },
  });
  const link = `url=DATA/made/row.zarr&${keys}&view=native&map=0/0/0&basemap=none&cmap=gray`;
  const page = await viewer.open(link, { colorScheme: "light", viewport: LARGE });
  const { at, width, height } = await screen(page);
  const [missing, ...data] = steps(4, width / 2 - 96, 64).map((x) => at(x, height / 2));
  expect([missing, ...data.map(([red]) => red)]).toEqual([at(4, height / 2), 0, 128, 255]);
  await page.mouse.move(width / 2 - 96, height / 2);
  await page
    .locator(".readout")
    .getByText(/no data/i)
    .waitFor();
});

test("a picture is drawn by its world file", async () => {
  const page = await viewer.open("url=DATA/sidecars/baseline.jpg");
  await page.getByText("EPSG:32633").waitFor({ state: "attached" });
  const { data } = await (await (await open(join(FIXTURES, "sidecars/baseline.jpg"))).variable()).read({ y: 5, x: 6 });
  const { at, width, height } = await screen(await show(page, `url=${viewer.data.url}/sidecars/baseline.jpg&${BARE}`));
  expect(at(width / 2, height / 2)).toEqual([...data]);
});
