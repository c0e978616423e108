import type { VariableSpec } from "../../analysis/derived/derive.js";
import { createPixelGrid } from "../../grid/pixel-grid.js";
import { findAxisByRole } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import type { Point } from "../../model/grid.js";
import type { Raster, RasterLevel } from "../../model/raster.js";
import type { WarpSource } from "../../warp/source.js";

/** A level of a raster that the map draws. */
interface DrawableLevel extends WarpSource {
  /** The positions of the blocks that tiles have read, each joined with commas. The network panel shows them. */
  readonly fetched: ReadonlySet<string>;
  readonly markFetched: (position: readonly number[]) => void;
}

/** A raster that is ready for the map: it has x and y dimensions, and every level has a grid. */
export interface Drawable {
  /** Identifies it in the cache, and to the main thread. */
  readonly id: string;
  readonly raster: Raster;
  readonly xAxis: number;
  readonly yAxis: number;
  readonly levels: readonly DrawableLevel[];
  /** The expression or the reduction that it was derived by, if any. */
  readonly spec?: VariableSpec;
}

/** Prepares a raster for the map. Throws if it has no rows and columns. */
export function createDrawable(id: string, raster: Raster, spec?: VariableSpec): Drawable {
  const [xAxis, yAxis] = [findAxisByRole(raster.dims, "x"), findAxisByRole(raster.dims, "y")];
  const [full] = raster.levels;
  if (xAxis < 0 || yAxis < 0 || full.values.shape.includes(0)) {
    const dims = raster.dims.map(({ name, size }) => `${name} (${size})`).join(", ") || "none";
    throw new RasterLensError(
      "not-raster",
      [`"${raster.name}" has no rows and columns to draw. Its dimensions are: ${dims}.`, ...raster.notices].join(" "),
    );
  }
  const getSize = ({ values: { shape } }: RasterLevel): Point => [shape[xAxis], shape[yAxis]];
  const levels = raster.levels
    // An overview that lacks the mask would show what the mask hides.
    .filter(({ mask }) => mask || !full.mask)
    .map((level): DrawableLevel => {
      const grid = level.grid ?? createPixelGrid(getSize(level), getSize(full));
      const fetched = new Set<string>();
      return { ...level, grid, raster, xAxis, yAxis, fetched, markFetched: (position) => fetched.add(position.join()) };
    });
  return { id, raster, xAxis, yAxis, levels, spec };
}

/** Returns how many blocks a level has across and down. */
export function countLevelBlocks({ xAxis, yAxis }: Drawable, { values: { shape, blockShape } }: RasterLevel): Point {
  return [Math.ceil(shape[xAxis] / blockShape[xAxis]), Math.ceil(shape[yAxis] / blockShape[yAxis])];
}
