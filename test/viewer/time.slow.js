import { join } from "node:path";
import { expect, test } from "vitest";
import { coordinate, cubeValue, steps, writeCube, writeZarr } from "../support/made-data.js";
import { serve } from "../support/server.js";
import { AS_GREY, greys, keysIn, LARGE, PATIENTLY, ready, screen, set, useViewer } from "../support/viewer.js";

const viewer = useViewer();
writeCube(join(viewer.made, "cube.zarr"));
const CUBE = `url=DATA/made/cube.zarr&${AS_GREY}`;
const tidxOf = (page) => page.getAttribute("raster-lens", "tidx");

async function goToDate(page, text) {
  await page.getByRole("button", { name: "Go to date" }).click();
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
}

test("slices lie at their dates, the keyboard steps by one, and what has loaded is marked", async () => {
  const page = await viewer.open(CUBE, { viewport: LARGE });
  const { x, y, width } = await page.locator(".track").boundingBox();
  // The days are 0, 31, 60, 60, 121 and 152. Spaced evenly, this place would be slice 3.
  await page.mouse.click(x + (95 / 152) * width, y + 12);
  expect(await tidxOf(await ready(page))).toBe("4");
  const thumb = await page.locator(".thumb").boundingBox();
  expect(thumb.x + thumb.width / 2 - x).toBeCloseTo((121 / 152) * width, 0);
  await page.keyboard.press("ArrowLeft");
  expect(await tidxOf(await ready(page))).toBe("3");
  const markedDays = async () => {
    const marks = (await page.locator(".buffered").getAttribute("d")).match(/(?<=M)[\d.]+/g);
    return marks.map((share) => Math.round(152 * share)).sort((a, b) => a - b);
  };
  expect(await markedDays()).toEqual([0, 60, 121]);
  await page.getByRole("application").press(",");
  expect(await tidxOf(await ready(page))).toBe("2");
  // After two steps the same way, the slices beyond are read ahead.
  await expect.poll(markedDays, PATIENTLY).toEqual(expect.arrayContaining([0, 31, 60, 121]));

  await page.getByRole("button", { name: "Loop" }).click();
  await page.getByLabel("Slices a second").selectOption("16");
  await page.getByRole("button", { name: "Play" }).click();
  await expect.poll(() => tidxOf(page), PATIENTLY).toBe("5");
  await page.getByRole("button", { name: "Play" }).waitFor();
  await expect.poll(() => keysIn(page.url())).toMatchObject({ tidx: "5", loop: "off", speed: "16" });
});

test("500,000 steps open, and one of them is found by its date", async () => {
  writeZarr(join(viewer.made, "long.zarr"), {
    v: {
      dims: ["time", "y", "x"],
      shape: [500_000, 2, 2],
      chunks: [250_000, 2, 2],
      dtype: "|u1",
      chunkAt: ([half]) => Uint8Array.from({ length: 1e6 }, (_, at) => (250_000 * half + (at >> 2)) % 251),
    },
    time: coordinate("time", steps(500_000, 0, 1), { units: "hours since 1960-01-01" }),
  });
  const page = await viewer.open(`url=DATA/made/long.zarr&${AS_GREY}`, { viewport: LARGE });
  await goToDate(page, "2001-02-03 04:10");
  const hours = (Date.UTC(2001, 1, 3, 4) - Date.UTC(1960, 0)) / 3.6e6;
  expect([await tidxOf(await ready(page)), await greys(page)]).toEqual([String(hours), [hours % 251, hours % 251]]);
  expect(await page.locator("raster-lens *").count()).toBeLessThan(400);
});

test("a swipe has one slice on each side, on one scale, and the link brings it back", async () => {
  const page = await viewer.open(`url=DATA/made/cube.zarr&${AS_GREY}&map=4/0/0&tidx=1&panel=compare`, {
    viewport: LARGE,
  });
  await page.getByRole("button", { name: "With another slice" }).click();
  await page.getByRole("region", { name: "Compare" }).getByRole("slider", { name: "time" }).fill("4");
  await page.getByRole("button", { name: "Close" }).click();
  expect(await greys(await ready(page))).toEqual([cubeValue("heat", 1), cubeValue("heat", 4)]);
  expect(await page.locator(".swipe span").allInnerTexts()).toEqual(["2020-02-01", "2020-05-01"]);

  const handle = await page.getByRole("slider", { name: "Swipe" }).boundingBox();
  await page.mouse.move(handle.x + 18, handle.y + 18);
  await page.mouse.down();
  await page.mouse.move(600, handle.y, { steps: 2 });
  await page.mouse.up();
  await expect
    .poll(() => keysIn(page.url()))
    .toMatchObject({ swipe: "0.6", "vs.tidx": "4", "vs.tlabel": "4:2020-05-01T00:00:00Z" });
  await page.reload();
  const { at } = await screen(await ready(page));
  expect([at(596, 280)[0], at(604, 280)[0]]).toEqual([cubeValue("heat", 1), cubeValue("heat", 4)]);
  await page.mouse.move(650, 280);
  await expect.poll(() => page.locator(".readout strong").innerText(), PATIENTLY).toBe(`${cubeValue("heat", 4)} K`);
  await set(page, { "vs.tlabel": "4:1999-01-01T00:00:00Z" });
  expect(await (await ready(page)).getByRole("status").innerText()).toMatch(/On the right: .*was 1999/);
});

test("two sources are laid on one another, and the first one's headers stay with it", async () => {
  const v = { dims: ["lat", "lon"], shape: [2, 2], dtype: "|u1", chunkAt: () => Uint8Array.of(1, 200, 3, 4) };
  writeZarr(join(viewer.made, "other.zarr"), { v, lat: coordinate("lat", [5, -5]), lon: coordinate("lon", [-5, 5]) });
  const other = await serve({ "/": viewer.made });
  const page = await viewer.open(`${CUBE}&view=native&ui=none`);
  await page.$eval("raster-lens", (lens) => void Object.assign(lens, { headers: { "x-key": "k" } }));
  await set(page, { "vs.url": `${other.url}/other.zarr`, "vs.cmap": "gray", "vs.range": "0,255" });
  expect(await greys(await ready(page))).toEqual([cubeValue("heat", 0), 200]);
  expect(other.log.filter(({ headers }) => headers["x-key"])).toEqual([]);
  await other.close();
});

test("the right side says when its range differs, can turn off what it inherits, and keeps a palette", async () => {
  const page = await viewer.open("url=DATA/made/cube.zarr&scale=log&range=1,100&vs.tidx=1&panel=compare", {
    viewport: LARGE,
  });
  const right = page.getByRole("region", { name: "Compare" });
  await right.getByLabel("Log", { exact: true }).uncheck();
  await ready(page);
  expect(await page.locator(".swipe span").allInnerTexts()).toEqual([
    "2020-01-01 · 1 to 100 (log)",
    "2020-02-01 · 27 to 33",
  ]);
  await set(page, {
    cmap: "magma",
    "vs.url": `${viewer.data.url}/tiffs/quarters-palette.tif`,
    "vs.tidx": "",
    "vs.scale": "",
    map: "6/0/0",
    swipe: 0,
  });
  expect((await screen(await ready(page))).at(470, 290)).toEqual([200, 30, 30]);
});
