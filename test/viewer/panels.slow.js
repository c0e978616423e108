import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { FIXTURES } from "../support/fixtures.js";
import { cubeValue, writeCube, writePyramid } from "../support/made-data.js";
import { ASCII, oneTile } from "../support/made-tiff.js";
import { serve } from "../support/server.js";
import {
  AS_GREY,
  failure,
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
writePyramid(join(viewer.made, "pyramid.tif"));
const CUBE = `url=DATA/made/cube.zarr&${AS_GREY}`;
const HEAT = [0, 0].fill(cubeValue("heat", 0));

test("Info gives a TIFF's tags under plain names, as text, with a verdict and a command", async () => {
  const text = (words) => [ASCII, Buffer.from(`${words}\0`)];
  const more = { 315: text("<img src=x onerror=alert(1)>"), 33432: text("CC BY 4.0") };
  writeFileSync(join(viewer.made, "it's.tif"), oneTile(Buffer.alloc(600 ** 2), { size: 600, more }));
  const page = await viewer.open("url=DATA/made/it's.tif", { viewport: LARGE });
  await page.getByRole("button", { name: "Info" }).click();
  await page.getByText("It is not compressed.").waitFor();
  const [names, values] = await Promise.all(["dt", "dd"].map((tag) => page.locator(tag).allInnerTexts()));
  expect(Object.fromEntries(names.map((name, at) => [name, values[at]]))).toMatchObject({
    Format: "BigTIFF",
    Blocks: "1 × 600 × 600",
    Author: "<img src=x onerror=alert(1)>",
    Copyright: "CC BY 4.0",
  });
  expect(await page.locator("code").innerText()).toContain(`'/vsicurl/${viewer.data.url}/made/it'\\''s.tif'`);
});

test("the network inspector's figures are those of the host's own log", async () => {
  const page = await viewer.open("url=DATA/made/pyramid.tif&map=3/0/0&panel=network");
  const wanted = () => {
    const bytes = viewer.data.log.reduce((total, entry) => total + entry.bytes, 0);
    const share = (100 * bytes) / statSync(join(viewer.made, "pyramid.tif")).size;
    const requests = viewer.data.log.filter(({ method }) => method !== "OPTIONS").length;
    return [String(requests), `${Math.round(bytes / 1024)} KB`, expect.any(String), `${share.toPrecision(2)}%`];
  };
  await page.getByText("This slice: 4 of 16 × 16 blocks").waitFor();
  expect(await page.locator(".figures strong").allInnerTexts()).toEqual(wanted());
  await show(page, `url=${viewer.data.url}/made/cube.zarr&map=6/0/10&panel=network`);
  await page.getByText("This slice: 1 of 2 × 1 blocks").waitFor();
  expect(await page.locator(".figures").innerText()).toMatch(/2\.8%\s+of all blocks/);
});

test("the saved picture is the map with its legend under it", async () => {
  const page = await viewer.open(CUBE, { viewport: LARGE });
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Save a PNG" }).click(),
  ]);
  const { width, height, data } = PNG.sync.read(readFileSync(await download.path()));
  const redAt = (x, y) => data[4 * (y * width + x)];
  expect([download.suggestedFilename(), width, redAt(500, 300)]).toEqual(["cube.png", LARGE.width, HEAT[0]]);
  expect(height).toBeGreaterThan(LARGE.height + 60);
  const ramp = [268, 500, 731].map((x) => redAt(x, LARGE.height + 20));
  expect(ramp).toEqual([0, 128, 255].map((grey) => expect.toSatisfy((got) => Math.abs(got - grey) < 4)));
});

test("an XYZ base map is contacted only by choice, lies where it should, and is credited", async () => {
  const tiles = await serve({});
  tiles.intercept = ({ path }, response) => {
    const [z, x, y] = path.match(/\d+/g).map(Number);
    response.end(PNG.sync.write({ width: 1, height: 1, data: Buffer.of(z, 10 * x, 10 * y, 255) }));
  };
  const page = await viewer.open("url=DATA/tiffs/quarters-palette.tif&map=2/0/0&panel=map", { viewport: LARGE });
  await page.getByRole("combobox", { name: "Base map" }).selectOption("xyz");
  await page.getByLabel("Attribution").fill("<a>Tiles</a>");
  await page.keyboard.press("Enter");
  expect(tiles.log).toEqual([]);
  await page.getByLabel("URL of the tiles").fill(`${tiles.url}/{z}/{x}/{y}.png`);
  await page.keyboard.press("Enter");
  const { at } = await screen(await ready(page));
  expect([at(400, 250), at(520, 400), await page.locator(".credit").innerText()]).toEqual([
    [3, 30, 30],
    [3, 40, 40],
    "<a>Tiles</a>",
  ]);
  await tiles.close();
});

test("a picked folder, a dropped zip and a dropped file open with no request, and a link to one asks for it", async () => {
  const page = await viewer.open("", { viewport: LARGE });
  await page.getByLabel("a folder").setInputFiles(join(viewer.made, "cube.zarr"));
  await expect.poll(() => keysIn(page.url()).var, PATIENTLY).toBe("heat");
  await set(page, { cmap: "gray", range: "0,255", basemap: "none" });
  expect(await greys(await ready(page))).toEqual(HEAT);
  const drop = (path) =>
    page.evaluate(
      ([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      },
      [path.split("/")[1], [...readFileSync(join(FIXTURES, path))]],
    );
  await drop("containers/stored.zip");
  await page.getByText("2001-02-03 04:05 UTC").waitFor();
  await drop("tiffs/quarters-palette.tif");
  await page.getByRole("list", { name: "Legend" }).waitFor();
  await page.reload();
  expect((await failure(page)).text).toMatch(/never uploaded/);
  await drop("tiffs/quarters-palette.tif");
  await page.getByRole("list", { name: "Legend" }).waitFor();
  expect(viewer.data.log).toEqual([]);
});

test("the keyboard and two fingers move the map", async () => {
  const page = await viewer.open(`${CUBE}&map=3/0/0`, { hasTouch: true, viewport: { width: 400, height: 700 } });
  const camera = async () => (await page.getAttribute("raster-lens", "map")).split("/").map(Number);
  for (const key of ["+", "ArrowRight"]) await page.getByRole("application").press(key);
  expect(await camera()).toEqual([4, 0, expect.closeTo((80 * 360) / 8192, 3)]);
  await expect.poll(() => page.locator(".readout strong").innerText(), PATIENTLY).toBe("10 K");
  const client = await page.context().newCDPSession(page);
  const touch = (type, spread) =>
    client.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: spread ? [-spread, spread].map((x) => ({ x: 200 + x, y: 350 })) : [],
    });
  for (const [type, spread] of [["touchStart", 40], ["touchMove", 60], ["touchMove", 80], ["touchEnd"]])
    await touch(type, spread);
  await expect.poll(camera).toEqual([5, 0, expect.closeTo(3.516, 2)]);
});
