import { LruMap } from "../../../array/lru-map.js";
import { DEGREES_PER_RADIAN, WGS84_DATUM } from "../../../crs/definition.js";
import { getGridDefinition } from "../../../grid/definition.js";
import { lonLatToVector, type Vector3 } from "../../../grid/surfaces.js";
import { computeSphericalExcess } from "../../../grid/unstructured/sphere.js";
import { type Grid, isOnEarth, type Point } from "../../../model/grid.js";
import { unwrapLongitude } from "../geometry/antimeridian.js";
import { type CellEdges, computeCellEdges } from "./cell-edges.js";

// The true areas of a grid's cells, which weight the zonal statistics.
//
// On a grid of longitude and latitude, a cell's area has a closed form. On any other grid, it is the cell's area in the
// grid's plane times the areal scale there, in square metres to a unit square of the plane. Measuring that scale takes
// four inverse projections, so it is measured at a few cells and interpolated between them.

/** Areas are computed and cached in square tiles of this many cells to a side. */
const TILE_CELLS = 256;
/** At least this many tiles are cached, and always enough for one row of the grid. */
const MIN_CACHED_TILES = 64;
/** The relative error that an interpolated scale may have. */
const RELATIVE_TOLERANCE = 2e-6;
/** A projection's rounding would show in a smaller area, so the scale of a small cell is measured over this width. */
const MIN_MEASURED_METRES = 2000;
/** A box of cells that is no wider than this is taken to be off the Earth if all nine of its samples are. */
const MAX_SKIPPED_CELLS = 16;

/** Writes the areas, in square metres, of `count` cells of a row to `target`. */
export type CellAreaReader = (
  row: number,
  column: number,
  count: number,
  target: Float64Array,
  targetStart: number,
) => void;

/** Returns the areal scale at a cell, or NaN if a corner of the cell is off the Earth. */
type ArealScale = (column: number, row: number) => number;

/**
 * The sphere that has an ellipsoid's surface area. With latitudes changed to authalic ones, every region has the same
 * area on it as on the ellipsoid (Snyder, "Map Projections: A Working Manual", chapter 3).
 */
interface AuthalicSphere {
  /** The square of its radius, in square metres. */
  readonly squaredRadius: number;
  /** Returns the sine of the authalic latitude, for a geodetic latitude in degrees. */
  toAuthalicSine(lat: number): number;
}

function createAuthalicSphere(grid: Grid): AuthalicSphere {
  const definition = getGridDefinition(grid);
  const ownEllipsoid =
    definition && "crs" in definition ? definition.crs.definition.datum : { a: grid.radius, b: grid.radius };
  const { a, b } = isOnEarth(grid) ? WGS84_DATUM : ownEllipsoid;
  const e = Math.sqrt(Math.max(0, 1 - (b / a) ** 2));
  // This is proportional to the area between the equator and a parallel. It is Snyder's q, divided by 1 - e².
  const integrateArea = (sine: number): number =>
    e < 1e-6 ? 2 * sine : sine / (1 - (e * sine) ** 2) + Math.atanh(e * sine) / e;
  const atPole = integrateArea(1);
  return {
    squaredRadius: (b * b * atPole) / 2,
    toAuthalicSine: (lat) => integrateArea(Math.sin(lat / DEGREES_PER_RADIAN)) / atPole,
  };
}

/**
 * Returns whether a grid's rows are parallels and its columns meridians. Those of a rotated pole (`o_proj`) are not.
 */
function followsGraticule(grid: Grid): boolean {
  const definition = getGridDefinition(grid);
  const isNorthUp =
    definition?.kind === "axes" ||
    (definition?.kind === "affine" && !definition.transform[1] && !definition.transform[3]);
  return isNorthUp && definition.crs.period !== undefined && !definition.crs.definition.projection?.includes("o_proj");
}

/** Between two parallels and two meridians, the area is R² × Δlongitude × Δsin(authalic latitude). */
function createGraticuleAreaReader(
  grid: Grid,
  sphere: AuthalicSphere,
  [columns, rows]: readonly CellEdges[],
): CellAreaReader {
  const firstX = columns.starts[0];
  const middleY = (rows.starts[0] + rows.ends[rows.ends.length - 1]) / 2;
  const getLon = (x: number): number => grid.toLonLat([x, middleY])?.[0] ?? Number.NaN;
  const getSine = (y: number): number => sphere.toAuthalicSine(grid.toLonLat([firstX, y])?.[1] ?? Number.NaN);
  // The plane's unit of longitude is measured over a quarter of the grid's width. That is never over half a turn, so it
  // can be unwrapped, and it is long enough for a datum shift not to matter.
  const quarterWidth = (columns.ends[columns.ends.length - 1] - firstX) / 4;
  const quarterDegrees = unwrapLongitude(getLon(firstX + quarterWidth), getLon(firstX)) - getLon(firstX);
  const radiansPerUnit = Math.abs(quarterDegrees / quarterWidth) / DEGREES_PER_RADIAN;
  const columnRadians = columns.starts.map((start, cell) => radiansPerUnit * Math.abs(columns.ends[cell] - start));
  const rowAreasPerRadian = rows.starts.map(
    (start, cell) => sphere.squaredRadius * Math.abs(getSine(rows.ends[cell]) - getSine(start)) || 0,
  );
  return (row, column, count, target, targetStart) => {
    const areaPerRadian = rowAreasPerRadian[row];
    for (let i = 0; i < count; i++) target[targetStart + i] = areaPerRadian * columnRadians[column + i];
  };
}

