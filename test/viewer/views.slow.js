import { join } from "node:path";
import { expect, test } from "vitest";
import { coordinate, steps, tileValue, writePyramid, writeZarr } from "../support/made-data.js";
import { AS_GREY, greyOf, keysIn, LARGE, PATIENTLY, ready, screen, show, useViewer } from "../support/viewer.js";

const viewer = useViewer();
writePyramid(join(viewer.made, "pyramid.tif"));
const WORLD = "url=DATA/views/longitudes-0-360.zarr";
const readout = (page) => expect.poll(() => page.locator(".readout").innerText(), PATIENTLY);
const showView = (page, fragment) => show(page, fragment.replace("DATA", viewer.data.url));

/** Starts to record the texts that canvases draw, and returns a function that takes those drawn since its last call. */
async function recordTexts(page) {
  await page.evaluate(() => {
    const { fillText } = CanvasRenderingContext2D.prototype;
    window.texts = new Map();
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
      window.texts.set(text, { left: x, middle: x + this.measureText(text).width / 2, y });
      fillText.call(this, text, x, y);
    };
  });
  return () =>
    page.evaluate(() => {
      const drawn = Object.fromEntries(window.texts);
      window.texts.clear();
      return drawn;
    });
}

test("global data opens in Equal Earth without proj4, and a link with only a camera stays in Web Mercator", async () => {
  const page = await viewer.open(`${WORLD}&${AS_GREY}&ui=none`);
  await expect.poll(() => keysIn(page.url()).view).toBe("equal-earth");
  expect(viewer.app.log.filter(({ path }) => /proj4|epsg-table|places/.test(path))).toEqual([]);
  // Equal Earth's poles are 0.59 times as long as its equator, so the corners are bare.
  const corners = async () => {
    const { at } = await screen(page);
    return [greyOf(at(12, 180)) > 0, greyOf(at(12, 80)) > 0];
  };
  expect(await corners()).toEqual([true, false]);
  await showView(page, `${WORLD}&${AS_GREY}&ui=none&map=0/0/0`);
  expect(await corners()).toEqual([true, true]);
});

test("in a wide window, the whole world lies between the variable's card and the toolbar", async () => {
  const viewport = { width: 1280, height: 720 };
  const page = await viewer.open(`${WORLD}&cmap=ff0000,ff0000&basemap=none`, { viewport });
  const { at } = await screen(page);
  const red = [...Array(viewport.width).keys()].filter((x) => String(at(x, 360)) === "255,0,0");
  const [card, toolbar] = await Promise.all(
    ["More options", "Layers"].map((name) => page.getByRole("button", { name }).boundingBox()),
  );
  expect(red[0] - (card.x + card.width)).toBeGreaterThan(20);
  expect(toolbar.x - red.at(-1)).toBeGreaterThan(4);
  expect(red.length).toBeGreaterThan(780);
});

test("a continent opens in its own projection, unless it has a base map of tiles", async () => {
  const page = await viewer.open("url=samples/europe-relief.zarr");
  await expect.poll(() => keysIn(page.url()).view).toBe("native");
  const tiled = await viewer.open(`url=samples/europe-relief.zarr&basemap=${viewer.data.url}/{z}/{x}/{y}.png`);
  await expect.poll(() => keysIn(tiled.url()).map).toBeDefined();
  expect(keysIn(tiled.url()).view).toBeUndefined();
});

