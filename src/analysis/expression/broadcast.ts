import { acquireBuffer, releaseBuffer } from "../../array/blockwise/buffer-pool.js";
import { listSpatialLevels, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { computeOffset, computeStrides, iterateIndices, product } from "../../array/shape.js";
import { RasterLensError } from "../../model/error.js";
import type { Window } from "../../model/selection.js";
import { alignGrids, cropAxisLookup, findCellSpan, gatherByAxes } from "../../warp/alignment.js";
import type { AxisLookup } from "../../warp/lookup.js";
import { readPhysicalWindow } from "../blocks/block-iterator.js";
import type { InheritedDimension } from "../derived/derived-raster.js";
import type { Operand } from "./operands.js";

// Puts the operands of an expression on the cells of its result. Dimensions are matched by name and broadcast, as in
// xarray. An operand on another grid is resampled by nearest neighbour. The result's axes are its other dimensions,
// then y, then x.

/** An operand, with how to read it for one level of the result. */
export interface AlignedOperand extends Operand {
  /** The level of the operand to read. */
  readonly level: SpatialLevel;
  /** For each axis of the operand, the matching axis of the result, or -1 for the axis that a band is picked from. */
  readonly resultAxes: readonly number[];
  /** The operand's column and row under each of the result's. It is undefined if both have the same cells. */
  readonly lookup: AxisLookup | undefined;
  /** Whether its blocks are those of the result, so that one pass through the result reads each of them once. */
  readonly hasSameBlocks: boolean;
}

const getDimensionName = ({ raster, axis }: InheritedDimension): string => raster.dims[axis].name;

/**
 * Returns the result's dimensions other than x and y, which are the union of the operands'. Throws if two operands have
 * a dimension of one name but with different labels.
 */
export async function broadcastDimensions(
  operands: readonly Operand[],
  signal?: AbortSignal,
): Promise<InheritedDimension[]> {
  const otherDims: InheritedDimension[] = [];
  for (const { raster, band } of operands) {
    for (const axis of listSpatialLevels(raster)[0].otherAxes.filter((other) => other !== band?.axis)) {
      const dim = { raster, axis };
      const earlier = otherDims.find((other) => getDimensionName(other) === getDimensionName(dim));
      if (!earlier) otherDims.push(dim);
      if (!earlier || earlier.raster === raster) continue;
      const [a, b] = await Promise.all([earlier, dim].map((one) => one.raster.labels(one.axis, signal)));
      if (a.length === b.length && a.every((label, index) => Object.is(label, b[index]))) continue;
      const problem = `"${earlier.raster.name}" and "${raster.name}" differ along "${getDimensionName(dim)}"`;
      throw new RasterLensError(
        "bad-expression",
        `${problem}, so their slices cannot be paired. Use variables that share it.`,
      );
    }
  }
  return otherDims;
}

/**
 * Matches one level of an operand to a level of the result, which has the rows and columns of `template` and the other
 * dimensions `otherDims`. Throws if the two grids cannot be combined.
 */
export function alignOperand(
  { raster, band }: Operand,
  level: SpatialLevel,
  template: SpatialLevel,
  otherDims: readonly InheritedDimension[],
): AlignedOperand {
  const resultAxes = raster.dims.map(({ name }, axis) => {
    if (axis === level.yAxis) return otherDims.length;
    if (axis === level.xAxis) return otherDims.length + 1;
    return axis === band?.axis ? -1 : otherDims.findIndex((other) => getDimensionName(other) === name);
  });
  const lookup = alignGrids(template, level);
  const resultBlockShape = [
    ...otherDims.map((from) => from.raster.levels[0].values.blockShape[from.axis]),
    ...[template.yAxis, template.xAxis].map((axis) => template.values.blockShape[axis]),
  ];
  const hasSameBlocks =
    !lookup && resultBlockShape.every((size, axis) => level.values.blockShape[resultAxes.indexOf(axis)] === size);
  return { raster, band, level, resultAxes, lookup, hasSameBlocks };
}

/** Returns the window of an operand that lies under a window of the result. */
export function findOperandWindow(operand: AlignedOperand, { start, shape }: Window): Window {
  const { level, band, resultAxes, lookup } = operand;
  const spans = resultAxes.map((resultAxis, axis) => {
    if (resultAxis < 0) return [band?.index ?? 0, 1];
    const [first, count] = [start[resultAxis], shape[resultAxis]];
    if (!lookup || (axis !== level.xAxis && axis !== level.yAxis)) return [first, count];
    const cells = axis === level.xAxis ? lookup.columns : lookup.rows;
    return findCellSpan(cells.subarray(first, first + count));
  });
  return { start: spans.map(([first]) => first), shape: spans.map(([, count]) => count) };
}

/** Reads an operand's physical value for each cell of a window of the result, in C order. Cells outside it are NaN. */
export async function readBroadcast(
  operand: AlignedOperand,
  window: Window,
  signal?: AbortSignal,
): Promise<Float64Array> {
  const { level, resultAxes, lookup } = operand;
  const { xAxis, yAxis, otherAxes } = level;
  const sourceWindow = findOperandWindow(operand, window);
  const source = await readPhysicalWindow(level, sourceWindow, signal);
  const otherResultAxes = otherAxes.map((axis) => resultAxes[axis]);
  const otherShape = window.shape.slice(0, -2);
  const hasSameDims = String(otherResultAxes.filter((axis) => axis >= 0)) === String([...otherShape.keys()]);
  if (hasSameDims && !lookup) return source;

  const target = acquireBuffer(product(window.shape)).fill(Number.NaN);
  if (source.length === 0) return target;
  const [top, left] = window.start.slice(-2);
  const [height, width] = window.shape.slice(-2);
  const [sourceTop, sourceLeft] = [sourceWindow.start[yAxis], sourceWindow.start[xAxis]];
  const sourceWidth = sourceWindow.shape[xAxis];
  const sourceStrides = computeStrides([...otherAxes, yAxis, xAxis].map((axis) => sourceWindow.shape[axis]));
  const windowLookup = cropAxisLookup(lookup, [left, top], [width, height], [sourceLeft, sourceTop]);
  const origin = otherShape.map(() => 0);
  let to = 0;
  for (const sliceIndex of iterateIndices(origin, otherShape)) {
    const sourceSliceIndex = otherResultAxes.map((axis) => sliceIndex[axis] ?? 0);
    const sliceOffset = computeOffset(sourceSliceIndex, sourceStrides);
    gatherByAxes(windowLookup, source, sliceOffset, sourceWidth, target, to);
    to += width * height;
  }
  releaseBuffer(source);
  return target;
}
