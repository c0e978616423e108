import { join } from "node:path";
import { casesIn, ROOT } from "../../support/fixtures.js";
import { GREY, useMapPage } from "./map-page.js";

/** PROJ's pictures for a rotated or tilted camera, and for MapLibre's globe. */
export const PERSPECTIVE_VIEWS = casesIn("map-layers");

/** Serves a page of pages/. `MAPLIBRE_DIST` may name the `dist` folder of another version of MapLibre. */
export function useMapLibre({ script = "maplibre.js", ...options } = {}) {
  const dist = process.env.MAPLIBRE_DIST ?? join(ROOT, "node_modules/maplibre-gl/dist");
  const site = useMapPage(join(ROOT, "test/adapters/pages", script), {
    ...options,
    mounts: { "/maplibre/": dist },
  });

  /** Opens a page with a map, which is made with MapLibre's own options. */
  site.openMap = async (mapOptions = {}, pixelRatio = 1) => {
    const page = await site.open(pixelRatio);
    await page.evaluate((given) => createMap(given), mapOptions);
    return page;
  };
  /** Shows one of PROJ's views on a page's map, in place of its layer, and returns what `onReady` or `onError` is given. */
  site.showView = (page, { path, projection = "mercator", zoom, lat, lon, bearing = 0, pitch = 0 }) =>
    page.evaluate(
      ([type, camera, props]) => {
        globalThis.layer?.remove();
        map.setProjection?.({ type });
        map.jumpTo(camera);
        return addLayer(props);
      },
      [projection, { zoom, center: [lon, lat], bearing, pitch }, { src: `${site.data.url}/views/${path}`, ...GREY }],
    );
  /** Does the same on the page's deck.gl map. */
  site.showDeckView = (page, { path, zoom, lat, lon, bearing = 0, pitch = 0 }) =>
    page.evaluate(
      ([props, viewState]) => showDeckLayer(props, { viewState }),
      [
        { src: `${site.data.url}/views/${path}`, ...GREY },
        { longitude: lon, latitude: lat, zoom, bearing, pitch, maxZoom: 24 },
      ],
    );
  return site;
}
