import parseGeoraster from "georaster";
import GeoRasterLayer from "georaster-layer-for-leaflet";
import { createMap } from "./leaflet.js";
import { max, min, url } from "./task.js";

const opening = parseGeoraster(url);
const map = createMap();
const GREYS = Array.from({ length: 256 }, (_, grey) => `rgb(${grey},${grey},${grey})`);
const toGrey = (value) => GREYS[Math.max(0, Math.min(255, Math.round((255 * (value - min)) / (max - min))))];
// At its default resolution of 32, it would draw squares of 8 pixels.
new GeoRasterLayer({
  georaster: await opening,
  resolution: 256,
  pixelValuesToColorFn: ([value]) => value && toGrey(value),
})
  .once("load", () => requestAnimationFrame(() => window.drawn()))
  .addTo(map);
