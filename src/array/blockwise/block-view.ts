import type { TypedArray } from "../../model/data-type.js";
import { applyUnsignedShift, type Encoding, isScaled, toPhysical } from "../../model/encoding.js";
import type { Block } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import { createFillBlock, readWindow } from "../blocks.js";
import { computeOffset, computeStrides, iterateIndices } from "../shape.js";
import { getSimdKernel, VECTOR_LENGTH, withScratchVectors } from "../simd/float64-kernels.js";
import type { SpatialLevel } from "./spatial-level.js";
import { findBlockRange, selectAxes } from "./windows.js";

/** Up to this many values, a plain loop is faster than `subarray` and `set`. */
const MAX_LOOP_COPY_LENGTH = 32;

/**
 * Reads the physical values of a window that lies within one block. Stored values are converted as they are read: scale
 * and offset are applied, and nodata and masked cells become NaN.
 */
export interface BlockView {
  readonly window: Window;
  /** How many rows of the window may be read with one call of a `RowReader`, as if they were one long row. */
  readonly contiguousRows: number;
  /** The stored values of the whole block, or the values of the window if only that was read or computed. */
  readonly data: TypedArray;
  /** Returns a reader of rows for the slice at `sliceIndex`, which has an entry for each of the level's `otherAxes`. */
  createRowReader(sliceIndex: readonly number[]): RowReader;
  /** Returns a reader for the same slice that takes many runs of cells in one call. */
  createRunReader(sliceIndex: readonly number[]): RunReader;
}

/**
 * Writes the physical values of `count` cells of a row to `target`. The row and column count from the window's corner.
 */
export type RowReader = (row: number, column: number, count: number, target: Float64Array, targetStart: number) => void;

/**
 * Writes the physical values of runs of cells to `target`, one after another. `runs` holds three numbers for each run:
 * its row, first column and cell count. Rows and columns count from the corner of the level, not of the window.
 */
type RunReader = (runs: readonly number[], target: Float64Array, targetStart: number) => void;

function copyAsFloat64(
  data: TypedArray,
  from: number,
  stride: number,
  count: number,
  target: Float64Array,
  to: number,
): void {
  if (stride === 1 && count > MAX_LOOP_COPY_LENGTH) target.set(data.subarray(from, from + count) as Float64Array, to);
  else for (let i = 0; i < count; i++) target[to + i] = data[from + i * stride] as number;
}

const maskNodata = getSimdKernel("mask");

/** Converts up to `VECTOR_LENGTH` stored values to physical ones in place. It must agree with `toPhysical`. */
const convertToPhysical = withScratchVectors((vector) => (values: Float64Array, encoding: Encoding): void => {
  const { nodata, nodataRanges = [], scale, offset, unsignedShift } = encoding;
  const { length } = values;
  vector.set(values);
  for (const missing of nodata) maskNodata(length, Number(missing));
  for (const [min, max] of nodataRanges) {
    for (let i = 0; i < length; i++) if (vector[i] <= max && vector[i] >= min) vector[i] = Number.NaN;
  }
  if (isScaled(encoding)) {
    for (let i = 0; i < length; i++) vector[i] = applyUnsignedShift(vector[i], unsignedShift) * scale + offset;
  }
  values.set(vector.subarray(0, length));
});

/**
 * Reads the block that holds a window, or only the window if it is derived or can be fetched alone. The value at an
 * index of the whole array is `data[offset - originOffset]`, where `offset` is the sum of the index times the strides.
 */
async function readEnclosingBlock(
  { values }: SpatialLevel,
  window: Window,
  signal: AbortSignal,
): Promise<Block & { originOffset: number }> {
  if (values.formula || (values.narrowTo?.(window) ?? values) !== values) {
    const strides = computeStrides(window.shape);
    const data = await (values.formula?.compute(window, signal) ?? readWindow(values, window, signal));
    return { data, strides, originOffset: computeOffset(window.start, strides) };
  }
  const position = findBlockRange(window, values.blockShape).start;
  const { data, strides } = (await values.readBlock(position, signal)) ?? createFillBlock(values);
  const blockStart = position.map((block, axis) => block * values.blockShape[axis]);
  return { data, strides, originOffset: computeOffset(blockStart, strides) };
}

