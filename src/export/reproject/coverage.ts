// Finds, from samples and without reading a value, which of a source's cells an output takes.
import { listStoredReads } from "../../array/blockwise/spatial-level.js";
import { replaceAxes } from "../../array/blockwise/windows.js";
import { findCellInPlane, type Point } from "../../model/grid.js";
import type { WindowRead } from "../../model/raster.js";
import { listFractions } from "./source-extent.js";
import type { CubeWarp } from "./warped-cube.js";

/** The output is sampled in this many steps across and down. */
const STEPS = 128;

type WarpGeometry = Pick<CubeWarp, "level" | "window" | "planeShape" | "toPlane">;

/** Returns the source's cell, or null, under each of a lattice of the output's cells. */
export function sampleCells({ level, planeShape, toPlane }: WarpGeometry): (Point | null)[] {
  const [rows, columns] = planeShape.map((count) => [
    ...new Set(listFractions(STEPS).map((fraction) => Math.round(fraction * (count - 1)))),
  ]);
  return rows.flatMap((y) => columns.map((x) => findCellInPlane(level.grid, toPlane(x, y))));
}

/** Returns whether the source has a cell under each cell along the output's edges, and under some further pixels. */
export function coversEdges({ level, planeShape, toPlane }: WarpGeometry, further: readonly Point[]): boolean {
  const [height, width] = planeShape;
  const isCovered = (x: number, y: number): boolean => findCellInPlane(level.grid, toPlane(x, y)) !== null;
  for (let x = 0; x < width; x++) if (!isCovered(x, 0) || !isCovered(x, height - 1)) return false;
  for (let y = 0; y < height; y++) if (!isCovered(0, y) || !isCovered(width - 1, y)) return false;
  return further.every(([x, y]) => !(x >= 0 && x < width && y >= 0 && y < height) || isCovered(x, y));
}

/** Lists the windows of stored arrays that a warp will read, given the cells that `sampleCells` found. */
export function listWarpReads({ level, window }: WarpGeometry, cells: readonly Point[]): WindowRead[] {
  const { values, xAxis, yAxis } = level;
  const axes = [xAxis, yAxis];
  const blockShape = axes.map((axis) => values.blockShape[axis]);
  // Where blocks are smaller than the space between samples, each sample stands for a group of them.
  const groupShape = blockShape.map((side, at) => {
    const positions = cells.map((cell) => cell[at]);
    const spacing = (Math.max(...positions) - Math.min(...positions)) / STEPS;
    return side * Math.max(1, Math.ceil((2 * spacing) / side));
  });
  const starts = new Map(
    cells
      .map((cell) => cell.map((position, at) => position - (position % groupShape[at])))
      .map((start) => [String(start), start]),
  );
  return [...starts.values()].flatMap((start) => {
    const shape = start.map((position, at) => Math.min(groupShape[at], values.shape[axes[at]] - position));
    return listStoredReads(level, replaceAxes(window, axes, { start, shape }));
  });
}
