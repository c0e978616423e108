import { RasterLensError } from "../../model/error.js";
import type { Grid, Point } from "../../model/grid.js";
import { interpolateNodes } from "../../warp/interpolate-nodes.js";
import { chooseLevel, measureCellsPerPixel } from "../../warp/level-choice.js";
import type { PixelToPlane } from "../../warp/lookup.js";
import type { JobContext } from "../jobs/job-context.js";
import type { Drawable } from "../tiles/drawable.js";
import { type BilinearPlan, gatherCells, interpolateCells, measurePlanBytes, planBilinear } from "./bilinear.js";
import { traceIsolines } from "./isolines.js";
import { createMapToPlane, getListedPoint, type MapPointList } from "./map-points.js";

/** The values at which to draw contours: those of a list, or every `interval` up and down from `origin`. */
export type ContourLevels = readonly number[] | { readonly interval: number; readonly origin: number };

/** What the page sends to have one slice contoured. */
interface ContourRequest {
  readonly id: string;
  readonly index: readonly number[];
  readonly levels: ContourLevels;
  /** The nodes of a lattice over the screen, row by row. */
  readonly nodes: MapPointList;
  readonly size: Point;
  /** Identifies the nodes, so that the cells round them are found once for all slices. */
  readonly nodesKey: string;
}

/** The lines of one level. */
export interface Contour {
  /** The physical value. */
  readonly level: number;
  /** Each line is x, y pairs, in steps between the nodes of the lattice. */
  readonly lines: readonly Float32Array[];
  /** Whether it is an index contour, which is drawn heavier, as on a topographic map. */
  readonly isIndex: boolean;
}

/** More levels than this in one view would cover the map. */
const MAX_LEVELS = 200;
/** With an interval, every fifth level is an index contour. */
const INDEX_CONTOUR_STEP = 5;
/** The size of a cell is measured at every so many nodes. */
const PROBE_SPACING = 16;

function planContours(
  drawable: Drawable,
  base: Drawable | undefined,
  { nodes, size }: ContourRequest,
): { level: number; plan: BilinearPlan } {
  const createNodeToPlane = (grid: Grid): PixelToPlane => {
    const toPlane = createMapToPlane(drawable, grid, base);
    return (column, row) => toPlane(getListedPoint(nodes.coordinates, row * size[0] + column));
  };
  const { levels } = drawable;
  const probes: Point[] = [];
  for (let row = 0; levels.length > 1 && row < size[1] - 1; row += PROBE_SPACING)
    for (let column = 0; column < size[0] - 1; column += PROBE_SPACING) probes.push([column, row]);
  const cellsPerNode = measureCellsPerPixel(levels[0].grid, createNodeToPlane(levels[0].grid), probes);
  const level = chooseLevel(levels, cellsPerNode ?? Infinity);
  return { level, plan: planBilinear(levels[level], interpolateNodes(size, createNodeToPlane(levels[level].grid))) };
}

/** Returns the levels that lie within the range of some values. */
function listLevels(levels: ContourLevels, values: Float64Array): Omit<Contour, "lines">[] {
  let [min, max] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  const checkCount = (count: number): number => {
    if (count <= MAX_LEVELS) return count;
    throw new RasterLensError("limit", `This view has more than ${MAX_LEVELS} levels. Choose a larger interval.`);
  };
  if (!("interval" in levels)) {
    const inRange = levels.filter((level) => level >= min && level < max);
    checkCount(inRange.length);
    return inRange.map((level) => ({ level, isIndex: false }));
  }
  const { interval, origin } = levels;
  const [first, end] = [min, max].map((value) => Math.ceil((value - origin) / interval));
  return Array.from({ length: checkCount(Math.max(0, end - first)) }, (_, step) => ({
    level: origin + (first + step) * interval,
    isIndex: (first + step) % INDEX_CONTOUR_STEP === 0,
  }));
}

/** Returns the contours of a slice on the screen. They are those of its bilinear interpolation between cell centres. */
export async function runContourJob(
  request: ContourRequest,
  { signal, sourceOptions: { cache }, getDrawable }: JobContext,
): Promise<Contour[]> {
  const { id, index, nodes, size, nodesKey } = request;
  const drawable = getDrawable(id);
  const base = nodes.nativeBase === undefined ? undefined : getDrawable(nodes.nativeBase);
  const { level, plan } = await cache.get(`${id}contours ${nodesKey}`, async () => {
    const value = planContours(drawable, base, request);
    return { value, bytes: measurePlanBytes(value.plan) };
  });
  const values = interpolateCells(plan, await gatherCells(drawable.levels[level], plan, index, signal));
  signal.throwIfAborted();
  return listLevels(request.levels, values).map((one) => ({
    ...one,
    lines: traceIsolines({ values, size }, one.level),
  }));
}
