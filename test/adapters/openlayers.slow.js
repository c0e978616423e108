import { expect, test } from "vitest";
import { cubeValue } from "../support/made-data.js";
import { misplaced } from "../support/position.js";
import { gate } from "../support/server.js";
import { greys, PATIENTLY, SMALL, screen } from "../support/viewer.js";
import { GROUND, heat, useCubePage, WHITE } from "./support/cube-page.js";
import { findMisplacedInOpenLayers, findView, greyProps, HOST_VIEWS, OPENLAYERS_PAGE } from "./support/host-views.js";

const { site, cube, openCube } = useCubePage(OPENLAYERS_PAGE);

/** Runs a function in the page, waits for the map, and returns the colour of a pixel. */
async function colorAfter(page, change, [x, y] = [240, 170]) {
  await page.evaluate(change);
  await page.evaluate(() => complete());
  return (await screen(page)).at(x, y);
}

test("one layer follows the map through views of many projections, within a pixel of PROJ", async () => {
  const page = await site.open();
  for (const view of HOST_VIEWS)
    expect([view.name, await findMisplacedInOpenLayers(site, page, view)]).toEqual([view.name, []]);
}, 90_000);

test.each(["mercator-rotated", "northing-first"])("%s holds on a dense screen, and after a resize", async (name) => {
  const [page, view] = [await site.open(2), findView(name)];
  await page.setViewportSize({ width: 301, height: 500 });
  await page.evaluate(([view, props]) => setView(view) ?? addLayer(props), [view, greyProps(site, view)]);
  await page.setViewportSize(SMALL);
  await page.waitForFunction(() => map.getSize()[0] === 480);
  await page.evaluate(() => complete());
  expect(await misplaced(page, view)).toEqual([]);
  expect(await page.$eval("canvas", ({ width }) => width)).toBe(960);
});

test("the comparison with PROJ notices a shift of two pixels", async () => {
  const view = findView("british-from-utm");
  const centre = [view.centre[0] + 2 * view.resolution, view.centre[1]];
  expect((await findMisplacedInOpenLayers(site, await site.open(), { ...view, centre })).length).toBeGreaterThan(1000);
});

test("it is an OpenLayers layer, which loads neither deck.gl nor lit, and needs no WebGL", async () => {
  const page = await site.open();
  const result = await page.evaluate(
    async (props) => {
      const { getContext } = HTMLCanvasElement.prototype;
      const kinds = new Set();
      HTMLCanvasElement.prototype.getContext = function (kind, options) {
        kinds.add(kind);
        return getContext.call(this, kind, options);
      };
      for (let count = 0; count < 24; count++) map.addLayer(new RasterLensLayer({ ...props, tidx: count % 6 }));
      await addLayer({ ...props, title: "Heat" });
      return [
        layer instanceof ol.Layer,
        layer.get("title"),
        [...kinds],
        liveWorkers().filter((name) => /reader/.test(name)).length,
      ];
    },
    cube({ tidx: 1 }),
  );
  expect(result).toEqual([true, "Heat", ["2d"], 1]);
  expect(await greys(page)).toEqual(heat(1));
  expect(site.modules.filter((id) => /deck\.gl|luma\.gl|\/lit|deck-|element/.test(id))).toEqual([]);
});

test("order, opacity, visibility and zoom limits work as for any layer, also in a group and with decluttering", async () => {
  const page = await openCube(WHITE);
  await page.evaluate(() => Object.assign(globalThis, { sheet: createSheet("red", { declutter: true }) }) && null);
  expect(await colorAfter(page, () => map.addLayer(sheet))).toEqual([255, 0, 0]);
  expect(await colorAfter(page, () => layer.setZIndex(1))).toEqual([255, 255, 255]);
  expect(await colorAfter(page, () => layer.setOpacity(0.2))).toEqual([255, 51, 51]);
  expect(await colorAfter(page, () => layer.setProps({ opacity: undefined }))).toEqual([255, 255, 255]);
  expect(await colorAfter(page, () => layer.setProps({ visible: false }))).toEqual([255, 0, 0]);
  expect(await colorAfter(page, () => layer.setProps({ visible: true, minZoom: 5 }))).toEqual([255, 0, 0]);
  expect(await colorAfter(page, () => map.getView().setZoom(5.5))).toEqual([255, 255, 255]);
  const group = () => map.addLayer(new ol.Group({ layers: [map.removeLayer(layer)], opacity: 0.6 }));
  expect(await colorAfter(page, group)).toEqual([255, 153, 153]);
});

