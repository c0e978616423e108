// Where a pole lies inside a grid, east points another way at each of the cells round it. Eastward and northward
// components of those cells cannot be interpolated as they are: a steady flow across the pole would cancel out.

import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import type { Grid, Point } from "../../model/grid.js";
import type { BilinearPlan } from "./bilinear.js";
import { getCellCentre } from "./bracket-axis.js";

/** Beyond this many cells from a pole, interpolating the components as they are is right to a fraction of a degree. */
const POLAR_RADIUS_CELLS = 12;
/** Two places at this latitude on opposite meridians are in almost the same place. */
const NEAR_POLE_LATITUDE = 89.9999;

function measureCells({ x, y }: Grid, a: Point, b: Point): number {
  return Math.hypot((a[0] - b[0]) / x.step, (a[1] - b[1]) / y.step);
}

/** Returns where a pole is on a grid's plane, unless it is a whole row there, as in longitude and latitude. */
function locatePole(grid: Grid, hemisphere: number): Point | undefined {
  const [a, b] = [0, 180].map((lon) => grid.toPlane(lon, hemisphere * NEAR_POLE_LATITUDE));
  return a && b && measureCells(grid, a, b) < 1 ? a : undefined;
}

/**
 * Returns, for each cell of a plan that is near a pole, the anticlockwise angle in radians from east at the point that it
 * serves to east at its own centre. The keys are positions in the plan's gathered values.
 */
export function measurePolarTurns(
  grid: Grid,
  plan: BilinearPlan,
  points: readonly (Point | null)[],
): Map<number, number> {
  const turns = new Map<number, number>();
  const lookup = plan.gather.values[0]?.lookup;
  for (const hemisphere of [1, -1]) {
    const pole = lookup && !grid.mesh && locatePole(grid, hemisphere);
    if (!pole) continue;
    for (const [node, point] of points.entries()) {
      const place = point && measureCells(grid, point, pole) < POLAR_RADIUS_CELLS && grid.toLonLat(point);
      if (!place) continue;
      for (let at = node; at < lookup.columns.length; at += points.length) {
        if (lookup.columns[at] < 0) continue;
        const centre = grid.toLonLat([
          getCellCentre(grid.x, lookup.columns[at]),
          getCellCentre(grid.y, lookup.rows[at]),
        ]);
        if (centre) turns.set(at, (hemisphere * (centre[0] - place[0])) / DEGREES_PER_RADIAN);
      }
    }
  }
  return turns;
}

/** Turns the gathered eastward and northward components of cells near a pole, in place, to the axes of their points. */
export function turnPolarCells(turns: ReadonlyMap<number, number>, east: Float64Array, north: Float64Array): void {
  for (const [at, angle] of turns) {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    [east[at], north[at]] = [east[at] * cos - north[at] * sin, east[at] * sin + north[at] * cos];
  }
}
