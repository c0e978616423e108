import type { Box, Mesh } from "../../model/grid.js";
import { boundCells, measureEastward } from "./cell-boxes.js";
import { describeRectangles } from "./rectangles.js";

/** One row of a reduced grid: evenly spaced points on a parallel. */
export interface ReducedRow {
  readonly lat: number;
  /** The number of points, which may be 0. */
  readonly count: number;
  readonly firstLon: number;
  /** The degrees from one point to the next. It is negative if they run westward. */
  readonly lonStep: number;
  /** The latitudes between which its cells lie. */
  readonly south: number;
  readonly north: number;
}

/** Returns the last index at which a rising sequence is at most a value, or 0 if there is none. */
function findLastAtMost(rising: ArrayLike<number>, value: number): number {
  let low = 0;
  for (let high = rising.length - 1; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (rising[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * Returns the latitudes between which the cells of a row lie, which are halfway to the rows beside it. An outer row
 * mirrors its other half, and reaches the pole if there is no room for another row.
 */
export function findRowEdges(lats: ArrayLike<number>, row: number): Pick<ReducedRow, "south" | "north"> {
  const [before, after] = [-1, 1].map((side) => {
    const neighbour = lats[row + side] ?? 2 * lats[row] - lats[row - side];
    return Math.abs(neighbour) > 90 + 1e-3 ? 90 * Math.sign(neighbour) : (lats[row] + neighbour) / 2;
  });
  return { south: Math.min(before, after), north: Math.max(before, after) };
}

/** Returns the mesh of a reduced Gaussian or reduced longitude-latitude grid, whose cells are numbered row by row. */
export function createReducedMesh(allRows: readonly ReducedRow[]): Mesh {
  let size = 0;
  const rows = allRows
    .filter(({ count }) => count > 0)
    .map((row) => {
      size += row.count;
      return { ...row, firstCell: size - row.count };
    });
  const firstCells = rows.map(({ firstCell }) => firstCell);
  const northward = rows.toSorted((a, b) => a.lat - b.lat);
  const southEdges = northward.map(({ south }) => south);

  /** Returns the box of a run of a row's cells. */
  function boundRun({ firstLon, lonStep, south, north }: ReducedRow, start: number, count: number): Box {
    const [from, to] = [firstLon + (start - 0.5) * lonStep, firstLon + (start + count - 0.5) * lonStep];
    return [Math.min(from, to), south, Math.max(from, to), north];
  }

  /** Returns how many cells along a row a longitude lies, from the outer edge of the first. */
  function measureAlongRow({ firstLon, lonStep }: ReducedRow, lon: number): number {
    const direction = Math.sign(lonStep);
    return measureEastward(direction * lon, direction * (firstLon - lonStep / 2)) / Math.abs(lonStep);
  }

  return {
    ...describeRectangles((cell) => {
      const row = rows[findLastAtMost(firstCells, cell)];
      return boundRun(row, cell - row.firstCell, 1);
    }),
    size,
    box: boundCells(rows.length, (row) => boundRun(rows[row], 0, rows[row].count)),
    findCell(lon, lat) {
      const row = northward[findLastAtMost(southEdges, lat)];
      const position = measureAlongRow(row, lon);
      // On a whole circle, rounding may put a place just past the last cell.
      const isInside = lat >= row.south && lat <= row.north && position < row.count + 1e-9;
      return isInside ? row.firstCell + Math.min(row.count - 1, Math.floor(position)) : -1;
    },
    *findCellsNear([west, south, east, north]) {
      for (const row of rows) {
        if (row.north < south || row.south > north) continue;
        const [start, turn] = [measureAlongRow(row, row.lonStep > 0 ? west : east), 360 / Math.abs(row.lonStep)];
        const end = start + (east - west) / Math.abs(row.lonStep);
        // The box may run on round the Earth, into the start of the row.
        const wrappedEnd = Math.min(row.count, Math.floor(start), end - turn);
        for (let point = 0; point < wrappedEnd; point++) yield row.firstCell + point;
        for (let point = Math.floor(start); point < Math.min(row.count, end); point++) yield row.firstCell + point;
      }
    },
  };
}
