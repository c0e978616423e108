// The checks of position that the tests of Leaflet and OpenLayers make, in Chromium and in Firefox.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";
import { casesIn, FIXTURES, ROOT } from "../../support/fixtures.js";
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

/**
 * Returns the pixels that are not where PROJ has them. At the rim of a map of the whole Earth, cells are thinner than the
 * spacing of PROJ's picture, which skips some, so the pixels that the rim passes within one pixel of are left out.
 */
async function findMisplaced(page, view) {
  const found = await misplaced(page, view);
  if (!/moll|ortho/.test(view.definition)) return found;
  const { width, data } = PNG.sync.read(readFileSync(join(FIXTURES, "views", view.picture)));
  const isOffMap = (x, y) => data[4 * ((y * view.detail + 1) * width + x * view.detail + 1)] === 0;
  return found.filter((pixel) => {
    const [x, y] = pixel.split(",").map(Number);
    const beside = [-1, 0, 1].flatMap((down) => [-1, 0, 1].map((across) => isOffMap(x + across, y + down)));
    return new Set(beside).size === 1;
  });
}

/** Shows a view on a new Leaflet map, and returns its misplaced pixels. */
export async function findMisplacedInLeaflet(site, page, view) {
  await page.evaluate(([view, props]) => setView(view) ?? addLayer(props), [view, greyProps(site, view)]);
  return findMisplaced(page, view);
}

/** Does the same in OpenLayers. One layer stays on the map from view to view. */
export async function findMisplacedInOpenLayers(site, page, view) {
  await page.evaluate(
    ([view, props]) => {
      setView(view);
      if (!globalThis.layer) return addLayer(props);
      layer.setProps(props);
      return complete();
    },
    [view, greyProps(site, view)],
  );
  return findMisplaced(page, view);
}
