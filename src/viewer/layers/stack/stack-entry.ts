import type { RasterLensError } from "../../../model/error.js";
import { prefixKeys, readKey, type ViewState } from "../../state/view-state.js";
import { getUrlFileName } from "../../ui/format.js";
import { formatTitle } from "../legend.js";
import type { MapLayer } from "../map-layer.js";
import type { OutlineLoader } from "./outline-loader.js";
import type { SliceMatch } from "./slice-match.js";

/** One layer of a map that has several, with what its place among them decides. */
export interface StackEntry {
  /** What its keys start with: nothing for the lowest layer, `l2.` for the next, and `vs.` for the right of a swipe. */
  prefix: string;
  /** The keys that have its prefix, without that prefix. */
  ownKeys: ViewState;
  /** Whether some of those keys are written in the fragment of its `url`. */
  hasFragment?: boolean;
  /** The layer as a raster. It has no source if `outlines` has found GeoJSON. */
  readonly layer: MapLayer;
  readonly outlines: OutlineLoader;
  /** The slice that the time slider has chosen for it, if it follows that slider. */
  match?: SliceMatch;
  /** Whether it is not known yet which slice it should show. */
  isWaiting?: boolean;
}

/** Returns the number of a layer's prefix, which is 1 for the lowest layer. */
export function getLayerNumber(prefix: string): number {
  return prefix ? Number(prefix.slice(1, -1)) : 1;
}

/** Returns the prefix of the layer with a number. */
export function getLayerPrefix(number: number): string {
  return number > 1 ? `l${number}.` : "";
}

/** Returns changes to a layer's own keys as changes to the view. */
export function prefixChanges({ prefix, ownKeys, hasFragment }: StackEntry, changes: ViewState): ViewState {
  // Keys in the source's fragment are moved out of it first, or they would return when the user cleared them.
  return prefixKeys(prefix, hasFragment ? { ...ownKeys, ...changes } : changes);
}

/** Returns whether a layer is to be drawn. */
export function isShown({ ownKeys }: StackEntry): boolean {
  return readKey(ownKeys, "visible");
}

/** Returns why a layer cannot be drawn, if it has failed. */
export function getEntryError({ layer, outlines }: StackEntry): RasterLensError | undefined {
  return outlines.isActive ? outlines.error : layer.error;
}

/** Returns what to call a layer in a list: its variable's title, or else the name of its file. */
export function formatEntryTitle({ layer, outlines, ownKeys }: StackEntry): string {
  return outlines.isActive ? getUrlFileName(ownKeys.url) : formatTitle(layer.info, layer.view.url);
}
