// Contours and vectors are computed at points of the screen, so that they need to know nothing of the map's projection.
// The page says where those points are, and this file takes them on to a variable's grid.

import { fromNativeSquare } from "../../grid/surfaces.js";
import type { Grid, Point } from "../../model/grid.js";
import type { Drawable } from "../tiles/drawable.js";
import { isNearFootprint } from "../tiles/tile.js";
import { sharesNativeCoordinates } from "../tiles/tile-plan.js";

/** Many points of the map. */
export interface MapPointList {
  /** Pairs of x and y, with NaN for a point that is off the map. */
  readonly coordinates: Float64Array;
  /** The `id` of the variable of whose native square they are fractions. Without it, they are WGS 84 degrees. */
  readonly nativeBase?: string;
}

/** Far from its own area, a projection can give any point at all. Places beyond this margin are left out. */
const FOOTPRINT_MARGIN_DEGREES = 1;

/** Returns one point of a list of x, y pairs, or null if it is NaN. */
export function getListedPoint(coordinates: Float64Array, at: number): Point | null {
  return Number.isNaN(coordinates[2 * at]) ? null : [coordinates[2 * at], coordinates[2 * at + 1]];
}

/** Returns the longitude and latitude of a point of the map. `base` is the variable of a native view. */
export function mapPointToLonLat(point: Point, base: Drawable | undefined): Point | null {
  const space = base?.levels[0].grid.nativeSpace;
  return space ? space.toLonLat(fromNativeSquare(space.box, point)) : point;
}

/** Returns the mapping from points of the map to the plane of `grid`, which is that of one of a variable's levels. */
export function createMapToPlane(
  drawable: Drawable,
  grid: Grid,
  base: Drawable | undefined,
): (point: Point | null) => Point | null {
  if (base && sharesNativeCoordinates(drawable, base)) {
    const { box } = base.levels[0].grid.nativeSpace;
    return (point) => point && grid.nativeSpace.toPlane(fromNativeSquare(box, point));
  }
  const footprint = drawable.levels[0].grid.footprint();
  return (point) => {
    const lonLat = point && mapPointToLonLat(point, base);
    return lonLat && isNearFootprint(footprint, lonLat, FOOTPRINT_MARGIN_DEGREES) ? grid.toPlane(...lonLat) : null;
  };
}