test("a ring of data round a pole opens above that pole", async () => {
  const v = { dims: ["lat", "lon"], shape: [3, 36], dtype: "|u1" };
  const [lat, lon] = [coordinate("lat", [-50, -60, -70]), coordinate("lon", steps(36, 5, 10))];
  writeZarr(join(viewer.made, "ring.zarr"), { v, lat, lon });
  const page = await viewer.open("url=DATA/made/ring.zarr");
  await expect.poll(() => keysIn(page.url())).toMatchObject({ view: "globe", map: expect.stringMatching(/\/-90\//) });
});

test("a drag keeps the central meridian, the place under the pointer, and the centre on the map", async () => {
  const page = await viewer.open(`${WORLD}&view=lonlat&map=1/0/150`, { viewport: LARGE });
  const drag = async (from, to) => {
    await page.mouse.move(from, 400);
    await page.mouse.down();
    await page.mouse.move(to, 400, { steps: 2 });
    await page.mouse.up();
  };
  // At zoom 1, 128 pixels are 45°.
  await drag(600, 472);
  await expect.poll(() => keysIn(page.url()), PATIENTLY).toMatchObject({ meridian: "150", map: "1/0/-165" });
  await drag(820, 270);
  await expect.poll(() => Number(keysIn(page.url()).map.split("/")[2]), PATIENTLY).toBeCloseTo(-30, 0);
});

test("the panel changes the view, whose cursor and scale bar are true", async () => {
  const page = await viewer.open(`${WORLD}&map=5/60/20&panel=map`, { viewport: LARGE });
  await page.getByLabel("EPSG code").fill("3035");
  await page.keyboard.press("Enter");
  await expect.poll(() => keysIn(page.url()).view, PATIENTLY).toBe("EPSG:3035");
  await ready(page);
  await page.getByLabel("Go to coordinates").fill("52, 10");
  await page.keyboard.press("Enter");
  await readout(page).toMatch(/52\.0+° N, 10\.0+° E$/);
  // This is the projection's origin, where its scale is 1.
  const kilometresPerPixel = 40075.017 / (512 * 2 ** Number.parseFloat(keysIn(page.url()).map));
  const [bar, text] = [await page.locator(".scale div").boundingBox(), await page.locator(".scale").innerText()];
  expect((bar.width * kilometresPerPixel) / Number.parseInt(text.replace(",", ""), 10)).toBeCloseTo(1, 1);
  await page.getByRole("button", { name: "Equal Earth" }).click();
  await page.getByLabel("Central meridian").fill("90W");
  await page.keyboard.press("Enter");
  await expect.poll(() => keysIn(page.url())).toMatchObject({ view: "equal-earth", meridian: "-90" });
});

test("an unknown code, and a centre that a projection cannot show, get notices", async () => {
  const page = await viewer.open(`${WORLD}&view=EPSG:99999`, { viewport: LARGE });
  expect(await page.locator(".notice").innerText()).toMatch(/view=EPSG:99999 is ignored/);
  await showView(page, `${WORLD}&view=EPSG:32631&map=3/0/93`);
  expect(await page.locator(".notice").innerText()).toMatch(/EPSG:32631 has no place for the centre/);
});

test("the coast is drawn where it is, and no line crosses the map where it is cut", async () => {
  // pyproj puts 48.75° E, 20° S, on Madagascar's east coast, 43 pixels right of this centre in EPSG:8857.
  const page = await viewer.open("view=equal-earth&meridian=0&map=4/-20/46.8&ui=none");
  const { at } = await screen(page);
  const darkest = steps(100, 240, 1).reduce((best, x) => (at(x, 180)[0] < at(best, 180)[0] ? x : best));
  expect(Math.abs(darkest - 283)).toBeLessThanOrEqual(3);
  // This map is cut through Africa and Europe, and this column is open ocean from 48° N to 48° S.
  await showView(page, "view=lonlat&meridian=-160&map=-0.1/0/-160&ui=none");
  const cut = await screen(page);
  expect(new Set(steps(128, 116, 1).map((y) => cut.at(272, y).join())).size).toBe(1);
});

test("the graticule's lines and labels are at their angles", async () => {
  const page = await viewer.open("ui=none&basemap=none");
  const takeTexts = await recordTexts(page);
  // At zoom 2, 10° are 56.9 pixels.
  await showView(page, "view=lonlat&map=2/0/0&graticule=10&ui=none&basemap=none");
  const [texts, { at }] = [await takeTexts(), await screen(page)];
  expect([texts["20°E"].middle, texts["10°S"].y].map(Math.round)).toEqual([354, 237]);
  expect(at(353, 100)[0]).toBeLessThan(at(340, 100)[0] - 20);
  for (const view of ["mercator", "globe", "equal-earth", "EPSG:3035", "native"]) {
    await showView(page, `url=DATA/views/utm.tif&view=${view}&graticule=5&ui=none&basemap=none`);
    const labels = await takeTexts();
    // 15° E is the central meridian of the data's UTM zone, and runs through the middle of the data.
    expect([view, Math.abs(labels["15°E"].middle - 240) < 20, "50°N" in labels]).toEqual([view, true, true]);
  }
});

test("place names are where the places are, and thin out with zoom", async () => {
  const page = await viewer.open("ui=none");
  const takeTexts = await recordTexts(page);
  for (const view of ["mercator", "globe", "equal-earth", "EPSG:27700"]) {
    await showView(page, `view=${view}&map=7/51.5/-0.12&labels=on&ui=none`);
    const { London, Oxford } = await takeTexts();
    expect([view, Math.hypot(London.left - 245, London.y - 180) < 3, Oxford.left < 140]).toEqual([view, true, true]);
  }
  await showView(page, "map=2/51.5/-0.12&labels=on&ui=none");
  const names = Object.keys(await takeTexts());
  expect([names.includes("Madrid"), names.includes("Oxford")]).toEqual([true, false]);
  await showView(page, "map=7/51.5/-0.12&ui=none");
  expect(await takeTexts()).toEqual({});
});

test("the search box finds a place without its accents, and tells two of one name apart", async () => {
  const page = await viewer.open(`${WORLD}&panel=map`, { viewport: LARGE });
  const box = page.getByLabel("Go to coordinates or a place");
  await box.fill("tromso");
  await page.keyboard.press("Enter");
  await readout(page).toMatch(/69\.6\d*° N, 1[89]\.\d+° E$/);
  await box.fill("perth");
  await page.getByRole("button", { name: /Perth.*United Kingdom/ }).click();
  await readout(page).toMatch(/56\.[34]\d*° N, 3\.4\d*° W$/);
  await box.fill("Atlantis");
  await page.keyboard.press("Enter");
  await expect.poll(() => box.evaluate((input) => input.validationMessage)).toMatch(/Give a town or a city/);
});

test("beyond the outlines, the map names the nearest place, and one click brings a street map", async () => {
  // This is 0.2° of latitude, or 22 km, north of Paris.
  const page = await viewer.open(`${WORLD}&view=equal-earth&map=12/49.069/2.331`, { viewport: LARGE });
  await expect.poll(() => page.locator(".whereabouts").innerText(), PATIENTLY).toMatch(/^22 km N of Paris, France/);
  await page.evaluate(() => {
    window.fetch = async () => new Response("", { status: 404 });
  });
  await page.getByRole("button", { name: "Show a street map" }).click();
  await expect.poll(() => keysIn(page.url())).toMatchObject({ basemap: "osm", view: "mercator" });
  // The scale is the same, as 12 + log2(cos 49.069°) is 11.3899.
  expect(keysIn(page.url()).map).toMatch(/^11\.3899\/49\.069\/2\.331$/);
});

test("a dense screen shows the level that has its own pixels", async () => {
  // At zoom 2, a cell of level 1 is one CSS pixel wide.
  const fragment = `url=DATA/made/pyramid.tif&${AS_GREY}&ui=none&map=2/0/0`;
  const { at } = await screen(await viewer.open(fragment, { deviceScaleFactor: 2 }));
  expect(greyOf(at(600, 200))).toBe(tileValue(0, 8, 7));
});
