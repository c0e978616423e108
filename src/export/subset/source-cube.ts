// Presents a region of a source as a cube: y and x last, the ranges of columns joined, and the rows in output order.
import { copyOverlap, readWindow } from "../../array/blocks.js";
import { listStoredReads, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { splitByBlocks } from "../../array/blockwise/windows.js";
import { computeStrides, product } from "../../array/shape.js";
import { type Cube, type CubeBatch, toPlaneWindow } from "../../formats/writing/cube.js";
import type { OutputGeoreference } from "../../formats/writing/georeference.js";
import { allocate, type TypedArray } from "../../model/data-type.js";
import type { BlockArray, WindowRead } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import { type CellArea, countRangeCells } from "./cell-ranges.js";

/** The part of one level of a source that is exported. */
export interface SourceRegion {
  readonly level: SpatialLevel;
  /** The selection, in the source's own order of axes. Only its axes other than y and x are used here. */
  readonly window: Window;
  /** The rows and columns. */
  readonly area: CellArea;
  /** Whether the rows are written from last to first. */
  readonly flipsRows: boolean;
}

/** The cells of an export, before their values are adapted to a format. */
export interface OutputCells {
  readonly cube: Cube;
  readonly georeference: OutputGeoreference;
  /** The windows of stored arrays that reading the cube will read. */
  readonly reads: readonly WindowRead[];
  /** The names of y and x, if they are not the source's. */
  readonly axisNames?: readonly string[];
  readonly notices?: readonly string[];
}

/** The part of an output window that comes from one range of the source's columns. */
interface WindowPart {
  readonly output: Window;
  /** The same cells in the source, in the source's own order of axes. */
  readonly stored: Window;
}

/** Returns the source's axes in the order in which they are written. */
export function getOutputAxes({ otherAxes, yAxis, xAxis }: SpatialLevel): number[] {
  return [...otherAxes, yAxis, xAxis];
}

function computeOutputShape({ level, window, area }: SourceRegion): number[] {
  const leadingShape = level.otherAxes.map((axis) => window.shape[axis]);
  return [...leadingShape, countRangeCells([area.rows]), countRangeCells(area.columns)];
}

function splitByColumnRange(region: SourceRegion, { start, shape }: Window): WindowPart[] {
  const { level, area } = region;
  const outputAxes = getOutputAxes(level);
  const toStoredOrder = (values: readonly number[]): number[] =>
    values.map((_, axis) => values[outputAxes.indexOf(axis)]);
  const [top, left] = start.slice(-2);
  const [height, width] = shape.slice(-2);
  const leadingStart = level.otherAxes.map((axis, outputAxis) => region.window.start[axis] + start[outputAxis]);
  const firstRow = region.flipsRows ? area.rows.stop - top - height : area.rows.start + top;
  const parts: WindowPart[] = [];
  let rangeLeft = 0;
  for (const range of area.columns) {
    const rangeRight = rangeLeft + countRangeCells([range]);
    const [from, to] = [Math.max(left, rangeLeft), Math.min(left + width, rangeRight)];
    if (from < to) {
      const output = { start: start.with(-1, from), shape: shape.with(-1, to - from) };
      const sourceStart = [...leadingStart, firstRow, range.start + from - rangeLeft];
      parts.push({ output, stored: { start: toStoredOrder(sourceStart), shape: toStoredOrder(output.shape) } });
    }
    rangeLeft = rangeRight;
  }
  return parts;
}

/** An expression or a reduction computes just the window, because computing its whole blocks can be far more work. */
async function readOrComputeWindow(array: BlockArray, window: Window, signal?: AbortSignal): Promise<TypedArray> {
  const { formula } = array;
  if (!formula) return readWindow(array, window, signal);
  const target = allocate(array.dataType, product(window.shape));
  for (const { window: part } of splitByBlocks(window, array.blockShape)) {
    const data = await formula.compute(part, signal);
    copyOverlap({ data, strides: computeStrides(part.shape) }, part, target, window);
  }
  return target;
}

/** Reverses the rows of each slice, in place. */
function flipRows(data: TypedArray, [height, width]: readonly number[]): void {
  for (let slice = 0; slice < data.length; slice += height * width) {
    for (let top = slice, bottom = slice + (height - 1) * width; top < bottom; top += width, bottom -= width) {
      const row = data.slice(top, top + width);
      data.copyWithin(top, bottom, bottom + width);
      data.set(row as never, bottom);
    }
  }
}

async function readBatch(region: SourceRegion, window: Window, signal?: AbortSignal): Promise<CubeBatch> {
  const { level } = region;
  const { values, mask: sourceMask, yAxis, xAxis } = level;
  const outputAxes = getOutputAxes(level);
  const plane = toPlaneWindow(window);
  const parts = splitByColumnRange(region, window);
  // One part whose axes are already in order is the batch as it is, and needs no copy.
  const needsCopy = parts.length !== 1 || outputAxes.some((axis, outputAxis) => axis !== outputAxis);
  let data = allocate(values.dataType, needsCopy ? product(window.shape) : 0);
  const mask = sourceMask && allocate(sourceMask.dataType, product(plane.shape));
  for (const { output, stored } of parts) {
    const outputPlane = toPlaneWindow(output);
    const maskWindow = { start: [stored.start[yAxis], stored.start[xAxis]], shape: outputPlane.shape };
    const [partData, partMask] = await Promise.all([
      readOrComputeWindow(values, stored, signal),
      sourceMask && readWindow(sourceMask, maskWindow, signal),
    ]);
    if (needsCopy) {
      const storedStrides = computeStrides(stored.shape);
      copyOverlap({ data: partData, strides: outputAxes.map((axis) => storedStrides[axis]) }, output, data, window);
    } else {
      data = partData;
    }
    if (partMask && mask)
      copyOverlap({ data: partMask, strides: computeStrides(outputPlane.shape) }, outputPlane, mask, plane);
  }
  if (region.flipsRows) {
    flipRows(data, plane.shape);
    if (mask) flipRows(mask, plane.shape);
  }
  return { window, data, mask };
}

/** Lists the windows of stored arrays that an export of a region will read. */
export function listSourceReads(region: SourceRegion): WindowRead[] {
  const shape = computeOutputShape(region);
  const parts = splitByColumnRange(region, { start: shape.map(() => 0), shape });
  return parts.flatMap(({ stored }) => listStoredReads(region.level, stored));
}

/**
 * Returns a region whose blocks suit all of it. Were they chosen for each batch, a large chunk that the batches cover
 * between them would be fetched in many parts.
 */
function fixBlocks(region: SourceRegion): SourceRegion {
  const { level } = region;
  const shape = computeOutputShape(region);
  const parts = splitByColumnRange(region, { start: shape.map(() => 0), shape });
  const [widest] = parts.toSorted((a, b) => product(b.stored.shape) - product(a.stored.shape));
  const narrowed = widest && level.values.narrowTo?.(widest.stored);
  return narrowed ? { ...region, level: { ...level, values: { ...narrowed, narrowTo: undefined } } } : region;
}

/** Returns a cube that reads the stored values and the mask of a region. */
export function createSourceCube(region: SourceRegion): Cube {
  const { values, mask } = region.level;
  const fixed = fixBlocks(region);
  return {
    dataType: values.dataType,
    shape: computeOutputShape(region),
    blockShape: getOutputAxes(region.level).map((axis) => values.blockShape[axis]),
    hasMask: mask !== undefined,
    read: (window, signal) => readBatch(fixed, window, signal),
  };
}
