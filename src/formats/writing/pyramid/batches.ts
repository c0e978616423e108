// Reads a cube in batches of bounded size.
import { computeBlockBytes } from "../../../array/blocks.js";
import { splitByBlocks } from "../../../array/blockwise/windows.js";
import { mapInOrder } from "../../../array/concurrency.js";
import { product } from "../../../array/shape.js";
import type { Window } from "../../../model/selection.js";
import type { Cube, CubeBatch } from "../cube.js";
import { countBlocksPerAxis } from "../output-blocks.js";
import { addDownsampleMargin } from "./downsample.js";

/** A batch of this size spans enough source blocks for their byte ranges to merge into few requests. */
const MIN_BATCH_BYTES = 4 * 2 ** 20;
/** No batch is larger than this, unless a single output block is. */
export const MAX_BATCH_BYTES = 32 * 2 ** 20;
/** One batch is written while the next is read. */
const BATCHES_IN_MEMORY = 2;

/**
 * A batch is a multiple of `step`. As far as memory allows it covers whole source blocks, so that each is read once.
 */
export function chooseBatchShape({ shape, blockShape, dataType }: Cube, step: readonly number[]): number[] {
  const maxSteps = countBlocksPerAxis(shape, step);
  const steps = countBlocksPerAxis(blockShape, step).map((count, axis) => Math.min(count, maxSteps[axis]));
  const getShape = (): number[] => steps.map((count, axis) => count * step[axis]);
  const getBytes = (): number =>
    computeBlockBytes({ dataType, blockShape: getShape().map((size, axis) => Math.min(size, shape[axis])) });
  while (getBytes() > MAX_BATCH_BYTES && product(steps) > 1) {
    const longestAxis = steps.indexOf(Math.max(...steps));
    steps[longestAxis] = Math.ceil(steps[longestAxis] / 2);
  }
  // A small batch grows along its last axes first, because a source usually stores those neighbours together.
  for (let axis = shape.length - 1; axis >= 0; axis--)
    steps[axis] = Math.min(maxSteps[axis], steps[axis] * Math.max(1, Math.floor(MIN_BATCH_BYTES / getBytes())));
  return getShape();
}

/**
 * Yields each batch of a cube, with its window before any margin for downsampling was added. `waitForWrites` resolves
 * once the batches that the consumer has finished with have left memory, and no further batch is read ahead until then.
 */
export function readBatches(
  cube: Cube,
  batchShape: readonly number[],
  needsMargin: boolean,
  signal: AbortSignal,
  waitForWrites?: () => Promise<void>,
): AsyncIterable<{ batch: CubeBatch; window: Window }> {
  const parts = splitByBlocks({ start: batchShape.map(() => 0), shape: cube.shape }, batchShape);
  let previousRead: Promise<unknown> = Promise.resolve();
  // A read waits for the one before it, so that it does not take bandwidth from the batch that is needed first.
  const readAfterPrevious = ({ window }: { window: Window }): Promise<{ batch: CubeBatch; window: Window }> => {
    const readable = needsMargin ? addDownsampleMargin(window, cube.shape) : window;
    const mayStart = Promise.all([previousRead, waitForWrites?.()]);
    const read = mayStart.then(async () => ({ batch: await cube.read(readable, signal), window }));
    previousRead = read;
    return read;
  };
  return mapInOrder(parts, readAfterPrevious, (pending) => pending < BATCHES_IN_MEMORY);
}
