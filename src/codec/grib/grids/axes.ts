// Computes the coordinates of a GRIB grid's columns and rows. The first of each is that of the message's first point.
import type { Crs } from "../../../crs/crs.js";
import { gaussianLatitudes } from "../../../grid/gaussian-latitudes.js";
import type { Point } from "../../../model/grid.js";
import { limitError } from "../../../model/limits.js";
import type { JsonObject } from "../../../model/text/json.js";
import { SCANNING } from "../grid-layout.js";
import type { GribGrid } from "./grid.js";
import { createGridMapping, unplacedGridError } from "./grid-mappings.js";

/** The centres of a grid's columns and rows: in metres for a projection, and otherwise in degrees. */
export interface GribAxes {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** The signed width and height of a cell, as the message states them. Either may be NaN. */
  readonly step: Point;
  /** The CF grid mapping of a projected or rotated grid, and the coordinate system that it defines. */
  readonly gridMapping?: JsonObject;
  readonly crs?: Crs;
}

/** A header of a few bytes can claim any size, and the coordinates are computed from it alone. */
const MAX_AXIS_POINTS = 2 ** 20;
/** The bits of GRIB2's scanning mode that move points by half a cell (flag table 3.4, bits 5 to 7). */
const STAGGERED = 0x0e;
/** GRIB1 rounds each angle to a thousandth of a degree, or cuts it off there. */
const ROUNDING_DEGREES = 0.0021;

function spaceEvenly(count: number, first: number, step: number): Float64Array {
  return Float64Array.from({ length: count }, (_, index) => (index === 0 ? first : first + index * step));
}

/** The stated increments are rounded and often wrong, so the ends and the count give the step, as in ecCodes. */
function spaceBetween(count: number, first: number, last: number): Float64Array {
  return spaceEvenly(count, first, (last - first) / (count - 1));
}

function computeLongitudes(count: number, first: number, last: number, direction: number): Float64Array {
  let span = direction * (last - first);
  const wraps = span <= 0 && count > 1;
  if (wraps) span += 360;
  // A grid that circles the Earth must close exactly, even though its last longitude was rounded.
  const closedSpan = 360 - 360 / count;
  if (Math.abs(span - closedSpan) < ROUNDING_DEGREES) span = closedSpan;
  // A grid across the prime meridian, from 350° to 20°, starts at −10°.
  const start = wraps && direction > 0 && first >= 180 ? first - 360 : first;
  return spaceBetween(count, start, start + direction * span);
}

function selectGaussianLatitudes(count: number, first: number, last: number, gaussianNumber: number): Float64Array {
  const all = gaussianLatitudes(gaussianNumber);
  const [from, to] = [first, last].map((lat) => all.findIndex((one) => Math.abs(one - lat) < 22.5 / gaussianNumber));
  if (from < 0 || to < 0 || Math.abs(to - from) + 1 !== count) {
    throw unplacedGridError(`its rows are not those of the Gaussian grid N${gaussianNumber}`);
  }
  return Float64Array.from({ length: count }, (_, row) => all[from + Math.sign(to - from) * row]);
}

async function resolveGridMapping(gridMapping: JsonObject): Promise<Crs> {
  const [{ createCrs }, { parseCfGridMapping }] = await Promise.all([
    import("../../../crs/crs.js"),
    import("../../../crs/parse/cf-grid-mapping.js"),
  ]);
  return createCrs(await parseCfGridMapping(gridMapping, 1));
}

function computeCentres({ type, shape, keys }: GribGrid, step: Point, xDirection: number, crs?: Crs) {
  const [rows, columns] = shape;
  const readCorner = (name: string): Point => [
    keys[`longitudeOf${name}GridPointInDegrees`],
    keys[`latitudeOf${name}GridPointInDegrees`],
  ];
  const project = (lonLat: Point): Point =>
    (lonLat.every(Number.isFinite) && crs?.forward(lonLat)) || [Number.NaN, Number.NaN];
  const [first, last] = [readCorner("First"), readCorner("Last")];
  if (type === "ncep_32769") {
    const [from, to] = [project(first), project(last)];
    return { x: spaceBetween(columns, from[0], to[0]), y: spaceBetween(rows, from[1], to[1]) };
  }
  if (/_(ll|gg)$/.test(type)) {
    const x = computeLongitudes(columns, first[0], last[0], xDirection);
    if (type.endsWith("_ll")) return { x, y: spaceBetween(rows, first[1], last[1]) };
    return { x, y: selectGaussianLatitudes(rows, first[1], last[1], keys.N) };
  }
  const origin = type === "transverse_mercator" ? [keys.X1InMetres, keys.Y1InMetres] : project(first);
  return { x: spaceEvenly(columns, origin[0], step[0]), y: spaceEvenly(rows, origin[1], step[1]) };
}

/** Returns the axes of a grid that has rows and columns. It throws an `unsupported` error if they cannot be placed. */
export async function computeGridAxes(grid: GribGrid): Promise<GribAxes> {
  const { shape, keys, scanningMode } = grid;
  if (shape.some((size) => size > MAX_AXIS_POINTS)) {
    throw limitError("A row or a column of the GRIB grid has", MAX_AXIS_POINTS, "points", "Check the file.");
  }
  if (scanningMode & STAGGERED) throw unplacedGridError("its points are staggered");
  const gridMapping = createGridMapping(grid);
  const crs = gridMapping && (await resolveGridMapping(gridMapping));
  const xDirection = scanningMode & SCANNING.negativeI ? -1 : 1;
  const yDirection = scanningMode & SCANNING.positiveJ ? 1 : -1;
  // The scanning mode gives the direction. Some writers also put a sign on the increment.
  const step: Point = [
    xDirection * Math.abs(keys.DxInMetres ?? keys.iDirectionIncrementInDegrees),
    yDirection * Math.abs(keys.DyInMetres ?? keys.jDirectionIncrementInDegrees ?? 90 / keys.N),
  ];
  const { x, y } = computeCentres(grid, step, xDirection, crs);
  if (![x, y].every((centres) => centres.every(Number.isFinite))) {
    throw unplacedGridError("its first point, its last point or its spacing is missing or invalid");
  }
  return { x, y, step, gridMapping, crs };
}
