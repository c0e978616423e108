// Which keys of a view belong to which layer, and which a further layer takes from the lowest.

import { VERSION_KEYS } from "../../../formats/icechunk/version-keys.js";
import { findTidxAxis } from "../../../model/dimension.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { findKeyRow, isSliceKey, splitLayerKey } from "../../state/key-lookup.js";
import { sortKeys } from "../../state/permalink.js";
import { expandSourceFragment, filterKeys, type ViewState } from "../../state/view-state.js";
import { COMPARISON_PREFIX, listConditions, pickInherited } from "./comparison.js";

/** The keys that say what a layer shows, apart from those of its slice. */
const DATA_KEYS: readonly string[] = ["url", "var", "expr", "reduce", "bands", ...VERSION_KEYS];

/** Returns whether a key, without any prefix, is one that each layer has for itself. */
export function isLayerKey(key: string): boolean {
  return findKeyRow(key)?.scope === "layer";
}

/**
 * Returns the keys of each layer without their prefix, by that prefix, from the lowest layer up. Keys of a style alone
 * make no layer, since they remain for a moment when a page sets or removes attributes one by one.
 */
export function groupLayerKeys(view: ViewState): [prefix: string, ownKeys: ViewState][] {
  const groups: Record<string, ViewState> = {};
  for (const [key, text] of Object.entries(view)) {
    const [prefix, ownKey] = splitLayerKey(key);
    if (prefix) groups[prefix] = { ...groups[prefix], [ownKey]: text };
  }
  const namesData = (key: string): boolean => DATA_KEYS.includes(key) || (isSliceKey(key) && key !== "tlabel");
  const further = sortKeys(Object.keys(groups))
    .filter((prefix) => prefix === COMPARISON_PREFIX || Object.keys(groups[prefix]).some(namesData))
    .map((prefix): [string, ViewState] => [prefix, expandSourceFragment(groups[prefix])]);
  return [["", filterKeys(view, isLayerKey)], ...further];
}

/**
 * Returns the keys that a layer with no `url` takes from the lowest: its source, and its place along the dimensions
 * that the layer's variable has too. Its time is left to the slider, and its style is its own.
 */
export function inheritSourceKeys(
  lowestKeys: ViewState,
  ownKeys: ViewState,
  info: VariableInfo | undefined,
): ViewState {
  if (ownKeys.url !== undefined) return {};
  const conditions = listConditions(ownKeys).filter((condition) => condition !== "always");
  const ownNames = Object.keys(ownKeys).map((key) => key.toLowerCase());
  const selectors = info?.dims.flatMap(({ name }, axis) => (axis === findTidxAxis(info.dims) ? [] : `sel.${name}`));
  const isShared = (key: string): boolean =>
    !ownNames.includes(key) && (selectors ?? []).some((selector) => selector.toLowerCase() === key);
  return filterKeys(pickInherited(lowestKeys, conditions), (key) => !isSliceKey(key) || isShared(key.toLowerCase()));
}
