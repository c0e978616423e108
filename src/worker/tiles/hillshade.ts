import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import type { Grid, Point } from "../../model/grid.js";
import type { Cache } from "../../store/cache.js";
import { createApproximateLookup } from "../../warp/approximate-lookup.js";
import { gatherSlice } from "../../warp/gather.js";
import { estimatePlanBytes, type GatherPlan, planGather } from "../../warp/gather-plan.js";
import type { PixelToPlane, WarpLookup } from "../../warp/lookup.js";
import { type Smoothing, smoothTile } from "./smoothing.js";
import { createPixelToPlane, createTileLookup, getTilePlanKey, pixelToLonLat, type VariableTile } from "./tile-plan.js";

/** The size and the bearing of cells change slowly, so they are computed once for each square of this many pixels. */
const PATCH_PIXELS = 8;
/** The unit vector toward the sun, as east, north and up. It is gdaldem's default: azimuth 315° and altitude 45°. */
const SUN = [-0.5, 0.5, Math.SQRT1_2];
/** The directions of a cell's neighbours, in columns and rows: left, right, the row before and the row after. */
const NEIGHBOURS: readonly Point[] = [
  [-1, 0],
  [1, 0],
  [0, -1],
  [0, 1],
];

interface HillshadePlan {
  readonly level: number;
  /** For each of `NEIGHBOURS`, the plan that reads that neighbour of every pixel's cell. */
  readonly neighbours: readonly GatherPlan[];
  /** How many cells away those neighbours are. */
  readonly distance: number;
  /** For each patch, the four numbers of `computeCellsPerMetre`, counted in steps from a cell to its neighbour. */
  readonly stepsPerMetre: Float32Array;
}

/**
 * Returns the columns and the rows that a metre to the east crosses, and then those that a metre to the north crosses.
 * On a grid that is not georeferenced, a full-resolution cell counts as a metre.
 */
function computeCellsPerMetre(grid: Grid, lonLat: Point | null): number[] {
  if (grid.radius === 0) return [1 / grid.x.step, 0, 0, -1 / grid.y.step];
  if (!lonLat) return [0, 0, 0, 0];
  const [lon, lat] = [lonLat[0], Math.max(-89.999, Math.min(89.999, lonLat[1]))];
  const degreesPerMetre = DEGREES_PER_RADIAN / grid.radius;
  const here = grid.toPlane(lon, lat);
  return [
    [degreesPerMetre / Math.cos(lat / DEGREES_PER_RADIAN), 0],
    [0, degreesPerMetre],
  ].flatMap(([east, north]) => {
    const there = grid.toPlane(lon + east, lat + north);
    return here && there ? [(there[0] - here[0]) / grid.x.step, (there[1] - here[1]) / grid.y.step] : [0, 0];
  });
}

/**
 * Returns how many cells away the neighbours are taken, which is the size of a pixel. Where a pixel spans many cells,
 * the slope between adjacent cells would only be noise.
 */
function measureNeighbourDistance(grid: Grid, toPlane: PixelToPlane, x: number, y: number): number {
  const [a, b] = [toPlane(x, y), toPlane(x, y + 1)];
  if (!a || !b) return 1;
  return Math.max(1, Math.floor(Math.hypot((b[0] - a[0]) / grid.x.step, (b[1] - a[1]) / grid.y.step)));
}

/** Returns a lookup whose cells are moved by some columns and rows. Those that leave the array become no cell. */
function shiftLookup(lookup: WarpLookup, [across, down]: Point, [width, height]: Point): WarpLookup {
  const rows = lookup.rows.map((row) => row + down);
  const columns = lookup.columns.map((column, pixel) => {
    const shifted = column + across;
    return column < 0 || shifted >= width || rows[pixel] < 0 || rows[pixel] >= height ? -1 : shifted;
  });
  return { columns, rows };
}

/** A mesh has no rows, so its neighbours are the cells under places that are moved by some of its mean cells. */
function createShiftedMeshLookup(grid: Grid, toPlane: PixelToPlane, size: number, [across, down]: Point): WarpLookup {
  const toShifted: PixelToPlane = (x, y) => {
    const point = toPlane(x, y);
    return point && [point[0] + across * grid.x.step, Math.max(-90, Math.min(90, point[1] + down * grid.y.step))];
  };
  return createApproximateLookup(grid, toShifted, [size, size], { left: 0, top: 0, right: size, bottom: size });
}

