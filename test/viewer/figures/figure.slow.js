import { readFileSync } from "node:fs";
import { join } from "node:path";
import axe from "axe-core";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { press, save } from "../../support/figures.js";
import { tileValue, writeCube, writePyramid } from "../../support/made-data.js";
import { gate } from "../../support/server.js";
import { AS_GREY, greys, keysIn, LARGE, PATIENTLY, ready, set, useViewer } from "../../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
writePyramid(join(viewer.made, "pyramid.tif"));
const CUBE = `url=DATA/made/cube.zarr&${AS_GREY}&map=4/0/0&panel=figure`;

/** Saves the figure, and gives its bytes, its pixels, and the texts that were written on any canvas meanwhile. */
async function saveFigure(page) {
  await page.evaluate(() => {
    const { prototype } = CanvasRenderingContext2D;
    globalThis.fillText ??= prototype.fillText;
    globalThis.written = [];
    prototype.fillText = function (text, ...rest) {
      globalThis.written.push(text);
      globalThis.fillText.call(this, text, ...rest);
    };
  });
  const bytes = readFileSync(await save(page, "Save the figure"));
  const { width, height, data } = PNG.sync.read(bytes);
  const at = (x, y) => [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)];
  return { bytes, width, height, at, texts: await page.evaluate(() => globalThis.written) };
}

test("a figure has the size and the resolution that were asked for, with tiles of that resolution", async () => {
  const keys = "figure.unit=in&figure.width=8&figure.height=4&figure.area=view";
  const page = await viewer.open(`url=DATA/made/pyramid.tif&${AS_GREY}&map=0/-10/10&panel=figure&${keys}`, {
    viewport: LARGE,
  });
  const findLevel = ([grey]) => Math.floor((grey - tileValue(0, 0, 0)) / 50);
  const levels = [];
  for (const dpi of [75, 300]) {
    await set(page, { "figure.dpi": dpi });
    await ready(page);
    const { bytes, width, height, at } = await saveFigure(page);
    const chunk = bytes.indexOf("pHYs") + 4;
    const perMetre = Math.round(dpi / 0.0254);
    expect([width, height]).toEqual([8 * dpi, 4 * dpi]);
    expect([bytes.readUInt32BE(chunk), bytes.readUInt32BE(chunk + 4), bytes[chunk + 8]]).toEqual([
      perMetre,
      perMetre,
      1,
    ]);
    levels.push(findLevel(at(width / 2, Math.round(0.45 * height))));
  }
  // The world is about 170 pixels wide in the first figure and 680 in the second. Level 4 has 256 cells, and level 2 1024.
  expect(levels).toEqual([4, 2]);
});

test("a figure has its title, date, scale bar and credit, a legend for each layer, and the graticule", async () => {
  const layers = `l2.url=${viewer.data.url}/made/cube.zarr&l2.var=salt&l2.cmap=ff0000,0000ff&l2.range=100,200&l2.opacity=0.5`;
  const page = await viewer.open(`${CUBE}&tidx=1&graticule=on&${layers}`, { viewport: LARGE });
  await page.getByLabel("Title").fill("<b>Heat</b> & salt");
  await page.getByLabel("Credit").fill("A. Author");
  await page.keyboard.press("Tab");
  const { width, height, at, texts } = await saveFigure(page);
  const captions = ["2020-02-01 · 0 m", "<img src=x onerror=alert(1)> (K)", "salt"];
  expect(texts).toEqual(
    expect.arrayContaining([
      "<b>Heat</b> & salt",
      "A. Author",
      ...captions,
      "10°E",
      expect.stringMatching(/^[125]00 km/),
    ]),
  );
  // Heat is the grey 30. Salt is 150, which is halfway from red to blue, and covers half of that.
  const near = (value) => expect.toSatisfy((got) => Math.abs(got - value) <= 2);
  expect(at(Math.round(0.53 * width), Math.round(0.4 * height))).toEqual([79, 15, 79].map(near));
});

