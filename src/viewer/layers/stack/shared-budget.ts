import type { MapLayer } from "../map-layer.js";
import type { VisibleTiles } from "../slice-buffer.js";
import { findMostBytes, OverBudgetError } from "../view-budget.js";

/** Cancels a layer's reads, and takes it off the map. */
export function hideLayer(layer: MapLayer): void {
  layer.buffer.clear();
  layer.display = layer.buffer.update([], { tiles: [], rectangle: undefined, base: "" });
}

/** Leaves on the map what a layer has there, and reads nothing new. */
export function pauseLayer(layer: MapLayer, visible: VisibleTiles): void {
  layer.display = layer.buffer.update([], visible, true);
}

/**
 * Loads the tiles of some layers within one budget of decoded bytes. The lowest has the first claim, and each of the
 * others may read what those below it leave.
 */
export function showWithinBudget(
  layers: readonly MapLayer[],
  visible: VisibleTiles,
  budgetBytes: number,
  planPrefetch: (layer: MapLayer) => readonly number[],
): void {
  // An estimate takes a call to the worker for each view, so none is made if the layers fit however they are viewed.
  const mostBytes = layers.reduce((sum, { requestedScene: scene }) => sum + (scene ? findMostBytes(scene) : 0), 0);
  let spentBytes: number | undefined = 0;
  for (const layer of layers) {
    if (spentBytes === undefined) {
      pauseLayer(layer, visible);
      continue;
    }
    layer.show(visible, Math.max(0, budgetBytes - spentBytes), planPrefetch(layer));
    const { error, requestedScene: scene } = layer;
    if (error instanceof OverBudgetError) error.otherBytes = spentBytes;
    if (error || !scene || mostBytes <= budgetBytes || findMostBytes(scene) === 0 || layer === layers.at(-1)) continue;
    const cost = layer.budget.estimate(scene, visible);
    spentBytes = cost && spentBytes + cost.decodedBytes;
  }
}
