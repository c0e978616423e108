// Leaflet 1.9 throws as it is imported where there is no `window`. A server that renders a page may import the layer all
// the same, so in Node these stand in for Leaflet.

import { RasterLensError } from "../../model/error.js";

/** A base class for the layer, which refuses to be constructed. */
export class Layer {
  constructor() {
    throw new RasterLensError("unsupported", "Leaflet needs a browser. Create the layer in code that runs only there.");
  }
}

/** Only a layer that has been constructed uses these. */
export const [DomUtil, LatLngBounds, Util] = [] as undefined[];
