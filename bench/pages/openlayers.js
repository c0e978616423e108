import OlMap from "ol/Map.js";
import { fromLonLat } from "ol/proj.js";
import View from "ol/View.js";
import { container, isNative, lat, lon, zoom } from "./task.js";

const projection = isNative ? "EPSG:32633" : "EPSG:3857";
const resolution = (40_075_016.686 / 512 / 2 ** zoom) * (isNative ? Math.cos((lat * Math.PI) / 180) : 1);

export const createMap = (layer) =>
  new OlMap({
    target: container,
    controls: [],
    maxTilesLoading: 32,
    layers: [layer],
    view: new View({ projection, resolution, center: fromLonLat([lon, lat], projection) }),
  });