test("a figure of two dates names each, and has no colour bar for a layer that is only contours and arrows", async () => {
  const winds = "l2.url=samples/gfs-forecast.grib2&l2.var=u&l2.tidx=5&l2.opacity=0&l2.contours=20&l2.vectors=u,v";
  const keys = `url=samples/monthly-winds.zarr&${winds}&l2.vectorscale=50&graticule=on&panel=figure&figure.dpi=100`;
  const page = await viewer.open(keys, { viewport: LARGE });
  const { texts } = await saveFigure(page);
  const legends = [
    "Eastward wind (m/s) · 1982-01-16 20:00 UTC",
    "U component of wind (m/s) · 2011-10-11 · 200 hPa",
    "50 m/s (u, v) · 2011-10-11 · 200 hPa",
  ];
  expect(texts.filter((text) => /1982|2011/.test(text))).toEqual(legends);
  await page.evaluate(axe.source);
  expect((await page.evaluate("axe.run()")).violations).toEqual([]);
});

test("a colour bar is longer by a point where the values go beyond it", async () => {
  const keys = "cmap=ff0000,0000ff&basemap=none&map=4/0/0&panel=figure&figure.dpi=120";
  const page = await viewer.open(`url=DATA/made/cube.zarr&${keys}&range=0,20`, { viewport: LARGE });
  const findBarEnds = async (range) => {
    await set(page, { range });
    const { width, height, at } = await saveFigure(await ready(page));
    const isColored = (x, y) => at(x, y)[1] < 80 && at(x, y)[0] + at(x, y)[2] > 200;
    const lastRow = [...Array(height).keys()].findLast((y) => isColored(width >> 1, y));
    const columns = [...Array(width).keys()].filter((x) => isColored(x, lastRow - 6));
    return [columns[0], columns.at(-1)];
  };
  // Every value is 10.
  const [left, right] = await findBarEnds("0,20");
  const findPoints = ([start, end]) => [left - start > 5, end - right > 5];
  expect(findPoints(await findBarEnds("15,20"))).toEqual([true, false]);
  expect(findPoints(await findBarEnds("0,5"))).toEqual([false, true]);
  expect(findPoints(await findBarEnds("5,0"))).toEqual([true, false]);
});

test.each([
  ["figure.width=2000", /over 8,192 pixels/],
  ["figure.width=20&figure.height=20", /too small/],
  ["figure.dpi=many", /figure.dpi=many is not a number/],
])("%s is explained", async (keys, message) => {
  const page = await viewer.open(`${CUBE}&${keys}`, { viewport: LARGE });
  expect(await page.locator(".drawer .note").innerText()).toMatch(message);
});

test("a video shows its progress, can be cancelled, and leaves the map as it was", async () => {
  const page = await viewer.open(`${CUBE}&tidx=1&figure.format=gif&figure.pixels=320`, { viewport: LARGE });
  const { released, release } = gate();
  viewer.data.intercept = ({ path }) => path.includes("heat/3.") && released;
  const downloads = [];
  page.on("download", (download) => downloads.push(download));
  await press(page, "Save the video");
  await expect
    .poll(() => page.getByRole("progressbar", { name: "Working" }).getAttribute("aria-valuenow"), PATIENTLY)
    .toBe("50");
  await expect.poll(() => viewer.data.requestsFor("heat/3."), PATIENTLY).toHaveLength(2);
  await press(page, "Cancel");
  await expect
    .poll(() => viewer.data.requestsFor("heat/3.").map(({ wasCancelled }) => wasCancelled), PATIENTLY)
    .toEqual([true, true]);
  release();
  expect([downloads, keysIn(page.url()).tidx, await greys(page)]).toEqual([[], "1", [30, 30]]);

  viewer.data.intercept = ({ path }, response) => path.includes("heat/5.") && response.end("short");
  await press(page, "Start again");
  await page.locator(".drawer [role=alert]").waitFor();
  expect(downloads).toEqual([]);
});
