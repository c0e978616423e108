// The warp between two variables whose rows and columns run parallel, such as the 10 m and 20 m bands of one scene.
// Its lookup has the short form, so it is made once for a whole level and serves every window of it.

import type { SpatialLevel } from "../array/blockwise/spatial-level.js";
import { RasterLensError } from "../model/error.js";
import type { Grid, GridAxis, Mesh, Point } from "../model/grid.js";
import { type AxisLookup, createAxisLookup, type PixelToPlane } from "./lookup.js";

/** Two grids are compared at these fractions of their width and height. */
const PROBE_FRACTIONS = [0, 0.25, 0.5, 0.75, 1];
/** Two meshes of one size are compared at up to this many of their cells. */
const PROBED_MESH_CELLS = 4096;
/**
 * A cell is sampled just past its middle, so that a centre which lies on an edge of the other grid always falls on the
 * same side of it, however the trip through longitude and latitude rounds.
 */
const CELL_MIDDLE = 0.5 + 1e-6;
/** A row or a column counts as parallel if it drifts across the other grid by less than this many cells. */
const MAX_DRIFT_CELLS = 1e-3;

const getPlaneSize = ({ values: { shape }, xAxis, yAxis }: SpatialLevel): Point => [shape[xAxis], shape[yAxis]];

/** Returns the mean area of a level's cells in its own units. Only levels in one CRS can be compared by it. */
export function computeCellArea(level: SpatialLevel): number {
  const [columns, rows] = getPlaneSize(level);
  const [width, height] = level.grid?.nativeSpace.edgeLengths ?? [1, 1];
  return (width * height) / (columns * rows);
}

function getCellCentre(axis: GridAxis, cell: number): number {
  const start = axis.edge(cell);
  const middle = start + (axis.edge(cell + 1) - start) * CELL_MIDDLE;
  // A cell that is followed by a gap ends well before the next one starts, so the middle may lie in the gap.
  return axis.cellAt(middle) === cell ? middle : start + (middle - start) * 1e-3;
}

function cellToLonLat(grid: Grid, [column, row]: Point): Point | null {
  return grid.toLonLat([getCellCentre(grid.x, column), getCellCentre(grid.y, row)]);
}

function listProbeCells(level: SpatialLevel): Point[] {
  const [width, height] = getPlaneSize(level);
  return PROBE_FRACTIONS.flatMap((down) =>
    PROBE_FRACTIONS.map((across): Point => [Math.round(across * (width - 1)), Math.round(down * (height - 1))]),
  );
}

function isSameMesh(a: Mesh | undefined, b: Mesh | undefined): boolean {
  if (a === b) return true;
  if (!a || !b) return false;
  const count = Math.min(a.size, PROBED_MESH_CELLS);
  const cells = Array.from({ length: count }, (_, probe) => Math.round((probe * (a.size - 1)) / (count - 1 || 1)));
  return cells.every((cell) => String(a.getBox(cell)) === String(b.getBox(cell)));
}

function isSameGrid(a: SpatialLevel, b: SpatialLevel): boolean {
  if (String(getPlaneSize(a)) !== String(getPlaneSize(b))) return false;
  const [gridA, gridB] = [a.grid, b.grid];
  if (!gridA || !gridB) return !gridA && !gridB;
  if (gridA.mesh || gridB.mesh) return isSameMesh(gridA.mesh, gridB.mesh);
  return listProbeCells(a).every((cell) => String(cellToLonLat(gridA, cell)) === String(cellToLonLat(gridB, cell)));
}

/**
 * Returns the lookup that reads `source` on the cells of `target`, by nearest neighbour, or undefined if their cells
 * are the same. Throws if their rows and columns do not run parallel.
 */
export function alignGrids(target: SpatialLevel, source: SpatialLevel): AxisLookup | undefined {
  if (isSameGrid(target, source)) return undefined;
  const [targetGrid, sourceGrid] = [target.grid, source.grid];
  const createError = (reason: string): RasterLensError =>
    new RasterLensError(
      "unsupported",
      `"${target.raster.name}" and "${source.raster.name}" cannot be combined, since ${reason}. Resample one of them first.`,
    );
  if (!targetGrid || !sourceGrid) throw createError("their cells differ and they are not both tied to the Earth");
  if (targetGrid.mesh || sourceGrid.mesh) throw createError("they are not on the same mesh");
  const toPlane: PixelToPlane = (x, y) => {
    const lonLat = cellToLonLat(targetGrid, [x, y]);
    return lonLat && sourceGrid.toPlane(lonLat[0], lonLat[1]);
  };
  const [width, height] = getPlaneSize(target);
  const middle: Point = [width >> 1, height >> 1];
  const isParallel = listProbeCells(target).every(([x, y]) => {
    const point = toPlane(x, y);
    if (!point) return cellToLonLat(targetGrid, [x, y]) === null;
    const driftX = Math.abs(point[0] - (toPlane(x, middle[1])?.[0] ?? Number.NaN));
    const driftY = Math.abs(point[1] - (toPlane(middle[0], y)?.[1] ?? Number.NaN));
    return (
      driftX < MAX_DRIFT_CELLS * Math.abs(sourceGrid.x.step) && driftY < MAX_DRIFT_CELLS * Math.abs(sourceGrid.y.step)
    );
  });
  if (!isParallel) throw createError("their rows and columns do not run alike");
  return createAxisLookup(sourceGrid, toPlane, { left: 0, top: 0, right: width, bottom: height }, middle);
}

/** Returns the range of source cells that some columns, or some rows, of a lookup point at. */
export function findCellSpan(cells: Int32Array): [start: number, count: number] {
  let [first, last] = [Infinity, -1];
  for (const cell of cells) if (cell >= 0) [first, last] = [Math.min(first, cell), Math.max(last, cell)];
  return last < 0 ? [0, 0] : [first, last - first + 1];
}

/**
 * Returns the part of a lookup for a window of the target, with cells that count from `sourceCorner`. No lookup stands
 * for two grids that are the same. A pixel with no cell gets a negative number.
 */
export function cropAxisLookup(
  lookup: AxisLookup | undefined,
  [left, top]: Point,
  [width, height]: Point,
  sourceCorner: Point,
): AxisLookup {
  return {
    columns: Int32Array.from({ length: width }, (_, x) => (lookup?.columns[left + x] ?? left + x) - sourceCorner[0]),
    rows: Int32Array.from({ length: height }, (_, y) => (lookup?.rows[top + y] ?? top + y) - sourceCorner[1]),
  };
}

/**
 * Copies one slice through the short form of a lookup. In both arrays the slice lies row by row, from an offset on. A
 * pixel with no cell is left as it is.
 */
export function gatherByAxes(
  { columns, rows }: AxisLookup,
  source: Float64Array,
  sourceOffset: number,
  sourceWidth: number,
  target: Float64Array,
  targetOffset: number,
): void {
  const width = columns.length;
  for (let y = 0; y < rows.length; y++) {
    if (rows[y] < 0) continue;
    const from = sourceOffset + rows[y] * sourceWidth;
    const to = targetOffset + y * width;
    for (let x = 0; x < width; x++) if (columns[x] >= 0) target[to + x] = source[from + columns[x]];
  }
}