/** Returns a function that measures the areal scale at a cell, by taking the cell as two triangles on the sphere. */
function createArealScale(grid: Grid, sphere: AuthalicSphere, [columns, rows]: readonly CellEdges[]): ArealScale {
  function enlargeCell({ starts, ends }: CellEdges, cell: number, factor: number): Point {
    const margin = ((factor - 1) * (ends[cell] - starts[cell])) / 2;
    return [starts[cell] - margin, ends[cell] + margin];
  }

  function measure(column: number, row: number, enlargement: number): number {
    const [x0, x1] = enlargeCell(columns, column, enlargement);
    const [y0, y1] = enlargeCell(rows, row, enlargement);
    const corners: Point[] = [
      [x0, y0],
      [x1, y0],
      [x1, y1],
      [x0, y1],
    ];
    const vectors: Vector3[] = [];
    for (const corner of corners) {
      const lonLat = grid.toLonLat(corner);
      if (!lonLat) return Number.NaN;
      vectors.push(lonLatToVector([lonLat[0], Math.asin(sphere.toAuthalicSine(lonLat[1])) * DEGREES_PER_RADIAN]));
    }
    const [a, b, c, d] = vectors;
    const solidAngle = computeSphericalExcess(a, b, c) + computeSphericalExcess(a, c, d);
    return sphere.squaredRadius * Math.abs(solidAngle / (x1 - x0) / (y1 - y0));
  }

  const cellMetres = Math.sqrt(measure(grid.x.size >> 1, grid.y.size >> 1, 1) * Math.abs(grid.x.step * grid.y.step));
  const kind = getGridDefinition(grid)?.kind;
  // Only a grid that follows a projection can be trusted past the edges of a cell.
  const canEnlarge = (kind === "affine" || kind === "axes") && cellMetres > 0;
  const enlargement = canEnlarge ? Math.max(1, MIN_MEASURED_METRES / cellMetres) : 1;
  // An enlarged cell may reach off the Earth where the cell itself does not.
  return (column, row) => measure(column, row, enlargement) || measure(column, row, 1);
}

/** A parabola by its value at `first`, its mean slope from there to `last`, and how it bends between them. */
interface Parabola {
  readonly first: number;
  readonly last: number;
  readonly start: number;
  readonly slope: number;
  readonly curvature: number;
}

/**
 * Returns the parabola through three values at ascending positions. Where positions coincide, it is a line or a
 * constant.
 */
function fitParabola(positions: readonly number[], a: number, b: number, c: number): Parabola {
  const first = positions[0];
  const middle = positions[1];
  const last = positions[2];
  const slope = last > first ? (c - a) / (last - first) : 0;
  const curvature = middle > first ? (b - a - slope * (middle - first)) / ((middle - first) * (middle - last)) : 0;
  return { first, last, start: a, slope, curvature };
}

function evaluateParabola({ first, last, start, slope, curvature }: Parabola, x: number): number {
  return start + (x - first) * (slope + curvature * (x - last));
}

/** Writes a parabola's value at each whole position from its first to its last. Position 0 is at `offset`. */
function writeParabola({ first, last, start, slope, curvature }: Parabola, target: Float64Array, offset: number): void {
  for (let x = first; x <= last; x++) target[offset + x] = start + (x - first) * (slope + curvature * (x - last));
}

/** Turns the scales of a row of cells, from `offset` on, into their areas. */
function multiplyByCellSizes(scales: Float64Array, offset: number, widths: Float64Array, height: number): void {
  for (let x = 0; x < widths.length; x++) scales[offset + x] *= widths[x] * height;
}

/**
 * Returns the areal scale at each cell of a tile, in rows of `TILE_CELLS`. A biquadratic surface is fitted to 3 × 3
 * measured cells and checked at four more. Where it is not close enough, the box is split in two and each half is tried
 * in turn.
 */
