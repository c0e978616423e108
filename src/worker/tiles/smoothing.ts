// Bilinear interpolation between the centres of a variable's cells, as with `gdalwarp -r bilinear` when it enlarges.
// It works on the source's cells and not on a tile's pixels, so it holds at any zoom and has no seams between tiles.

import { wrapLongitude } from "../../crs/web-mercator.js";
import type { CoordinateAxis } from "../../grid/axis.js";
import type { Grid, Point } from "../../model/grid.js";
import type { Cache } from "../../store/cache.js";
import { createApproximateLookup } from "../../warp/approximate-lookup.js";
import { gatherSlice } from "../../warp/gather.js";
import { planGather } from "../../warp/gather-plan.js";
import type { WarpLookup } from "../../warp/lookup.js";
import { chooseTileLevel, createPixelToPlane, getTilePlanKey, type VariableTile } from "./tile-plan.js";

/** How to interpolate between cells. */
export interface Smoothing {
  /** The size of a full turn, if the values are directions. They are then interpolated the short way round. */
  readonly period?: number;
}

/** A pixel is placed within its cell to one part in this many, or in as many as 32 bits leave room for. */
const MAX_PARTS = 2 ** 14;

/** Where each pixel of a tile lies, counted in parts of cells. */
interface FineLookup extends WarpLookup {
  readonly level: number;
  /** The number of parts in the width and in the height of a cell. */
  readonly parts: number;
}

/**
 * Returns an axis with every cell cut into equal parts. On an uneven axis, the cell's centre is kept at the middle of
 * its parts. Beside a gap, that half of the cell all counts as its centre, so that nothing is interpolated across.
 */
function subdivideAxis(axis: CoordinateAxis, parts: number): CoordinateAxis {
  const findCentre = (cell: number): number => axis.centres?.[cell] ?? (axis.edge(cell) + axis.edge(cell + 1)) / 2;
  const findOffset = (cell: number, coordinate: number): number => {
    const distance = coordinate - findCentre(cell);
    if (axis.isEven) return distance / axis.step;
    const side = Math.sign(distance / axis.step);
    if (cell + side < 0 || cell + side >= axis.size)
      return distance / Math.abs(axis.edge(cell + 1) - axis.edge(cell)) / Math.sign(axis.step);
    const spacing = findCentre(cell + side) - findCentre(cell);
    return side === 0 || axis.cellAt(findCentre(cell) + spacing / 2) < 0 ? 0 : (side * distance) / spacing;
  };
  return {
    size: axis.size * parts,
    step: axis.step / parts,
    isEven: axis.isEven,
    edge: (index) => axis.edge(index / parts),
    cellAt(coordinate) {
      const cell = axis.cellAt(coordinate);
      if (cell < 0) return -1;
      return cell * parts + Math.max(0, Math.min(parts - 1, Math.floor(parts * (0.5 + findOffset(cell, coordinate)))));
    },
  };
}

function createFineLookup(target: VariableTile): FineLookup | undefined {
  const chosen = chooseTileLevel(target);
  if (!chosen) return undefined;
  const { level, box } = chosen;
  const { grid } = target.drawable.levels[level];
  const parts = Math.min(MAX_PARTS, Math.floor((2 ** 31 - 1) / Math.max(grid.x.size, grid.y.size)));
  const fine = { ...grid, x: subdivideAxis(grid.x, parts), y: subdivideAxis(grid.y, parts) };
  const { size } = target.tile;
  return { level, parts, ...createApproximateLookup(fine, createPixelToPlane(target, grid), [size, size], box) };
}

/** Returns whether a grid goes once round the Earth, so that its last column lies beside its first. */
function wrapsAround(grid: Grid): boolean {
  const { x, y, radius } = grid;
  const row = (y.edge(0) + y.edge(y.size)) / 2;
  const [first, second, last] = [0, 1, x.size].map((column) => grid.toLonLat([x.edge(column), row]));
  if (radius === 0 || !first || !second || !last) return false;
  const measure = ([lon, lat]: Point): number => Math.hypot(wrapLongitude(lon - first[0]), lat - first[1]);
  return measure(last) < 0.1 * measure(second);
}

