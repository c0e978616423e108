import { acquireBuffer } from "../../array/blockwise/buffer-pool.js";
import { releaseBytes } from "../../array/blockwise/byte-pool.js";
import { MIN_BYTES_PER_READ, readAhead } from "../../array/blockwise/read-ahead.js";
import type { SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { selectAxes, splitByBlocks } from "../../array/blockwise/windows.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import { cellValues, VECTOR_LENGTH } from "../../array/simd/float64-kernels.js";
import type { TypedArray } from "../../model/data-type.js";
import type { Window } from "../../model/selection.js";
import type { BlockTask } from "./block-task.js";
import { BlockView } from "./block-view.js";
import { estimateViewBytes, readViewSources } from "./read-views.js";
import { type BlockWork, getThreadFactor, runBlockTask } from "./run-block-task.js";

/**
 * Reads the window of each item, which must lie within one block, and yields a view of it with the item. Blocks are
 * read ahead, but come in the order of the items. A view is valid only until the next one is asked for.
 */
export async function* iterateBlocks<Item extends { readonly window: Window }>(
  level: SpatialLevel,
  items: Iterable<Item>,
  signal?: AbortSignal,
): AsyncGenerator<[BlockView, Item]> {
  const results = readAhead(
    items,
    async (item, readSignal) => ({ item, ...(await readViewSources(level, [item.window], false, readSignal)) }),
    ({ window }) => estimateViewBytes(level, window),
    signal,
  );
  for await (const { item, sources, release } of results) {
    yield [new BlockView(sources.layouts[0], sources.blocks as TypedArray[]), item];
    release();
  }
}

/**
 * Runs a task for each item, and yields its output with the item. Tasks run ahead, on several threads where there are
 * any, but outputs come in the order of the items. An output is valid only until the next one is asked for.
 */
export async function* iterateTaskOutputs<Settings, Item extends BlockWork<Settings>>(
  task: BlockTask<Settings>,
  level: SpatialLevel,
  items: Iterable<Item>,
  signal?: AbortSignal,
): AsyncGenerator<[Uint8Array, Item]> {
  const results = readAhead(
    items,
    async (item, readSignal): Promise<[Uint8Array, Item]> => [await runBlockTask(task, level, item, readSignal), item],
    ({ windows, outputBytes, heldBytes = 0 }) => {
      const bytes = windows.length * estimateViewBytes(level, windows[0]) + outputBytes + heldBytes;
      return Math.max(bytes / getThreadFactor(), windows.length * MIN_BYTES_PER_READ);
    },
    signal,
  );
  for await (const result of results) {
    yield result;
    releaseBytes(result[0]);
  }
}

/**
 * Reads the physical values of a window, with NaN for no data. Whatever the stored order, the result is in C order of
 * the level's `otherAxes`, then rows, then columns. It may be given to `releaseBuffer` afterwards.
 */
export async function readPhysicalWindow(
  level: SpatialLevel,
  window: Window,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const { xAxis, yAxis, otherAxes, values } = level;
  const ordered = selectAxes(window, [...otherAxes, yAxis, xAxis]);
  const strides = computeStrides(ordered.shape);
  const originOffset = computeOffset(ordered.start, strides);
  const targetWidth = window.shape[xAxis];
  let target: Float64Array | undefined;
  for await (const [view, part] of iterateBlocks(level, splitByBlocks(window, values.blockShape), signal)) {
    // The array is taken only once a block is here, so that a read which is still waiting holds no memory.
    target ??= acquireBuffer(product(window.shape));
    const { start, shape } = selectAxes(part.window, otherAxes);
    const corner = selectAxes(part.window, [yAxis, xAxis]).start;
    let slice = 0;
    for (const sliceIndex of iterateIndices(start, shape))
      copySlice(view, slice++, target, computeOffset([...sliceIndex, ...corner], strides) - originOffset, targetWidth);
  }
  return target ?? new Float64Array(0);
}

/** Writes one slice of a view to `target` from `offset` on, where the rows are `rowStride` values apart. */
function copySlice(view: BlockView, slice: number, target: Float64Array, offset: number, rowStride: number): void {
  const cellCount = view.height * view.width;
  const runLength = view.width === rowStride ? cellCount : view.width;
  for (let first = 0, to = offset; first < cellCount; first += runLength, to += rowStride) {
    for (let done = 0; done < runLength; done += VECTOR_LENGTH) {
      const length = Math.min(VECTOR_LENGTH, runLength - done);
      view.readCells(slice, first + done, length);
      target.set(cellValues.subarray(0, length), to + done);
    }
  }
}
