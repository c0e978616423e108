import { readWindow } from "../../../array/blocks.js";
import { splitByBlocks } from "../../../array/blockwise/windows.js";
import { forEachConcurrently } from "../../../array/concurrency.js";
import { computeOffset, computeStrides, product } from "../../../array/shape.js";
import { type DataType, type TypedArray, viewAs, viewAsBytes } from "../../../model/data-type.js";
import type { BlockArray } from "../../../model/raster.js";
import type { Window } from "../../../model/selection.js";
import { type Cube, type CubeBatch, cropOrPad, toPlaneWindow } from "../cube.js";
import { countBlocksPerAxis } from "../output-blocks.js";
import type { TempFile } from "../temp-file.js";

/** The calling thread may compress a block between two turns of the event loop, so many appends share a turn. */
const CONCURRENT_APPENDS = 64;

/** A cube whose values are kept in a temporary file. It is filled completely before it is read. */
export interface TempCube extends Cube {
  /** Stores a batch, whose window must start and end at the edges of the cube's blocks. */
  put(batch: CubeBatch): Promise<void>;
}

interface TempArray extends BlockArray {
  put(data: TypedArray, window: Window): Promise<void>;
}

function createTempArray(
  file: TempFile,
  dataType: DataType,
  shape: readonly number[],
  blockShape: readonly number[],
): TempArray {
  const blockCounts = countBlocksPerAxis(shape, blockShape);
  const blockStrides = computeStrides(blockCounts);
  const byteOffsets = new Float64Array(product(blockCounts));
  const byteLengths = new Uint32Array(product(blockCounts));
  return {
    dataType,
    shape,
    blockShape,
    fill: 0,
    async readBlock(position) {
      const block = computeOffset(position, blockStrides);
      const bytes = await file.read(byteOffsets[block], byteLengths[block]);
      // A block at the edge of the array is stored without padding.
      const storedShape = blockShape.map((size, axis) => Math.min(size, shape[axis] - position[axis] * size));
      return { data: viewAs(dataType, bytes), strides: computeStrides(storedShape) };
    },
    put(data, window) {
      const putBlock = async ({ window: part }: { window: Window }): Promise<void> => {
        const position = part.start.map((start, axis) => start / blockShape[axis]);
        const block = computeOffset(position, blockStrides);
        const bytes = viewAsBytes(cropOrPad(data, window, part));
        byteLengths[block] = bytes.length;
        byteOffsets[block] = await file.append(bytes);
      };
      return forEachConcurrently(splitByBlocks(window, blockShape), putBlock, { limit: CONCURRENT_APPENDS });
    },
  };
}

/** Creates an empty cube in a temporary file, so that an overview of any size can wait there until it is written. */
export function createTempCube(file: TempFile, { dataType, shape, blockShape, hasMask }: Omit<Cube, "read">): TempCube {
  const values = createTempArray(file, dataType, shape, blockShape);
  const mask = hasMask ? createTempArray(file, "uint8", shape.slice(-2), blockShape.slice(-2)) : undefined;
  return {
    dataType,
    shape,
    blockShape,
    hasMask,
    async put(batch) {
      await values.put(batch.data, batch.window);
      if (batch.mask) await mask?.put(batch.mask, toPlaneWindow(batch.window));
    },
    read: async (window, signal) => ({
      window,
      data: await readWindow(values, window, signal),
      mask: mask && (await readWindow(mask, toPlaneWindow(window), signal)),
    }),
  };
}
