import type { CoordinateAxis } from "../grid/axis.js";
import type { Grid, Point } from "../model/grid.js";
import {
  createAxisLookup,
  createEmptyLookup,
  interpolateRows,
  measureLatticeErrors,
  type PixelBox,
  type PixelToPlane,
  projectLattice,
  type WarpLookup,
} from "./lookup.js";

/** How far an interpolated position may be from the exact one, in target pixels. It is gdalwarp's default for `-et`. */
const TOLERANCE_PIXELS = 1 / 8;
/** The side of the largest square that is interpolated whole, in pixels. */
const MAX_SQUARE_SIDE = 128;
/** The largest side at which nine points are trusted to find a projection's edge, or a hole in the grid. */
const MAX_SIDE_NEAR_EDGES = 32;

/**
 * Returns a lookup that is right to an eighth of a pixel. It projects the lattice of a square exactly and interpolates
 * within it. A square that does not interpolate well is split in four, down to single pixels. That one rule covers the
 * antimeridian, the poles and the edge of a projection.
 *
 * Pixels outside `box` get no cell. Nor do those of a square whose whole lattice is off the plane, unless
 * `mayHoldCells` says that there may be cells within a radius, in pixels, of the square's centre.
 */
export function createApproximateLookup(
  grid: Grid,
  toPlane: PixelToPlane,
  size: Point,
  box: PixelBox,
  mayHoldCells?: (x: number, y: number, radius: number) => boolean,
): WarpLookup {
  const [width] = size;
  const { columns, rows } = createEmptyLookup(size, grid);
  const { mesh } = grid;
  const projected = new Map<number, Point | null>();

  /** Neighbouring and nested squares share lattice points, so each point is projected only once. */
  function projectOnce(x: number, y: number): Point | null {
    const key = y * (width + MAX_SQUARE_SIDE + 1) + x;
    let point = projected.get(key);
    if (point === undefined) {
      point = toPlane(x, y);
      projected.set(key, point);
    }
    return point;
  }

  /** Fills a run of pixels in one row, whose points on the plane are evenly spaced. */
  function fillRun(pixel: number, count: number, x: number, y: number, stepX = 0, stepY = 0): void {
    if (mesh) {
      for (let i = 0; i < count; i++) columns[pixel + i] = mesh.findCell(x + stepX * i, y + stepY * i);
      return;
    }
    fillCells(grid.x, x, stepX, columns as Int32Array, pixel, count);
    const hasAllRows = fillCells(grid.y, y, stepY, rows, pixel, count);
    if (!hasAllRows) for (let i = pixel; i < pixel + count; i++) if (rows[i] < 0) columns[i] = -1;
  }

  /** Fills a box whose columns follow from x alone and whose rows from y alone, as degrees do under Web Mercator. */
  function fillByAxes(square: PixelBox): void {
    const axes = createAxisLookup(grid, toPlane, square, [square.left, square.top]);
    for (const [y, row] of axes.rows.entries()) {
      if (row < 0) continue;
      const pixel = (square.top + y) * width + square.left;
      columns.set(axes.columns, pixel);
      rows.fill(row, pixel, pixel + axes.columns.length);
    }
  }

  function fillSquare(left: number, top: number, side: number): void {
    const [right, bottom] = [Math.min(left + side, box.right), Math.min(top + side, box.bottom)];
    if (left >= right || top >= bottom) return;
    if (side === 1) {
      const point = projectOnce(left, top);
      if (point) fillRun(top * width + left, 1, point[0], point[1]);
      return;
    }
    const half = side / 2;
    const lattice = projectLattice(projectOnce, left, top, side);
    const isOffPlane = side <= MAX_SIDE_NEAR_EDGES && lattice.every((point) => point === null);
    if (isOffPlane && !mayHoldCells?.(left + half, top + half, 0.75 * side)) return;
    const isOnPlane = lattice.every((point) => point !== null);
    if (isOnPlane && isNearlyBilinear(lattice, side)) {
      interpolateRows(lattice, side, bottom - top, (row, x, y, stepX, stepY) =>
        fillRun((top + row) * width + left, right - left, x, y, stepX, stepY),
      );
    } else if (isOnPlane && !grid.hasCellNear && !mesh && isSeparable(lattice))
      fillByAxes({ left, top, right, bottom });
    else for (const down of [0, half]) for (const across of [0, half]) fillSquare(left + across, top + down, half);
  }

  // A grid that has `hasCellNear`, such as a curvilinear one, may have holes anywhere.
  const side = grid.hasCellNear ? MAX_SIDE_NEAR_EDGES : MAX_SQUARE_SIDE;
  for (let top = box.top; top < box.bottom; top += side) {
    for (let left = box.left; left < box.right; left += side) fillSquare(left, top, side);
  }
  return { columns, rows };
}

/**
 * Writes the cell under each of `count` evenly spaced coordinates to `cells`, or -1 for none. Returns true if every
 * coordinate is known to have a cell.
 */
export function fillCells(
  axis: CoordinateAxis,
  start: number,
  step: number,
  cells: Int32Array,
  offset: number,
  count: number,
): boolean {
  const [first, last] = [axis.cellAt(start), axis.cellAt(start + step * (count - 1))];
  if (first === last && first >= 0) cells.fill(first, offset, offset + count);
  else if (axis.isEven && first >= 0 && last >= 0) {
    fillRamp(cells, offset, count, (start - axis.edge(0)) / axis.step, step / axis.step);
    // Rounding must not carry the last pixel off the grid.
    cells[offset + count - 1] = last;
  } else {
    for (let i = 0; i < count; i++) cells[offset + i] = axis.cellAt(start + step * i);
    return false;
  }
  return true;
}

/** Storing into an Int32Array drops the fraction, which turns a position into its cell. */
function fillRamp(cells: Int32Array, offset: number, count: number, start: number, step: number): void {
  for (let i = 0; i < count; i++) cells[offset + i] = start + step * i;
}

/** Returns whether the corners of a lattice predict the rest of it to within the tolerance. */
function isNearlyBilinear(lattice: readonly Point[], side: number): boolean {
  const [a, , b, , , , c] = lattice;
  // These are the steps on the plane for one pixel across and one down. Their inverse turns an error into pixels.
  const [acrossX, acrossY] = [(b[0] - a[0]) / side, (b[1] - a[1]) / side];
  const [downX, downY] = [(c[0] - a[0]) / side, (c[1] - a[1]) / side];
  const limit = TOLERANCE_PIXELS * Math.abs(acrossX * downY - acrossY * downX);
  return measureLatticeErrors(lattice).every(
    ([x, y]) => Math.hypot(x * downY - y * downX, y * acrossX - x * acrossY) <= limit,
  );
}

/** Returns whether a lattice has exactly one x in each column and one y in each row. */
function isSeparable(lattice: readonly Point[]): boolean {
  return lattice.every(([x, y], index) => x === lattice[index % 3][0] && y === lattice[index - (index % 3)][1]);
}
