// The changes to a view that add, move and remove its layers.

import { findTidxAxis } from "../../../model/dimension.js";
import { VECTOR_NAME } from "../../../vector/names.js";
import { splitLayerKey } from "../../state/key-lookup.js";
import { applyChanges, clearKeys, filterKeys, prefixKeys, type ViewState } from "../../state/view-state.js";
import type { MapLayer } from "../map-layer.js";
import { COMPARISON_PREFIX } from "./comparison.js";
import { isLayerKey } from "./layer-keys.js";
import type { LayerStack } from "./layer-stack.js";
import { getLayerNumber, getLayerPrefix, prefixChanges, type StackEntry } from "./stack-entry.js";
import { findTimedEntry, listTidxKeys } from "./time-link.js";

/** A layer that the map has, or the keys of a new one. */
export type LayerChoice = StackEntry | { readonly newKeys: ViewState };

const isOutlineLayer = (choice: LayerChoice): boolean =>
  "newKeys" in choice ? VECTOR_NAME.test(choice.newKeys.url ?? "") : choice.outlines.isActive;

/** Returns the `tidx` key of the slice that a layer is at. */
function pinTidx({ scene }: MapLayer): ViewState {
  const index = scene?.index[findTidxAxis(scene.info.dims)];
  return index === undefined ? {} : { tidx: String(index) };
}

/** Returns a layer's keys with those that it inherits, so that it looks the same at any place in the list. */
function spellOutKeys(stack: LayerStack, entry: StackEntry): ViewState {
  const { layer, ownKeys, outlines, match } = entry;
  if (outlines.isActive) return ownKeys;
  const keys = applyChanges(filterKeys(layer.view, isLayerKey), stack.pinEntry(entry));
  // A version is pinned in links only. The view itself goes on following its branch.
  const { branch, tag, snapshot } = layer.view;
  return { ...keys, branch, tag, snapshot, ...(match && clearKeys(["tidx", "tlabel"])) };
}

/**
 * Returns the changes that leave a map with some layers, from the lowest up. Outlines are put above the rasters, since
 * they are drawn there. The time slider, the swipe and the choice of a layer stay with the layers that had them.
 */
export function arrangeLayers(
  stack: LayerStack,
  view: ViewState,
  given: readonly LayerChoice[],
  chosen: LayerChoice | undefined = stack.entries.find(({ layer }) => layer === stack.arrangement.chosen),
): ViewState {
  const order = given.toSorted((a, b) => Number(isOutlineLayer(a)) - Number(isOutlineLayer(b)));
  const kept = order.flatMap((choice) => ("newKeys" in choice ? [] : choice));
  const timed = stack.timed && kept.includes(stack.timed) ? stack.timed : findTimedEntry(kept);
  const layerKeys = order.map((choice, at) => {
    const keys = "newKeys" in choice ? choice.newKeys : spellOutKeys(stack, choice);
    const slice = timed && choice === timed && listTidxKeys(timed).length === 0 && pinTidx(timed.layer);
    return prefixKeys(getLayerPrefix(at + 1), { ...keys, ...slice });
  });
  // The right side of a swipe takes its source from the lowest layer, so it needs its own once that is another.
  const { compared } = stack;
  const isLowestNew = order[0] !== stack.entries[0];
  const rightKeys = compared && order.length > 0 && (isLowestNew ? spellOutKeys(stack, compared) : compared.ownKeys);
  const printNumber = (choice: LayerChoice | undefined, usual: LayerChoice | undefined): string | undefined =>
    choice && choice !== usual && order.includes(choice) ? String(order.indexOf(choice) + 1) : undefined;
  return Object.assign(
    clearKeys(Object.keys(view).filter((key) => isLayerKey(splitLayerKey(key)[1]))),
    ...layerKeys,
    prefixKeys(COMPARISON_PREFIX, rightKeys || {}),
    { layer: printNumber(chosen, order[0]), slider: printNumber(timed, findTimedEntry(kept)) },
  );
}

/** Returns the changes that add a layer above the others of its kind. A new raster becomes the chosen layer. */
export function addLayer(stack: LayerStack, view: ViewState, newKeys: ViewState): ViewState {
  const choice = { newKeys };
  const others = stack.entries.filter(({ prefix, ownKeys }) => prefix || ownKeys.url !== undefined);
  return arrangeLayers(stack, view, [...others, choice], isOutlineLayer(choice) ? undefined : choice);
}

/** Returns the changes that make a layer follow the time slider, or keep the slice that it has. */
export function setFollowing(entry: StackEntry, isFollowing: boolean): ViewState {
  const changes = isFollowing ? clearKeys(["tlabel", ...listTidxKeys(entry)]) : pinTidx(entry.layer);
  return prefixChanges(entry, changes);
}

/** Returns the changes that give the time slider another layer's slices. The layer that had it follows from then on. */
export function giveSlider({ timed, entries }: LayerStack, entry: StackEntry): ViewState {
  const slider = entry === findTimedEntry(entries) ? undefined : String(getLayerNumber(entry.prefix));
  return { ...(timed && setFollowing(timed, true)), ...setFollowing(entry, false), slider };
}
