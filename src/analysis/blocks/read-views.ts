import { computeBlockBytes, createFillBlock, readWindow } from "../../array/blocks.js";
import { releaseBuffer } from "../../array/blockwise/buffer-pool.js";
import { releaseBytes } from "../../array/blockwise/byte-pool.js";
import { forkSignal, isSinglePass } from "../../array/blockwise/single-pass.js";
import { listStoredReads, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { findBlockRange, selectAxes } from "../../array/blockwise/windows.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import type { EncodedBlockReader } from "../../formats/context.js";
import type { TypedArray } from "../../model/data-type.js";
import type { BlockArray } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import type { OperandLayout, ViewLayout } from "./block-view.js";
import { type CellwiseOperand, getCellwiseForm } from "./cellwise.js";
import { type EncodedBlock, readBlockOnce } from "./encoded-blocks.js";

/** All that views of some windows are made from. It is plain data, so it can be sent to another thread. */
export interface ViewSources {
  /** The blocks under the windows. A window that is computed, or is gathered from several blocks, counts as one. */
  readonly blocks: readonly (TypedArray | EncodedBlock)[];
  readonly layouts: readonly ViewLayout[];
}

/** Node warns of a leak when a signal has more than ten listeners, and fetching a stored block adds up to two. */
const MAX_FETCHES_PER_SIGNAL = 4;

/** A block among the sources. `start` is the index in the whole array of its first value. */
interface PlacedBlock {
  readonly block: number;
  readonly strides: readonly number[];
  readonly start: readonly number[];
}

/** Collects the blocks under some windows. A block that several windows or operands lie in is read once. */
class BlockCollector {
  readonly blocks: (TypedArray | EncodedBlock)[] = [];
  /** The arrays that were computed for these windows alone. */
  readonly computed: TypedArray[] = [];
  readonly #reads = new Map<BlockArray, Map<string, Promise<PlacedBlock>>>();
  readonly #mayStayEncoded: boolean;
  readonly signal: AbortSignal;
  #shared: { readonly signal: AbortSignal; uses: number };

  constructor(mayStayEncoded: boolean, signal: AbortSignal) {
    this.#mayStayEncoded = mayStayEncoded;
    this.signal = signal;
    this.#shared = { signal, uses: 0 };
  }

  /** Reads the block that holds a window, or only the window if it is derived or lies in several blocks. */
  read({ level: { values }, hasSameBlocks }: CellwiseOperand, window: Window): Promise<PlacedBlock> {
    const array = values.narrowTo?.(window) ?? values;
    const { start: position, shape: counts } = findBlockRange(window, array.blockShape);
    if (values.formula || product(counts) !== 1)
      return this.#readWindow(values, window, this.#takeSignal(hasSameBlocks, false));
    const reads = this.#reads.get(array) ?? new Map<string, Promise<PlacedBlock>>();
    const read =
      reads.get(position.join()) ??
      this.#readBlock(array, position, this.#takeSignal(hasSameBlocks, "source" in array.readBlock));
    this.#reads.set(array, reads.set(position.join(), read));
    return read;
  }

  /**
   * Returns the signal for one more read. A new signal outlives its use by long, so plain fetches share them. Any other
   * read may add any number of listeners, and has a signal to itself.
   */
  #takeSignal(isReadOnce: boolean, isPlainFetch: boolean): AbortSignal {
    if (!isReadOnce && isSinglePass(this.signal)) return forkSignal(this.signal, false);
    const share = isPlainFetch ? 1 : MAX_FETCHES_PER_SIGNAL;
    if (this.#shared.uses + share > MAX_FETCHES_PER_SIGNAL) this.#shared = { signal: forkSignal(this.signal), uses: 0 };
    this.#shared.uses += share;
    return this.#shared.signal;
  }

  async #readWindow(values: BlockArray, window: Window, signal: AbortSignal): Promise<PlacedBlock> {
    const data = await (values.formula?.compute(window, signal) ?? readWindow(values, window, signal));
    if (values.formula) this.computed.push(data);
    return { block: this.blocks.push(data) - 1, strides: computeStrides(window.shape), start: window.start };
  }

  async #readBlock(array: BlockArray, position: readonly number[], signal: AbortSignal): Promise<PlacedBlock> {
    const { source } = array.readBlock as EncodedBlockReader;
    let stored: { data: TypedArray | EncodedBlock; strides: readonly number[] } | null;
    if (source && this.#mayStayEncoded && isSinglePass(signal)) {
      const request = source.describe(position);
      const data = request && (await readBlockOnce(source.context, request, signal));
      stored = data ? { data, strides: source.strides } : null;
    } else stored = await array.readBlock(position, signal);
    const { data, strides } = stored ?? createFillBlock(array);
    const start = position.map((block, axis) => block * array.blockShape[axis]);
    return { block: this.blocks.push(data) - 1, strides, start };
  }
}

