import { fromNativeSquare, toNativeSquare } from "../../grid/surfaces.js";
import type { Point } from "../../model/grid.js";
import { isNearNativeView } from "../tiles/native-lines.js";
import type { JobContext } from "./job-context.js";

/**
 * Converts points between WGS 84 degrees and fractions of the variable's native square. A point that has no place in
 * the other space gives null, and so does a place far from the data, where its projection cannot be trusted.
 */
export async function runNativePointsJob(
  { points, to }: { points: readonly Point[]; to: "native" | "lonLat" },
  { getRaster }: JobContext,
): Promise<(Point | null)[]> {
  const { grid } = (await getRaster()).levels[0];
  return points.map((point) => {
    if (!grid) return null;
    const space = grid.nativeSpace;
    if (to === "lonLat") return space.toLonLat(fromNativeSquare(space.box, point));
    const native = isNearNativeView(grid, point) ? space.fromLonLat(...point) : null;
    return native && toNativeSquare(space.box, native);
  });
}
