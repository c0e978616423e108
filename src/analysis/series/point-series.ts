import { forkSignal } from "../../array/blockwise/single-pass.js";
import { getSpatialLevel, listStoredReads, type SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { findBlockRange, replaceAxes, selectAxes, splitByBlocks } from "../../array/blockwise/windows.js";
import { iterateIndices, product } from "../../array/shape.js";
import { RasterLensError } from "../../model/error.js";
import { findCellAtLonLat, type Grid, isOnEarth, type Point } from "../../model/grid.js";
import type { Raster, WindowRead } from "../../model/raster.js";
import { type Selection, selectionToWindow, type Window } from "../../model/selection.js";
import { iterateTaskOutputs } from "../blocks/block-iterator.js";
import type { Watch } from "../watch.js";
import { sampleTask } from "./sample-task.js";

/** Each point has a window of its own, which may take a request of its own, so one task reads only this many. */
const MAX_POINTS_PER_TASK = 64;
/** This many points outside the data get a notice each, and the rest are only counted. */
const MAX_OUTSIDE_NOTICES = 5;
/** The run of the one cell that a point's window has. */
const ONLY_CELL = Int32Array.of(0, 0, 1);

/** The cells and slices that a point series reads. It is made before any block is read, so that it can be costed. */
export interface SeriesPlan {
  /** The full-resolution level. */
  readonly level: SpatialLevel;
  /** The selected window. Only its bounds along the axes other than x and y are used. */
  readonly window: Window;
  readonly lonLats: readonly Point[];
  /** The column and row of each point's cell, or null for a point outside the data. */
  readonly cells: readonly (Point | null)[];
  readonly notices: readonly string[];
}

/** The physical value at one point in one slice. */
interface PointValue {
  readonly pointIndex: number;
  /** The index along the level's `otherAxes`. */
  readonly sliceIndex: readonly number[];
  readonly value: number;
}

/** Says where the data lies, and whether the point would be inside it with longitude and latitude swapped. */
function describePointOutside(grid: Grid, lon: number, lat: number): string {
  const { west, south, east, north } = grid.footprint();
  const formatSpan = (...ends: number[]): string => ends.map((end) => Number(end.toFixed(4))).join(" to ");
  const extent = `lon ${formatSpan(west, east)}, lat ${formatSpan(south, north)}`;
  const hint = Math.abs(lon) <= 90 && findCellAtLonLat(grid, lat, lon) ? " The longitude comes first." : "";
  return `lon ${lon}, lat ${lat} is outside the data, which lies within ${extent}.${hint}`;
}

/** Finds the cell under each WGS 84 position. A position outside the data gets a notice, and is not an error. */
export function planSeries(raster: Raster, lonLats: readonly Point[], selection: Selection = {}): SeriesPlan {
  const level = getSpatialLevel(raster);
  const { grid } = level;
  if (!grid || !isOnEarth(grid)) {
    const message = `"${raster.name}" is not tied to the Earth, so it has no value at a position.`;
    throw new RasterLensError("unsupported", [message, ...raster.notices].join(" "));
  }
  const cells = lonLats.map(([lon, lat]) => {
    if (!Number.isFinite(lon) || !Number.isFinite(lat) || Math.abs(lat) > 90)
      throw new RasterLensError(
        "bad-selection",
        `lon ${lon}, lat ${lat} is not a position. Give WGS 84 degrees, longitude first.`,
      );
    return findCellAtLonLat(grid, lon, lat);
  });
  const outside = lonLats.filter((_, at) => !cells[at]);
  const notices = outside.slice(0, MAX_OUTSIDE_NOTICES).map(([lon, lat]) => describePointOutside(grid, lon, lat));
  if (outside.length > MAX_OUTSIDE_NOTICES)
    notices.push(`${outside.length} of the ${lonLats.length} points are outside the data.`);
  return { level, window: selectionToWindow(selection, raster.dims, level.values.shape), lonLats, cells, notices };
}

/** Returns the window of one cell through all the selected slices. */
function getCellWindow({ level, window }: SeriesPlan, cell: Point): Window {
  return replaceAxes(window, [level.xAxis, level.yAxis], { start: cell, shape: [1, 1] });
}

/** Returns the reads of stored arrays that a series needs, for an estimate of its cost. */
export function listSeriesReads(plan: SeriesPlan): WindowRead[] {
  return plan.cells.flatMap((cell) => (cell ? listStoredReads(plan.level, getCellWindow(plan, cell)) : []));
}

/** Reads a series, and yields the values of one point in one block at a time. A point outside the data yields none. */
export async function* readSeries(plan: SeriesPlan, { signal, onProgress }: Watch = {}): AsyncGenerator<PointValue[]> {
  const { level, window, cells } = plan;
  const { xAxis, yAxis, otherAxes, values } = level;
  const slices = selectAxes(window, otherAxes);
  const slicesPerBlock = otherAxes.map((axis) => values.blockShape[axis]);
  const getBlockOrder = ([column, row]: Point): number =>
    Math.floor(row / values.blockShape[yAxis]) * values.shape[xAxis] + Math.floor(column / values.blockShape[xAxis]);
  const points = cells.flatMap((cell, pointIndex) =>
    cell ? { pointIndex, blockOrder: getBlockOrder(cell), cellWindow: getCellWindow(plan, cell) } : [],
  );
  // Points that share a block are read together, so that it is fetched and decoded once however small the cache is.
  points.sort((a, b) => a.blockOrder - b.blockOrder);
  const groups: (typeof points)[] = [];
  for (const point of points) {
    const group = groups.at(-1);
    if (group?.[0].blockOrder === point.blockOrder && group.length < MAX_POINTS_PER_TASK) group.push(point);
    else groups.push([point]);
  }
  function* listWork() {
    for (const { window: part } of splitByBlocks(slices, slicesPerBlock)) {
      for (const group of groups) {
        const windows = group.map(({ cellWindow }) => replaceAxes(cellWindow, otherAxes, part));
        const cellCount = group.length * product(part.shape);
        yield { part, group, windows, settings: ONLY_CELL, cellCount, outputBytes: 8 * cellCount };
      }
    }
  }
  const total = points.length * product(findBlockRange(slices, slicesPerBlock).shape);
  let done = 0;
  const outputs = iterateTaskOutputs(sampleTask, level, listWork(), forkSignal(signal, true));
  for await (const [output, { part, group }] of outputs) {
    const sampled = new Float64Array(output.buffer);
    const sliceIndices = [...iterateIndices(part.start, part.shape)];
    for (const [at, { pointIndex }] of group.entries()) {
      signal?.throwIfAborted();
      onProgress?.({ done: ++done, total });
      yield sliceIndices.map((sliceIndex, slice) => ({
        pointIndex,
        sliceIndex,
        value: sampled[at * sliceIndices.length + slice],
      }));
    }
  }
}
