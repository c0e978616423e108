import { yieldToEventLoop } from "../../../array/blockwise/yield-to-event-loop.js";
import { cellValues, getSimdKernel, scratchVectors } from "../../../array/simd/float64-kernels.js";
import { defineBlockTask } from "../../blocks/block-task.js";
import type { BlockView, CellRuns } from "../../blocks/block-view.js";

/** A large block takes long to add up, so the event loop is offered a turn after this many batches. */
const BATCHES_BETWEEN_YIELDS = 512;

/** The cells that zones cover in one block, in batches of up to `VECTOR_LENGTH` cells of one zone. */
export interface CellBatches {
  readonly runs: CellRuns;
  /** Three numbers for each batch: the index of its zone, and where it ends among the runs and among the cells. */
  readonly ends: Int32Array;
  /** The fraction of each cell that its zone covers. */
  readonly fractions: Float64Array;
  readonly areas: Float64Array;
}

/** The scratch vectors that hold a batch's cells while it is visited. A cell's weight is its fraction times its area. */
export const loadedBatch = { values: cellValues, fractions: scratchVectors[4], areas: scratchVectors[5] };

/**
 * Loads each batch in each slice of a view, and visits it. All the slices of a batch come before the next batch.
 *
 * @param isWanted - Returns whether to visit a zone's batches in a slice. By default all are visited.
 */
export async function visitBatches(
  view: BlockView,
  { runs, ends, fractions, areas }: CellBatches,
  visit: (length: number, zoneIndex: number, slice: number) => void,
  signal?: AbortSignal,
  isWanted?: (zoneIndex: number, slice: number) => boolean,
): Promise<void> {
  function visitBatch(at: number): void {
    const zoneIndex = ends[at];
    const firstRun = at > 0 ? ends[at - 2] : 0;
    const firstCell = at > 0 ? ends[at - 1] : 0;
    loadedBatch.fractions.set(fractions.subarray(firstCell, ends[at + 2]));
    loadedBatch.areas.set(areas.subarray(firstCell, ends[at + 2]));
    for (let slice = 0; slice < view.sliceCount; slice++) {
      if (isWanted && !isWanted(zoneIndex, slice)) continue;
      view.readRuns(slice, runs, firstRun, ends[at + 1]);
      visit(ends[at + 2] - firstCell, zoneIndex, slice);
    }
  }

  for (let at = 0, sinceYield = 0; at < ends.length; at += 3) {
    visitBatch(at);
    sinceYield += view.sliceCount;
    if (sinceYield < BATCHES_BETWEEN_YIELDS) continue;
    sinceYield = 0;
    await yieldToEventLoop(signal);
  }
}

/** The number of doubles that `sumBatch` writes. */
export const BATCH_TOTALS_LENGTH = 8;

const runMomentsKernel = getSimdKernel("moments");
/** The kernel leaves its totals here in pairs, in the order that float64-kernels.wat lists. */
const pairs = scratchVectors[3];

/**
 * Writes the totals of the loaded batch from `offset` on: an origin, which is NaN if the batch has no data, and then the
 * seven that float64-kernels.wat lists.
 */
export function sumBatch(length: number, target: Float64Array, offset: number): void {
  let firstValid = 0;
  while (firstValid < length && !Number.isFinite(cellValues[firstValid])) firstValid++;
  // Shifting by one of the values avoids the cancellation that spoils the variance of values which are large and alike.
  target[offset] = firstValid < length ? cellValues[firstValid] : Number.NaN;
  if (firstValid === length) return;
  // The kernel takes two values at a time.
  if (length % 2 === 1) cellValues[length] = Number.NaN;
  runMomentsKernel(length, target[offset]);
  target[offset + 1] = Math.min(pairs[0], pairs[1]);
  target[offset + 2] = Math.max(pairs[2], pairs[3]);
  for (let pair = 2; pair < 7; pair++) target[offset + 1 + pair] = pairs[2 * pair] + pairs[2 * pair + 1];
}

/** Adds up each view's own batches. Its output has the totals for each view, batch and slice, in that order. */
export const momentsTask = defineBlockTask<readonly CellBatches[]>(
  "moments",
  async (views, batches, output, signal) => {
    const totals = new Float64Array(output.buffer);
    let count = 0;
    const writeTotals = (length: number): void => sumBatch(length, totals, BATCH_TOTALS_LENGTH * count++);
    for (const [at, view] of views.entries()) await visitBatches(view, batches[at], writeTotals, signal);
  },
);
