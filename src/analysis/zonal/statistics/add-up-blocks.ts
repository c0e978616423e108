import type { SpatialLevel } from "../../../array/blockwise/spatial-level.js";
import { selectAxes } from "../../../array/blockwise/windows.js";
import { product } from "../../../array/shape.js";
import type { Window } from "../../../model/selection.js";
import { iterateBlocks, iterateTaskOutputs } from "../../blocks/block-iterator.js";
import { estimateViewBytes } from "../../blocks/read-views.js";
import { announcePass } from "../../blocks/run-block-task.js";
import type { BlockCoverage, ZonalPlan } from "../zonal-plan.js";
import { needsHistogram, type StatisticsRequest, type ZoneAccumulator } from "./accumulator.js";
import { type BatchCache, type BatchPart, countCoveredCells, MAX_PART_CELLS } from "./cell-batches.js";
import { BATCH_TOTALS_LENGTH, type CellBatches, momentsTask, visitBatches } from "./moments-task.js";

// The two ways to take a pass through some blocks. Both add the same batches to the accumulators in the same order, so
// they give the same result, bit for bit.

/** Sending a task costs about as much as adding up a small block, so one takes as many as fit both limits. */
const MAX_TASK_BLOCKS = 4;
const MAX_TASK_BYTES = 2 * 2 ** 20;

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

/** Yields the work for each task, which is the next few blocks with their batches. */
function* listTaskWork(level: SpatialLevel, blocks: Iterable<ZoneBlock>, cache: BatchCache) {
  const createWork = () => ({
    parts: [] as BatchPart[],
    windows: [] as Window[],
    settings: [] as CellBatches[],
    cellCount: 0,
    outputBytes: 0,
    heldBytes: 0,
  });
  let work = createWork();
  for (const { window, coverage } of blocks) {
    const [part] = cache.listParts(coverage);
    const sliceCount = product(selectAxes(window, level.otherAxes).shape);
    work.parts.push(part);
    work.windows.push(window);
    work.settings.push(part.batches);
    work.cellCount += part.batches.fractions.length * sliceCount;
    work.outputBytes += 8 * BATCH_TOTALS_LENGTH * (part.batches.ends.length / 3) * sliceCount;
    work.heldBytes += cache.isKept(part) ? 0 : part.memory.length;
    const bytesWithNext = (work.windows.length + 1) * estimateViewBytes(level, window) + work.heldBytes;
    if (work.windows.length < MAX_TASK_BLOCKS && bytesWithNext <= MAX_TASK_BYTES) continue;
    yield work;
    work = createWork();
  }
  if (work.windows.length > 0) yield work;
}

/** Takes a pass in which each block is added up by a task, on the thread that decodes it. It fills no histograms. */
async function* addUpInTasks(
  level: SpatialLevel,
  blocks: Iterable<ZoneBlock>,
  cache: BatchCache,
  signal?: AbortSignal,
): AsyncGenerator<AddBlock> {
  const outputs = iterateTaskOutputs(momentsTask, level, listTaskWork(level, blocks, cache), signal);
  for await (const [output, { parts }] of outputs) {
    const totals = new Float64Array(output.buffer);
    let count = 0;
    for (const part of parts) {
      signal?.throwIfAborted();
      cache.release(part);
      const { ends } = part.batches;
      yield (accumulators) => {
        for (let at = 0; at < ends.length; at += 3)
          for (const accumulator of accumulators[ends[at]])
            accumulator.addTotals(totals, BATCH_TOTALS_LENGTH * count++);
      };
    }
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
