// Reads a slice at many points, each interpolated between the centres of the four cells round it.

import { computeBlockBytes } from "../../array/blocks.js";
import type { Mesh, Point } from "../../model/grid.js";
import { gatherSlice } from "../../warp/gather.js";
import { estimatePlanBytes, type GatherPlan, planGather } from "../../warp/gather-plan.js";
import { createEmptyLookup } from "../../warp/lookup.js";
import type { WarpSource } from "../../warp/source.js";
import { bracketCoordinate, findSeamColumns, getCellCentre } from "./bracket-axis.js";
import { createMeshAxes } from "./mesh-axes.js";

/** The cells round some points. It holds for every slice of a level. */
export interface BilinearPlan {
  /** Gathers four runs of values: each point's own cell, its neighbour across, the one down, and the diagonal one. */
  readonly gather: GatherPlan;
  /** For each point, how far it is towards the neighbour across and towards the one down. */
  readonly fractions: Float32Array;
}

/**
 * Plans the reading of a level at some points of its grid's plane, which are x, y pairs. The values of a mesh
 * are taken at the centres of a regular grid.
 */
export function planBilinear(source: WarpSource, points: Float64Array): BilinearPlan {
  const { grid } = source;
  const { mesh } = grid;
  const { x, y } = mesh ? createMeshAxes(grid, mesh, points) : grid;
  const count = points.length / 2;
  const lookup = createEmptyLookup([count, 4], grid);
  const fractions = new Float32Array(points.length);
  const seam = findSeamColumns(mesh ? { ...grid, x, y } : grid);
  const meshCells = new Map<number, number>();

  function setCell(at: number, column: number, row: number): void {
    if (column < 0 || row < 0) return;
    if (!mesh) {
      lookup.columns[at] = column;
      lookup.rows[at] = row;
      return;
    }
    const key = row * x.size + column;
    lookup.columns[at] = meshCells.get(key) ?? mesh.findCell(getCellCentre(x, column), getCellCentre(y, row));
    meshCells.set(key, lookup.columns[at]);
  }

  for (let at = 0; at < count; at++) {
    const across = bracketCoordinate(x, points[2 * at], seam);
    const down = bracketCoordinate(y, points[2 * at + 1]);
    setCell(at, across.cell, down.cell);
    setCell(at + count, across.neighbour, down.cell);
    setCell(at + 2 * count, across.cell, down.neighbour);
    setCell(at + 3 * count, across.neighbour, down.neighbour);
    fractions[2 * at] = across.fraction;
    fractions[2 * at + 1] = down.fraction;
  }
  return { gather: planGather(source, lookup), fractions };
}

/** Plans the reading of the one cell of a mesh that is under each point, with no interpolation. */
export function planMeshCells(source: WarpSource, mesh: Mesh, points: readonly (Point | null)[]): BilinearPlan {
  const lookup = createEmptyLookup([points.length, 4], source.grid);
  for (const [at, point] of points.entries()) if (point) lookup.columns[at] = mesh.findCell(...point);
  return { gather: planGather(source, lookup), fractions: new Float32Array(2 * points.length) };
}

/** Returns roughly how much memory a plan holds. */
export function measurePlanBytes({ gather, fractions }: BilinearPlan): number {
  return estimatePlanBytes(gather) + fractions.byteLength;
}

/** Returns the decoded bytes of the blocks that a plan reads for one slice. */
export function countDecodedBytes({ values }: WarpSource, { gather }: BilinearPlan): number {
  return gather.values.length * computeBlockBytes(values);
}

/** This form gives exactly `from` where both ends are equal, so that rounding puts no contours on a plateau. */
function mix(from: number, to: number, fraction: number): number {
  return from + (to - from) * fraction;
}

function mixOrKeep(from: number, to: number, fraction: number): number {
  return Number.isNaN(to) ? from : mix(from, to, fraction);
}

/** Reads the physical values of the cells of a plan in one slice, with NaN for no data. */
export async function gatherCells(
  source: WarpSource,
  { gather, fractions }: BilinearPlan,
  index: readonly number[],
  signal: AbortSignal,
): Promise<Float64Array> {
  const cells = new Float64Array(2 * fractions.length).fill(Number.NaN);
  await gatherSlice(source, gather, index, cells, { signal });
  return cells;
}

/**
 * Returns the interpolated value at each point of a plan. It is NaN where any of the four cells has no data, unless
 * `fillsCells` is set. Every point whose own cell has a value then gets one.
 */
export function interpolateCells(
  { fractions }: BilinearPlan,
  cells: Float64Array,
  { fillsCells = false } = {},
): Float64Array {
  const count = fractions.length / 2;
  const blend = fillsCells ? mixOrKeep : mix;
  const values = new Float64Array(count);
  for (let at = 0; at < count; at++) {
    const ownRow = blend(cells[at], cells[at + count], fractions[2 * at]);
    const nextRow = blend(cells[at + 2 * count], cells[at + 3 * count], fractions[2 * at]);
    const value = blend(ownRow, nextRow, fractions[2 * at + 1]);
    values[at] = Number.isFinite(value) ? value : Number.NaN;
  }
  return values;
}
