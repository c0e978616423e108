import { Map as LeafletMap } from "leaflet";
import { RasterLensLayer } from "rasterlens/leaflet";
import { onMonthChange, showLegend, showValue } from "../shared/card.js";
import { RELIEF, TEMPERATURE } from "../shared/data.js";

const map = new LeafletMap("map", { center: [34.5, -39.5], zoom: 2 });

new RasterLensLayer(RELIEF).addTo(map);
const layer = new RasterLensLayer({ ...TEMPERATURE, onReady: () => showLegend(layer) }).addTo(map);

map.on("mousemove", ({ latlng }) => showValue(layer, latlng));
onMonthChange((tidx) => layer.setProps({ tidx }));
