import type { RasterLensError } from "../../model/error.js";
import type { MapLayer } from "./map-layer.js";
import type { VisibleTiles } from "./slice-buffer.js";

/** What the layers are to load for the present camera. */
export interface LayerLoadRequest {
  readonly visible: VisibleTiles;
  /** The decoded bytes that the layers may read between them for one view. */
  readonly budgetBytes: number;
  /** The slices to fetch ahead, in steps from the one that the time slider is at. */
  readonly prefetchSteps: readonly number[];
}

/** The raster layers of a map, and the part that each plays. With one layer, it plays all of them. */
export interface LayerArrangement {
  /** The layer whose keys have no prefix. It is the left side of a swipe. */
  readonly lowest: MapLayer;
  /** The lowest raster that has not failed to open. It decides the first camera and the native coordinates. */
  readonly base: MapLayer;
  /** The layer that the variable card, the style controls and the panels act on. */
  readonly chosen: MapLayer;
  /** The layer whose slices the time slider has. The others follow it by date. */
  readonly timed: MapLayer;
  /** Every layer, from the lowest up. */
  readonly all: readonly MapLayer[];
  /** The layers that the user has not hidden, from the lowest up. */
  readonly visible: readonly MapLayer[];
  /** The layers to the right of the swipe. There is a swipe only while there are any. */
  readonly right: readonly MapLayer[];
  /** The error of the lowest layer that has one and is not hidden. */
  readonly error: RasterLensError | undefined;
  /** Whether each layer has all of its tiles, or has failed. */
  readonly isSettled: boolean;
  readonly notices: readonly string[];
}