/** Returns how far a position, in parts of cells, is from its cell's centre, from -0.5 to 0.5 of a cell. */
function measureOffset(position: number, parts: number): number {
  // The part at the centre stands for the centre itself, which is what keeps a gap from being bridged.
  return ((position % parts) - (parts >> 1)) / parts;
}

/**
 * Returns the lookup of each pixel's cell, moved by `shift`, and then by one more column or row towards the pixel where
 * `towards` has a 1.
 */
function createCornerLookup(
  { columns, rows, parts }: FineLookup,
  grid: Grid,
  shift: Point,
  towards: Point,
): WarpLookup {
  const [width, height] = [grid.x.size, grid.y.size];
  const isWrapped = wrapsAround(grid);
  const corner = { columns: new Int32Array(rows.length).fill(-1), rows: new Int32Array(rows.length) };
  const findCell = (position: number, axis: number): number =>
    Math.floor(position / parts) + shift[axis] + towards[axis] * Math.sign(measureOffset(position, parts));
  for (let pixel = 0; pixel < rows.length; pixel++) {
    if (columns[pixel] < 0) continue;
    const [column, row] = [findCell(columns[pixel], 0), findCell(rows[pixel], 1)];
    if (row < 0 || row >= height || (!isWrapped && (column < 0 || column >= width))) continue;
    corner.columns[pixel] = (column + width) % width;
    corner.rows[pixel] = row;
  }
  return corner;
}

/** Returns the weighted mean of four cells, of which the first holds the pixel. Those with no data are left out. */
function blendCells(cells: Float64Array, across: number, down: number, period: number | undefined): number {
  // A cell that touches the pixel's own only at a corner, between two with no data, is on the other side of them.
  const count = Number.isFinite(cells[1]) || Number.isFinite(cells[2]) ? 4 : 1;
  let [sum, total, isSigned] = [0, (1 - across) * (1 - down), cells[0] < 0];
  for (let at = 1; at < count; at++) {
    const difference = cells[at] - cells[0];
    if (!Number.isFinite(difference)) continue;
    const weight = (at & 1 ? across : 1 - across) * (at & 2 ? down : 1 - down);
    sum += weight * (period ? difference - period * Math.round(difference / period) : difference);
    total += weight;
    isSigned ||= cells[at] < 0;
  }
  const value = cells[0] + sum / total;
  return period ? value - period * Math.floor(value / period + (isSigned ? 0.5 : 0)) : value;
}

/**
 * Replaces the values of a tile's pixels, each of which is that of the cell under it, with interpolated ones. A pixel
 * with no data stays so. With a `shift` in columns and rows, the values are those of places that far from the pixels.
 */
export async function smoothTile(
  cache: Cache,
  target: VariableTile & { readonly smoothing?: Smoothing },
  index: readonly number[],
  values: Float32Array,
  signal?: AbortSignal,
  shift: Point = [0, 0],
): Promise<void> {
  if (target.drawable.levels[0].grid.mesh) return;
  const fine = await cache.get(`${getTilePlanKey(target)} smooth`, async () => {
    const value = createFineLookup(target);
    return { value, bytes: 2 * (value?.rows.byteLength ?? 0) };
  });
  if (!fine) return;
  const source = target.drawable.levels[fine.level];
  const corners = await Promise.all(
    [0, 1, 2, 3].map(async (corner) => {
      const plan = planGather(source, createCornerLookup(fine, source.grid, shift, [corner & 1, corner >> 1]));
      const gathered = new Float32Array(values.length).fill(Number.NaN);
      await gatherSlice(source, plan, index, gathered, { signal, onBlock: source.markFetched });
      return gathered;
    }),
  );
  const { columns, rows, parts } = fine;
  const cells = new Float64Array(4);
  for (let pixel = 0; pixel < values.length; pixel++) {
    if (!Number.isFinite(values[pixel]) || !Number.isFinite(corners[0][pixel])) continue;
    for (let corner = 0; corner < 4; corner++) cells[corner] = corners[corner][pixel];
    const across = Math.abs(measureOffset(columns[pixel], parts));
    const down = Math.abs(measureOffset(rows[pixel], parts));
    values[pixel] = blendCells(cells, across, down, target.smoothing?.period);
  }
}
