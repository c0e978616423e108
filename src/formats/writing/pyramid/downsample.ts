// Computes an overview from the level below it. An overview has half as many rows and columns, rounded up, and covers
// the same ground. So along an axis of odd size, its cells are a little less than two source cells wide.
import { product } from "../../../array/shape.js";
import type { Stored, TypedArray } from "../../../model/data-type.js";
import type { Window } from "../../../model/selection.js";
import type { CubeBatch } from "../cube.js";

/** An overview cell overlaps at most this many source cells along one axis. */
const MAX_SOURCE_CELLS = 3;

/** How overview cells are computed, and which stored value to leave out of an average. */
export interface OverviewResampling {
  readonly method: "average" | "nearest";
  readonly nodata: Stored | undefined;
}

/** The source cells under each overview cell along one axis. Source indices count from the edge of the batch. */
interface AxisWeights {
  /** The first source cell that each overview cell overlaps. */
  readonly firsts: Int32Array;
  /** The number of source cells that it overlaps. */
  readonly counts: Int32Array;
  /** The covered fraction of each of those, in `MAX_SOURCE_CELLS` slots for each overview cell. */
  readonly weights: Float64Array;
  /** The source cell under its centre. */
  readonly nearest: Int32Array;
}

interface PlaneWeights {
  readonly rows: AxisWeights;
  readonly columns: AxisWeights;
  readonly sourceWidth: number;
}

/** Returns the shape of the next overview. Only the rows and columns shrink. */
export function downsampleShape(shape: readonly number[]): number[] {
  return shape.map((size, axis) => (axis < shape.length - 2 ? size : Math.ceil(size / 2)));
}

/** Returns the window of the next overview that corresponds to one that starts on an even row and column. */
export function downsampleWindow({ start, shape }: Window): Window {
  return { start: downsampleShape(start), shape: downsampleShape(shape) };
}

/**
 * Returns the window that must be read in order to downsample `window`. Along an axis of odd size, its first overview
 * cell also overlaps the row or the column before it.
 */
export function addDownsampleMargin({ start, shape }: Window, levelShape: readonly number[]): Window {
  const margins = start.map((index, axis) => (axis >= start.length - 2 && index > 0 ? levelShape[axis] % 2 : 0));
  return {
    start: start.map((index, axis) => index - margins[axis]),
    shape: shape.map((size, axis) => size + margins[axis]),
  };
}

/** Covers `count` overview cells from `start`, on an axis of `sourceSize` cells whose batch begins at `batchStart`. */
function computeAxisWeights(sourceSize: number, start: number, count: number, batchStart: number): AxisWeights {
  // Lengths are in units of which a source cell has `overviewSize` and an overview cell has `sourceSize`, so that
  // every edge is a whole number.
  const overviewSize = Math.ceil(sourceSize / 2);
  const [firsts, counts, nearest] = [new Int32Array(count), new Int32Array(count), new Int32Array(count)];
  const weights = new Float64Array(MAX_SOURCE_CELLS * count);
  for (let index = 0; index < count; index++) {
    const [from, to] = [(start + index) * sourceSize, (start + index + 1) * sourceSize];
    const first = Math.floor(from / overviewSize);
    firsts[index] = first - batchStart;
    counts[index] = Math.ceil(to / overviewSize) - first;
    nearest[index] = Math.floor((from + to) / 2 / overviewSize) - batchStart;
    for (let slot = 0, cell = first; slot < counts[index]; slot++, cell++) {
      const overlap = Math.min(to, (cell + 1) * overviewSize) - Math.max(from, cell * overviewSize);
      weights[MAX_SOURCE_CELLS * index + slot] = overlap / overviewSize;
    }
  }
  return { firsts, counts, weights, nearest };
}

function resampleNearest(source: TypedArray, target: TypedArray, { rows, columns, sourceWidth }: PlaneWeights): void {
  const { nearest } = columns;
  for (let row = 0, index = 0; row < rows.nearest.length; row++) {
    const rowStart = rows.nearest[row] * sourceWidth;
    for (let column = 0; column < nearest.length; column++) target[index++] = source[rowStart + nearest[column]];
  }
}

/** One slice of a batch and of its overview. 64-bit integers are never averaged, so both hold plain numbers. */
interface AveragedPlane extends PlaneWeights {
  readonly source: Float64Array;
  readonly target: Float64Array;
  readonly isInteger: boolean;
  readonly nodata: number;
  readonly sourceMask?: TypedArray;
  readonly targetMask?: TypedArray;
}

