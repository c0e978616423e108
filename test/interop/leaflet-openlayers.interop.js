import { describe, expect, test } from "vitest";
import {
  findMisplacedInLeaflet,
  findMisplacedInOpenLayers,
  HOST_VIEWS,
  LEAFLET_PAGE,
  LEAFLET_VIEWS,
  OPENLAYERS_PAGE,
} from "../adapters/support/host-views.js";
import { useMapPage } from "../adapters/support/map-page.js";

describe.each([
  ["Leaflet", LEAFLET_PAGE, LEAFLET_VIEWS, findMisplacedInLeaflet],
  ["OpenLayers", OPENLAYERS_PAGE, HOST_VIEWS, findMisplacedInOpenLayers],
])("%s in Firefox", (_, script, views, findMisplaced) => {
  const site = useMapPage(script, { isFirefox: true });

  test("draws every cell within a pixel of PROJ's place", async () => {
    const page = await site.open();
    for (const view of views) expect.soft([view.name, await findMisplaced(site, page, view)]).toEqual([view.name, []]);
  }, 120_000);
});
