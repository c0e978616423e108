// A viewport converts between the screen and points of the map. Those are longitudes and latitudes in every view but
// the native one, whose projection only the reader worker knows. These functions hide that difference.

import type { Point } from "../../model/grid.js";
import { runJob } from "../../worker/jobs/run-job.js";
import type { MapPoint } from "../../worker/reader-service.js";
import type { Session } from "../session/session.js";

async function convertInWorker(
  { reader, layers }: Session,
  points: readonly Point[],
  to: "native" | "lonLat",
  signal: AbortSignal,
): Promise<(Point | null)[]> {
  const variable = layers.base.info?.id;
  return variable ? runJob(reader, "nativePoints", { points, to }, { variable, signal }) : points.map(() => null);
}

/** Returns text that changes whenever the results of `toMapPoints` do. A pan or a zoom leaves it as it is. */
export function getMapPointsKey({ viewport, layers }: Session): string {
  return viewport.surface === "native" ? `native ${layers.base.info?.id}` : "";
}

/** Converts longitudes and latitudes to points that the viewport's `project` takes. */
export async function toMapPoints(
  session: Session,
  lonLats: readonly Point[],
  signal = new AbortController().signal,
): Promise<(MapPoint | undefined)[]> {
  if (session.viewport.surface !== "native") return lonLats.map((lonLat) => ({ lonLat }));
  const fractions = await convertInWorker(session, lonLats, "native", signal);
  return fractions.map((nativeFraction) => (nativeFraction ? { nativeFraction } : undefined));
}

/** Converts what the viewport's `unproject` gives to longitudes and latitudes. */
export async function toLonLats(
  session: Session,
  points: readonly (MapPoint | undefined)[],
  signal = new AbortController().signal,
): Promise<(Point | undefined)[]> {
  const fractions = points.flatMap((point) => (point && "nativeFraction" in point ? [point.nativeFraction] : []));
  const converted = fractions.length > 0 ? await convertInWorker(session, fractions, "lonLat", signal) : [];
  let next = 0;
  return points.map((point) => point && ("lonLat" in point ? point.lonLat : (converted[next++] ?? undefined)));
}
