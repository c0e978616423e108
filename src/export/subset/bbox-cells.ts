// Finds the rows and columns of a grid that a box of longitudes and latitudes touches.
import { isAngular } from "../../crs/definition.js";
import type { ExportBbox } from "../../formats/writing/options.js";
import type { CoordinateAxis } from "../../grid/axis.js";
import { getGridDefinition } from "../../grid/definition.js";
import { RasterLensError } from "../../model/error.js";
import { type Grid, type GridAxis, isOnEarth } from "../../model/grid.js";
import { outlineOverlap } from "./bbox-outline.js";
import type { CellArea, CellRange } from "./cell-ranges.js";

/** A box that overlaps less than this fraction of a cell is taken to end at its edge, and to miss it by rounding. */
const MIN_OVERLAP_CELLS = 1e-3;
/** Two edges that are within this fraction of a cell count as one, since stored coordinates are rounded. */
const EDGE_TOLERANCE_CELLS = 0.02;
/** A box may number its longitudes up to one turn past ±180°. */
const MAX_LONGITUDE = 540;

/** The lowest and the highest coordinate of a box along one axis of a grid. */
type CoordinateSpan = readonly [min: number, max: number];

/** Checks a box, and adds 360° to its east if it crosses the antimeridian. */
export function normalizeBbox(bbox: ExportBbox): ExportBbox {
  const numbers = typeof bbox === "object" ? Array.from(bbox) : [];
  const [west, south, east, north] = numbers;
  const hasValidLatitudes = south >= -90 && south < north && north <= 90;
  const hasValidLongitudes =
    west !== east && Math.max(Math.abs(west), Math.abs(east)) <= MAX_LONGITUDE && east + 360 > west;
  if (numbers.length === 4 && numbers.every(Number.isFinite) && hasValidLatitudes && hasValidLongitudes)
    return [west, south, east < west ? east + 360 : east, north];
  const advice = "Give west, south, east and north in degrees of WGS 84, with south below north.";
  throw new RasterLensError("bad-selection", `${numbers.join(",") || JSON.stringify(bbox)} is not a box. ${advice}`);
}

/** Returns those of the first `size` cells that overlap a span. The edges may ascend or descend. */
function findCellsInSpan(edge: GridAxis["edge"], size: number, [min, max]: CoordinateSpan): CellRange | undefined {
  let start = size;
  let stop = 0;
  for (let cell = 0; cell < size; cell++) {
    const [low, high] = [Math.min(edge(cell), edge(cell + 1)), Math.max(edge(cell), edge(cell + 1))];
    const overlap = Math.min(high, max) - Math.max(low, min);
    // A span that is itself thinner than the least overlap counts for the cell that holds at least half of it.
    if (overlap >= Math.min(MIN_OVERLAP_CELLS * (high - low), (max - min) / 2)) {
      start = Math.min(start, cell);
      stop = cell + 1;
    }
  }
  return start < stop ? { start, stop, shift: 0 } : undefined;
}

/**
 * An export of uneven coordinates keeps only the cell centres, so a reader takes an outer cell to extend as far outward
 * as it does inward. Where that would leave out a part of the span that the cell really covers, one more cell is kept.
 */
function widenUnevenRange(axis: CoordinateAxis, range: CellRange, [min, max]: CoordinateSpan): CellRange {
  const { centres, isEven, edge, size } = axis;
  if (!centres || isEven) return range;
  const fallsShort = (cell: number, outward: 1 | -1): boolean => {
    const width = edge(cell + 1) - edge(cell);
    const hasNeighbour = range.stop - range.start > 1;
    const assumedExtent = Math.abs(hasNeighbour ? centres[cell] - centres[cell - outward] : width) / 2;
    const realExtent = Math.abs(edge(outward > 0 ? cell + 1 : cell) - centres[cell]);
    const wantedExtent = outward * width > 0 ? max - centres[cell] : centres[cell] - min;
    return Math.min(wantedExtent, realExtent) > assumedExtent + EDGE_TOLERANCE_CELLS * Math.abs(width);
  };
  const start = fallsShort(range.start, -1) ? range.start - 1 : range.start;
  const stop = fallsShort(range.stop - 1, 1) ? range.stop + 1 : range.stop;
  return { ...range, start: Math.max(0, start), stop: Math.min(size, stop) };
}

/** A cell of a curvilinear grid is known only by its centre, so it needs a neighbour in order to have a size. */
function widenToTwoCells(range: CellRange, size: number): CellRange {
  const stop = Math.min(size, Math.max(range.stop, range.start + 2));
  return { ...range, start: Math.max(0, Math.min(range.start, stop - 2)), stop };
}

/**
 * Returns how many columns go once round the world, or 0 if none do. Some grids repeat their first columns at the end.
 */
function countColumnsInOneTurn(edge: GridAxis["edge"], size: number, period: number): number {
  const tolerance = EDGE_TOLERANCE_CELLS * Math.abs(edge(size) - edge(size - 1));
  let count = size;
  while (count > 0 && Math.abs(Math.abs(edge(count) - edge(0)) - period) > tolerance) count--;
  return count;
}