/** Reads the values and the mask under a window that lies within one block, and returns a view of them. */
export async function readBlockView(level: SpatialLevel, window: Window, signal: AbortSignal): Promise<BlockView> {
  const { raster, mask, xAxis, yAxis, otherAxes } = level;
  const [{ data, strides, originOffset }, maskValues] = await Promise.all([
    readEnclosingBlock(level, window, signal),
    mask && readWindow(mask, selectAxes(window, [yAxis, xAxis]), signal),
  ]);
  const [xStride, yStride, width] = [strides[xAxis], strides[yAxis], window.shape[xAxis]];
  const [top, left] = [window.start[yAxis], window.start[xAxis]];
  const isBigInt = typeof data[0] === "bigint";

  function createRunReader(sliceIndex: readonly number[]): RunReader {
    const index = window.start.map((start, axis) => sliceIndex[otherAxes.indexOf(axis)] ?? start);
    const encoding = raster.encodingAt(index);
    // This is where the slice's row 0, column 0 would be in `data`. It may lie outside the block.
    const sliceOffset = computeOffset(index, strides) - originOffset - top * yStride - left * xStride;
    // 64-bit integers are converted as they are copied, since a double could not be compared with their nodata exactly.
    const hasNodata = encoding.nodataRanges !== undefined || !encoding.nodata.every(Number.isNaN);
    const needsConversion = !isBigInt && (isScaled(encoding) || hasNodata);
    const getRunOffset = (runs: readonly number[], run: number): number =>
      sliceOffset + runs[run] * yStride + runs[run + 1] * xStride;
    return (runs, target, targetStart) => {
      let end = targetStart;
      for (let run = 0; run < runs.length; ) {
        const from = getRunOffset(runs, run);
        // Runs that follow one another in memory are copied as one.
        let count = 0;
        for (; run < runs.length && getRunOffset(runs, run) === from + count * xStride; run += 3)
          count += runs[run + 2];
        if (isBigInt) for (let i = 0; i < count; i++) target[end + i] = toPhysical(data[from + i * xStride], encoding);
        else copyAsFloat64(data, from, xStride, count, target, end);
        end += count;
      }
      if (needsConversion) {
        for (let start = targetStart; start < end; start += VECTOR_LENGTH)
          convertToPhysical(target.subarray(start, Math.min(end, start + VECTOR_LENGTH)), encoding);
      }
      if (!maskValues) return;
      for (let run = 0, to = targetStart; run < runs.length; to += runs[run + 2], run += 3) {
        const from = (runs[run] - top) * width + runs[run + 1] - left;
        for (let i = 0; i < runs[run + 2]; i++) if (maskValues[from + i] === 0) target[to + i] = Number.NaN;
      }
    };
  }

  return {
    window,
    data,
    contiguousRows: yStride === xStride * width ? Math.max(1, Math.floor(VECTOR_LENGTH / width)) : 1,
    createRunReader,
    createRowReader(sliceIndex) {
      const readRuns = createRunReader(sliceIndex);
      return (row, column, count, target, targetStart) =>
        readRuns([top + row, left + column, count], target, targetStart);
    },
  };
}

/** Yields a row reader for each slice of a block view, with the slice's index along the level's `otherAxes`. */
export function* iterateSlices({ otherAxes }: SpatialLevel, view: BlockView): Generator<[RowReader, number[]]> {
  const { start, shape } = selectAxes(view.window, otherAxes);
  for (const sliceIndex of iterateIndices(start, shape)) yield [view.createRowReader(sliceIndex), sliceIndex];
}
