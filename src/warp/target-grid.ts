import { isSameCrs } from "../crs/compare.js";
import type { Crs } from "../crs/crs.js";
import type { Affine } from "../grid/affine.js";
import { getGridDefinition } from "../grid/definition.js";
import type { Grid, Point } from "../model/grid.js";
import { createApproximateLookup } from "./approximate-lookup.js";
import { createExactLookup } from "./exact-lookup.js";
import { chooseLevel, measureCellsPerPixel } from "./level-choice.js";
import type { PixelToPlane, WarpLookup } from "./lookup.js";
import type { WarpSource } from "./source.js";

/**
 * A pixel is sampled just past its middle, so that a centre which lies on the edge between two source cells falls in
 * the later one, as it does in GDAL.
 */
export const PIXEL_MIDDLE = 0.5 + 1e-7;
/** An overview is read if the area of its cells is at most this many target pixels. */
const MAX_CELL_AREA_PIXELS = 1.2;

/** A north-up grid to warp onto, like the one that gdalwarp's `-t_srs`, `-te` and `-ts` define. */
export interface TargetGrid {
  readonly crs: Crs;
  /** Its rotation terms must be zero. */
  readonly transform: Affine;
  /** The number of columns and of rows. */
  readonly size: Point;
}

/** Returns whether coordinates of a CRS are a grid's own, so that nothing needs to be projected or wrapped. */
function isNativeCrs(crs: Crs, grid: Grid): boolean {
  const definition = getGridDefinition(grid);
  return !crs.period && definition !== undefined && "crs" in definition && isSameCrs(definition.crs, crs);
}

/** Returns the mapping from a CRS to a grid's plane. It skips projection where it can, so that nothing is rounded. */
function createCrsToPlane(crs: Crs, grid: Grid): (point: Point) => Point | null {
  if (isNativeCrs(crs, grid)) return grid.nativeSpace.toPlane;
  return (point) => {
    const lonLat = crs.inverse(point);
    return lonLat && grid.toPlane(lonLat[0], lonLat[1]);
  };
}

/**
 * Returns the index of the coarsest level that has about one cell for each pixel of a target. The two are compared at
 * one point of the target's CRS, so that every window of a larger target gets the same level.
 */
export function chooseLevelForTarget(
  levels: readonly WarpSource[],
  { crs, transform }: TargetGrid,
  [x, y]: Point,
): number {
  const [{ grid }] = levels;
  const [pixelWidth, , , , pixelHeight] = transform;
  const crsToPlane = createCrsToPlane(crs, grid);
  const toPlane: PixelToPlane = (across, down) => crsToPlane([x + across * pixelWidth, y + down * pixelHeight]);
  return chooseLevel(levels, (measureCellsPerPixel(grid, toPlane, [[0, 0]]) ?? 0) * MAX_CELL_AREA_PIXELS);
}

/** Returns the cell of a grid under the centre of each pixel of a target. It is exact, but for a curvilinear grid. */
export function createTargetLookup(grid: Grid, { crs, transform, size }: TargetGrid): WarpLookup {
  const [pixelWidth, , left, , pixelHeight, top] = transform;
  const crsToPlane = createCrsToPlane(crs, grid);
  const toPlane: PixelToPlane = (x, y) =>
    crsToPlane([left + pixelWidth * (x + PIXEL_MIDDLE), top + pixelHeight * (y + PIXEL_MIDDLE)]);
  // Within one CRS, interpolation is already exact. On a curvilinear grid, a search for each cell would cost too much.
  return isNativeCrs(crs, grid) || grid.hasCellNear
    ? createApproximateLookup(grid, toPlane, size, { left: 0, top: 0, right: size[0], bottom: size[1] })
    : createExactLookup(grid, toPlane, size);
}
