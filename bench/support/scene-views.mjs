// The scene in every viewer that can show it.
import { mercatorScene, scene } from "./datasets.mjs";
import { compareFirstViews, viewer, WIDGET } from "./first-view.mjs";

export function sceneViews(title, task, options) {
  const data = scene();
  return compareFirstViews(title, options, (link) => ({
    rasterlens: viewer(link, { data, task }),
    [WIDGET]: viewer(link, { page: "widget", data, task }),
    "OpenLayers, not reprojected": viewer(link, { page: "openlayers-geotiff", data, task, crs: "EPSG:32633" }),
    "deck.gl-geotiff": viewer(link, { page: "deck-gl-geotiff", data, task }),
    "maplibre-cog-protocol, on a Web Mercator copy": viewer(link, {
      page: "maplibre-cog-protocol",
      data: mercatorScene(),
      task,
    }),
  }));
}
