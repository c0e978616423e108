import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { beforeAll, describe, expect, test } from "vitest";
import { cubeValue, writeCube } from "../support/made-data.js";
import { gate } from "../support/server.js";
import { greyOf, greys, PATIENTLY, screen } from "../support/viewer.js";
import { GREY } from "./support/map-page.js";
import { useMapLibre } from "./support/maplibre-page.js";

const site = useMapLibre();
beforeAll(() => writeCube(join(site.made, "cube.zarr")));

const cube = (props) => ({ src: `${site.data.url}/made/cube.zarr`, variable: "heat", ...GREY, ...props });
const both = (time) => [cubeValue("heat", time), cubeValue("heat", time)];
const setProps = (page, props) => page.evaluate((given) => nextReady(() => layer.setProps(given)), props);
const listWorkers = (page) => page.evaluate(() => liveWorkers());
const listLayers = (page) => page.evaluate(() => map.style?.stylesheet && map.getLayersOrder());

const SQUARE = {
  type: "Polygon",
  coordinates: [
    [
      [-2, -9],
      [2, -9],
      [2, -5],
      [-2, -5],
      [-2, -9],
    ],
  ],
};
const SOURCES = { square: { type: "geojson", data: SQUARE } };
const labels = (id) => ({ id, type: "symbol", source: "square" });

async function openCube(props, style, beforeId) {
  const page = await site.openMap({ zoom: 2.5, style });
  await page.evaluate(([given, id]) => addLayer(given, id), [cube(props), beforeId]);
  return page;
}

test("the layer loads neither deck.gl nor the viewer's controls", () => {
  expect(site.modules.some((path) => path.endsWith("dist/lib/maplibre.js"))).toBe(true);
  const code = site.modules.filter((path) => /dist.lib.(?!parts)/.test(path)).map((path) => readFileSync(path, "utf8"));
  expect([...site.modules, ...code].filter((text) => /@deck\.gl|@luma\.gl|lit-html|customElements/.test(text))).toEqual(
    [],
  );
});

test("order, opacity and visibility work as for any layer", async () => {
  const fill = { id: "square", type: "fill", source: "square", paint: { "fill-color": "#f00" } };
  const page = await openCube({ id: "heat", tidx: 5 }, { sources: SOURCES, layers: [fill] }, "square");
  const readPixel = async () => (await screen(page)).at(240, 236);
  expect(await readPixel()).toEqual([255, 0, 0]);
  await page.evaluate(() => map.moveLayer("heat").once("idle").then(Boolean));
  expect(await readPixel()).toEqual([110, 110, 110]);
  await setProps(page, { opacity: 0.2 });
  expect(await readPixel()).toEqual([226, 22, 22]);

  await page.evaluate(() => map.setLayoutProperty("heat", "visibility", "none").once("idle").then(Boolean));
  expect(await readPixel()).toEqual([255, 0, 0]);
  await page.evaluate(async () => {
    layer.setProps({ tidx: 1, opacity: undefined });
    await layer.readLabels("time");
    await new Promise((resolve) => setTimeout(resolve, 200));
  });
  expect(site.data.requestsFor("heat/1.")).toEqual([]);
  await page.evaluate(() => nextReady(() => map.setLayoutProperty("heat", "visibility", "visible")));
  expect(await greys(page)).toEqual(both(1));
});

test("a slice changes in all tiles at once, and the readouts change with it", async () => {
  const [page, { released, release }] = [await openCube(), gate()];
  const readTime = () =>
    page.evaluate(async () => [layer.getDimensions()[0].label, (await layer.readValue([-5, 1])).value]);
  site.data.intercept = ({ path }) => path.endsWith("heat/4.0.0.1") && released;
  const changed = setProps(page, { tidx: 4 });
  await expect.poll(() => site.data.requestsFor("heat/4.").filter(({ bytes }) => bytes).length, PATIENTLY).toBe(1);
  await page.evaluate(() => new Promise((resolve) => setTimeout(resolve, 500)).then(() => void map.redraw()));
  expect(await greys(page)).toEqual(both(0));
  expect(await readTime()).toEqual(["2020-01-01T00:00:00Z", cubeValue("heat", 0)]);
  release();
  await changed;
  expect(await greys(page)).toEqual(both(4));
  expect(await readTime()).toEqual(["2020-05-01T00:00:00Z", cubeValue("heat", 4)]);
});

