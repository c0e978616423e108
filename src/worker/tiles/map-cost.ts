import { type Cost, estimateDecodedCost, estimateReadCost } from "../../analysis/cost/read-cost.js";
import { clipToBlock } from "../../array/blockwise/windows.js";
import type { BlockArray, WindowRead } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import type { Cache } from "../../store/cache.js";
import { getBlockPosition, narrowToSlices } from "../../warp/gather.js";
import type { Drawable } from "./drawable.js";
import type { Tile } from "./tile.js";
import { getTilePlan } from "./tile-plan.js";

/** The tiles and the slices of a view whose cost is wanted. */
export interface MapCostRequest {
  readonly slices: readonly { readonly drawable: Drawable; readonly index: readonly number[] }[];
  /** The variable in whose coordinates native tiles lie. */
  readonly base: Drawable;
  readonly tiles: readonly Tile[];
  /**
   * Whether to read the data's indexes in order to count requests and bytes to download, and not only decoded bytes.
   */
  readonly isFull: boolean;
}

/** Returns the reads of stored arrays behind a window, which for a derived array are those of its operands. */
async function listStoredReads(array: BlockArray, window: Window, signal: AbortSignal): Promise<WindowRead[]> {
  const reads = array.formula?.reads(window) ?? [{ array, window }];
  const lists = await Promise.all(reads.map((read) => read.array.listSourceReads?.(read.window, signal) ?? [read]));
  return lists.flat();
}

function listBlockReads(array: BlockArray, position: readonly number[], signal: AbortSignal): Promise<WindowRead[]> {
  const whole = { start: array.shape.map(() => 0), shape: array.shape };
  return listStoredReads(array, clipToBlock(whole, array.blockShape, position), signal);
}

/** Returns, for each level, the decoded bytes of the stored blocks behind one whole slice. */
export async function computeStoredSliceBytes(
  { levels, xAxis, yAxis }: Drawable,
  signal: AbortSignal,
): Promise<number[]> {
  const sliceBytes: number[] = [];
  for (const { values } of levels) {
    const shape = values.shape.map((size, axis) => (axis === xAxis || axis === yAxis ? size : 1));
    const reads = await listStoredReads(values, { start: shape.map(() => 0), shape }, signal);
    sliceBytes.push(estimateDecodedCost(reads).decodedBytes);
  }
  return sliceBytes;
}

/** Returns what it costs to draw some tiles. A block that several tiles share is counted once. */
export async function estimateMapCost(cache: Cache, request: MapCostRequest, signal: AbortSignal): Promise<Cost> {
  const reads = new Map<string, WindowRead[]>();
  for (const { drawable, index } of request.slices) {
    for (const tile of request.tiles) {
      const plan = await getTilePlan(cache, { drawable, base: request.base, tile });
      const level = drawable.levels[plan.level];
      const [values, mask] = [narrowToSlices(level), level.mask];
      const add = async (kind: string, array: BlockArray, position: number[]): Promise<void> => {
        const key = `${drawable.id}${plan.level} ${kind} ${position}`;
        if (!reads.has(key)) reads.set(key, await listBlockReads(array, position, signal));
      };
      for (const block of plan.values) await add("values", values, getBlockPosition(drawable, values, index, block));
      if (mask && request.isFull)
        for (const block of plan.mask) await add("mask", mask, [block.blockRow, block.blockColumn]);
    }
  }
  const all = [...reads.values()].flat();
  return request.isFull ? estimateReadCost(all, signal) : estimateDecodedCost(all);
}
