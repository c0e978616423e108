import { releaseBuffer } from "../../array/blockwise/buffer-pool.js";
import {
  getFullWindow,
  listSpatialLevels,
  listStoredReads,
  type SpatialLevel,
} from "../../array/blockwise/spatial-level.js";
import { replaceAxes } from "../../array/blockwise/windows.js";
import { isSpatial, type Label } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import type { Formula, Raster } from "../../model/raster.js";
import { findAxisByName, type Selection, selectionToWindow, type Window } from "../../model/selection.js";
import { readPhysicalWindow } from "../blocks/block-iterator.js";
import { createDerivedRaster, type DeriveOptions } from "../derived/derived-raster.js";
import { isReducer, REDUCERS, type Reducer, type Reduction } from "./reduction.js";
import { WindowReducer } from "./window-reducer.js";

/** Returns the window of the input that a window of the result is computed from, over a range of the reduced axis. */
function findSourceWindow(level: SpatialLevel, axis: number, window: Window, [start, stop]: readonly number[]): Window {
  const axes = [...level.otherAxes.filter((other) => other !== axis), level.yAxis, level.xAxis, axis];
  const bounds = { start: [...window.start, start], shape: [...window.shape, stop - start] };
  return replaceAxes(getFullWindow(level), axes, bounds);
}

/** Returns a formula for a reducer over a range of slices. */
function createReducerFormula(level: SpatialLevel, axis: number, reducer: Reducer, range: readonly number[]): Formula {
  const windowReducer = new WindowReducer(level, axis, reducer, range);
  return {
    reads: (window) => listStoredReads(level, findSourceWindow(level, axis, window, range)),
    compute: (window, signal) => windowReducer.compute(window, signal),
  };
}

/** Returns a formula for the first of two slices minus the second. */
function createDifferenceFormula(level: SpatialLevel, axis: number, sliceIndices: readonly number[]): Formula {
  const findSourceWindows = (window: Window): Window[] =>
    sliceIndices.map((index) => findSourceWindow(level, axis, window, [index, index + 1]));
  return {
    reads: (window) => findSourceWindows(window).flatMap((source) => listStoredReads(level, source)),
    async compute(window, signal) {
      const [a, b] = await Promise.all(
        findSourceWindows(window).map((source) => readPhysicalWindow(level, source, signal)),
      );
      for (let i = 0; i < a.length; i++) a[i] -= b[i];
      releaseBuffer(b);
      return a;
    },
  };
}

/** Returns a slice's label for a title. A date has its time of day only if a neighbouring slice is on the same day. */
function formatSliceLabel(labels: readonly Label[], index: number): string {
  const [before, day, after] = [index - 1, index, index + 1].map(
    (neighbour) => /^(.+-\d\d)T\d\d:/.exec(String(labels[neighbour]))?.[1],
  );
  return day && day !== before && day !== after ? day : String(labels[index]);
}

/**
 * Returns a raster with one dimension reduced away. A reducer skips the slices in which a cell has no data, while a
 * difference has no data wherever either slice has none.
 */
export async function createReducedRaster(
  raster: Raster,
  reduction: Reduction,
  options: DeriveOptions = {},
): Promise<Raster> {
  const { dims } = raster;
  const { method, dimension } = reduction;
  if (method !== "diff" && !isReducer(method)) {
    throw new RasterLensError(
      "bad-expression",
      `There is no reduction "${method}". Give one of: ${REDUCERS.join(", ")}.`,
    );
  }
  const axis = findAxisByName(dimension, dims);
  if (isSpatial(dims[axis])) {
    const advice = "Use zonal statistics for a figure over an area.";
    throw new RasterLensError("bad-selection", `"${dimension}" is one of the map's own dimensions. ${advice}`);
  }
  const levels = listSpatialLevels(raster);
  const toCheckedRange = (selected: Selection[string]): number[] => {
    const { start, shape } = selectionToWindow({ [dimension]: selected }, dims, levels[0].values.shape);
    if (shape[axis] === 0) throw new RasterLensError("bad-selection", `The range of "${dimension}" holds no slice.`);
    return [start[axis], start[axis] + shape[axis]];
  };
  // These are the two slices of a difference, or the start and stop of a reducer's range. A slice that is missing
  // becomes NaN, which is refused, where undefined would select the whole dimension.
  const indices =
    reduction.method === "diff"
      ? reduction.slices.map((index) => toCheckedRange(index ?? Number.NaN)[0])
      : toCheckedRange(reduction.range);
  const labels = await raster.labels(axis, options.signal);
  const firstLabel = formatSliceLabel(labels, indices[0]);
  const subject = raster.longName ?? raster.name;
  return createDerivedRaster(
    {
      name: raster.name,
      longName:
        method === "diff"
          ? `${subject}, ${dimension} ${firstLabel} minus ${formatSliceLabel(labels, indices[1])}`
          : `${method} of ${subject}, ${dimension} ${firstLabel} to ${formatSliceLabel(labels, indices[1] - 1)}`,
      units: method === "count" ? undefined : raster.units,
      notices: raster.notices,
      otherDims: levels[0].otherAxes.filter((other) => other !== axis).map((other) => ({ raster, axis: other })),
      levels: levels.map((level) => ({
        template: level,
        formula:
          method === "diff"
            ? createDifferenceFormula(level, axis, indices)
            : createReducerFormula(level, axis, method, indices),
      })),
    },
    options,
  );
}
