import { Map as MapLibreMap, setWorkerUrl } from "maplibre-gl";
import workerUrl from "maplibre-gl/dist/maplibre-gl-worker.mjs?worker&url";
import { container, lat, lon, zoom } from "./task.js";

setWorkerUrl(workerUrl);

export const createMap = (sources, layers) =>
  new MapLibreMap({
    container,
    zoom,
    center: [lon, lat],
    attributionControl: false,
    fadeDuration: 0,
    validateStyle: false,
    style: { version: 8, sources, layers, transition: { duration: 0 } },
  });
