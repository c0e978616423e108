import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { createEvenAxis } from "../../grid/axis.js";
import { EARTH_RADIUS, type Grid, type GridAxis, type Mesh } from "../../model/grid.js";

/** The size of the cells in view is measured at about this many points. */
const PROBE_COUNT = 200;

/**
 * Returns the axes of a regular grid that stands in for a mesh, which has no rows and columns to interpolate between.
 * Its cells are about as large as those under some points, since a mesh may be far finer in one place than in another.
 */
export function createMeshAxes(grid: Grid, mesh: Mesh, points: Float64Array): Pick<Grid, "x" | "y"> {
  const stride = 2 * Math.ceil(points.length / 2 / PROBE_COUNT);
  const areas: number[] = [];
  for (let at = 0; at < points.length; at += stride) {
    const cell = Number.isNaN(points[at]) ? -1 : mesh.findCell(points[at], points[at + 1]);
    if (cell >= 0) areas.push(mesh.getArea(cell));
  }
  const side = (Math.sqrt(areas.sort((a, b) => a - b)[areas.length >> 1]) / EARTH_RADIUS) * DEGREES_PER_RADIAN;
  if (!(side > 0)) return grid;
  // The size goes up in half powers of two, so that a small pan does not change it.
  const step = 2 ** (Math.ceil(2 * Math.log2(side)) / 2);
  const divide = (axis: GridAxis): GridAxis => {
    const size = Math.max(1, Math.round((axis.size * Math.abs(axis.step)) / step));
    return createEvenAxis(size, axis.edge(0), (axis.size * axis.step) / size);
  };
  return { x: divide(grid.x), y: divide(grid.y) };
}
