import { allocate, bytesPerValue, type Stored, type TypedArray } from "../model/data-type.js";
import { RasterLensError } from "../model/error.js";
import { describeBytes, limitError, MAX_BLOCK_BYTES, MAX_READ_BLOCKS, MAX_READ_BYTES } from "../model/limits.js";
import type { Block, BlockArray } from "../model/raster.js";
import type { Window } from "../model/selection.js";
import { forEachConcurrently } from "./concurrency.js";
import { computeOffset, computeStrides, iterateIndices, product } from "./shape.js";

/** Many blocks are read at once so that neighbours can share a request. These two limits bound their memory. */
const BYTES_IN_FLIGHT = 64 * 2 ** 20;
const BLOCKS_IN_FLIGHT = 512;
/** For a run of up to this many values, a loop copies faster than `TypedArray.set`. */
const SHORT_RUN = 16;

/** Returns how many bytes are decoded to read one block. */
export function computeBlockBytes(array: Pick<BlockArray, "blockShape" | "dataType" | "minDecodedBytes">): number {
  return Math.max(product(array.blockShape) * bytesPerValue(array.dataType), array.minDecodedBytes ?? 0);
}

/**
 * Returns the `narrowTo` of a view of another array. `toInner` gives the inner array's window for one of the view's,
 * and `createView` makes the same view of a narrowed array, if it can.
 */
export function forwardNarrowing(
  inner: BlockArray,
  toInner: (window: Window) => Window,
  createView: (narrowed: BlockArray) => BlockArray | undefined,
): BlockArray["narrowTo"] {
  const views = new WeakMap<BlockArray, BlockArray>();
  return (
    inner.narrowTo &&
    function (this: BlockArray, window) {
      const narrowed = inner.narrowTo?.(toInner(window)) ?? inner;
      if (narrowed === inner) return this;
      const view = views.has(narrowed) ? undefined : createView(narrowed);
      if (view) views.set(narrowed, { ...view, minDecodedBytes: narrowed.minDecodedBytes });
      return views.get(narrowed) ?? this;
    }
  );
}

/** Throws a `limit` error if one decoded block of an array would be too large to hold. */
export function checkBlockSize(array: Pick<BlockArray, "blockShape" | "dataType">): void {
  if (computeBlockBytes(array) <= MAX_BLOCK_BYTES) return;
  const sizes = `${describeBytes(computeBlockBytes(array))}, over the limit of ${describeBytes(MAX_BLOCK_BYTES)}`;
  throw new RasterLensError("limit", `One block decodes to ${sizes}. Rewrite the data with smaller tiles or chunks.`);
}

/**
 * Runs `visit` on each item, as many at a time as suits the size of the array's blocks. The first failure cancels the
 * visits that are still running.
 */
export async function forEachBlock<T>(
  array: BlockArray,
  items: Iterable<T>,
  visit: (item: T, signal: AbortSignal) => Promise<void>,
  signal?: AbortSignal,
): Promise<void> {
  const failure = new AbortController();
  const combined = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  const limit = Math.min(BLOCKS_IN_FLIGHT, Math.max(2, Math.floor(BYTES_IN_FLIGHT / computeBlockBytes(array))));
  const visitOne = (item: T): Promise<void> => {
    combined.throwIfAborted();
    // Each block gets a signal of its own, because Node warns of a leak when one signal has many listeners.
    return visit(item, AbortSignal.any([combined]));
  };
  try {
    await forEachConcurrently(items, visitOne, { limit, failFast: true });
  } catch (error) {
    failure.abort();
    throw error;
  }
}

/** Reads the stored values of a window, in C order. */
export async function readWindow(
  source: BlockArray,
  window: Window,
  signal?: AbortSignal,
  onProgress?: (progress: { done: number; total: number }) => void,
): Promise<TypedArray> {
  signal?.throwIfAborted();
  const array = source.narrowTo?.(window) ?? source;
  const length = product(window.shape);
  const bytes = length * bytesPerValue(array.dataType);
  if (bytes > MAX_READ_BYTES) {
    const sizes = `${describeBytes(bytes)}, over the limit of ${describeBytes(MAX_READ_BYTES)}`;
    throw new RasterLensError("limit", `This read would hold ${sizes}. Select less, or read a coarser level.`);
  }
  if (length === 0) return allocate(array.dataType, 0);
  const { blockShape } = array;
  const first = window.start.map((start, axis) => Math.floor(start / blockShape[axis]));
  const counts = first.map((at, axis) => Math.ceil((window.start[axis] + window.shape[axis]) / blockShape[axis]) - at);
  if (product(counts) > MAX_READ_BLOCKS)
    throw limitError("This read would take", MAX_READ_BLOCKS, "blocks", "Select less.");
  const target = allocate(array.dataType, length);
  let done = 0;
  const copy = async (position: number[], blockSignal: AbortSignal): Promise<void> => {
    const block = (await array.readBlock(position, blockSignal)) ?? createFillBlock(array);
    const origin = position.map((at, axis) => at * blockShape[axis]);
    copyOverlap(block, { start: origin, shape: blockShape }, target, window);
    onProgress?.({ done: ++done, total: product(counts) });
  };
  await forEachBlock(array, iterateIndices(first, counts), copy, signal);
  return target;
}

/** Represents a block that is not stored as a single fill value, with strides of 0. */
export function createFillBlock({ dataType, fill, shape }: BlockArray): Block {
  const data = allocate(dataType, 1);
  data[0] = fill;
  return { data, strides: shape.map(() => 0) };
}

/**
 * Copies the cells that a block and a target have in common. `from` is the window that the block covers, and `to` is
 * the window that the target holds in C order.
 */
export function copyOverlap({ data, strides }: Block, from: Window, target: TypedArray, to: Window): void {
  const start = from.start.map((at, axis) => Math.max(at, to.start[axis]));
  const shape = start.map(
    (at, axis) => Math.min(from.start[axis] + from.shape[axis], to.start[axis] + to.shape[axis]) - at,
  );
  const targetStrides = computeStrides(to.shape);
  const sourceBase = computeOffset(from.start, strides);
  const targetBase = computeOffset(to.start, targetStrides);
  const [length = 1, step = 1] = [shape.at(-1), strides.at(-1)];
  const [count = 1, sourceStride = 0, targetStride = 0] = [shape, strides, targetStrides].map((list) => list.at(-2));
  const rows = { count, length, step, sourceStride, targetStride };
  const planes = shape.map((size, axis) => (axis < shape.length - 2 ? size : 1));
  for (const plane of iterateIndices(start, planes)) {
    const sourceStart = computeOffset(plane, strides) - sourceBase;
    copyRows(data, sourceStart, target, computeOffset(plane, targetStrides) - targetBase, rows);
  }
}

/** The rows of one plane. `step` is the distance between the source's values within a row. */
type CopiedRows = Readonly<Record<"count" | "length" | "step" | "sourceStride" | "targetStride", number>>;

/** This loop is a function of its own so that V8 optimises it alone, which takes a small part of the time. */
function copyRows(source: TypedArray, from: number, target: TypedArray, to: number, rows: CopiedRows): void {
  const { count, length, step, sourceStride, targetStride } = rows;
  const cells: Record<number, Stored> = target;
  for (let row = 0; row < count; row++, from += sourceStride, to += targetStride) {
    if (step === 1 && length > SHORT_RUN) target.set(source.subarray(from, from + length) as never, to);
    else for (let i = 0; i < length; i++) cells[to + i] = source[from + i * step];
  }
}