function interpolateScales(measureScale: ArealScale, width: number, height: number): Float64Array {
  const scales = new Float64Array(TILE_CELLS * height).fill(Number.NaN);
  const measured = new Map<number, number>();
  const measure: ArealScale = (column, row) => {
    const scale = measured.get(row * TILE_CELLS + column) ?? measureScale(column, row);
    measured.set(row * TILE_CELLS + column, scale);
    return scale;
  };

  /** All four bounds are inclusive. */
  function fillBox(left: number, top: number, right: number, bottom: number): void {
    const [middleX, middleY] = [(left + right) >> 1, (top + bottom) >> 1];
    const [spanX, spanY] = [right - left || 1, bottom - top || 1];
    const xs = [left, middleX, right];
    const ys = [top, middleY, bottom];
    const samples = xs.map((column) => ys.map((row) => measure(column, row)));
    // Every cell of a box this small is one of the samples.
    if (spanX === 1 && spanY === 1) return;
    const [leftFit, middleFit, rightFit] = samples.map(([a, b, c]) => fitParabola(ys, a, b, c));
    const fitRow = (row: number): Parabola =>
      fitParabola(
        xs,
        evaluateParabola(leftFit, row),
        evaluateParabola(middleFit, row),
        evaluateParabola(rightFit, row),
      );
    const checks = [top, bottom].flatMap((cornerY) =>
      [left, right].map((cornerX) => {
        const [column, row] = [(cornerX + middleX) >> 1, (cornerY + middleY) >> 1];
        return { exact: measure(column, row), fitted: evaluateParabola(fitRow(row), column) };
      }),
    );
    if (checks.every(({ exact, fitted }) => Math.abs(exact - fitted) <= RELATIVE_TOLERANCE * exact)) {
      for (let row = top; row <= bottom; row++) writeParabola(fitRow(row), scales, row * TILE_CELLS);
      return;
    }
    if (Math.max(spanX, spanY) <= MAX_SKIPPED_CELLS && samples.flat().every(Number.isNaN)) return;
    if (spanX > spanY) {
      fillBox(left, top, middleX, bottom);
      fillBox(middleX, top, right, bottom);
    } else {
      fillBox(left, top, right, middleY);
      fillBox(left, middleY, right, bottom);
    }
  }

  fillBox(0, 0, width - 1, height - 1);
  for (const [index, scale] of measured) scales[index] = scale;
  if (![...measured.values()].includes(Number.NaN)) return scales;
  // A cell with a corner off the Earth, as at the rim of a geostationary disc, takes the scale of the last cell before
  // it.
  let previous = scales.find((scale) => scale > 0) ?? 0;
  for (let i = 0; i < scales.length; i++) {
    if (Number.isNaN(scales[i])) scales[i] = previous;
    else previous = scales[i];
  }
  return scales;
}

/**
 * Returns a reader of a grid's cell areas on the WGS 84 ellipsoid, or on the grid's own body if that is not the Earth.
 */
export function createCellAreaReader(grid: Grid): CellAreaReader {
  const { mesh } = grid;
  if (mesh) {
    return (_row, column, count, target, targetStart) => {
      for (let i = 0; i < count; i++) target[targetStart + i] = mesh.getArea(column + i);
    };
  }
  const sphere = createAuthalicSphere(grid);
  const edges = computeCellEdges(grid);
  if (followsGraticule(grid)) return createGraticuleAreaReader(grid, sphere, edges);
  const [widths, heights] = edges.map(({ starts, ends }) => starts.map((start, cell) => Math.abs(ends[cell] - start)));
  const measureScale = createArealScale(grid, sphere, edges);
  const tiles = new LruMap<number, Float64Array>(Math.max(MIN_CACHED_TILES, Math.ceil(widths.length / TILE_CELLS) + 1));
  const getTileAreas = (left: number, top: number): Float64Array => {
    const key = top * widths.length + left;
    const cached = tiles.get(key);
    if (cached) return cached;
    const [width, height] = [Math.min(TILE_CELLS, widths.length - left), Math.min(TILE_CELLS, heights.length - top)];
    const areas = interpolateScales((x, y) => measureScale(left + x, top + y), width, height);
    const tileWidths = widths.subarray(left, left + width);
    for (let y = 0; y < height; y++) multiplyByCellSizes(areas, y * TILE_CELLS, tileWidths, heights[top + y]);
    tiles.set(key, areas);
    return areas;
  };
  return (row, column, count, target, targetStart) => {
    for (let x = column; x < column + count; ) {
      const left = x - (x % TILE_CELLS);
      const areas = getTileAreas(left, row - (row % TILE_CELLS));
      const rowOffset = (row % TILE_CELLS) * TILE_CELLS - left;
      const endX = Math.min(column + count, left + TILE_CELLS);
      target.set(areas.subarray(rowOffset + x, rowOffset + endX), targetStart + x - column);
      x = endX;
    }
  };
}