test("a hidden layer reads no chunks, and does not hold the map up", async () => {
  const page = await openCube({ minZoom: 9 });
  await page.waitForFunction(() => layer.getVariableNames().length > 0);
  await page.evaluate(() => complete());
  expect(site.data.requestsFor("heat/0")).toEqual([]);
});

test("an extent clips the layer, and is in degrees after useGeographic", async () => {
  const page = await site.open();
  await page.evaluate((props) => ol.useGeographic() ?? addLayer(props), cube({ ...WHITE, extent: [0, -5, 9, 5] }));
  const { at } = await screen(page);
  // At zoom 4 a degree is 11.38 pixels.
  expect([239, 240, 341, 342].map((x) => at(x, 180)[0])).toEqual([0, 255, 255, 0]);
  expect(await page.evaluate(() => [layer.getData([239, 180]), layer.getData([240, 180])[0]])).toEqual([null, 10]);
});

test("the world repeats unless wrapX is false", async () => {
  const page = await openCube(WHITE);
  expect(await colorAfter(page, () => map.getView().setCenter([2 * 40075016, 0]))).toEqual([255, 255, 255]);
  expect(await colorAfter(page, () => layer.setProps({ wrapX: false }))).toEqual(GROUND);
});

test("a slice changes in all tiles at once, and the map's events wait for it", async () => {
  const page = await openCube();
  const { released, release } = gate();
  site.data.intercept = ({ path }) => /heat\/4.*1$/.test(path) && released;
  await page.evaluate(() => {
    globalThis.events = [];
    for (const type of ["loadstart", "loadend", "rendercomplete"]) map.on(type, () => events.push(type));
    layer.setProps({ tidx: 4, onReady: () => events.push("ready") });
  });
  await expect.poll(() => site.data.requestsFor("heat/4").filter(({ bytes }) => bytes).length, PATIENTLY).toBe(1);
  await page.waitForFunction(() => events.length > 0);
  await page.evaluate(() => map.renderSync());
  expect([await greys(page), await page.evaluate(() => events)]).toEqual([heat(0), ["loadstart"]]);
  release();
  await page.waitForFunction(() => events.includes("loadend"));
  expect(await page.evaluate(() => [...new Set(events)])).toEqual(["loadstart", "ready", "rendercomplete", "loadend"]);
  expect(await greys(page)).toEqual(heat(4));
});

test("it stays on the map during an animation, and is ready once at its end", async () => {
  const page = await openCube({ tidx: 1 });
  const { seen, readyCount } = await page.evaluate(async () => {
    const found = { seen: new Set(), readyCount: 0 };
    layer.on("postrender", () => found.seen.add(layer.getData([240, 180])?.[0]));
    map.getView().animate({ zoom: 7.3, rotation: 1, duration: 600 });
    await new Promise((done) => layer.setProps({ onReady: () => done(found.readyCount++) }));
    await complete();
    return { ...found, seen: [...found.seen], zoom: map.getView().getZoom() };
  });
  expect([seen, readyCount]).toEqual([[cubeValue("heat", 1)], 1]);
});

