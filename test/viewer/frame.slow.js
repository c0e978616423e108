import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { PATIENTLY, ready, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const SCENE = "url=samples/landsat-olinda.tif&basemap=none";
const CUBE = "url=samples/monthly-winds.zarr&basemap=none";
const PHONES = [
  { width: 390, height: 844 },
  { width: 360, height: 640 },
  { width: 844, height: 390 },
  { width: 667, height: 375 },
];

/** Returns the boxes of the visible elements that a selector finds. */
const findBoxes = (page, selector) =>
  page
    .locator(selector)
    .evaluateAll((all) => all.map((one) => one.getBoundingClientRect().toJSON()).filter(({ width }) => width > 0));
const overlaps = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const setPanel = (page, name) =>
  page.locator("raster-lens").evaluate((map, panel) => map.setAttribute("panel", panel), name);

/** Returns the box around the pixels that differ from the map's background, with all the controls hidden. */
async function findDataBox(page) {
  const panels = page.locator(".panels");
  await panels.evaluate((element) => element.style.setProperty("opacity", "0"));
  const png = await page.screenshot({ style: "#shell { opacity: 0 }" });
  await panels.evaluate((element) => element.style.removeProperty("opacity"));
  const { width, height, data } = PNG.sync.read(png);
  const box = { left: width, top: height, right: 0, bottom: 0 };
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (data.readUInt32LE(4 * pixel) === data.readUInt32LE(0)) continue;
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x + 1)];
    [box.top, box.bottom] = [Math.min(box.top, y), Math.max(box.bottom, y + 1)];
  }
  return box;
}

test.each([
  [1280, 720, true],
  [1000, 600, true],
  [800, 700, false],
  [1280, 500, false],
  [480, 360, false],
])("at %i × %i every button is in sight, and whether they have words is %s", async (width, height, hasWords) => {
  const page = await viewer.open(CUBE, { viewport: { width, height } });
  expect(await page.locator(".tools").getByText("Export").isVisible()).toBe(hasWords);
  const [time] = await findBoxes(page, ".time");
  const buttons = await findBoxes(page, ".tools button");
  expect(buttons.length).toBeGreaterThan(12);
  for (const button of buttons) {
    expect(button.bottom).toBeLessThanOrEqual(time.top);
    expect(button.left).toBeGreaterThan(width / 2);
  }
});

test.each(PHONES)("on a phone of $width × $height, nothing covers the centre of the map", async (viewport) => {
  const page = await viewer.open(CUBE, { viewport, hasTouch: true });
  const [x, y] = [viewport.width / 2, viewport.height / 2];
  const centre = { left: x - 12, right: x + 12, top: y - 12, bottom: y + 12 };
  const findCovers = async () => (await findBoxes(page, ".panels .card")).filter((box) => overlaps(box, centre));
  expect(await findCovers()).toEqual([]);
  await page.locator(".variable > summary").click();
  expect(await findCovers()).toEqual([]);
  for (const panel of ["export", "series", "map", "figure", "layers", "info"]) {
    await setPanel(page, panel);
    await page.locator(`.drawer[data-panel=${panel}] .fields > :not(p)`).first().waitFor();
    expect(await findCovers(), panel).toEqual([]);
    expect((await findBoxes(page, ".drawer"))[0].height, panel).toBeGreaterThan(80);
  }
});

test.each([{ width: 1280, height: 720 }, { width: 1000, height: 640 }, PHONES[0], PHONES[2]])(
  "at $width × $height, fitting puts the data clear of the open panel and the cards",
  async (viewport) => {
    const page = await viewer.open(SCENE, { viewport });
    const before = await findDataBox(page);
    await setPanel(page, "info");
    await page.locator(".drawer dl").first().waitFor();
    expect(await findDataBox(page)).toEqual(before);

    const fit = page.getByRole("button", { name: "Fit to the data" });
    // A phone hides its toolbar while a panel is open, so there the fit is that of a link.
    const fitted = (await fit.isVisible()) ? page : await viewer.open(`${SCENE}&panel=info`, { viewport });
    if (fitted === page) await fit.click();
    await expect.poll(() => findDataBox(fitted), PATIENTLY).not.toEqual(before);
    const data = await findDataBox(await ready(fitted));
    expect(data.bottom - data.top).toBeGreaterThan(200);
    expect((await findBoxes(fitted, ".panels .card")).filter((box) => overlaps(box, data))).toEqual([]);
  },
);
