import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { casesIn, FIXTURES } from "../support/fixtures.js";
import { AS_GREY, greyOf, ready, SMALL, screen, set, useViewer } from "../support/viewer.js";

const viewer = useViewer();
const cases = casesIn("views");
const fragmentOf = ({ path }) => `url=DATA/views/${path}&${AS_GREY}&ui=none`;

/** The pixels whose value PROJ's picture does not have within one pixel. The rim is left out: it has no neighbours. */
async function misplaced(page, { picture }) {
  const { width, height, data } = PNG.sync.read(readFileSync(join(FIXTURES, "views", picture)));
  const shown = await screen(page);
  const scale = shown.width / width;
  const found = [];
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1; x < width - 1; x++) {
      const grey = greyOf(shown.at(x * scale, y * scale));
      const isNear = [0, -1, 1].some((down) =>
        [0, -1, 1].some((across) => data[4 * ((y + down) * width + x + across)] === grey),
      );
      if (!isNear) found.push(`${x},${y}`);
    }
  }
  return found;
}

test.each(cases)("every cell of $path is within a pixel of where PROJ puts it", async (view) => {
  const page = await viewer.open(`${fragmentOf(view)}&map=${view.map}`);
  expect(await misplaced(page, view)).toEqual([]);
});

test("so it is on a dense screen, and after a resize", async () => {
  const [view] = cases;
  const page = await viewer.open(`${fragmentOf(view)}&map=${view.map}`, {
    deviceScaleFactor: 2,
    viewport: { width: 300, height: 500 },
  });
  await page.setViewportSize(SMALL);
  await page.evaluate(() => new Promise((painted) => requestAnimationFrame(() => requestAnimationFrame(painted))));
  expect(await misplaced(await ready(page), view)).toEqual([]);
});

test("the comparison notices a shift of two pixels", async () => {
  const [view] = cases;
  const [zoom, lat, lon] = view.map.split("/").map(Number);
  const page = await viewer.open(`${fragmentOf(view)}&map=${zoom}/${lat}/${lon + (2 * 360) / (512 * 2 ** zoom)}`);
  expect((await misplaced(page, view)).length).toBeGreaterThan(1000);
});

test.each(["antimeridian-utm.tif", "antimeridian-degrees.tif", "centimetre-cells.tif", "equal-area.zarr"])(
  "with no camera given, %s fills the view and is all in it",
  async (path) => {
    const { width, height, at } = await screen(await viewer.open(fragmentOf({ path })));
    const [xs, ys] = [new Set(), new Set()];
    for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) if (greyOf(at(x, y))) xs.add(x) && ys.add(y);
    expect([xs.has(0), xs.has(width - 1), ys.has(0), ys.has(height - 1)]).not.toContain(true);
    expect(Math.max(xs.size / width, ys.size / height)).toBeGreaterThan(0.9);
  },
);

test("the coast is drawn where it is, from the app's own files, and basemap=none hides it", async () => {
  // Madagascar's east coast crosses 20° S at 48.75° E, which is 45 pixels right of the centre here.
  const page = await viewer.open("map=4/-20/46.8&ui=none");
  const brightness = ({ at }) => Array.from({ length: 100 }, (_, x) => at(240 + x, 180)[0]);
  const row = brightness(await screen(page));
  expect(Math.abs(row.indexOf(Math.min(...row)) - 45)).toBeLessThanOrEqual(3);
  expect(row[0]).toBeLessThan(row[99]);
  await set(page, { basemap: "none" });
  expect(new Set(brightness(await screen(await ready(page))))).toEqual(new Set([row[99]]));
});
