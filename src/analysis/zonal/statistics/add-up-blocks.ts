import type { SpatialLevel } from "../../../array/blockwise/spatial-level.js";
import { selectAxes } from "../../../array/blockwise/windows.js";
import { product } from "../../../array/shape.js";
import type { Window } from "../../../model/selection.js";
import { iterateBlocks, iterateTaskOutputs } from "../../blocks/block-iterator.js";
import { announcePass } from "../../blocks/run-block-task.js";
import type { BlockCoverage, ZonalPlan } from "../zonal-plan.js";
import { needsHistogram, type StatisticsRequest, type ZoneAccumulator } from "./accumulator.js";
import { type BatchCache, countCoveredCells, MAX_PART_CELLS } from "./cell-batches.js";
import { BATCH_TOTALS_LENGTH, momentsTask, visitBatches } from "./moments-task.js";

// The two ways to take a pass through some blocks. Both add the same batches to the accumulators in the same order, so
// they give the same result, bit for bit.

/** One block of a pass: its window of the level, and what the zones cover of it. */
export interface ZoneBlock {
  readonly window: Window;
  readonly coverage: BlockCoverage;
}

/** Adds one block to the accumulators, of which there is a list for each zone with one for each of the block's slices. */
type AddBlock = (accumulators: readonly ZoneAccumulator[][]) => void | Promise<void>;

/**
 * Chooses how to take the first pass, and lets a thread start for it if that is worthwhile. Tasks cannot fill histograms,
 * and each must hold all the batches of its block at once.
 */
export function prepareFirstPass(plan: ZonalPlan, request: StatisticsRequest): typeof addUpInPlace {
  if (needsHistogram(request)) return addUpInPlace;
  let totalCells = 0;
  for (const coverage of plan.listBlocks()) {
    const cellCount = countCoveredCells(coverage);
    if (cellCount > MAX_PART_CELLS) return addUpInPlace;
    totalCells += cellCount;
  }
  announcePass(plan.level, totalCells * product(selectAxes(plan.window, plan.level.otherAxes).shape));
  return addUpInTasks;
}

/** Takes a pass in which each block is added up by a task, on the thread that decodes it. It fills no histograms. */
async function* addUpInTasks(
  level: SpatialLevel,
  blocks: Iterable<ZoneBlock>,
  cache: BatchCache,
  signal?: AbortSignal,
): AsyncGenerator<AddBlock> {
  function* listWork() {
    for (const { window, coverage } of blocks) {
      const [part] = cache.listParts(coverage);
      const { batches } = part;
      const sliceCount = product(selectAxes(window, level.otherAxes).shape);
      yield {
        part,
        windows: [window],
        settings: batches,
        cellCount: batches.fractions.length * sliceCount,
        outputBytes: 8 * BATCH_TOTALS_LENGTH * (batches.ends.length / 3) * sliceCount,
        heldBytes: cache.isKept(part) ? 0 : part.memory.length,
      };
    }
  }
  for await (const [output, { part }] of iterateTaskOutputs(momentsTask, level, listWork(), signal)) {
    cache.release(part);
    const totals = new Float64Array(output.buffer);
    const { ends } = part.batches;
    yield (accumulators) => {
      for (let at = 0, count = 0; at < ends.length; at += 3)
        for (const accumulator of accumulators[ends[at]]) accumulator.addTotals(totals, BATCH_TOTALS_LENGTH * count++);
    };
  }
}

/** Takes a pass in which the calling thread gives each cell's value to the accumulators that still need it. */
export async function* addUpInPlace(
  level: SpatialLevel,
  blocks: Iterable<ZoneBlock>,
  cache: BatchCache,
  signal?: AbortSignal,
): AsyncGenerator<AddBlock> {
  for await (const [view, { coverage }] of iterateBlocks(level, blocks, signal)) {
    yield async (accumulators) => {
      for (const part of cache.listParts(coverage)) {
        await visitBatches(
          view,
          part.batches,
          (length, zoneIndex, slice) => accumulators[zoneIndex][slice].addBatch(length),
          signal,
          (zoneIndex, slice) => accumulators[zoneIndex][slice].needsPass,
        );
        cache.release(part);
      }
    };
  }
}
