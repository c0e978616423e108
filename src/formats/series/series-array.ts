import { copyOverlap, createFillBlock, readWindow } from "../../array/blocks.js";
import { clipToBlock, findBlockRange } from "../../array/blockwise/windows.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import { allocate, type DataType, type TypedArray } from "../../model/data-type.js";
import type { Block, BlockArray } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import type { Cache } from "../../store/cache.js";
import { findRun, type StepRun } from "./time-order.js";

/** One level of a series' variable, in one file. */
export interface FileLevel {
  readonly values: BlockArray;
  readonly mask?: BlockArray;
  /** The position of each dimension of the series among the file's own, or -1 if the file lacks it. */
  readonly axes: readonly number[];
}

/** What the array of one level of a series is made from. */
interface SeriesArraySpec {
  readonly dataType: DataType;
  readonly shape: readonly number[];
  readonly timeAxis: number;
  /** The positions of y and x, which are the dimensions of a mask. */
  readonly maskAxes: readonly number[];
  readonly runs: readonly StepRun[];
  /** The level in the first file, whose shape of block the series takes. */
  readonly first: FileLevel;
  readonly cache: Cache;
  openLevel(position: number, signal?: AbortSignal): Promise<FileLevel>;
}

/** Rearranges an index or a shape of the series for a file. A dimension that only the file has gets `filler`. */
export function toFileOrder({ values, axes }: FileLevel, list: readonly number[], filler: number): number[] {
  return values.shape.map((_, axis) => list[axes.indexOf(axis)] ?? filler);
}

/** Rearranges a shape or strides of a file for the series. A dimension that the file lacks gets `filler`. */
export function toSeriesOrder({ axes }: FileLevel, list: readonly number[], filler: number): number[] {
  return axes.map((axis) => list[axis] ?? filler);
}

function toFileWindow(level: FileLevel, { start, shape }: Window): Window {
  return { start: toFileOrder(level, start, 0), shape: toFileOrder(level, shape, 1) };
}

/** Returns a window as a view of the file's own block, with no copy, or undefined if it spans several blocks. */
async function viewBlock(level: FileLevel, window: Window, signal?: AbortSignal): Promise<Block | undefined> {
  const { values } = level;
  const inFile = toFileWindow(level, window);
  const blocks = findBlockRange(inFile, values.blockShape);
  if (product(blocks.shape) > 1) return undefined;
  const { data, strides } = (await values.readBlock(blocks.start, signal)) ?? createFillBlock(values);
  const inBlock = inFile.start.map((index, axis) => index % values.blockShape[axis]);
  return { data: data.subarray(computeOffset(inBlock, strides)), strides: toSeriesOrder(level, strides, 0) };
}

/** Reads a window of a file in the series' data type, with NaN where the file's mask hides a cell. */
async function readConverted(
  { dataType, maskAxes }: SeriesArraySpec,
  level: FileLevel,
  window: Window,
  signal: AbortSignal,
): Promise<Block> {
  const inFile = toFileWindow(level, window);
  const [start, shape] = [window.start, window.shape].map((list) => maskAxes.map((axis) => list[axis]));
  const [stored, mask] = await Promise.all([
    readWindow(level.values, inFile, signal),
    level.mask && readWindow(level.mask, { start, shape }, signal),
  ]);
  const strides = toSeriesOrder(level, computeStrides(inFile.shape), 0);
  if (level.values.dataType === dataType && !mask) return { data: stored, strides };
  const data = allocate(dataType, stored.length);
  for (let at = 0; at < data.length; at++) data[at] = Number(stored[at]);
  if (mask) hideMaskedCells({ data, strides }, window.shape, maskAxes, mask);
  return { data, strides };
}

function hideMaskedCells(block: Block, shape: readonly number[], [y, x]: readonly number[], mask: TypedArray): void {
  const { data, strides } = block;
  const origin = shape.map(() => 0);
  for (const slice of iterateIndices(origin, shape.with(y, 1).with(x, 1))) {
    const offset = computeOffset(slice, strides);
    for (let cell = 0; cell < mask.length; cell++) {
      if (mask[cell] !== 0) continue;
      data[offset + Math.floor(cell / shape[x]) * strides[y] + (cell % shape[x]) * strides[x]] = Number.NaN;
    }
  }
}

