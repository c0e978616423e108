import { fromNativeSquare, toNativeSquare } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import type { JobContext } from "./job-context.js";

/**
 * Converts points between WGS 84 degrees and fractions of the variable's native square. A point that has no place in
 * the other space gives null.
 */
export async function runNativePointsJob(
  { points, to }: { points: readonly Point[]; to: "native" | "lonLat" },
  { getRaster }: JobContext,
): Promise<(Point | null)[]> {
  const space = (await getRaster()).levels[0].grid?.nativeSpace;
  return points.map((point) => {
    if (!space) return null;
    if (to === "lonLat") return space.toLonLat(fromNativeSquare(space.box, point));
    const native = space.fromLonLat(...point);
    return native && toNativeSquare(space.box, native);
  });
}
