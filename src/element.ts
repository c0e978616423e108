export type { MapClick, ViewChange } from "./viewer/element/events.js";
export type { RasterLensAttributes } from "./viewer/element/frameworks.js";
export { RasterLens } from "./viewer/element/raster-lens.js";
