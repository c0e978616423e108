import { RasterLensLayer } from "../../dist/lib/maplibre.js";
import { createMap } from "./maplibre.js";
import { props } from "./rasterlens-props.js";

const layer = new RasterLensLayer({ id: "raster", ...props }).preload();
const map = createMap({}, []);
map.once("style.load", () => map.addLayer(layer));
