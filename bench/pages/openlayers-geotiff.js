import WebGLTile from "ol/layer/WebGLTile.js";
import GeoTIFF from "ol/source/GeoTIFF.js";
import { createMap } from "./openlayers.js";
import { max, min, url } from "./task.js";

const source = new GeoTIFF({ sources: [{ url, min, max }], transition: 0, interpolate: false });
const map = createMap(new WebGLTile({ source }));
source.getView().then(() => map.once("rendercomplete", () => window.drawn()).target.render());
