import { expect, test } from "vitest";
import { misplaced } from "../support/position.js";
import { SMALL, screen } from "../support/viewer.js";
import { GREY, MERCATOR_VIEWS } from "./support/map-page.js";
import { PERSPECTIVE_VIEWS, useMapLibre } from "./support/maplibre-page.js";

const site = useMapLibre();
const WORLD = { path: "longitudes-0-360.zarr" };
const isGrey = ([red, green, blue]) => red === green && green === blue;

/** At the rim of a whole globe, cells are thinner than the points of PROJ's picture, which skips some. */
function isOnRim({ projection, zoom, lat, pitch }, pixel) {
  const [[x, y], distance] = [pixel.split(",").map(Number), 1.5 * SMALL.height];
  const radius = (256 * 2 ** zoom) / (Math.PI * Math.cos((lat * Math.PI) / 180));
  const rim = distance * Math.tan(Math.asin(radius / (radius + distance)));
  const fromCentre = Math.hypot(x + 0.5 - SMALL.width / 2, y + 0.5 - SMALL.height / 2);
  return projection === "globe" && pitch === 0 && Math.abs(fromCentre - rim) < 2;
}

test.each([
  ["north up", MERCATOR_VIEWS],
  ["rotated, tilted and on the globe", PERSPECTIVE_VIEWS],
])("every cell is within a pixel of PROJ's place: %s", { timeout: 120_000 }, async (_, views) => {
  const page = await site.openMap();
  for (const view of views) {
    expect(await site.showView(page, view)).toHaveProperty("bounds");
    const found = await misplaced(page, view);
    expect(
      found.filter((pixel) => !isOnRim(view, pixel)),
      view.picture,
    ).toEqual([]);
  }
});

test("a dense screen has cells within one of its own pixels", async () => {
  const [page, view] = [await site.openMap({}, 3), PERSPECTIVE_VIEWS[1]];
  await site.showView(page, view);
  // The picture has three points across each CSS pixel, and so one for each pixel of this screen.
  expect(await misplaced(page, { ...view, detail: 1 })).toEqual([]);
});

test("a steeply tilted map has data up to its horizon, in every copy of the world", async () => {
  const page = await site.openMap();
  await site.showView(page, { ...WORLD, zoom: 5, lat: 0, lon: 170, bearing: 90, pitch: 80 });
  const withData = await screen(page);
  // MapLibre's own fill of the whole world shows how far its ground goes.
  await page.evaluate(async () => {
    layer.remove();
    const ring = [
      [-180, -85],
      [180, -85],
      [180, 85],
      [-180, 85],
      [-180, -85],
    ];
    const source = { type: "geojson", data: { type: "Polygon", coordinates: [ring] } };
    map.addLayer({ id: "world", type: "fill", source, paint: { "fill-color": "#fff" } });
    await map.once("idle");
  });
  const withFill = await screen(page);
  const findTop = ({ at, height }, x) => Array.from({ length: height }).findIndex((_, y) => isGrey(at(x, y)));
  for (const x of [100, 240, 380]) {
    expect(findTop(withFill, x)).toBeGreaterThan(50);
    expect(Math.abs(findTop(withData, x) - findTop(withFill, x))).toBeLessThanOrEqual(1);
  }
});

test("half way between the globe and the flat map, the data is where MapLibre's own shapes are", async () => {
  const projection = { type: ["interpolate", ["linear"], ["zoom"], 1, "vertical-perspective", 3, "mercator"] };
  const page = await site.openMap({ center: [160, -45], zoom: 2, style: { projection } });
  await page.evaluate((props) => addLayer(props), { src: `${site.data.url}/views/antimeridian-degrees.tif`, ...GREY });
  const withData = await screen(page);
  await page.evaluate(async () => {
    layer.remove();
    const ring = [
      [168, -28],
      [192, -28],
      [192, -8],
      [168, -8],
      [168, -28],
    ];
    const source = { type: "geojson", data: { type: "Polygon", coordinates: [ring] } };
    map.addLayer({ id: "box", type: "fill", source, paint: { "fill-color": "#fff", "fill-antialias": false } });
    await map.once("idle");
  });
  const withFill = await screen(page);
  const findEdges = ({ at, width, height }) => {
    const pixels = Array.from({ length: width * height }, (_, index) => [index % width, Math.floor(index / width)]);
    const [xs, ys] = [0, 1].map((axis) => pixels.filter(([x, y]) => isGrey(at(x, y))).map((pixel) => pixel[axis]));
    return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
  };
  const [found, expected] = [withData, withFill].map(findEdges);
  expect(expected[2] - expected[0]).toBeGreaterThan(100);
  for (const [side, edge] of expected.entries()) expect(Math.abs(found[side] - edge)).toBeLessThanOrEqual(1);
});

test("a map without copies of the world has the data once", async () => {
  const page = await site.openMap({ renderWorldCopies: false });
  await site.showView(page, { ...WORLD, zoom: -1, lat: 0, lon: 0 });
  const { at } = await screen(page);
  expect([105, 120, 360, 375].map((x) => isGrey(at(x, 170)))).toEqual([false, true, true, false]);
});
