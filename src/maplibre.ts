export type { LayerDimension, LayerLegend, LayerValue } from "./adapters/core/readout-types.js";
export {
  type MapLibreLayerProps as RasterLensLayerProps,
  RasterLensLayer,
} from "./adapters/maplibre/maplibre-layer.js";
