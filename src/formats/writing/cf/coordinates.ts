import { isAngular } from "../../../crs/definition.js";
import type { OutputCrs } from "../../../crs/write/output-crs.js";
import type { DataType, TypedArray } from "../../../model/data-type.js";
import { type Dimension, isSpatial } from "../../../model/dimension.js";
import type { JsonObject } from "../../../model/text/json.js";
import { encodeCfTimes, hasDateLabels } from "../cf-time.js";
import { downsampleCoordinates, type OutputGeoreference } from "../georeference.js";
import type { SubsetDimension } from "../subset.js";

/** The integer with which NumPy and xarray mark a missing date (NaT). */
export const NOT_A_TIME = -(2n ** 63n);
/** The value of CF's `axis` attribute, by a dimension's role. */
const CF_AXES: Record<string, string | undefined> = { time: "T", vertical: "Z" };

const US_SURVEY_FOOT_METRES = 1200 / 3937;
/** The UDUNITS names of other units of length, by their size in metres. */
const LENGTH_UNITS: Record<number, string | undefined> = { 1: "m", 1000: "km", 0.3048: "ft" };

/** The attributes of true latitudes and longitudes (CF 4.1 and 4.2). */
export const LON_LAT_ATTRIBUTES = {
  x: { standard_name: "longitude", units: "degrees_east" },
  y: { standard_name: "latitude", units: "degrees_north" },
};

/** A coordinate or a grid mapping: a small array of numbers or text that is written beside the variable. */
export type CoordinateToWrite = {
  readonly name: string;
  readonly dims: readonly Dimension[];
  readonly attributes: JsonObject;
} & ({ readonly dataType: DataType; readonly values: TypedArray } | { readonly texts: readonly string[] });

/** Returns the CF attributes of the x or the y coordinate array of a coordinate system (CF 5.6). */
function createAxisAttributes(crs: OutputCrs, role: "x" | "y"): JsonObject {
  const { unit, projection } = crs;
  const axis = role.toUpperCase();
  if (!isAngular(crs)) {
    const unitName = Math.abs(unit - US_SURVEY_FOOT_METRES) < 1e-12 ? "US_survey_foot" : LENGTH_UNITS[unit];
    return { axis, standard_name: `projection_${role}_coordinate`, units: unitName ?? `${unit} m` };
  }
  if (unit !== 1) return { axis, units: `${unit} degrees` };
  // A projection in degrees is a rotated pole. Its units should be plain degrees (CF 4.1 and 4.2).
  if (projection) return { axis, standard_name: `grid_${LON_LAT_ATTRIBUTES[role].standard_name}`, units: "degrees" };
  return { axis, ...LON_LAT_ATTRIBUTES[role] };
}

/**
 * Returns the coordinate array of a dimension, or undefined if it needs none. In an overview, the `size` of y and x is
 * less than the number of their labels.
 */
export function createDimensionCoordinate(
  dim: SubsetDimension,
  { axes, crs }: OutputGeoreference,
): CoordinateToWrite | undefined {
  const { name, role, labels, units, calendar, hasIndexLabels, size } = dim;
  const array = { name, dims: [dim] };
  if ((role === "x" || role === "y") && axes && crs)
    return { ...array, dataType: "float64", values: axes[role], attributes: createAxisAttributes(crs, role) };
  if (labels.length === 0 || (isSpatial(dim) && hasIndexLabels)) return undefined;
  const axis = CF_AXES[role];
  if (hasDateLabels(dim)) {
    const { values: times, ...timeAttributes } = encodeCfTimes(dim);
    const values = BigInt64Array.from(times, (time) => (Number.isNaN(time) ? NOT_A_TIME : BigInt(time)));
    const attributes = { axis, standard_name: role === "time" ? "time" : undefined, ...timeAttributes };
    return { ...array, dataType: "int64", values, attributes };
  }
  const attributes = { axis, units, calendar, positive: dim.positive };
  const isOverview = labels.length !== size;
  if (!labels.every((label) => typeof label === "number"))
    return isOverview ? undefined : { ...array, texts: labels.map(String), attributes };
  if (isOverview) return { ...array, dataType: "float64", values: downsampleCoordinates(labels, size), attributes };
  return hasIndexLabels
    ? { ...array, dataType: "int32", values: Int32Array.from(labels), attributes }
    : { ...array, dataType: "float64", values: Float64Array.from(labels), attributes };
}
