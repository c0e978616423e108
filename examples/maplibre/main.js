import { Map as MapLibreMap, setWorkerUrl } from "maplibre-gl";
import { RasterLensLayer } from "rasterlens/maplibre";
import { onMonthChange, showLegend, showValue } from "../shared/card.js";
import { RELIEF, TEMPERATURE } from "../shared/data.js";

setWorkerUrl("/vendor/maplibre-gl-worker.mjs");

const map = new MapLibreMap({
  container: "map",
  style: { version: 8, projection: { type: "globe" }, sources: {}, layers: [] },
  center: [-39.5, 34.5],
  zoom: 1.5,
});
const layer = new RasterLensLayer({ id: "temperature", ...TEMPERATURE, onReady: () => showLegend(layer) });

map.on("load", () => {
  map.addLayer(new RasterLensLayer({ id: "relief", ...RELIEF }));
  map.addLayer(layer);
});
map.on("mousemove", ({ lngLat }) => showValue(layer, lngLat));
onMonthChange((tidx) => layer.setProps({ tidx }));
