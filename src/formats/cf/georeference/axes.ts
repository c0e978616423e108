import { type CrsDefinition, DEGREES_PER_RADIAN, isAngular } from "../../../crs/definition.js";
import { parseProjOptions } from "../../../crs/proj-options.js";
import { type CoordinateAxis, createAxisFromCentres, createEvenAxis, createLongitudeAxis } from "../../../grid/axis.js";
import { georeferenceError } from "../../georeferencer.js";
import type { CfCoordinate } from "../coordinates.js";

/** A 1-D x or y coordinate, with its values. */
export interface CoordinateCentres {
  readonly coordinate: CfCoordinate;
  /** The centres of the cells, in the coordinate's own unit. */
  readonly centres: Float64Array;
}

const RADIANS = /^rad(ians?)?$/i;
const METRES_PER_UNIT: [RegExp, number][] = [
  [/^(m|met(er|re)s?)$/i, 1],
  [/^(km|kilomet(er|re)s?)$/i, 1000],
  [/^100\s*km$/i, 100_000],
  [/^(us_survey_f(oo|ee)t|us survey foot|ftus|us-ft)$/i, 1200 / 3937],
];

/** Returns the length of a coordinate's unit in metres, or undefined if the unit is not a known length. */
export function getMetresPerUnit(coordinate: Pick<CfCoordinate, "attributes"> | undefined): number | undefined {
  return METRES_PER_UNIT.find(([pattern]) => pattern.test(String(coordinate?.attributes.units).trim()))?.[1];
}

/** Returns the factor that turns a coordinate's values into the unit of a coordinate system. */
function getFactorToCrsUnit(coordinate: CfCoordinate, crs: CrsDefinition): number {
  const metres = getMetresPerUnit(coordinate);
  const isRadians = RADIANS.test(String(coordinate.attributes.units));
  if (isAngular(crs)) {
    if (metres) throw georeferenceError(`"${coordinate.name}" is a length, but ${crs.name} is in degrees.`);
    return isRadians ? DEGREES_PER_RADIAN / crs.unit : 1;
  }
  // A geostationary grid is in scan angles, which PROJ multiplies by the satellite's height.
  if (isRadians) return Number(parseProjOptions(crs.projection ?? "").h) / crs.unit;
  return metres ? metres / crs.unit : 1;
}

/**
 * Returns the axis of a grid that a coordinate describes, in the unit of the coordinate system. `cellSize` is used only
 * for an axis of one cell, whose centre does not give its size.
 */
export function createCoordinateAxis(
  { coordinate, centres }: CoordinateCentres,
  role: "x" | "y",
  crs: CrsDefinition,
  cellSize?: number,
): CoordinateAxis {
  const factor = getFactorToCrsUnit(coordinate, crs);
  const scaled = centres.map((centre) => centre * factor);
  if (scaled.length === 1 && cellSize) return createEvenAxis(1, scaled[0] - cellSize / 2, cellSize);
  const axis = role === "x" && isAngular(crs) ? createLongitudeAxis(scaled) : createAxisFromCentres(scaled);
  if (!axis) throw georeferenceError(`The values of "${coordinate.name}" neither rise nor fall throughout.`);
  if (role === "y" && isAngular(crs) && scaled.some((lat) => Math.abs(lat * crs.unit) > 90 + Math.abs(axis.step))) {
    throw georeferenceError(`The values of "${coordinate.name}" are not latitudes.`);
  }
  return axis;
}
