// A MapLibre map whose own code is loaded from /maplibre/, so that the bundle holds only the layer.
import { RasterLensLayer } from "rasterlens/maplibre";
import { loadMapLibre } from "./load-maplibre.js";
import { watchLayer } from "./watch-layer.js";

const GROUND = { id: "ground", type: "background", paint: { "background-color": "#003366" } };

/** Returns a style that has the tinted ground, and some more layers. */
const createStyle = ({ layers = [], ...rest } = {}) => ({
  version: 8,
  sources: {},
  layers: [GROUND, ...layers],
  ...rest,
});

/** Makes the map, and resolves when it has loaded. Its errors go to `mapErrors`. */
async function createMap({ style, ...options }) {
  const maplibre = await loadMapLibre();
  const map = new maplibre.Map({
    container: "map",
    style: createStyle(style),
    attributionControl: false,
    maxZoom: 24,
    maxPitch: 85,
    fadeDuration: 0,
    // Otherwise MapLibre moves the camera so that the world fills the map.
    transformConstrain: (center, zoom) => ({ center, zoom }),
    ...options,
  });
  Object.assign(globalThis, { map, maplibre, mapErrors: [] });
  map.on("error", ({ error, layerId }) =>
    globalThis.mapErrors.push({ code: error.code, message: error.message, layerId }),
  );
  await map.once("load");
}

/** Adds a layer, as `layer`, and resolves with what its `onReady` is given. */
function addLayer(props, beforeId) {
  const { callbacks, next } = watchLayer();
  const layer = new RasterLensLayer({ ...props, ...callbacks });
  Object.assign(globalThis, { layer, nextReady: next });
  return next(() => globalThis.map.addLayer(layer, beforeId));
}

Object.assign(globalThis, { RasterLensLayer, createStyle, createMap, addLayer });