test("prerender can clip the layer, and a canvas export holds it", async () => {
  const page = await openCube({ ...WHITE, opacity: 0.8 });
  const exported = await page.evaluate(async () => {
    layer.on("prerender", ({ context }) => {
      context.save();
      context.beginPath();
      context.rect(0, 0, 240, 360);
      context.clip();
    });
    layer.on("postrender", ({ context }) => context.restore());
    map.getView().setRotation(0.3);
    await complete();
    // This is how OpenLayers' own example exports a map.
    const copy = new OffscreenCanvas(480, 360).getContext("2d");
    for (const canvas of document.querySelectorAll(".ol-layer canvas, canvas.ol-layer")) {
      copy.setTransform(new DOMMatrix(canvas.style.transform));
      copy.drawImage(canvas, 0, 0);
    }
    return [230, 250].map((x) => [...copy.getImageData(x, 180, 1, 1).data]);
  });
  expect(exported).toEqual([
    [255, 255, 255, 204],
    [0, 0, 0, 0],
  ]);
});

test("it gives the value under a pixel and at a place, its dimensions, its legend and its attribution", async () => {
  const page = await openCube({ tidx: 1, attributions: "Made up" });
  const found = await page.evaluate(async () => {
    map.addControl(new ol.Attribution({ collapsible: false }));
    await complete();
    return {
      data: [[...layer.getData([240, 180])], layer.getData([240, 10])],
      value: (await layer.readValue([1, 1])).value,
      dimensions: layer.getDimensions().map(({ name, index }) => [name, index]),
      depths: await layer.readLabels("depth"),
      range: layer.getLegend().range,
    };
  });
  const value = cubeValue("heat", 1);
  const dimensions = Object.entries({ time: 1, depth: 0 });
  expect(found).toEqual({ data: [[value], null], value, dimensions, depths: [0, 50, 200], range: [0, 255] });
  await expect.poll(() => page.locator(".ol-attribution li").allInnerTexts(), PATIENTLY).toEqual(["Made up"]);
});

test.each([
  ["removeLayer", "map.removeLayer(layer)", "map.addLayer(layer)"],
  ["setTarget", "map.setTarget(undefined)", "map.setTarget('map')"],
  ["setMap", "map.removeLayer(layer), layer.setMap(map), layer.setMap(null)", "layer.setMap(map)"],
])("%s frees the workers, and the layer can come back", async (_, leave, comeBack) => {
  const page = await openCube({ tidx: 2 });
  await page.evaluate(`void (${leave})`);
  await page.waitForFunction(() => liveWorkers().length === 0);
  expect(await greys(page)).toEqual([0, 0]);
  await page.evaluate(`${comeBack}; new Promise((done) => layer.setProps({ onReady: () => done() }))`);
  expect(await greys(page)).toEqual(heat(2));
});

test("a layer can be given to a map's constructor", async () => {
  const page = await site.open();
  await page.evaluate(
    (props) => {
      const [target, view] = [map.getTarget(), map.getView()];
      map.setTarget(undefined);
      return new Promise((done) => {
        const layers = [new RasterLensLayer({ ...props, onReady: () => done() })];
        globalThis.map = new map.constructor({ target, view, layers, controls: [] });
      });
    },
    cube({ tidx: 3 }),
  );
  expect(await greys(page)).toEqual(heat(3));
});

test("a failure is an error event, and the map still completes", async () => {
  const page = await site.open();
  const code = await page.evaluate(async (src) => {
    const completed = addLayer({ src });
    const { error } = await new Promise((failed) => layer.once("error", failed));
    await completed;
    return error.code;
  }, `${site.data.url}/absent.tif`);
  expect(code).toBe("not-found");
});

test.each([
  ["a name that is not a code", { code: "my-floor-plan", units: "m" }],
  ["a code that does not exist", { code: "EPSG:99999", units: "m" }],
  ["a code with another unit than its own", { code: "EPSG:27700", units: "ft" }],
])("a projection with no transform and %s is an error, and nothing is drawn", async (_, options) => {
  const page = await openCube(WHITE);
  const message = await page.evaluate((options) => {
    map.setView(new ol.View({ projection: new ol.Projection(options), center: [0, 0], resolution: 1000 }));
    return new Promise((failed) => layer.setProps({ onError: (error) => failed(error.message) }));
  }, options);
  expect(message).toContain(`cannot transform the view's projection, "${options.code}"`);
  expect(await colorAfter(page, () => undefined)).toEqual(GROUND);
});
