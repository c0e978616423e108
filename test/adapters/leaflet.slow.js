import { expect, test } from "vitest";
import { cubeValue } from "../support/made-data.js";
import { misplaced } from "../support/position.js";
import { gate } from "../support/server.js";
import { greys, PATIENTLY, SMALL, screen } from "../support/viewer.js";
import { GROUND, heat, useCubePage, WHITE } from "./support/cube-page.js";
import { findMisplacedInLeaflet, findView, greyProps, LEAFLET_PAGE, LEAFLET_VIEWS } from "./support/host-views.js";

const { site, cube, openCube } = useCubePage(LEAFLET_PAGE);

/** Runs some code in the page, waits for the layer, and returns the colour of a pixel. */
async function colorAfter(page, code) {
  await page.evaluate(`void (${code})`);
  await page.waitForFunction(() => !layer.isLoading());
  return (await screen(page)).at(240, 170);
}

test("cells are within a pixel of PROJ's place, in Leaflet's own CRSs and in those of Proj4Leaflet", async () => {
  const page = await site.open();
  for (const view of LEAFLET_VIEWS)
    expect([view.name, await findMisplacedInLeaflet(site, page, view)]).toEqual([view.name, []]);
}, 90_000);

test("they stay there on a dense screen, after a resize, a drag and a zoom", async () => {
  const [page, view] = [await site.open(2), findView("mercator-fractional-zoom")];
  await page.setViewportSize({ width: 300, height: 500 });
  await page.evaluate(([view, props]) => setView(view) ?? addLayer(props), [view, greyProps(site, view)]);
  await page.setViewportSize(SMALL);
  await page.waitForFunction(() => map.getSize().x === 480);
  await page.evaluate(async () => {
    const [centre, zoom] = [map.getCenter(), map.getZoom()];
    const ready = () => new Promise((done) => layer.setProps({ onReady: done }));
    map.panBy([130, -70]);
    await ready();
    map.setView(centre, zoom + 1);
    await new Promise((done) => map.once("zoomend", done));
    map.flyTo(centre, zoom, { duration: 0.3 });
    await new Promise((done) => map.once("moveend", done));
  });
  // The layer may be ready for a view on the way, so the end of the flight is found by its pixels.
  await expect.poll(async () => (await misplaced(page, view)).length, { timeout: 20_000 }).toBe(0);
  expect(await page.$eval("canvas", ({ width }) => width)).toBe(960);
});

test("a zoom animation takes the old picture to where the new one will be", async () => {
  const page = await openCube(WHITE);
  const [during, westEdge] = await page.evaluate(async () => {
    map.panBy([60, 0], { animate: false });
    await new Promise((done) => layer.setProps({ onReady: done }));
    const place = map.containerPointToLatLng([0, 0]);
    map.setZoomAround([2, 8], 5);
    await new Promise((done) => map.once("zoomanim", () => setTimeout(done)));
    const { a, e, f } = new DOMMatrix(document.querySelector("canvas").style.transform);
    await new Promise((done) => map.once("zoomend", done));
    const { x, y } = map.latLngToLayerPoint(place);
    return [
      [a, e, f],
      [2, x, y],
    ];
  });
  expect(during).toEqual(westEdge);
});

test("it is a Leaflet layer, which loads neither deck.gl nor lit, and many can be on one map", async () => {
  const page = await site.open();
  const result = await page.evaluate(async (props) => {
    await Promise.all(Array.from({ length: 24 }, (_, count) => addLayer({ ...props, tidx: count % 6 })));
    const contexts = Array.from(document.querySelectorAll("canvas"), (canvas) => canvas.getContext("2d"));
    return [
      layer instanceof L.Layer,
      contexts.filter(Boolean).length,
      liveWorkers().filter((name) => /reader/.test(name)).length,
    ];
  }, cube());
  expect(result).toEqual([true, 24, 1]);
  expect(await greys(page)).toEqual(heat(5));
  expect(site.modules.filter((id) => /deck\.gl|luma\.gl|\/lit|deck-|element/.test(id))).toEqual([]);
});

test("order, panes, opacity, visibility and zoom limits work as for a tile layer", async () => {
  const page = await openCube(WHITE);
  const [red, white] = [
    [255, 0, 0],
    [255, 255, 255],
  ];
  await page.evaluate(() => {
    createMap({ fadeAnimation: false });
    layer.addTo(map);
    const createTile = () => Object.assign(document.createElement("div"), { style: "background: red" });
    globalThis.sheet = Object.assign(new L.GridLayer(), { createTile });
  });
  expect(await colorAfter(page, "sheet.addTo(map)")).toEqual(red);
  expect(await colorAfter(page, "layer.bringToFront()")).toEqual(white);
  expect(await colorAfter(page, "sheet.bringToFront()")).toEqual(red);
  expect(await colorAfter(page, "layer.setZIndex(9)")).toEqual(white);
  expect(await colorAfter(page, "layer.bringToBack()")).toEqual(red);
  expect(await colorAfter(page, "layer.setProps({ pane: 'overlayPane' })")).toEqual(white);
  expect(await colorAfter(page, "layer.setOpacity(0.2)")).toEqual([255, 51, 51]);
  expect(await colorAfter(page, "layer.setProps({ opacity: undefined })")).toEqual(white);
  expect(await colorAfter(page, "layer.setProps({ visible: false })")).toEqual(red);
  expect(await colorAfter(page, "layer.setProps({ visible: true, minZoom: 5 })")).toEqual(red);
  expect(await colorAfter(page, "map.setZoom(5, { animate: false })")).toEqual(white);
});

