import { allocate, type DataType, type Stored, type TypedArray, toStored } from "../../../../model/data-type.js";
import { asText } from "../../../../model/text/json.js";
import { createTimeDecoder, isTimeUnit, normalizeDates } from "../../../../model/time/cf-time.js";
import { findOutputCalendar, toEpochMilliseconds } from "../../../writing/cf-time.js";
import { isFloat } from "../../../writing/cube.js";
import { createOptionError } from "../../../writing/option-errors.js";
import { parseElementType } from "../../chunks/element-type.js";
import { parseZarrEncoding } from "../../metadata/encoding.js";
import type { ZarrNode } from "../../metadata/nodes.js";
import type { ZarrValues } from "./types.js";

/** A time unit's length is measured over this many units, which even for nanoseconds is a whole millisecond. */
const UNITS_MEASURED = 1e6;
/**
 * The relative error allowed in a stored date. It rules out the rounding of a float32, which can move one by minutes.
 */
const DATE_TOLERANCE = 1e-12;

/** Converts a date to a number in an array's time units. It returns undefined for text that is not a date. */
type TimeEncoder = (date: string) => Stored | undefined;

/**
 * Returns the time encoder of an array, or undefined if its units are not a time. It is derived from the reader's
 * decoder, so that the two agree on the origin and the length of a unit.
 */
function createTimeEncoder({ document, attributes }: ZarrNode): TimeEncoder | undefined {
  const datetime64Units = parseElementType(document.data_type ?? document.dtype)?.timeUnits;
  const units = datetime64Units ?? attributes.units;
  const calendarName = datetime64Units ? "proleptic_gregorian" : (asText(attributes.calendar) ?? "standard");
  const decode = isTimeUnit(units) ? createTimeDecoder(units, calendarName) : undefined;
  // Leap seconds make the units of the `utc` calendar uneven, so its dates must be given as numbers.
  if (!decode || calendarName.trim().toLowerCase() === "utc") return undefined;
  const calendar = findOutputCalendar(calendarName);
  const [originMs, laterMs] = [0, UNITS_MEASURED].map((value) => Number(toEpochMilliseconds(decode(value), calendar)));
  return (date) => {
    // The second form covers a day that only a model's calendar has, such as 2001-02-30.
    const label = normalizeDates([date])?.[0] ?? date.replace(/^-?\d+-\d\d-\d\d$/, "$&T00:00:00Z");
    const dateMs = toEpochMilliseconds(label, calendar);
    if (dateMs === undefined || Number.isNaN(dateMs)) return undefined;
    // Bigints keep a count of nanoseconds exact.
    const numerator = BigInt(dateMs - originMs) * BigInt(UNITS_MEASURED);
    const denominator = BigInt(laterMs - originMs);
    return numerator % denominator === 0n ? numerator / denominator : Number(numerator) / Number(denominator);
  };
}

/**
 * Converts values to an array's type. It throws for one that does not fit, which a typed array would wrap or truncate.
 */
export function toStoredValues(node: ZarrNode, dataType: DataType, values: ZarrValues): TypedArray {
  if (typeof values !== "object" || !Number.isInteger(values?.length))
    throw createOptionError(`Give a list of values for "${node.path}".`);
  if (values instanceof allocate(dataType, 0).constructor) return values as TypedArray;
  const result = allocate(dataType, values.length);
  const encodeTime = createTimeEncoder(node);
  const [nodata] = parseZarrEncoding(node, { dataType, zarritaType: dataType }).nodata;

  function storeDate(date: string): Stored | undefined {
    const exact = encodeTime?.(date);
    const stored = exact === undefined ? undefined : toStored(dataType, exact);
    return Math.abs(Number(stored) - Number(exact)) > DATE_TOLERANCE * Math.abs(Number(exact)) ? undefined : stored;
  }

  function storeNumber(value: unknown): Stored | undefined {
    const number = Number.isNaN(value) && !isFloat(dataType) ? nodata : value;
    return typeof number === "number" || typeof number === "bigint" ? toStored(dataType, number) : undefined;
  }

  for (let index = 0; index < values.length; index++) {
    const given = values[index];
    const value = given instanceof Date ? String(given.toJSON()) : given;
    const stored = typeof value === "string" ? storeDate(value) : storeNumber(value);
    if (stored === undefined) {
      const units = typeof value === "string" && encodeTime ? ` in ${node.attributes.units}` : "";
      const fault = `it cannot take ${String(value).slice(0, 40)}, at index ${index}`;
      throw createOptionError(`"${node.path}" holds ${dataType}${units}, so ${fault}.`);
    }
    result[index] = stored;
  }
  return result;
}
