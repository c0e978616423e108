import { expect, test } from "vitest";
import { misplaced } from "../support/position.js";
import { MERCATOR_VIEWS } from "./support/map-page.js";
import { PERSPECTIVE_VIEWS, useMapLibre } from "./support/maplibre-page.js";

const site = useMapLibre({ script: "deck.js", isFirefox: true });
const FLAT_VIEWS = [MERCATOR_VIEWS[1], MERCATOR_VIEWS[3], PERSPECTIVE_VIEWS[0]];

test("in Firefox, MapLibre has every cell within a pixel of PROJ's place", async () => {
  const page = await site.openMap({});
  for (const view of [...FLAT_VIEWS, PERSPECTIVE_VIEWS[3], PERSPECTIVE_VIEWS[5]]) {
    await site.showView(page, view);
    expect(await misplaced(page, view), view.picture).toEqual([]);
  }
});

test("in Firefox, so has deck.gl", async () => {
  const page = await site.open();
  await page.evaluate(() => createDeck({ longitude: 0, latitude: 0, zoom: 0 }));
  for (const view of FLAT_VIEWS) {
    await site.showDeckView(page, view);
    expect(await misplaced(page, view), view.picture).toEqual([]);
  }
});
