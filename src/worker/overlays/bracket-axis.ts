import type { CoordinateAxis } from "../../grid/axis.js";
import { dot, lonLatToVector, type Vector3, vectorToLonLat } from "../../grid/surfaces.js";
import { findCellAtLonLat, type Grid } from "../../model/grid.js";

/** The two cells along an axis between whose centres a coordinate lies. */
export interface CellBracket {
  /** The cell that holds the coordinate, or -1 if none does. */
  readonly cell: number;
  /** Its neighbour on the coordinate's side, or -1 at an edge of the grid or beside a gap. */
  readonly neighbour: number;
  /** How far the coordinate is from the cell's centre to the neighbour's. */
  readonly fraction: number;
}

/** The columns that come before the first and after the last. They are -1 unless the grid goes round the Earth. */
type SeamColumns = readonly [before: number, after: number];

const NO_SEAM: SeamColumns = [-1, -1];
const NO_BRACKET: CellBracket = { cell: -1, neighbour: -1, fraction: 0 };

/** Returns the coordinate of a cell's centre. */
export function getCellCentre(axis: CoordinateAxis, cell: number): number {
  return axis.centres?.[cell] ?? (axis.edge(cell) + axis.edge(cell + 1)) / 2;
}

/**
 * Finds the columns across the seam of a grid, by going one cell further along its middle row. They are not always the
 * last and the first, because some grids repeat a column or two.
 */
export function findSeamColumns(grid: Grid): SeamColumns {
  const { x, y, mesh } = grid;
  if (mesh) return x.size * Math.abs(x.step) > 359 ? [x.size - 1, 0] : NO_SEAM;
  if (x.size < 4) return NO_SEAM;
  const middle = getCellCentre(y, y.size >> 1);
  const findBeyond = (outer: number, inner: number): number => {
    const places = [outer, inner].map((column) => grid.toLonLat([getCellCentre(x, column), middle]));
    if (!places[0] || !places[1]) return -1;
    const [a, b] = [lonLatToVector(places[0]), lonLatToVector(places[1])];
    const reflect = (axis: number): number => 2 * dot(a, b) * a[axis] - b[axis];
    const beyond: Vector3 = [reflect(0), reflect(1), reflect(2)];
    const column = findCellAtLonLat(grid, ...vectorToLonLat(beyond))?.[0] ?? outer;
    return Math.abs(column - outer) > x.size / 2 ? column : -1;
  };
  return [findBeyond(0, 1), findBeyond(x.size - 1, x.size - 2)];
}

/** Returns the cells between whose centres a coordinate lies. */
export function bracketCoordinate(axis: CoordinateAxis, coordinate: number, seam = NO_SEAM): CellBracket {
  const cell = axis.cellAt(coordinate);
  if (cell < 0) return NO_BRACKET;
  const centre = getCellCentre(axis, cell);
  const side = (coordinate - centre) * axis.step < 0 ? -1 : 1;
  const neighbour = cell + side;
  if (neighbour < 0 || neighbour >= axis.size) {
    const width = axis.edge(cell + 1) - axis.edge(cell);
    const step = axis.size > 1 ? getCellCentre(axis, cell - side) - centre : width;
    return { cell, neighbour: seam[side < 0 ? 0 : 1], fraction: Math.abs((coordinate - centre) / step) };
  }
  const step = getCellCentre(axis, neighbour) - centre;
  const isGap = !axis.isEven && axis.cellAt(centre + step / 2) < 0;
  return { cell, neighbour: isGap ? -1 : neighbour, fraction: (coordinate - centre) / step };
}