test("onReady is called once for each view that has been drawn, even one that needs no reading", async () => {
  const page = await openCube();
  const [counts, loaded] = await page.evaluate(async () => {
    const found = [];
    let last;
    for (const action of [
      () => map.panBy([3, 0], { animate: false }),
      () => map.easeTo({ zoom: 3.5, duration: 300 }),
      () => layer.setProps({ range: [0, 100] }),
    ]) {
      last = await nextReady(action);
      layer.setProps({ range: [...layer.props.range] });
      map.triggerRepaint();
      await map.once("idle");
      found.push(calls.ready);
    }
    return [found, last];
  });
  expect(counts).toEqual([2, 3, 4]);
  expect(loaded).toEqual({ bounds: [-20, -10, 20, 10], notices: [] });
});

test("the layer tells its variables, dimensions, labels and values", async () => {
  const page = await openCube({ tidx: 1, selection: { depth: 2 } });
  expect(await page.evaluate(() => layer.getVariableNames().toSorted())).toEqual(["flags", "heat", "salt"]);
  expect(await page.evaluate(() => layer.getDimensions())).toEqual([
    { name: "time", size: 6, role: "time", index: 1, label: "2020-02-01T00:00:00Z" },
    { name: "depth", size: 3, role: "vertical", units: "m", index: 2, label: 200 },
  ]);
  expect(await page.evaluate(() => layer.readLabels("depth"))).toEqual([0, 50, 200]);
  expect(await page.evaluate(() => layer.readLabels("level").catch(({ message }) => message))).toMatch(/time, depth/);
  const value = cubeValue("heat", 1, 2);
  const cell = { value, values: [value], units: "K", classNames: [], column: 22, row: 6 };
  const places = [[2.5, 3.5], { lng: 362.5, lat: 3.5 }, [30, 0]];
  expect(await page.evaluate((all) => Promise.all(all.map((place) => layer.readValue(place))), places)).toEqual([
    cell,
    cell,
    null,
  ]);
});

test("the legend has the colours that are on the map", async () => {
  const page = await openCube({ tidx: 2, cmap: "000000,ff0000", range: [0, 100] });
  const readLegend = () => page.evaluate(() => layer.getLegend());
  const readColor = async () => (await screen(page)).at(240, 180);
  const parse = (color) => color.match(/\d+/g).slice(0, 3).map(Number);
  const ramp = await readLegend();
  expect(ramp).toMatchObject({ type: "continuous", variable: "heat", units: "K", range: [0, 100], scale: "linear" });
  expect(parse(ramp.stops.find(({ value }) => value === 50).color)).toEqual(await readColor());
  expect(await page.evaluate((text) => CSS.supports("background", text), ramp.gradient)).toBe(true);

  await setProps(page, { steps: [0, 40, 60, 100] });
  const stepped = await readLegend();
  expect(stepped).toMatchObject({ type: "stepped", breaks: [0, 40, 60, 100] });
  expect(stepped.stops.map(({ value }) => value)).toEqual([0, 40, 40, 60, 60, 100]);
  expect(parse(stepped.stops[2].color)).toEqual(await readColor());

  await setProps(page, { steps: undefined, range: undefined, cmap: "tab10" });
  const { type, classes } = await readLegend();
  expect([type, classes.map(({ value, color }) => [value, parse(color)])]).toEqual([
    "classes",
    [[50, await readColor()]],
  ]);

  await setProps(page, { cmap: undefined, range: [0, 255], bands: ["heat", "salt", "flags"] });
  expect(await readLegend()).toMatchObject({
    type: "rgb",
    channels: ["heat", "salt", "flags"].map((name) => ({ name, range: [0, 255] })),
  });
});