/** Reads the values and the mask of one operand under a window of `result`, and says where each slice lies. */
async function readOperand(
  collector: BlockCollector,
  result: SpatialLevel,
  operand: CellwiseOperand,
  window: Window,
): Promise<OperandLayout> {
  const { level, resultAxes, findWindow } = operand;
  const { raster, xAxis, yAxis } = level;
  const ownWindow = findWindow(window);
  const [{ block, strides, start }, mask] = await Promise.all([
    collector.read(operand, ownWindow),
    level.mask && readWindow(level.mask, selectAxes(ownWindow, [yAxis, xAxis]), collector.signal),
  ]);
  const slices = selectAxes(window, result.otherAxes);
  const sliceAxes = resultAxes.map((axis) => result.otherAxes.indexOf(axis));
  const corners = Array.from(iterateIndices(slices.start, slices.shape), (sliceIndex) =>
    ownWindow.start.map((first, axis) => (sliceAxes[axis] < 0 ? first : sliceIndex[sliceAxes[axis]])),
  );
  // Offsets are taken within the block, since one in the whole array may be too large for a double to hold exactly.
  const findOffset = (corner: readonly number[]): number =>
    computeOffset(
      corner.map((index, axis) => index - start[axis]),
      strides,
    );
  return {
    block,
    sliceOffsets: corners.map(findOffset),
    rowStride: strides[yAxis],
    columnStride: strides[xAxis],
    encodings: corners.map((corner) => raster.encodingAt(corner)),
    mask,
  };
}

/**
 * Reads what is needed to view some windows of a level, each of which must lie within one block. Call `release` when
 * the views are no longer used.
 *
 * @param mayStayEncoded - Whether the blocks of a single pass may be left for the caller to decode.
 */
export async function readViewSources(
  level: SpatialLevel,
  windows: readonly Window[],
  mayStayEncoded: boolean,
  signal: AbortSignal,
): Promise<{ sources: ViewSources; release(): void }> {
  const { operands, expression } = getCellwiseForm(level);
  const collector = new BlockCollector(mayStayEncoded, signal);
  const readLayout = async (window: Window): Promise<ViewLayout> => ({
    sliceCount: product(selectAxes(window, level.otherAxes).shape),
    height: window.shape[level.yAxis],
    width: window.shape[level.xAxis],
    operands: await Promise.all(operands.map((operand) => readOperand(collector, level, operand, window))),
    expression,
  });
  const { blocks, computed } = collector;
  return {
    sources: { blocks, layouts: await Promise.all(windows.map(readLayout)) },
    release() {
      for (const block of blocks) if ("job" in block) releaseBytes(block.bytes);
      for (const array of computed) releaseBuffer(array);
    },
  };
}

/**
 * Estimates the memory that a view of a window holds: a block of each stored array, and doubles for each if the values
 * must be computed beforehand.
 */
export function estimateViewBytes(level: SpatialLevel, window: Window): number {
  const reads = listStoredReads(level, window);
  const isComputed = getCellwiseForm(level).operands.some((operand) => operand.level.values.formula);
  const computedBytes = isComputed ? 8 * product(window.shape) * reads.length : 0;
  return reads.reduce((total, { array }) => total + computeBlockBytes(array), computedBytes);
}