/** Takes the area-weighted mean of the source cells that have data, and sets `targetMask` to 255 where any has. */
function averageCells(plane: AveragedPlane, row: number, firstColumn: number, endColumn: number): void {
  const { source, target, isInteger, nodata, sourceMask, targetMask, rows, columns, sourceWidth } = plane;
  const { firsts, counts, weights } = columns;
  const [rowStart, rowCount, rowWeights] = [rows.firsts[row] * sourceWidth, rows.counts[row], rows.weights];
  for (let column = firstColumn, index = row * firsts.length + column; column < endColumn; column++, index++) {
    const count = counts[column];
    let sum = 0;
    let totalWeight = 0;
    let lastValid = nodata;
    for (let down = 0, from = rowStart + firsts[column]; down < rowCount; down++, from += sourceWidth) {
      const rowWeight = rowWeights[MAX_SOURCE_CELLS * row + down];
      for (let across = 0; across < count; across++) {
        const value = source[from + across];
        if (value === nodata || Number.isNaN(value) || (sourceMask && sourceMask[from + across] === 0)) continue;
        const weight = rowWeight * weights[MAX_SOURCE_CELLS * column + across];
        sum += weight * value;
        totalWeight += weight;
        lastValid = value;
      }
    }
    target[index] = isInteger ? Math.round(sum / totalWeight) : sum / totalWeight;
    // A mean that happens to equal the nodata value would read as a hole, so one of the source values replaces it.
    if (totalWeight === 0 || target[index] === nodata) target[index] = lastValid;
    if (targetMask && totalWeight > 0) targetMask[index] = 255;
  }
}

/** Does the same more quickly for a row whose cells each cover exactly 2 × 2 source cells, and which has no mask. */
function averageSquares(plane: AveragedPlane, row: number): void {
  const { source, target, isInteger, nodata, rows, columns, sourceWidth } = plane;
  const width = columns.firsts.length;
  let from = rows.firsts[row] * sourceWidth + columns.firsts[0];
  for (let column = 0, index = row * width; column < width; column++, index++, from += 2) {
    const a = source[from];
    const b = source[from + 1];
    const c = source[from + sourceWidth];
    const d = source[from + sourceWidth + 1];
    // The sum starts from 0, as the general one does, so that negative zeros give the same result.
    const mean = (0 + a + b + c + d) / 4;
    target[index] = isInteger ? Math.floor(mean + 0.5) : mean;
    if (a === nodata || b === nodata || c === nodata || d === nodata || Number.isNaN(mean) || target[index] === nodata)
      averageCells(plane, row, column, column + 1);
  }
}

/** Computes a `window` of the next overview from a batch of the level whose shape is `levelShape`. */
export function downsampleBatch(
  batch: CubeBatch,
  levelShape: readonly number[],
  window: Window,
  { method, nodata }: OverviewResampling,
): CubeBatch {
  const { data, mask } = batch;
  const [yAxis, xAxis] = [levelShape.length - 2, levelShape.length - 1];
  const [rows, columns] = [yAxis, xAxis].map((axis) =>
    computeAxisWeights(levelShape[axis], window.start[axis], window.shape[axis], batch.window.start[axis]),
  );
  const weights = { rows, columns, sourceWidth: batch.window.shape[xAxis] };
  const [sourceCells, targetCells] = [batch.window, window].map(({ shape }) => product(shape.slice(-2)));
  const result = new (data.constructor as new (length: number) => TypedArray)(product(window.shape));
  const resultMask = mask && new Uint8Array(targetCells);
  if (mask && resultMask && method === "nearest") resampleNearest(mask, resultMask, weights);
  const isInteger = !(data instanceof Float64Array || data instanceof Float32Array);
  const averaging = { ...weights, isInteger, nodata: Number(nodata), sourceMask: mask, targetMask: resultMask };
  const hasSquares = !mask && levelShape[yAxis] % 2 === 0 && levelShape[xAxis] % 2 === 0;
  for (let slice = 0; slice * targetCells < result.length; slice++) {
    const source = data.subarray(slice * sourceCells, (slice + 1) * sourceCells);
    const target = result.subarray(slice * targetCells);
    if (method === "nearest") {
      resampleNearest(source, target, weights);
      continue;
    }
    const plane = { ...averaging, source, target } as AveragedPlane;
    for (let row = 0; row < window.shape[yAxis]; row++) {
      if (hasSquares) averageSquares(plane, row);
      else averageCells(plane, row, 0, window.shape[xAxis]);
    }
  }
  return { window, data: result, mask: resultMask };
}
