import { RasterLensLayer } from "../../dist/lib/leaflet.js";
import { createMap } from "./leaflet.js";
import { props } from "./rasterlens-props.js";

new RasterLensLayer(props).addTo(createMap());
