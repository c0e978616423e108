import { getSimdKernel, scratchVectors, VECTOR_LENGTH, withScratchVectors } from "../../array/simd/float64-kernels.js";
import { defineBlockTask } from "../blocks/block-task.js";
import type { Reducer } from "./reduction.js";

/**
 * The two numbers that a reduction keeps for each cell of its result while the slices stream past. The total is the sum,
 * the minimum or the maximum so far, and the count is of the slices in which the cell had no data.
 */
export interface RunningTotals {
  readonly totals: Float64Array;
  readonly missingCounts: Int32Array;
}

/** The bytes that running totals take for each cell. */
export const BYTES_PER_TOTAL = 12;

/** Views the start of a buffer as the running totals of some cells. */
export function viewAsTotals(buffer: ArrayBufferLike, cellCount: number): RunningTotals {
  return {
    totals: new Float64Array(buffer, 0, cellCount),
    missingCounts: new Int32Array(buffer, 8 * cellCount, cellCount),
  };
}

/** Returns the total that a cell has before any slice has been added. */
function getInitialTotal(reducer: Reducer): number {
  if (reducer === "min") return Infinity;
  return reducer === "max" ? -Infinity : 0;
}

const countVector = new Int32Array(scratchVectors[3].buffer, scratchVectors[3].byteOffset, VECTOR_LENGTH);
const totalVector = scratchVectors[4];

/** For each reducer, the kernel that adds the values in the first scratch vector to the two vectors above. */
const ADD_KERNELS = withScratchVectors((values): Record<Reducer, (length: number) => void> => {
  const accumulate = getSimdKernel("accumulate");
  /** `sign` is 1 for the maximum, and -1 for the minimum. */
  function updateExtremes(sign: number, length: number): void {
    for (let i = 0; i < length; i++) {
      if (Number.isNaN(values[i])) countVector[i]++;
      else if (sign * values[i] > sign * totalVector[i]) totalVector[i] = values[i];
    }
  }
  return {
    mean: accumulate,
    sum: accumulate,
    count: accumulate,
    min: (length) => updateExtremes(-1, length),
    max: (length) => updateExtremes(1, length),
  };
});

/** Says how to reduce some views, which differ only along the reduced dimension. */
export interface ReduceSettings {
  readonly reducer: Reducer;
  /** The numbers of slices that the views have in the dimensions before the reduced one, and in those after it. */
  readonly outerCount: number;
  readonly innerCount: number;
}

/**
 * Adds up some views in their order. Its output is the running totals of each remaining slice, row and column. It takes
 * a vector of cells through all the slices at a time, so that their totals stay in the processor's cache.
 */
export const reduceTask = defineBlockTask<ReduceSettings>("reduce", (views, settings, output) => {
  const { reducer, outerCount, innerCount } = settings;
  const keptCount = outerCount * innerCount;
  const cellCount = views[0].height * views[0].width;
  const { totals, missingCounts } = viewAsTotals(output.buffer, keptCount * cellCount);
  const add = ADD_KERNELS[reducer];
  for (let kept = 0; kept < keptCount; kept++) {
    const [outer, inner] = [Math.floor(kept / innerCount), kept % innerCount];
    for (let first = 0; first < cellCount; first += VECTOR_LENGTH) {
      const length = Math.min(VECTOR_LENGTH, cellCount - first);
      totalVector.fill(getInitialTotal(reducer), 0, length);
      countVector.fill(0, 0, length);
      for (const view of views) {
        const stepCount = view.sliceCount / keptCount;
        for (let step = 0; step < stepCount; step++) {
          view.readCells((outer * stepCount + step) * innerCount + inner, first, length);
          add(length);
        }
      }
      totals.set(totalVector.subarray(0, length), kept * cellCount + first);
      missingCounts.set(countVector.subarray(0, length), kept * cellCount + first);
    }
  }
});

function addSums(source: Float64Array, target: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += source[i];
}

function addCounts(source: Int32Array, target: Int32Array): void {
  for (let i = 0; i < target.length; i++) target[i] += source[i];
}

/** `sign` is 1 for the maximum, and -1 for the minimum. */
function keepExtremes(sign: number, source: Float64Array, target: Float64Array): void {
  for (let i = 0; i < target.length; i++) if (sign * source[i] > sign * target[i]) target[i] = source[i];
}

/** Returns the running totals of `length` cells from `start` on, in the same memory. */
export function sliceTotals({ totals, missingCounts }: RunningTotals, start: number, length: number): RunningTotals {
  return {
    totals: totals.subarray(start, start + length),
    missingCounts: missingCounts.subarray(start, start + length),
  };
}

/** Sets the totals of some cells to those over their first slices. */
export function copyTotals(first: RunningTotals, target: RunningTotals): void {
  target.totals.set(first.totals);
  target.missingCounts.set(first.missingCounts);
}

/** Adds the totals of some cells over later slices to their totals over the earlier ones. */
export function mergeTotals(reducer: Reducer, later: RunningTotals, target: RunningTotals): void {
  addCounts(later.missingCounts, target.missingCounts);
  if (reducer === "min" || reducer === "max") keepExtremes(reducer === "min" ? -1 : 1, later.totals, target.totals);
  else addSums(later.totals, target.totals);
}

/**
 * Turns the totals into the reducer's results, in place. A cell with no data in any slice gets NaN, or a `count` of 0.
 */
export function finishTotals(reducer: Reducer, { totals, missingCounts }: RunningTotals, sliceCount: number): void {
  const { length } = totals;
  if (reducer === "count") for (let i = 0; i < length; i++) totals[i] = sliceCount - missingCounts[i];
  else if (reducer === "mean") for (let i = 0; i < length; i++) totals[i] /= sliceCount - missingCounts[i];
  else for (let i = 0; i < length; i++) if (missingCounts[i] === sliceCount) totals[i] = Number.NaN;
}
