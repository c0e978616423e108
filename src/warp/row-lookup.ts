import type { Grid, Point } from "../model/grid.js";
import { fillCells } from "./approximate-lookup.js";
import { createEmptyLookup, type PixelBox, type PixelToPlane, type WarpLookup } from "./lookup.js";

/** Returns whether three points have the same y, and are evenly spaced in x but for rounding. */
function isStraightRow(start: Point, middle: Point, end: Point): boolean {
  const error = Math.abs(start[0] + end[0] - 2 * middle[0]);
  return start[1] === middle[1] && middle[1] === end[1] && error <= 1e-5 * Math.abs(end[0] - start[0]);
}

/**
 * Returns the lookup of a target each of whose rows follows one row of the grid at an even pace, as under Equal Earth
 * for a grid in degrees. A row is projected at its ends and its middle, and halved where it crosses the grid's seam.
 * The result is undefined as soon as a row turns out to be of another kind.
 *
 * @param findSpan - Returns the positions between which a row is on the map, or undefined if none of it is.
 */
export function createRowLookup(
  grid: Grid,
  toPlane: PixelToPlane,
  size: Point,
  box: PixelBox,
  findSpan: (y: number) => readonly [from: number, to: number] | undefined,
): WarpLookup | undefined {
  if (grid.mesh || grid.hasCellNear) return undefined;
  const { columns, rows } = createEmptyLookup(size, grid);

  function fillSpan(y: number, first: number, last: number): boolean {
    const [start, middle, end] = [toPlane(first, y), toPlane((first + last) / 2, y), toPlane(last, y)];
    if (!start || !middle || !end || start[1] !== end[1]) return false;
    if (!isStraightRow(start, middle, end)) {
      const half = (first + last) >> 1;
      return fillSpan(y, first, half) && fillSpan(y, half + 1, last);
    }
    const [row, pixel, count] = [grid.y.cellAt(start[1]), y * size[0] + first, last - first + 1];
    if (row < 0) return true;
    fillCells(grid.x, start[0], (end[0] - start[0]) / (last - first || 1), columns as Int32Array, pixel, count);
    rows.fill(row, pixel, pixel + count);
    return true;
  }

  for (let y = box.top; y < box.bottom; y++) {
    const [from, to] = findSpan(y) ?? [Infinity, -Infinity];
    const [first, last] = [Math.max(box.left, Math.ceil(from)), Math.min(box.right - 1, Math.floor(to))];
    if (first <= last && !fillSpan(y, first, last)) return undefined;
  }
  return { columns, rows };
}
