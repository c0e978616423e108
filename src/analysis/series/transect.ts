import { forkSignal } from "../../array/blockwise/single-pass.js";
import { listStoredReads } from "../../array/blockwise/spatial-level.js";
import { replaceAxes, selectAxes, splitByBlocks } from "../../array/blockwise/windows.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import { findCellAtLonLat, type Grid, type Point } from "../../model/grid.js";
import { limitError } from "../../model/limits.js";
import type { Raster, WindowRead } from "../../model/raster.js";
import type { Selection, Window } from "../../model/selection.js";
import { iterateTaskOutputs } from "../blocks/block-iterator.js";
import type { Watch } from "../watch.js";
import { type LinePoint, sampleGreatCircles } from "./great-circle.js";
import { planSeries, type SeriesPlan } from "./point-series.js";
import { sampleTask } from "./sample-task.js";

/** The fewest and the most points that are chosen by default. */
const [MIN_POINTS, MAX_DEFAULT_POINTS] = [100, 2000];
const POINTS_PER_CELL = 3;
/** A transect is held in memory, so its points times its slices are limited. */
const MAX_VALUES = 2 ** 21;

/** The cells and slices that a transect reads. It is made before any block is read, so that it can be costed. */
export interface TransectPlan extends SeriesPlan {
  readonly points: readonly LinePoint[];
}

/** The points of a transect that lie in one block, and the window of that block which holds them. */
interface BlockPoints {
  readonly window: Window;
  readonly pointIndices: readonly number[];
}

/** Counts the cells that a line enters, as far as twice the default number of points can tell. */
function countCrossedCells(grid: Grid, vertices: readonly Point[]): { cells: number; shareOnData: number } {
  const cells = sampleGreatCircles(vertices, 2 * MAX_DEFAULT_POINTS).map(({ lonLat }) =>
    findCellAtLonLat(grid, ...lonLat)?.join(),
  );
  return {
    cells: cells.filter((cell, at) => cell && cell !== cells[at - 1]).length,
    shareOnData: cells.filter(Boolean).length / cells.length,
  };
}

/**
 * Places points along the great circles between some WGS 84 positions, and finds the full-resolution cell under each.
 * Without `pointCount`, there are about three points to each cell that the line crosses.
 */
export function planTransect(
  raster: Raster,
  vertices: readonly Point[],
  selection: Selection,
  pointCount?: number,
): TransectPlan {
  const { level, window } = planSeries(raster, vertices, selection);
  const grid = level.grid as Grid;
  const sliceCount = product(selectAxes(window, level.otherAxes).shape);
  const crossed = countCrossedCells(grid, vertices);
  const needed = crossed.cells && crossed.cells / crossed.shareOnData;
  const affordable = Math.min(MAX_DEFAULT_POINTS, MAX_VALUES / sliceCount - vertices.length);
  const count = pointCount ?? Math.max(MIN_POINTS, Math.floor(Math.min(affordable, POINTS_PER_CELL * needed)));
  const points = sampleGreatCircles(vertices, count);
  if (points.length * sliceCount > MAX_VALUES)
    throw limitError("The transect would have", MAX_VALUES, "values", "Select fewer slices or points.");
  const lonLats = points.map(({ lonLat }) => lonLat);
  const cells = lonLats.map((lonLat) => findCellAtLonLat(grid, ...lonLat));
  const notices = [
    ...(cells.some(Boolean) ? [] : ["The line is outside the data."]),
    ...(needed > points.length ? [`The line crosses more cells than its ${points.length} points read.`] : []),
  ];
  return { level, window, points, lonLats, cells, notices };
}

/** Yields each block that a transect touches once, with the points in it. */
function* listBlockPoints({ level, window, cells }: TransectPlan): Generator<BlockPoints> {
  const axes = [level.xAxis, level.yAxis];
  const { blockShape } = level.values;
  const byBlock = new Map<string, { pointIndices: number[]; low: number[]; high: number[] }>();
  for (const [pointIndex, cell] of cells.entries()) {
    if (!cell) continue;
    const key = cell.map((index, side) => Math.floor(index / blockShape[axes[side]])).join();
    const group = byBlock.get(key) ?? { pointIndices: [], low: [...cell], high: [...cell] };
    group.pointIndices.push(pointIndex);
    group.low = cell.map((index, side) => Math.min(index, group.low[side]));
    group.high = cell.map((index, side) => Math.max(index, group.high[side]));
    byBlock.set(key, group);
  }
  for (const { pointIndices, low, high } of byBlock.values()) {
    const bounds = { start: low, shape: high.map((index, side) => index - low[side] + 1) };
    for (const part of splitByBlocks(replaceAxes(window, axes, bounds), blockShape)) yield { ...part, pointIndices };
  }
}

/** Yields the reads of stored arrays that a transect needs, for an estimate of its cost. */
export function* listTransectReads(plan: TransectPlan): Generator<WindowRead> {
  for (const { window } of listBlockPoints(plan)) yield* listStoredReads(plan.level, window);
}

/** Reads a transect's physical values, with NaN for no data. All the points of one slice come before the next slice. */
export async function readTransect(plan: TransectPlan, { signal, onProgress }: Watch = {}): Promise<Float64Array> {
  const { level, cells } = plan;
  const slices = selectAxes(plan.window, level.otherAxes);
  const strides = computeStrides(slices.shape);
  const originOffset = computeOffset(slices.start, strides);
  const values = new Float64Array(cells.length * product(slices.shape)).fill(Number.NaN);
  const blocks = [...listBlockPoints(plan)];
  function* listWork() {
    for (const { window, pointIndices } of blocks) {
      const [top, left] = selectAxes(window, [level.yAxis, level.xAxis]).start;
      const runs = pointIndices.flatMap((point) => [
        (cells[point] as Point)[1] - top,
        (cells[point] as Point)[0] - left,
        1,
      ]);
      const part = selectAxes(window, level.otherAxes);
      const cellCount = pointIndices.length * product(part.shape);
      yield {
        part,
        pointIndices,
        windows: [window],
        settings: new Int32Array(runs),
        cellCount,
        outputBytes: 8 * cellCount,
      };
    }
  }
  let done = 0;
  const outputs = iterateTaskOutputs(sampleTask, level, listWork(), forkSignal(signal, true));
  for await (const [output, { part, pointIndices }] of outputs) {
    const sampled = new Float64Array(output.buffer);
    let from = 0;
    for (const sliceIndex of iterateIndices(part.start, part.shape)) {
      const sliceStart = (computeOffset(sliceIndex, strides) - originOffset) * cells.length;
      for (const point of pointIndices) values[sliceStart + point] = sampled[from++];
    }
    onProgress?.({ done: ++done, total: blocks.length });
  }
  return values;
}