test("a failure goes once to onError and to the map's error event, and other props recover from it", async () => {
  const page = await openCube({ id: "heat", tidx: 99 });
  await page.evaluate(() => map.panBy([5, 0]).once("idle").then(Boolean));
  expect(await page.evaluate(() => [calls, mapErrors])).toEqual([
    { ready: 0, error: 1 },
    [{ code: "bad-selection", message: expect.stringContaining("99"), layerId: "heat" }],
  ]);
  await setProps(page, { tidx: 3 });
  expect(await greys(page)).toEqual(both(3));
});

test("layers share workers and what they have read, unless their headers differ, and the last frees them", async () => {
  const page = await openCube({ id: "a" });
  const workers = await listWorkers(page);
  const countReads = () => site.data.requestsFor("heat/0.").length;
  await page.evaluate((props) => addLayer(props), cube({ id: "b", cmap: "magma" }));
  expect([await listWorkers(page), countReads()]).toEqual([workers, 2]);
  await page.evaluate((props) => addLayer(props), cube({ id: "c", headers: { "x-key": "1" } }));
  expect(site.data.requestsFor("heat/0.").map(({ headers }) => headers["x-key"])).toEqual([
    undefined,
    undefined,
    "1",
    "1",
  ]);

  // A source whose layers have all been removed is opened afresh.
  await page.evaluate(() => void map.removeLayer("a").removeLayer("b"));
  await page.evaluate((props) => addLayer(props), cube({ id: "d" }));
  expect([await listWorkers(page), countReads()]).toEqual([workers, 6]);
  await page.evaluate(() => void map.removeLayer("c").removeLayer("d"));
  await expect.poll(() => listWorkers(page), PATIENTLY).toEqual([]);

  await page.evaluate(() => nextReady(() => map.addLayer(layer)));
  expect(await greys(page)).toEqual(both(0));
  await page.evaluate(() => map.remove());
  await expect.poll(() => listWorkers(page), PATIENTLY).toEqual([]);
});

test("a layer reads nothing until it is added, unless it is preloaded", async () => {
  const page = await site.openMap({ zoom: 2.5 });
  await page.evaluate((props) => void Object.assign(globalThis, { early: new RasterLensLayer(props) }), cube());
  expect(await listWorkers(page)).toEqual([]);
  await page.evaluate(() => void early.preload());
  await expect.poll(() => page.evaluate(() => early.getDimensions().length), PATIENTLY).toBe(2);
  site.data.log = [];
  await page.evaluate(() => new Promise((onReady) => map.addLayer(early.setProps({ onReady }))));
  expect(await greys(page)).toEqual(both(0));
  expect(site.data.log.map(({ path }) => path.split("/").at(-1)).sort()).toEqual(["0.0.0.0", "0.0.0.1"]);
});

test("the layer draws again after a worker has crashed, and reports one that keeps crashing", async () => {
  const page = await openCube({ tidx: 2 });
  await page.evaluate(() => nextReady(crashReader));
  expect(await greys(page)).toEqual(both(2));
  const result = await page.evaluate(() => nextReady(() => [1, 2, 3].forEach(() => void crashReader())));
  expect([result.code, await listWorkers(page)]).toEqual(["internal", []]);
});

test("a removed layer leaves nothing on the GPU", async () => {
  const page = await site.openMap({ zoom: 2.5, style: { projection: { type: "globe" } } });
  const [made, left] = await page.evaluate(async (props) => {
    const [gl, objects] = [map.getCanvas().getContext("webgl2"), []];
    await map.once("idle", map.triggerRepaint());
    for (const kind of ["Texture", "Buffer", "Program", "VertexArray"]) {
      const create = gl[`create${kind}`].bind(gl);
      gl[`create${kind}`] = () => objects[objects.push({ kind, object: create() }) - 1].object;
    }
    await addLayer(props);
    await layer.remove();
    await map.once("idle");
    return [objects, objects.filter(({ kind, object }) => gl[`is${kind}`](object))].map((list) =>
      [...new Set(list.map(({ kind }) => kind))].sort(),
    );
  }, cube());
  expect([made, left]).toEqual([["Buffer", "Program", "Texture", "VertexArray"], []]);
});

