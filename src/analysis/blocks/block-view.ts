import {
  cellValues,
  copyVector,
  getRegister,
  getSimdKernel,
  VECTOR_LENGTH,
  withScratchVectors,
} from "../../array/simd/float64-kernels.js";
import type { TypedArray } from "../../model/data-type.js";
import { applyUnsignedShift, type Encoding, isScaled, toPhysical } from "../../model/encoding.js";
import { createEvaluator, type Evaluator, type Instruction } from "../expression/evaluator.js";

/** Up to this many values, a plain loop is faster than `subarray` and `set`. */
const MAX_LOOP_COPY_LENGTH = 32;
/** Converting this many unwanted values between two runs costs less than a copy for each run, and makes no garbage. */
const MAX_COPIED_GAP = 192;

/** Says where the stored values of a window lie in one decoded block, and what they mean. */
export interface OperandLayout {
  /** The index of the block among those that were read together. */
  readonly block: number;
  /** For each slice of the window, the offset in the block of its first row and column. */
  readonly sliceOffsets: readonly number[];
  readonly rowStride: number;
  readonly columnStride: number;
  /** The encoding of each slice. */
  readonly encodings: readonly Encoding[];
  /** A value for each of the window's rows and columns, which is 0 where there is no data. */
  readonly mask?: TypedArray;
}

/** Says how to get the physical values of a window from decoded blocks. It is plain data, for any thread to use. */
export interface ViewLayout {
  /** The number of the window's slices, which are counted in C order of the level's `otherAxes`. */
  readonly sliceCount: number;
  readonly height: number;
  readonly width: number;
  /** The inputs of the expression, or else the one array that holds the values. */
  readonly operands: readonly OperandLayout[];
  readonly expression?: readonly Instruction[];
}

/** Three numbers for each run of cells: its row, first column and cell count. They count from the window's corner. */
export type CellRuns = Int32Array;

/** The runs that `readCells` makes. A vector of cells has at most one for each cell. */
const rowRuns: CellRuns = new Int32Array(3 * VECTOR_LENGTH);

/** The first three scratch vectors as one, which leaves room for the gaps between runs. */
const span = new Float64Array(cellValues.buffer, cellValues.byteOffset, 3 * VECTOR_LENGTH);

const maskNodata = getSimdKernel("mask");

/** The steps from stored values to physical ones. Together they must agree with `toPhysical`. */
const { copyStored, convertStored, hideMasked } = withScratchVectors((values) => ({
  copyStored(data: TypedArray, from: number, stride: number, count: number, to: number): void {
    if (stride === 1 && count > MAX_LOOP_COPY_LENGTH) span.set(data.subarray(from, from + count) as Float64Array, to);
    else for (let i = 0; i < count; i++) span[to + i] = data[from + i * stride] as number;
  },

  convertStored(length: number, encoding: Encoding): void {
    const { nodata, nodataRanges, scale, offset, unsignedShift } = encoding;
    for (const missing of nodata) if (!Number.isNaN(missing)) maskNodata(length, Number(missing));
    if (nodataRanges) {
      for (const [min, max] of nodataRanges)
        for (let i = 0; i < length; i++) if (values[i] <= max && values[i] >= min) values[i] = Number.NaN;
    }
    if (isScaled(encoding)) {
      for (let i = 0; i < length; i++) values[i] = applyUnsignedShift(values[i], unsignedShift) * scale + offset;
    }
  },

  hideMasked(mask: TypedArray, width: number, runs: CellRuns, firstRun: number, endRun: number): void {
    for (let at = 3 * firstRun, to = 0; at < 3 * endRun; to += runs[at + 2], at += 3) {
      const from = runs[at] * width + runs[at + 1];
      for (let i = 0; i < runs[at + 2]; i++) if (mask[from + i] === 0) values[to + i] = Number.NaN;
    }
  },
}));

/** Returns how far a run's first value is from that of the window's corner. */
function findRunOffset({ rowStride, columnStride }: OperandLayout, runs: CellRuns, run: number): number {
  return runs[3 * run] * rowStride + runs[3 * run + 1] * columnStride;
}

