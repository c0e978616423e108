import { cogProtocol, getCogMetadata, setColorFunction } from "@geomatico/maplibre-cog-protocol";
import { addProtocol } from "maplibre-gl";
import { createMap } from "./maplibre.js";
import { max, min, url } from "./task.js";

getCogMetadata(url);
addProtocol("cog", cogProtocol);
setColorFunction(url, (pixel, color) => {
  color[0] = color[1] = color[2] = (255 * (pixel[0] - min)) / (max - min);
  color[3] = pixel[0] === 0 ? 0 : 255;
});
createMap({ cog: { type: "raster", url: `cog://${url}`, tileSize: 256 } }, [
  { id: "cog", source: "cog", type: "raster", paint: { "raster-fade-duration": 0, "raster-resampling": "nearest" } },
]).once("idle", () => window.drawn());