describe("after setStyle", () => {
  const OLD_STYLE = { sources: SOURCES, layers: [labels("old labels")] };
  const land = { id: "land", type: "background", paint: { "background-color": "#360" } };
  const setStyle = (page, diff) =>
    page.evaluate(
      ([style, options]) => void map.setStyle(createStyle(style), options),
      [{ sources: SOURCES, layers: [land, labels("new labels")] }, { diff }],
    );

  test.each([true, false])("with diff: %s, the layer is over the new ground and under the new labels", async (diff) => {
    const page = await openCube({ id: "heat", tidx: 1 }, OLD_STYLE, "old labels");
    site.data.log = [];
    await setStyle(page, diff);
    await expect.poll(() => listLayers(page), PATIENTLY).toEqual(["ground", "land", "heat", "new labels"]);
    await expect.poll(() => greys(page), PATIENTLY).toEqual(both(1));
    expect([site.data.log, await page.evaluate(() => mapErrors)]).toEqual([[], []]);
  });

  test("a page may add the layer again itself, or another of the same id", async () => {
    const page = await openCube({ id: "heat" }, OLD_STYLE, "old labels");
    await page.evaluate(() => void map.once("style.load", () => map.addLayer(layer)));
    await setStyle(page, false);
    await expect.poll(() => listLayers(page), PATIENTLY).toEqual(["ground", "land", "new labels", "heat"]);
    await page.evaluate(
      (props) => void map.once("style.load").then(() => addLayer(props)),
      cube({ id: "heat", tidx: 3 }),
    );
    await setStyle(page, false);
    await expect.poll(() => greys(page), PATIENTLY).toEqual(both(3));
    await page.evaluate(() => void map.removeLayer("heat"));
    await expect.poll(() => listWorkers(page), PATIENTLY).toEqual([]);
    expect(await page.evaluate(() => mapErrors)).toEqual([]);
  });

  test("a layer that is removed while the style loads stays away", async () => {
    const page = await openCube();
    await page.evaluate(async () => {
      map.setStyle(createStyle(), { diff: false });
      layer.remove();
      await map.once("idle");
    });
    expect([await listLayers(page), await listWorkers(page)]).toEqual([["ground"], []]);
  });
});

test("the layer comes back when a lost WebGL context does", async () => {
  const page = await openCube({ tidx: 2 });
  await page.evaluate(async () => {
    const extension = map.getCanvas().getContext("webgl2").getExtension("WEBGL_lose_context");
    await map.once("webglcontextlost", extension.loseContext());
    await new Promise((resolve) => setTimeout(resolve));
    await nextReady(() => extension.restoreContext());
  });
  expect(await greys(page)).toEqual(both(2));
});

test("the layer is draped over terrain", async () => {
  // In the Terrarium encoding, this is a plateau at 1024 m.
  const heights = new PNG({ width: 64, height: 64 });
  heights.data.fill(Buffer.from([132, 0, 0, 255]));
  writeFileSync(join(site.made, "heights.png"), PNG.sync.write(heights));
  const tiles = [`${site.data.url}/made/heights.png`];
  const sources = { heights: { type: "raster-dem", tiles, tileSize: 64, maxzoom: 4, encoding: "terrarium" } };
  const page = await site.openMap({ center: [19.99, 9.99], zoom: 12, pitch: 50, bearing: 45, style: { sources } });
  await page.evaluate(() => map.setTerrain({ source: "heights" }).once("idle").then(Boolean));
  expect(await page.evaluate((props) => addLayer(props), cube())).toHaveProperty("bounds");
  await setProps(page, { tidx: 4 });
  const { x, y } = await page.evaluate(() => ({ ...map.project([20, 10]) }));
  const { at } = await screen(page);
  // The cube's north-eastern corner points up the screen.
  expect([-2, 2].map((down) => greyOf(at(Math.floor(x), Math.round(y) + down)))).toEqual([0, cubeValue("heat", 4)]);
});