/**
 * Reads the physical values of a window that lies within one block. Values are converted as they are read: scale and
 * offset are applied, nodata and masked cells become NaN, and an expression is computed for just the cells asked for.
 *
 * Each read takes at most `VECTOR_LENGTH` cells and leaves their values in `cellValues`, so that they go from the block
 * to a total without leaving the processor's cache. It may change the first three scratch vectors.
 */
export class BlockView {
  readonly sliceCount: number;
  readonly height: number;
  readonly width: number;
  readonly #operands: readonly OperandLayout[];
  readonly #blocks: readonly TypedArray[];
  readonly #evaluate: Evaluator | undefined;
  readonly #inputs: readonly Float64Array[];

  constructor({ sliceCount, height, width, operands, expression }: ViewLayout, blocks: readonly TypedArray[]) {
    this.sliceCount = sliceCount;
    this.height = height;
    this.width = width;
    this.#operands = operands;
    this.#blocks = blocks;
    this.#evaluate = expression && createEvaluator(expression);
    this.#inputs = operands.map((_, index) => getRegister(index));
  }

  /** Reads the runs from `firstRun` up to `endRun`, one after another. */
  readRuns(slice: number, runs: CellRuns, firstRun: number, endRun: number): void {
    let length = 0;
    for (let index = 0; index < this.#operands.length; index++) {
      length = this.#readOperand(this.#operands[index], slice, runs, firstRun, endRun);
      if (this.#evaluate) copyVector(cellValues, this.#inputs[index], length);
    }
    this.#evaluate?.(this.#inputs, length);
  }

  /** Reads `count` cells from `firstCell` on, where the window's cells are counted row by row. */
  readCells(slice: number, firstCell: number, count: number): void {
    const { width } = this;
    let runCount = 0;
    for (let cell = firstCell; cell < firstCell + count; runCount++) {
      const column = cell % width;
      const length = Math.min(width - column, firstCell + count - cell);
      rowRuns[3 * runCount] = (cell - column) / width;
      rowRuns[3 * runCount + 1] = column;
      rowRuns[3 * runCount + 2] = length;
      cell += length;
    }
    this.readRuns(slice, rowRuns, 0, runCount);
  }

  /** Returns the number of cells that it read. */
  #readOperand(operand: OperandLayout, slice: number, runs: CellRuns, firstRun: number, endRun: number): number {
    const { columnStride, mask } = operand;
    const data = this.#blocks[operand.block];
    const encoding = operand.encodings[slice];
    // 64-bit integers are converted as they are copied, since a double could not be compared with their nodata exactly.
    const isBigInt = data instanceof BigInt64Array || data instanceof BigUint64Array;
    const maxGap = columnStride === 1 && !isBigInt ? MAX_COPIED_GAP : 0;
    let length = 0;
    for (let run = firstRun; run < endRun; ) {
      // Runs that follow one another closely in memory are copied as one, and the gaps between them are then closed.
      const spanStart = findRunOffset(operand, runs, run);
      let count = runs[3 * run + 2];
      let endOfSpan = run + 1;
      for (; endOfSpan < endRun; endOfSpan++) {
        const gap = findRunOffset(operand, runs, endOfSpan) - spanStart - count * columnStride;
        const extended = count + gap + runs[3 * endOfSpan + 2];
        if (gap < 0 || gap > maxGap || length + extended > span.length) break;
        count = extended;
      }
      const from = operand.sliceOffsets[slice] + spanStart;
      if (!isBigInt) copyStored(data, from, columnStride, count, length);
      else for (let i = 0; i < count; i++) span[length + i] = toPhysical(data[from + i * columnStride], encoding);
      for (const spanTo = length; run < endOfSpan; length += runs[3 * run + 2], run++) {
        const copiedTo = maxGap > 0 ? spanTo + findRunOffset(operand, runs, run) - spanStart : length;
        if (copiedTo > length) span.copyWithin(length, copiedTo, copiedTo + runs[3 * run + 2]);
      }
    }
    if (!isBigInt) convertStored(length, encoding);
    if (mask) hideMasked(mask, this.width, runs, firstRun, endRun);
    return length;
  }
}
