import { RasterLensLayer } from "../../dist/lib/openlayers.js";
import { createMap } from "./openlayers.js";
import { props } from "./rasterlens-props.js";

createMap(new RasterLensLayer(props));
