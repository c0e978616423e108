export type { LayerDimension, LayerLegend, LayerValue } from "./adapters/core/readout-types.js";
export type { LayerErrorEvent } from "./adapters/openlayers/openlayers-layer.js";
export {
  type OpenLayersLayerProps as RasterLensLayerProps,
  RasterLensLayer,
} from "./adapters/openlayers/openlayers-layer.js";
