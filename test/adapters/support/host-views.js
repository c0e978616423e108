// The checks of position that the tests of Leaflet and OpenLayers make, in Chromium and in Firefox.
import { join } from "node:path";
import { casesIn, ROOT } from "../../support/fixtures.js";
import { misplaced } from "../../support/position.js";
import { GREY } from "./map-page.js";

export const LEAFLET_PAGE = join(ROOT, "test/adapters/support/leaflet-page.js");
export const OPENLAYERS_PAGE = join(ROOT, "test/adapters/support/openlayers-page.js");

/** PROJ's pictures of rasters, in views of many projections. */
export const HOST_VIEWS = casesIn("host-projections");
/** Leaflet does not rotate, and knows no projection by its code but three. */
export const LEAFLET_VIEWS = HOST_VIEWS.filter(
  ({ rotation, definition, code }) => !rotation && (definition || /3857|4326/.test(code)),
);

export const findView = (wanted) => HOST_VIEWS.find(({ name }) => name === wanted);
export const greyProps = (site, { path }) => ({ src: `${site.data.url}/views/${path}`, ...GREY });

/** Shows a view on a new Leaflet map, and returns the pixels that are not where PROJ has them. */
export async function findMisplacedInLeaflet(site, page, view) {
  await page.evaluate(([view, props]) => setView(view) ?? addLayer(props), [view, greyProps(site, view)]);
  return misplaced(page, view);
}

/** Does the same in OpenLayers. One layer stays on the map from view to view. */
export async function findMisplacedInOpenLayers(site, page, view) {
  await page.evaluate(
    ([view, props]) => {
      setView(view);
      if (globalThis.layer) layer.setProps(props);
      else map.addLayer((globalThis.layer = new RasterLensLayer(props)));
      return complete();
    },
    [view, greyProps(site, view)],
  );
  return misplaced(page, view);
}
