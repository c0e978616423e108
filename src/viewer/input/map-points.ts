// A viewport converts between the screen and points of the map. Those are longitudes and latitudes in every view but
// the native one, whose projection only the reader worker knows. These functions hide that difference.

import type { Point } from "../../model/grid.js";
import { runJob } from "../../worker/jobs/run-job.js";
import type { MapPoint } from "../../worker/reader-service.js";
import type { Session } from "../session/session.js";

async function convertInWorker(
  { reader, layers }: Session,
  points: readonly Point[],
  signal: AbortSignal,
): Promise<(Point | null)[]> {
  const variable = layers.base.info?.id;
  return variable
    ? runJob(reader, "nativePoints", { points, to: "lonLat" }, { variable, signal })
    : points.map(() => null);
}

/** Returns text that changes whenever a place's point on the map does. A pan or a zoom leaves it as it is. */
export function getMapPointsKey({ viewport, layers }: Session): string {
  return viewport.surface === "native" ? `native ${layers.base.info?.id}` : "";
}

/** Converts what the viewport's `unproject` gives to longitudes and latitudes. */
export async function toLonLats(
  session: Session,
  points: readonly (MapPoint | undefined)[],
  signal = new AbortController().signal,
): Promise<(Point | undefined)[]> {
  const fractions = points.flatMap((point) => (point && "nativeFraction" in point ? [point.nativeFraction] : []));
  const converted = fractions.length > 0 ? await convertInWorker(session, fractions, signal) : [];
  let next = 0;
  return points.map((point) => point && ("lonLat" in point ? point.lonLat : (converted[next++] ?? undefined)));
}