/**
 * Returns the columns within a box for a grid whose columns are meridians, and undefined for any other grid. Their
 * shifts make the longitudes run on across the grid's seam, numbered as the box numbers them.
 */
function findMeridianColumns(grid: Grid, [west, south, east, north]: ExportBbox): CellRange[] | undefined {
  const gridDefinition = getGridDefinition(grid);
  if (gridDefinition?.kind !== "affine" && gridDefinition?.kind !== "axes") return undefined;
  // `period` is the length of one turn round the world, in the units of x.
  const { period, forward, definition } = gridDefinition.crs;
  const [a, b, c, d] = gridDefinition.kind === "affine" ? gridDefinition.transform : [1, 0, 0, 0];
  // PROJ's ob_tran is a rotated pole, whose columns are not true meridians.
  if (!period || b !== 0 || d !== 0 || definition.projection?.includes("ob_tran")) return undefined;

  // Any latitude gives the same x, so long as it keeps clear of the poles, where Mercator has no answer.
  const lat = Math.max(-80, Math.min(80, (south + north) / 2));
  const projectNear = (lon: number, nearX: number): number => {
    const x = forward([lon, lat])?.[0] ?? Number.NaN;
    return x + period * Math.round((nearX - x) / period);
  };
  const left = projectNear(west, (west / 360) * period);
  const right = projectNear(east, left + (Math.min(360, east - west) / 360) * period);
  const { size } = grid.x;
  const edge = (column: number): number => a * grid.x.edge(column) + c;
  const direction = Math.sign(edge(size) - edge(0));
  const findRanges = (columnCount: number): CellRange[] =>
    [-2, -1, 0, 1, 2].flatMap((turns) => {
      const shift = direction * turns * period;
      const range = findCellsInSpan(edge, columnCount, [left - shift, right - shift]);
      return range ? { ...range, shift } : [];
    });

  const ranges = findRanges(size);
  const allColumns = [{ start: 0, stop: size, shift: 0 }];
  // Other software looks past 180° for a place in degrees, but not past the edge of a projection's world.
  if (!isAngular(definition)) return ranges.length > 1 ? allColumns : ranges.map((range) => ({ ...range, shift: 0 }));
  if (ranges.length < 2) {
    // Columns that already lie within ±180° keep their own longitudes.
    const isWithinHalfTurn = (column: number): boolean => Math.abs(edge(column)) <= period / 2;
    return ranges.map((range) => ([range.start, range.stop].every(isWithinHalfTurn) ? { ...range, shift: 0 } : range));
  }
  // Two ranges can be joined only if the grid's ends meet, and the second must stop before it repeats the first.
  const columnsInOneTurn = countColumnsInOneTurn(edge, size, period);
  if (columnsInOneTurn === 0) return allColumns;
  const [first, second] = findRanges(columnsInOneTurn);
  const stop = Math.min(second?.stop ?? 0, first.start);
  return stop > 0 ? [first, { ...second, stop }] : [first];
}

/** Returns the cells of a grid that a box touches, and throws if there are none. `name` is the variable's. */
export function findCellsInBbox(grid: Grid | undefined, givenBbox: ExportBbox, name: string): CellArea {
  const bbox = normalizeBbox(givenBbox);
  if (!grid || !isOnEarth(grid)) {
    const advice = "Select its rows and columns by index instead.";
    throw new RasterLensError("unsupported", `"${name}" is not tied to the Earth, so no box applies. ${advice}`);
  }
  const outline = outlineOverlap(grid, bbox);
  const [xSpan, ySpan] = [0, 1].map((axis): CoordinateSpan => {
    const coordinates = outline.map((point) => point[axis]);
    return [Math.min(...coordinates), Math.max(...coordinates)];
  });
  const findCells = ({ edge, size }: GridAxis, span: CoordinateSpan): CellRange[] => {
    const range = outline.length > 0 && findCellsInSpan(edge, size, span);
    return range ? [range] : [];
  };
  const [rows] = findCells(grid.y, ySpan);
  const columns = findMeridianColumns(grid, bbox) ?? findCells(grid.x, xSpan);
  if (!rows || columns.length === 0) {
    const { west, south, east, north } = grid.footprint();
    const extent = [west, south, east, north].map((degrees) => Number(degrees.toFixed(4))).join(",");
    const fault = `The box ${givenBbox.join(",")} holds no cell of "${name}", which lies within ${extent}.`;
    throw new RasterLensError("bad-selection", `${fault} Give west, south, east and north in degrees of WGS 84.`);
  }
  const isCurvilinear = getGridDefinition(grid)?.kind === "centres";
  const widen = (axis: GridAxis, range: CellRange, span: CoordinateSpan): CellRange =>
    isCurvilinear ? widenToTwoCells(range, axis.size) : widenUnevenRange(axis, range, span);
  return {
    columns: columns.length > 1 ? columns : [widen(grid.x, columns[0], xSpan)],
    rows: widen(grid.y, rows, ySpan),
  };
}
