import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { cubeValue, writeCube } from "../support/made-data.js";
import { misplaced } from "../support/position.js";
import { greys, PATIENTLY } from "../support/viewer.js";
import { GREY, MERCATOR_VIEWS } from "./support/map-page.js";
import { PERSPECTIVE_VIEWS, useMapLibre } from "./support/maplibre-page.js";

const site = useMapLibre({ script: "deck.js" });
beforeAll(() => writeCube(join(site.made, "cube.zarr")));

const CAMERA = { longitude: 0, latitude: 0, zoom: 2.5 };
const cube = (props) => ({ src: `${site.data.url}/made/cube.zarr`, variable: "heat", ...GREY, ...props });
const show = (page, props) => page.evaluate((given) => showDeckLayer(given), props);

async function openDeck(options) {
  const page = await site.open();
  await page.evaluate(([camera, given]) => createDeck(camera, given), [CAMERA, options]);
  return page;
}

test("every cell is within a pixel of PROJ's place", async () => {
  const page = await openDeck();
  const tilted = PERSPECTIVE_VIEWS.filter(({ projection }) => projection === "mercator");
  for (const view of [...MERCATOR_VIEWS.slice(0, 5), ...tilted]) {
    await site.showDeckView(page, view);
    expect(await misplaced(page, view), view.picture).toEqual([]);
  }
});

test("onReady is called for each slice and not for a new style, and a prop that is left out takes its default", async () => {
  const page = await openDeck();
  expect(await show(page, cube({ tidx: 3 }))).toEqual({ bounds: [-20, -10, 20, 10], notices: [] });
  await page.evaluate(() => deck.setProps({ layers: [deckLayer.clone({ range: [0, 140] })] }));
  await expect.poll(() => greys(page), PATIENTLY).toEqual([128, 128]);
  await show(page, cube());
  expect(await greys(page)).toEqual([cubeValue("heat", 0), cubeValue("heat", 0)]);
  expect(await page.evaluate(() => [calls, deckLayer.isLoaded])).toEqual([{ ready: 2, error: 0 }, true]);
});

test("picking gives the value under the pointer, and the layer has the usual readouts", async () => {
  const page = await openDeck();
  await page.evaluate(
    async (props) => {
      const onClick = ({ object }) => Object.assign(globalThis, { clicked: object });
      await showDeckLayer(
        { ...props, onClick },
        { getTooltip: ({ object }) => object && `${object.value} ${object.units}` },
      );
    },
    cube({ tidx: 2, pickable: true }),
  );
  await page.mouse.move(250, 170);
  await expect.poll(() => page.textContent(".deck-tooltip"), PATIENTLY).toBe("50 K");
  await page.mouse.click(250, 170);
  await expect
    .poll(() => page.evaluate(() => globalThis.clicked), PATIENTLY)
    .toEqual({ value: 50, values: [50], units: "K", classNames: [] });
  expect(await page.evaluate(() => deck.pickObject({ x: 10, y: 10 }))).toBeNull();
  const readouts = await page.evaluate(async () => [
    (await deckLayer.readValue([2.5, 3.5])).column,
    deckLayer.getVariableNames().length,
    deckLayer.getDimensions()[0].index,
    await deckLayer.readLabels("depth"),
    deckLayer.getLegend().range,
  ]);
  expect(readouts).toEqual([22, 3, 2, [0, 50, 200], [0, 255]]);
});

test("a view that is not a MapView is reported once", async () => {
  const page = await openDeck({ isGlobe: true });
  expect(await show(page, cube())).toEqual({ code: "unsupported", message: expect.stringContaining("MapView") });
  expect(await page.evaluate(() => calls)).toEqual({ ready: 0, error: 1 });
});

test.each([true, false])(
  "it works over MapLibre with interleaved: %s, and shares workers with that library's layer",
  async (interleaved) => {
    const [page, view] = [await site.openMap(), PERSPECTIVE_VIEWS[0]];
    await site.showView(page, view);
    const [workers, requestCount] = [await page.evaluate(() => liveWorkers()), site.data.log.length];
    await page.evaluate((given) => createOverlay(given), interleaved);
    await show(page, { src: `${site.data.url}/views/${view.path}`, ...GREY });
    await page.evaluate(() => map.removeLayer(layer.id).once("idle").then(Boolean));
    expect(await misplaced(page, view)).toEqual([]);
    expect([await page.evaluate(() => liveWorkers()), site.data.log.length]).toEqual([workers, requestCount]);
    await page.evaluate(() => deck.setProps({ layers: [] }));
    await expect.poll(() => page.evaluate(() => liveWorkers()), PATIENTLY).toEqual([]);
  },
);
