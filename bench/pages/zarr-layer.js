import { ZarrLayer } from "@carbonplan/zarr-layer";
import { createMap } from "./maplibre.js";
import { max, min, url } from "./task.js";

const map = createMap({}, []);
const layer = new ZarrLayer({
  id: "cube",
  source: url,
  variable: "t",
  zarrVersion: 2,
  selector: { time: { selected: 0, type: "index" } },
  colormap: Array.from({ length: 256 }, (_, grey) => [grey, grey, grey]),
  clim: [min, max],
  // The layer reports no load that takes under 80 ms, so the page listens where the layer itself learns of the end.
  onLoadingStateChange() {
    if (layer.mode) layer.mode.loadingDebouncer.hide = () => map.once("render", () => window.drawn()).triggerRepaint();
  },
});
map.once("style.load", () => map.addLayer(layer));
window.goTo = (selected) => layer.setSelector({ time: { selected, type: "index" } });
window.stretch = (range) => {
  layer.setClim(range);
  map.once("render", () => window.drawn());
};