function planHillshade(target: VariableTile): HillshadePlan | undefined {
  const found = createTileLookup(target);
  if (!found) return undefined;
  const { level, lookup } = found;
  const source = target.drawable.levels[level];
  const { grid, values, xAxis, yAxis } = source;
  const { size } = target.tile;
  const patchesPerRow = Math.ceil(size / PATCH_PIXELS);
  const stepsPerMetre = new Float32Array(4 * patchesPerRow ** 2);
  const toPlane = createPixelToPlane(target, grid);
  const measured = new Set<number>();
  let distance = 0;
  // Each patch is measured at its first pixel that has a cell.
  for (let pixel = 0; pixel < lookup.columns.length; pixel++) {
    const [x, y] = [pixel % size, Math.floor(pixel / size)];
    const patch = Math.floor(y / PATCH_PIXELS) * patchesPerRow + Math.floor(x / PATCH_PIXELS);
    if (lookup.columns[pixel] < 0 || measured.has(patch)) continue;
    measured.add(patch);
    if (distance === 0) distance = measureNeighbourDistance(grid, toPlane, x, y);
    const steps = computeCellsPerMetre(grid, pixelToLonLat(target, x, y)).map((cells) => cells / distance);
    stepsPerMetre.set(steps, 4 * patch);
  }
  const arraySize: Point = [values.shape[xAxis], values.shape[yAxis]];
  const neighbours = NEIGHBOURS.map(([across, down]) => {
    const shift: Point = [across * distance, down * distance];
    return planGather(
      source,
      grid.mesh ? createShiftedMeshLookup(grid, toPlane, size, shift) : shiftLookup(lookup, shift, arraySize),
    );
  });
  return { level, neighbours, distance, stepsPerMetre };
}

/** Returns the central difference. At the edge of the data, it is the difference on the side that has a value. */
function computeSlope(before: number, here: number, after: number): number {
  const central = (after - before) / 2;
  return (Number.isNaN(central) ? after - here || here - before : central) || 0;
}

/**
 * Returns how brightly the sun lights each pixel's cell, from 0 to 1. The slopes are Zevenbergen and Thorne's, as with
 * `gdaldem hillshade -alg ZevenbergenThorne`. `heights` are the tile's own values, which `exaggeration` turns into
 * metres.
 */
export async function computeHillshade(
  cache: Cache,
  target: VariableTile & { readonly smoothing?: Smoothing },
  index: readonly number[],
  heights: Float32Array,
  exaggeration: number,
  signal?: AbortSignal,
): Promise<Float32Array> {
  const plan = await cache.get(`${getTilePlanKey(target)} shade`, async () => {
    const value = planHillshade(target);
    return { value, bytes: value?.neighbours.reduce((total, each) => total + estimatePlanBytes(each), 0) ?? 0 };
  });
  const light = new Float32Array(heights.length).fill(Number.NaN);
  if (!plan) return light;
  const source = target.drawable.levels[plan.level];
  const [left, right, before, after] = await Promise.all(
    plan.neighbours.map(async (neighbour, at) => {
      const values = light.slice();
      await gatherSlice(source, neighbour, index, values, { signal, onBlock: source.markFetched });
      const [across, down] = NEIGHBOURS[at].map((step) => step * plan.distance);
      if (target.smoothing) await smoothTile(cache, target, index, values, signal, [across, down]);
      return values;
    }),
  );
  const { size } = target.tile;
  const { stepsPerMetre } = plan;
  const patchesPerRow = Math.ceil(size / PATCH_PIXELS);
  for (let pixel = 0; pixel < light.length; pixel++) {
    if (Number.isNaN(heights[pixel])) continue;
    const at =
      4 * (Math.floor(pixel / size / PATCH_PIXELS) * patchesPerRow + Math.floor((pixel % size) / PATCH_PIXELS));
    const across = exaggeration * computeSlope(left[pixel], heights[pixel], right[pixel]);
    const down = exaggeration * computeSlope(before[pixel], heights[pixel], after[pixel]);
    const east = across * stepsPerMetre[at] + down * stepsPerMetre[at + 1];
    const north = across * stepsPerMetre[at + 2] + down * stepsPerMetre[at + 3];
    light[pixel] = Math.max(0, (SUN[2] - east * SUN[0] - north * SUN[1]) / Math.sqrt(1 + east * east + north * north));
  }
  return light;
}
