import OlMap from "ol/Map.js";
import View from "ol/View.js";
import { RasterLensLayer } from "rasterlens/openlayers";
import { onMonthChange, showLegend, showValue } from "../shared/card.js";
import { RELIEF, TEMPERATURE } from "../shared/data.js";

const layer = new RasterLensLayer({ ...TEMPERATURE, onReady: () => showLegend(layer) });

const map = new OlMap({
  target: "map",
  // The layers follow the view into any projection that OpenLayers knows.
  view: new View({ projection: "EPSG:4326", center: [-39.5, 34.5], zoom: 3 }),
  layers: [new RasterLensLayer(RELIEF), layer],
});

map.on("pointermove", ({ coordinate }) => showValue(layer, coordinate));
onMonthChange((tidx) => layer.setProps({ tidx }));
