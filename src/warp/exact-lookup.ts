import { findCellInPlane, type Grid, type Point } from "../model/grid.js";
import {
  createEmptyLookup,
  interpolateRows,
  measureLatticeErrors,
  type PixelToPlane,
  projectLattice,
  type WarpLookup,
} from "./lookup.js";

const SQUARE_SIDE = 32;
/** Within a square, the error of interpolating a smooth projection is up to twice that on the lattice. */
const SAFETY_FACTOR = 3;

/**
 * Returns the lookup that projecting every pixel would give, as `gdalwarp -et 0` does. An approximate lookup would make
 * a value depend on the window in which it is read. This one interpolates too, but projects each pixel that comes so
 * near to a cell's edge that the error of interpolation might take it across.
 */
export function createExactLookup(grid: Grid, toPlane: PixelToPlane, size: Point): WarpLookup {
  const [width, height] = size;
  const { columns, rows } = createEmptyLookup(size, grid);

  function projectPixel(x: number, y: number): void {
    const cell = findCellInPlane(grid, toPlane(x, y));
    if (cell) [columns[y * width + x], rows[y * width + x]] = cell;
  }

  function projectAll(left: number, top: number, right: number, bottom: number): void {
    for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) projectPixel(x, y);
  }

  function fillSquare(left: number, top: number, right: number, bottom: number): void {
    const lattice = projectLattice(toPlane, left, top, SQUARE_SIDE);
    if (grid.mesh || !lattice.every((point) => point !== null)) {
      projectAll(left, top, right, bottom);
      return;
    }
    const errors = measureLatticeErrors(lattice);
    const [marginX, marginY] = [grid.x, grid.y].map(
      ({ step }, axis) =>
        SAFETY_FACTOR * Math.max(...errors.map((error) => Math.abs(error[axis]))) + Math.abs(step) * 1e-6,
    );
    // Across a seam the margin is as wide as the grid. Both of its ends may then be off the grid, and so seem to agree.
    if (!(marginX < Math.abs(grid.x.step) / 2 && marginY < Math.abs(grid.y.step) / 2)) {
      projectAll(left, top, right, bottom);
      return;
    }
    interpolateRows(lattice, SQUARE_SIDE, bottom - top, (rowInSquare, startX, startY, stepX, stepY) => {
      const y = top + rowInSquare;
      for (let x = left; x < right; x++) {
        const planeX = startX + stepX * (x - left);
        const planeY = startY + stepY * (x - left);
        const column = grid.x.cellAt(planeX - marginX);
        const row = grid.y.cellAt(planeY - marginY);
        if (column !== grid.x.cellAt(planeX + marginX) || row !== grid.y.cellAt(planeY + marginY)) projectPixel(x, y);
        else if (row >= 0) {
          columns[y * width + x] = column;
          rows[y * width + x] = row;
        }
      }
    });
  }

  for (let top = 0; top < height; top += SQUARE_SIDE) {
    for (let left = 0; left < width; left += SQUARE_SIDE) {
      fillSquare(left, top, Math.min(left + SQUARE_SIDE, width), Math.min(top + SQUARE_SIDE, height));
    }
  }
  return { columns, rows };
}
