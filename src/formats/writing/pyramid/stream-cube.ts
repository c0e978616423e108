import { computeBlockBytes } from "../../../array/blocks.js";
import { chooseRunShape } from "../../../array/run-shape.js";
import { product } from "../../../array/shape.js";
import { bytesPerValue, type TypedArray } from "../../../model/data-type.js";
import type { Cube } from "../cube.js";
import type { WriteContext } from "../format-writer.js";
import { chooseBatchShape, MAX_BATCH_BYTES, readBatches } from "./batches.js";
import { createTempCube } from "./temp-cube.js";

/** The most rows and columns in a block of the temporary copy. */
const TEMP_BLOCK_SIZE = 256;

/** Returns the smallest shape that covers whole blocks of a cube, and whose values follow one another in C order. */
function computeBandShape({ shape, blockShape }: Cube): number[] {
  const clipped = blockShape.map((size, axis) => Math.min(size, shape[axis]));
  const firstLongAxis = clipped.findIndex((size) => size > 1);
  return clipped.map((size, axis) => (firstLongAxis >= 0 && axis > firstLongAxis ? shape[axis] : size));
}

/**
 * Yields all the values of a cube in C order, in bounded memory, and reports the progress. Each of the source's blocks
 * is read once. If they hold too many slices or rows for that, the cube is first copied to a temporary file.
 */
export async function* streamCube(source: Cube, context: WriteContext): AsyncGenerator<TypedArray> {
  const { dataType, shape } = source;
  const needsCopy = computeBlockBytes({ dataType, blockShape: computeBandShape(source) }) > MAX_BATCH_BYTES;
  const total = product(shape) * (needsCopy ? 2 : 1);
  let done = 0;
  context.reportProgress(done, total);

  let cube = source;
  if (needsCopy) {
    const runShape = chooseRunShape(shape, MAX_BATCH_BYTES / bytesPerValue(dataType));
    const blockShape = runShape.map((size, axis) => (axis < shape.length - 2 ? 1 : Math.min(size, TEMP_BLOCK_SIZE)));
    const copy = createTempCube(await context.createTempFile(), { ...source, blockShape });
    for await (const { batch } of readBatches(source, chooseBatchShape(source, blockShape), false, context.signal)) {
      await copy.put(batch);
      done += batch.data.length;
      context.reportProgress(done, total);
    }
    cube = copy;
  }
  const batchShape = chooseBatchShape(cube, computeBandShape(cube));
  for await (const { batch } of readBatches(cube, batchShape, false, context.signal)) {
    yield batch.data;
    done += batch.data.length;
    context.reportProgress(done, total);
  }
}