/**
 * Returns the array of one level of a series. It has the blocks of the first file. Where another file's blocks line up
 * with those, they are passed on as they are. Otherwise a block is assembled from the files that it overlaps.
 */
export function createSeriesArray(spec: SeriesArraySpec): BlockArray {
  const { dataType, shape, timeAxis, runs, first, cache, openLevel } = spec;
  const blockShape = toSeriesOrder(first, first.values.blockShape, 1);
  blockShape[timeAxis] = Math.min(blockShape[timeAxis], toSeriesOrder(first, first.values.shape, 1)[timeAxis]);
  const whole: Window = { start: shape.map(() => 0), shape };
  const cacheScope = cache.newScope();
  const narrowed = new Map<BlockArray, BlockArray>();

  /** Returns the part of a window that lies in a run, and the same part with the time index of the run's file. */
  function clipToRun(window: Window, { start, startInFile, size }: StepRun): [inSeries: Window, inFile: Window] {
    const from = Math.max(window.start[timeAxis], start);
    const count = Math.min(window.start[timeAxis] + window.shape[timeAxis], start + size) - from;
    const startAt = (index: number): Window => ({
      start: window.start.with(timeAxis, index),
      shape: window.shape.with(timeAxis, count),
    });
    return [startAt(from), startAt(from - start + startInFile)];
  }

  async function assemble(window: Window, positions: readonly number[], signal: AbortSignal): Promise<Block> {
    const data = allocate(dataType, product(window.shape));
    const copyRun = async (position: number, runSignal: AbortSignal): Promise<void> => {
      const [inSeries, inFile] = clipToRun(window, runs[position]);
      const part = await readConverted(spec, await openLevel(position, runSignal), inFile, runSignal);
      copyOverlap(part, inSeries, data, window);
    };
    await Promise.all(positions.map((position) => copyRun(position, AbortSignal.any([signal]))));
    return { data, strides: computeStrides(window.shape) };
  }

  async function readBlock(position: readonly number[], signal?: AbortSignal): Promise<Block> {
    const window = clipToBlock(whole, blockShape, position);
    const [from, to] = [0, window.shape[timeAxis] - 1].map((step) => findRun(runs, window.start[timeAxis] + step));
    if (from === to) {
      const level = await openLevel(from, signal);
      const isAsStored = level.values.dataType === dataType && !level.mask;
      const view = isAsStored && (await viewBlock(level, clipToRun(window, runs[from])[1], signal));
      if (view) return view;
    }
    const positions = Array.from({ length: to - from + 1 }, (_, at) => from + at);
    const load = async (loadSignal: AbortSignal): Promise<{ value: Block; bytes: number }> => {
      const value = await assemble(window, positions, loadSignal);
      return { value, bytes: value.data.byteLength };
    };
    return cache.get(cacheScope + position.join(), load, signal);
  }

  function narrowTo(window: Window): BlockArray {
    const narrow = (level: FileLevel): FileLevel => {
      const inFile = toFileWindow(level, { ...window, start: window.start.with(timeAxis, 0) });
      return { ...level, values: level.values.narrowTo?.(inFile) ?? level.values };
    };
    const small = narrow(first);
    if (small.values === first.values) return array;
    const smallArray =
      narrowed.get(small.values) ??
      createSeriesArray({ ...spec, first: small, openLevel: async (...args) => narrow(await openLevel(...args)) });
    narrowed.set(small.values, smallArray);
    return smallArray;
  }

  const fill = first.values.dataType === dataType ? first.values.fill : Number.NaN;
  const { minDecodedBytes } = first.values;
  const array: BlockArray = { dataType, shape, blockShape, fill, minDecodedBytes, readBlock, narrowTo };
  return array;
}
