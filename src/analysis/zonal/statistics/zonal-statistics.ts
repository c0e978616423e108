import { forkSignal } from "../../../array/blockwise/single-pass.js";
import { replaceAxes, selectAxes, splitByBlocks } from "../../../array/blockwise/windows.js";
import { iterateIndices } from "../../../array/shape.js";
import { RasterLensError } from "../../../model/error.js";
import type { Window } from "../../../model/selection.js";
import type { Watch } from "../../watch.js";
import { type CellAreaReader, createCellAreaReader } from "../coverage/cell-areas.js";
import type { BlockCoverage, ZonalPlan } from "../zonal-plan.js";
import { needsHistogram, type StatisticsRequest, ZoneAccumulator, type ZoneStatistics } from "./accumulator.js";
import { addUpInPlace, prepareFirstPass, type ZoneBlock } from "./add-up-blocks.js";
import { BatchCache } from "./cell-batches.js";

// The number of distinct values that are held for percentiles: in all the accumulators that are being filled at one
// time, and the bounds for any one of them.
const TOTAL_CAPACITY = 2 ** 21;
const MAX_CAPACITY = 2 ** 16;
const MIN_CAPACITY = 64;

interface ZoneResult extends ZoneStatistics {
  readonly zoneIndex: number;
  /** The index along the level's `otherAxes`. */
  readonly sliceIndex: readonly number[];
}

const readUnitAreas: CellAreaReader = (_row, _column, count, target, targetStart) => {
  target.fill(1, targetStart, targetStart + count);
};

/** Checks the percentiles that a caller asked for, drops repeats, and fills in the defaults. */
export function parseStatisticsRequest({
  percentiles = [],
  classes = false,
}: Partial<StatisticsRequest>): StatisticsRequest {
  if (
    Array.isArray(percentiles) &&
    percentiles.every((percent) => typeof percent === "number" && percent >= 0 && percent <= 100)
  )
    return { percentiles: [...new Set(percentiles)], classes };
  throw new RasterLensError(
    "bad-selection",
    `${percentiles} is not a list of percentiles. Give numbers from 0 to 100.`,
  );
}

/**
 * Computes the statistics of each zone in each selected slice. Slices that share blocks form a group, and the results
 * of a group are yielded as soon as its blocks have been read, so memory does not grow with the number of slices.
 */
export async function* computeZonalStatistics(
  plan: ZonalPlan,
  request: StatisticsRequest,
  { signal, onProgress }: Watch = {},
): AsyncGenerator<ZoneResult[]> {
  const { level, window, zoneNames, blockCount } = plan;
  const { xAxis, yAxis, otherAxes, values, grid } = level;
  const slicesPerBlock = otherAxes.map((axis) => values.blockShape[axis]);
  const groups = Array.from(splitByBlocks(selectAxes(window, otherAxes), slicesPerBlock), (part) => part.window);
  const readAreas = grid && blockCount > 0 ? createCellAreaReader(grid) : readUnitAreas;
  const batches = new BatchCache(readAreas, groups.length > 1 || needsHistogram(request));
  const progress = { done: 0, total: groups.length * blockCount };

  function* listGroupReads(group: Window, blocks: Iterable<BlockCoverage>): Generator<ZoneBlock> {
    const groupWindow = replaceAxes(window, otherAxes, group);
    for (const coverage of blocks)
      yield { coverage, window: replaceAxes(groupWindow, [yAxis, xAxis], coverage.window) };
  }

  function* listFirstPassReads(): Generator<ZoneBlock> {
    for (const group of groups) yield* listGroupReads(group, plan.listBlocks());
  }

  function reportBlock(): void {
    progress.done++;
    onProgress?.({ ...progress });
  }

  // The first pass through all groups is one stream, so the next group's blocks travel while this one's are added up.
  const addUpFirstPass = prepareFirstPass(plan, request);
  const firstPass = addUpFirstPass(level, listFirstPassReads(), batches, forkSignal(signal, true));
  try {
    for (const group of groups) {
      signal?.throwIfAborted();
      const sliceIndices = [...iterateIndices(group.start, group.shape)];
      const fairCapacity = TOTAL_CAPACITY / zoneNames.length / sliceIndices.length;
      const capacity = Math.floor(Math.max(MIN_CAPACITY, Math.min(MAX_CAPACITY, fairCapacity)));
      const accumulators = zoneNames.map(() => sliceIndices.map(() => new ZoneAccumulator(request, capacity)));
      for (let block = 0; block < blockCount; block++) {
        await (await firstPass.next()).value(accumulators);
        reportBlock();
      }
      // Further passes read only the blocks of the zones whose percentiles are not settled yet.
      for (;;) {
        for (const accumulator of accumulators.flat()) accumulator.endPass();
        const zoneNeedsPass = accumulators.map((bySlice) => bySlice.some(({ needsPass }) => needsPass));
        if (!zoneNeedsPass.includes(true)) break;
        const blocks = [...plan.listBlocks()].filter(({ zones }) =>
          [...zones.keys()].some((zoneIndex) => zoneNeedsPass[zoneIndex]),
        );
        progress.total += blocks.length;
        for await (const addBlock of addUpInPlace(level, listGroupReads(group, blocks), batches, signal)) {
          await addBlock(accumulators);
          reportBlock();
        }
      }
      yield accumulators.flatMap((bySlice, zoneIndex) =>
        bySlice.map((accumulator, slice) => ({
          ...accumulator.getStatistics(),
          zoneIndex,
          sliceIndex: sliceIndices[slice],
        })),
      );
    }
    // After a failure the batches are left to the garbage collector, since a thread may still be reading them.
    batches.clear();
  } finally {
    await firstPass.return(undefined);
  }
}
