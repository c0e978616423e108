import { findTidxAxis } from "../../model/dimension.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import type { MapLayer } from "../layers/map-layer.js";
import type { Scene } from "../layers/scene.js";
import type { MapScreen } from "./map-screen.js";

/** What the contours and the vectors of a layer are given on each update. */
export interface LayerContext {
  readonly layer: MapLayer;
  /** The scene that is on the map. */
  readonly scene: Scene;
  /** The scenes that will be on the map next, whose overlays are computed ahead. */
  readonly comingScenes: readonly Scene[];
  readonly screen: MapScreen;
  readonly reader: ReaderClient;
  readonly budgetBytes: number;
  /** The list to which notices are added. */
  readonly notices: string[];
}

/** Returns the scene that a layer is loading, and during playback the one after it. */
export function listComingScenes(layer: MapLayer, isPlaying: boolean): Scene[] {
  const { requestedScene: scene } = layer;
  if (!scene) return [];
  const next = isPlaying ? layer.stepTidx(1) : undefined;
  if (next === undefined || scene.channels.length > 1) return [scene];
  const axis = findTidxAxis(scene.info.dims);
  const planes = scene.planes.map(({ id, index }) => ({ id, index: index.with(axis, next) }));
  return [scene, { ...scene, index: scene.index.with(axis, next), planes }];
}
