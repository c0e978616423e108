// Gets a tile's blocks on their way before its lookup, which takes much longer to compute, says exactly which they are.

import { computeBlockBytes } from "../../array/blocks.js";
import { Queue } from "../../array/queue.js";
import { findCellInPlane } from "../../model/grid.js";
import { getBlockPosition, narrowToSlices } from "../../warp/gather.js";
import { chooseTileLevel, createPixelToPlane, type VariableTile } from "./tile-plan.js";

/** Larger blocks are not prefetched. They are left to the gather, which limits the bytes in flight. */
const MAX_PREFETCH_BLOCK_BYTES = 8 * 2 ** 20;

const idleQueue = new Queue(1);

/** Returns a pixel just inside each end of a range, and one in its middle. */
function pickThreePixels(start: number, end: number): number[] {
  return end - start < 3 ? [] : [start + 1, (start + end) >> 1, end - 2];
}

/** Reads the blocks under nine pixels of a tile. They are usually most of the blocks that the tile needs. */
export async function prefetchTileBlocks(
  target: VariableTile,
  index: readonly number[],
  signal: AbortSignal,
): Promise<void> {
  const chosen = chooseTileLevel(target);
  if (!chosen) return;
  const level = target.drawable.levels[chosen.level];
  const { grid, xAxis, yAxis } = level;
  const values = narrowToSlices(level);
  if (values.formula || computeBlockBytes(values) > MAX_PREFETCH_BLOCK_BYTES) return;
  const { left, top, right, bottom } = chosen.box;
  const toPlane = createPixelToPlane(target, grid);
  const positions = new Map<string, number[]>();
  for (const y of pickThreePixels(top, bottom)) {
    for (const x of pickThreePixels(left, right)) {
      const cell = findCellInPlane(grid, toPlane(x, y));
      if (!cell) continue;
      const blockColumn = Math.floor(cell[0] / values.blockShape[xAxis]);
      const blockRow = Math.floor(cell[1] / values.blockShape[yAxis]);
      positions.set(`${blockColumn} ${blockRow}`, getBlockPosition(level, values, index, { blockColumn, blockRow }));
    }
  }
  await Promise.all(Array.from(positions.values(), (position) => values.readBlock(position, signal)));
}

/**
 * Runs long tasks one at a time. Each starts only after the worker has handled its waiting messages, timers and
 * responses, so that the task does not hold up the requests of other tiles.
 */
export function runWhenIdle<T>(task: () => Promise<T>, signal: AbortSignal): Promise<T> {
  return idleQueue.run(async () => {
    await new Promise<void>((resume) => {
      if (globalThis.scheduler) void scheduler.postTask(resume, { priority: "background" });
      else setTimeout(resume);
    });
    signal.throwIfAborted();
    return task();
  }, signal);
}