test("bounds clip the layer, and the world repeats unless noWrap is set", async () => {
  const bounds = [
    [-5, 0],
    [5, 9],
  ];
  const page = await openCube({ ...WHITE, bounds });
  const { at } = await screen(page);
  // At zoom 4 a degree is 11.38 pixels.
  expect([239, 240, 341, 342].map((x) => at(x, 180)[0])).toEqual([0, 255, 255, 0]);
  const goEast = "layer.setProps({ bounds: undefined }), map.setView([0, 720], 4, { animate: false })";
  expect(await colorAfter(page, goEast)).toEqual([255, 255, 255]);
  expect(await colorAfter(page, "layer.setProps({ noWrap: true })")).toEqual(GROUND);
});

test("the layers control removes a group with the layer, its attribution and its workers, and brings them back", async () => {
  const page = await site.open();
  await page.evaluate(
    (props) => {
      createMap({ attributionControl: true });
      globalThis.layer = new RasterLensLayer(props);
      const group = new L.LayerGroup([layer]).addTo(map);
      new L.Control.Layers({}, { Heat: group }, { collapsed: false }).addTo(map);
      return loaded();
    },
    cube({ tidx: 2, attribution: "Made up" }),
  );
  const credits = page.locator(".leaflet-control-attribution");
  expect(await credits.innerText()).toContain("Made up");
  await page.evaluate(() => void layer.setProps({ attribution: "Invented" }));
  expect(await credits.innerText()).toMatch(/\| Invented$/);
  await page.getByLabel("Heat").click();
  await page.waitForFunction(() => liveWorkers().length === 0);
  expect([await page.locator("canvas").count(), await credits.innerText()]).toEqual([
    0,
    expect.not.stringContaining("Invented"),
  ]);
  await page.getByLabel("Heat").click();
  await expect.poll(() => greys(page), PATIENTLY).toEqual(heat(2));
  await page.evaluate(() => void map.remove());
  await page.waitForFunction(() => liveWorkers().length === 0);
});

test("a slice changes in all tiles at once, between loading and load", async () => {
  const page = await openCube();
  const { released, release } = gate();
  site.data.intercept = ({ path }) => /heat\/4.*1$/.test(path) && released;
  await page.evaluate(() => {
    globalThis.events = [];
    layer.on("loading load", ({ type }) => events.push(type));
    layer.setProps({ tidx: 4, onReady: () => events.push("ready") });
  });
  await expect.poll(() => site.data.requestsFor("heat/4").filter(({ bytes }) => bytes).length, PATIENTLY).toBe(1);
  await page.evaluate(() => void map.panBy([1, 0], { animate: false }));
  expect([await greys(page), await page.evaluate(() => events)]).toEqual([heat(0), ["loading"]]);
  release();
  await page.waitForFunction(() => events.includes("ready"));
  expect([await greys(page), await page.evaluate(() => events.splice(0))]).toEqual([
    heat(4),
    ["loading", "load", "ready"],
  ]);
  // The first slice is still in the cache.
  await page.evaluate(() => void layer.setProps({ tidx: 0 }));
  expect([await greys(page), await page.evaluate(() => events)]).toEqual([heat(0), ["loading", "load", "ready"]]);
});

test("a click goes through to the map, and gives the value there", async () => {
  const page = await openCube({ tidx: 1 });
  await page.evaluate(
    () => void map.on("click", ({ latlng }) => Object.assign(globalThis, { read: layer.readValue(latlng) })),
  );
  await page.mouse.click(260, 160);
  expect(await page.evaluate(() => read)).toMatchObject({
    value: cubeValue("heat", 1),
    units: "K",
    column: 21,
    row: 8,
  });
  const described = await page.evaluate(async () => [
    layer.getVariableNames().length,
    layer.getDimensions().map(({ name }) => name),
    await layer.readLabels("depth"),
    layer.getLegend().range,
  ]);
  expect(described).toEqual([3, ["time", "depth"], [0, 50, 200], [0, 255]]);
});

test("a failure is an error event, after which the layer is no longer loading", async () => {
  const page = await site.open();
  const found = await page.evaluate((src) => {
    const layer = new RasterLensLayer({ src }).addTo(map);
    return new Promise((done) =>
      layer.on("error", ({ error }) => setTimeout(() => done([error.code, layer.isLoading()]))),
    );
  }, `${site.data.url}/absent.tif`);
  expect(found).toEqual(["not-found", false]);
});

test.each([
  ["L.CRS.Simple", "is not tied to the Earth"],
  ["{ ...L.CRS.EPSG3857, transformation: new L.Transformation(-2.5e-8, 0.5, -2.5e-8, 0.5) }", "mirrors"],
])("the CRS %s is an error, and nothing is drawn", async (crs, reason) => {
  const page = await site.open();
  await page.evaluate(`createMap({ crs: ${crs} })`);
  await expect(page.evaluate((props) => addLayer(props), cube(WHITE))).rejects.toThrow(reason);
  expect((await screen(page)).at(240, 170)).toEqual(GROUND);
});
