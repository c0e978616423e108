// Streams a cube and its overviews to a writer, block by block, in bounded memory.
import { splitByBlocks } from "../../../array/blockwise/windows.js";
import { yieldToEventLoop } from "../../../array/blockwise/yield-to-event-loop.js";
import { product } from "../../../array/shape.js";
import type { Window } from "../../../model/selection.js";
import type { Cube, CubeBatch } from "../cube.js";
import type { WriteContext } from "../format-writer.js";
import type { ExportOptions } from "../options.js";
import { countBlocksPerAxis, countConcurrentBlocks } from "../output-blocks.js";
import type { Subset } from "../subset.js";
import type { TempFile } from "../temp-file.js";
import { chooseBatchShape, readBatches } from "./batches.js";
import { downsampleBatch, downsampleShape, downsampleWindow, type OverviewResampling } from "./downsample.js";
import { createTempCube } from "./temp-cube.js";
import { type StoreBlock, WriteQueue } from "./write-queue.js";

/** The resolution levels of an export, and the blocks into which they are cut. */
export interface PyramidLayout {
  /** The shape of a tile, a chunk or a shard, which is the same at every level. */
  readonly blockShape: readonly number[];
  /** The shape of each level, from full resolution to the smallest overview. */
  readonly levelShapes: readonly (readonly number[])[];
  readonly resampling: OverviewResampling;
}

/**
 * Encodes the block of a level at `window`, which lies within `batch` and is cut short at the level's edges. Returns the
 * function that stores it, unless it need not be stored.
 */
type EncodeBlock = (level: number, batch: CubeBatch, window: Window) => Promise<StoreBlock | undefined>;

/**
 * Chooses the levels of an export. Overviews are added until one has no more rows and columns than `smallestLevel`.
 * Without that argument there are no overviews.
 */
export function planPyramid(
  { cube, classes, colors, nodata }: Subset,
  options: ExportOptions,
  blockShape: readonly number[],
  smallestLevel?: readonly number[],
): PyramidLayout {
  const levelShapes = [cube.shape];
  let shape = cube.shape;
  while (smallestLevel && shape.slice(-2).some((size, axis) => size > smallestLevel[axis])) {
    shape = downsampleShape(shape);
    levelShapes.push(shape);
  }
  const defaultMethod = classes.length > 0 || colors.palette ? "nearest" : "average";
  // An average is summed in doubles, which cannot hold every 64-bit integer.
  const method = cube.dataType.endsWith("int64") ? "nearest" : (options.resampling ?? defaultMethod);
  return { blockShape, levelShapes, resampling: { method, nodata } };
}

/**
 * Encodes and stores every block of every level, and reports the progress. The source is read only once: while a level
 * is written, the next one is computed from it into a temporary file. Nothing is still being stored when it settles.
 */
export async function writeLevels(
  source: Cube,
  { blockShape, levelShapes, resampling }: PyramidLayout,
  context: WriteContext,
  encodeBlock: EncodeBlock,
): Promise<void> {
  const { signal } = context;
  const total = levelShapes.reduce((sum, shape) => sum + product(countBlocksPerAxis(shape, blockShape)), 0);
  // Only a batch that starts on an even row and column can be downsampled, so blocks of odd size are taken in pairs.
  const step = blockShape.map((size, axis) =>
    levelShapes.length > 1 && axis >= blockShape.length - 2 && size % 2 ? 2 * size : size,
  );
  const queue = new WriteQueue(countConcurrentBlocks({ blockShape, dataType: source.dataType }));
  const waitForWrites = (): Promise<void> => queue.flush();
  let done = 0;

  async function queueBlocks(level: number, batch: CubeBatch, window: Window): Promise<void> {
    for (const block of splitByBlocks(window, blockShape)) {
      await yieldToEventLoop(signal);
      await queue.add(() => encodeBlock(level, batch, block.window).then(withProgress));
    }
  }

  const withProgress = (store: StoreBlock | undefined) => async (): Promise<void> => {
    await store?.();
    context.reportProgress(++done, total);
  };

  let cube = source;
  let cubeFile: TempFile | undefined;
  context.reportProgress(done, total);
  try {
    for (const [level, shape] of levelShapes.entries()) {
      const nextShape = levelShapes.at(level + 1);
      const nextFile = nextShape && (await context.createTempFile());
      const nextCube =
        nextFile && createTempCube(nextFile, { ...cube, shape: nextShape, blockShape: downsampleShape(step) });
      const batches = readBatches(cube, chooseBatchShape(cube, step), nextCube !== undefined, signal, waitForWrites);
      for await (const { batch, window } of batches) {
        await queueBlocks(level, batch, window);
        await nextCube?.put(downsampleBatch(batch, shape, downsampleWindow(window), resampling));
      }
      await cubeFile?.close();
      cube = nextCube ?? cube;
      cubeFile = nextFile;
    }
    await queue.flush();
  } catch (error) {
    await queue.abandon(error);
    throw error;
  }
}
