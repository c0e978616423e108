// Our layer for each map library, beside the usual choice in that library. Both pages have the same preloading.
import { cube, mercatorScene, scene } from "../support/datasets.mjs";
import { printFirstViews, VIEWS, viewer, withHosts } from "../support/first-view.mjs";
import { compete, ratio, target } from "../support/tables.mjs";

function listPairs() {
  const sceneView = { data: scene(), task: VIEWS.scene };
  const geotiffSource = ["its GeoTIFF source", "openlayers-geotiff"];
  return [
    // maplibre-cog-protocol reads only Web Mercator.
    ["MapLibre, COG", "maplibre", ["maplibre-cog-protocol"], { ...sceneView, data: mercatorScene() }],
    ["MapLibre, Zarr", "maplibre", ["zarr-layer"], { data: cube(), task: VIEWS.cube }],
    ["Leaflet", "leaflet", ["georaster-layer-for-leaflet", "georaster-layer"], sceneView],
    ["OpenLayers in Web Mercator", "openlayers", geotiffSource, sceneView],
    ["OpenLayers in UTM", "openlayers", geotiffSource, { ...sceneView, crs: "EPSG:32633" }],
  ];
}

export async function run(options) {
  const [speed] = options.links;
  const [rows, targets] = [[], []];
  await withHosts(async (link) => {
    for (const [map, library, [peer, peerPage = peer], view] of listPairs()) {
      const contenders = {
        [`${map}: rasterlens`]: viewer(link, { ...view, page: `rasterlens-${library}` }),
        [`${map}: ${peer}`]: viewer(link, { ...view, page: peerPage }),
      };
      const pair = await compete(contenders, options);
      rows.push(...pair);
      targets.push(target(`First view in ${map}`, ratio(pair[0], pair[1]), "< 1", `× ${peer}`));
    }
  }, speed);
  printFirstViews(`First view in other people's maps: ${speed.label}`, rows, speed);
  return targets;
}
