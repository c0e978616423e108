export type { LayerDimension, LayerLegend, LayerValue } from "./adapters/core/readout-types.js";
export { type LeafletLayerProps as RasterLensLayerProps, RasterLensLayer } from "./adapters/leaflet/leaflet-layer.js";
