// A warp works backwards, as gdalwarp does: for each pixel of the target it finds the source cell under the pixel's
// centre (the lookup), and then copies that cell's value (the gather). This file holds what all lookups share.

import type { Grid, Point } from "../model/grid.js";

/** The source cell under the centre of each target pixel, row by row. */
export interface WarpLookup {
  /** The cell's column, or -1 where no cell is under the pixel. */
  readonly columns: Int32Array | Float64Array;
  /** The cell's row. It means nothing where the column is -1. */
  readonly rows: Int32Array;
}

/** The short form of a lookup, for a target whose rows and columns run parallel to those of the source. */
export interface AxisLookup {
  /** The source column under each column of the target, or -1. */
  readonly columns: Int32Array;
  /** The source row under each row of the target, or -1. */
  readonly rows: Int32Array;
}

/**
 * Maps a position in the target, where whole numbers are pixel centres, to the plane of the source grid. It returns
 * null where the position has no place on that plane. This function is all that a warp knows about its target.
 */
export type PixelToPlane = (x: number, y: number) => Point | null;

/** A rectangle of target pixels. `right` and `bottom` are exclusive. */
export interface PixelBox {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** Returns a lookup in which no pixel has a cell of a grid yet. */
export function createEmptyLookup([width, height]: Point, { mesh }: Grid): WarpLookup {
  // From level 14 on, HEALPix has more cells than 32 bits can number.
  const Columns = mesh && mesh.size > 2 ** 31 ? Float64Array : Int32Array;
  return { columns: new Columns(width * height).fill(-1), rows: new Int32Array(width * height) };
}

/** Returns the short form of a box's lookup. It projects only the row and the column that pass through one pixel. */
export function createAxisLookup(
  grid: Grid,
  toPlane: PixelToPlane,
  box: PixelBox,
  [throughX, throughY]: Point,
): AxisLookup {
  const { left, top, right, bottom } = box;
  return {
    columns: Int32Array.from({ length: right - left }, (_, x) =>
      grid.x.cellAt(toPlane(left + x, throughY)?.[0] ?? Number.NaN),
    ),
    rows: Int32Array.from({ length: bottom - top }, (_, y) =>
      grid.y.cellAt(toPlane(throughX, top + y)?.[1] ?? Number.NaN),
    ),
  };
}

/**
 * Projects the 3 × 3 lattice of a square of pixels: its corners, the middles of its edges and its centre, row by row.
 */
export function projectLattice(toPlane: PixelToPlane, left: number, top: number, side: number): (Point | null)[] {
  const offsets = [0, side / 2, side];
  return offsets.flatMap((down) => offsets.map((across) => toPlane(left + across, top + down)));
}

/** Returns how far each point of a lattice is from where bilinear interpolation of the corners would put it. */
export function measureLatticeErrors(lattice: readonly Point[]): Point[] {
  const [a, , b, , , , c, , d] = lattice;
  return lattice.map((point, index) => {
    const [u, v] = [(index % 3) / 2, Math.floor(index / 3) / 2];
    const measure = (axis: 0 | 1): number =>
      point[axis] - ((a[axis] * (1 - u) + b[axis] * u) * (1 - v) + (c[axis] * (1 - u) + d[axis] * u) * v);
    return [measure(0), measure(1)];
  });
}

/**
 * Interpolates between the corners of a lattice whose square is `side` pixels wide. For each of the first `count` rows
 * of the square, `visit` gets the first pixel's point on the plane and the step from one pixel to the next.
 */
export function interpolateRows(
  [a, , b, , , , c, , d]: readonly Point[],
  side: number,
  count: number,
  visit: (row: number, startX: number, startY: number, stepX: number, stepY: number) => void,
): void {
  for (let row = 0; row < count; row++) {
    const down = row / side;
    const startX = a[0] + (c[0] - a[0]) * down;
    const startY = a[1] + (c[1] - a[1]) * down;
    const stepX = (b[0] + (d[0] - b[0]) * down - startX) / side;
    const stepY = (b[1] + (d[1] - b[1]) * down - startY) / side;
    visit(row, startX, startY, stepX, stepY);
  }
}
