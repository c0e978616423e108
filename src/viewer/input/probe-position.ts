import type { Point } from "../../model/grid.js";
import type { ProbeResult } from "../../worker/reader-service.js";
import type { Session } from "../session/session.js";
import { probeScene } from "./cursor-probe.js";

/**
 * Returns the coordinates, the cell and the values of the chosen layer, or of the one in its place, at a screen position.
 * With `readsValues` false, no
 * data is fetched. Returns undefined off the map, and before anything is on it.
 */
export async function probePosition(
  { viewport, layers, size, reader }: Session,
  position: Point,
  readsValues = true,
): Promise<ProbeResult | undefined> {
  const point = viewport.unproject(position);
  const drawn = layers.findAt(position[0], size.width);
  const layer = drawn.includes(layers.chosen) ? layers.chosen : drawn.at(0);
  const scene = readsValues ? layer?.display?.scene : layer?.scene;
  const base = layers.base.info?.id;
  if (!point || !scene || !base) return undefined;
  const { signal } = new AbortController();
  return readsValues
    ? probeScene(reader, point, scene, base, signal)
    : reader.call("probe", signal, point, { planes: scene.planes, base }, false);
}
