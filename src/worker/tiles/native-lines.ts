import { wrapLongitude } from "../../crs/web-mercator.js";
import { toNativeSquare } from "../../grid/surfaces.js";
import type { Grid, Point } from "../../model/grid.js";
import { isNearFootprint } from "./tile.js";

/**
 * Lines are drawn as far round the data as it is high, but no further than this, where a projection cannot be trusted.
 */
const MAX_MARGIN_DEGREES = 25;
/** A segment crosses the edge of the map if the projection stretches it this many times more than the one before it. */
const CUT_FACTOR = 20;
/** A segment that is shorter than this fraction of the native square is never taken to cross the edge. */
const MIN_CUT_LENGTH = 0.02;

/** Returns whether a place is near enough to a grid for its native view to show it. */
export function isNearNativeView(grid: Grid, lonLat: Point): boolean {
  const footprint = grid.footprint();
  return isNearFootprint(footprint, lonLat, Math.min(MAX_MARGIN_DEGREES, footprint.north - footprint.south + 1));
}

/**
 * Projects lines, such as coastlines, from longitude and latitude to fractions of a grid's native square. Both arrays
 * hold x, y pairs, with a pair of NaN between lines. A line is broken where it leaves the area round the grid.
 */
export function projectLinesToNative(grid: Grid, lonLats: Float64Array): Float64Array {
  const projected: number[] = [];
  let last: { lonLat: Point; point: Point; stretch: number } | undefined;
  for (let i = 0; i < lonLats.length; i += 2) {
    const lonLat: Point = [lonLats[i], lonLats[i + 1]];
    const isNear = !Number.isNaN(lonLat[0]) && isNearNativeView(grid, lonLat);
    const native = isNear ? grid.nativeSpace.fromLonLat(...lonLat) : null;
    const point = native && toNativeSquare(grid.nativeSpace.box, native);
    const length = last && point ? Math.hypot(point[0] - last.point[0], point[1] - last.point[1]) : 0;
    const stretch = last
      ? length / Math.hypot(wrapLongitude(lonLat[0] - last.lonLat[0]), lonLat[1] - last.lonLat[1])
      : 0;
    const isCut = length > MIN_CUT_LENGTH && !(stretch < CUT_FACTOR * (last?.stretch ?? 0));
    if (last && (!point || isCut)) projected.push(Number.NaN, Number.NaN);
    if (point) projected.push(...point);
    last = point ? { lonLat, point, stretch: isCut ? 0 : stretch } : undefined;
  }
  return Float64Array.from(projected);
}
