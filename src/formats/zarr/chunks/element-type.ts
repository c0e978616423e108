import { decodeFloat16, roundToFloat16 } from "../../../codec/filters/float16.js";
import { type NumericType, parseNumericTypeName, parseNumpyType, splitNumpyType } from "../../../codec/numpy-type.js";
import { bytesPerValue, parseStored, type Stored, toStored, viewAs, viewAsBytes } from "../../../model/data-type.js";
import { asObject } from "../../../model/text/json.js";

/** The type of one element of a Zarr array. Text has no `dataType`. */
export interface ElementType extends Partial<NumericType> {
  /** The name of the stored type in zarrita, which decodes text and a few rare codecs. */
  readonly zarritaType: string;
  /** For datetime64, the meaning of its counts as CF time units, such as `days since 1970-01-01`. */
  readonly timeUnits?: string;
  /** For timedelta64, the unit of its counts, such as `nanoseconds`. */
  readonly durationUnits?: string;
  /** The width of a type that is narrower than the byte that it is read as, such as `uint4`. */
  readonly bits?: number;
}

/** CF's names for the units of NumPy's datetime64. Months and years have no fixed length, so they are left out. */
const timeUnitNames = new Map<unknown, string>([
  ["W", "weeks"],
  ["D", "days"],
  ["h", "hours"],
  ["m", "minutes"],
  ["s", "seconds"],
  ["ms", "milliseconds"],
  ["us", "microseconds"],
  ["ns", "nanoseconds"],
]);

function toElementType(type: NumericType | undefined): ElementType | undefined {
  return type && { ...type, zarritaType: type.isFloat16 ? "uint16" : type.dataType };
}

function createDatetimeType(unit: unknown): ElementType {
  const name = timeUnitNames.get(unit);
  return { dataType: "int64", zarritaType: "int64", timeUnits: name && `${name} since 1970-01-01` };
}

function createDurationType(unit: unknown): ElementType {
  return { dataType: "int64", zarritaType: "int64", durationUnits: timeUnitNames.get(unit) };
}

/** Parses a v3 `data_type` that is an object with a name and a configuration. */
function parseExtensionType(given: unknown): ElementType | undefined {
  const { name, configuration } = asObject(given);
  const { unit, scale_factor: scaleFactor, length_bytes: byteLength } = asObject(configuration);
  if (name === "numpy.datetime64") return createDatetimeType(scaleFactor === 1 ? unit : undefined);
  if (name === "numpy.timedelta64") return createDurationType(scaleFactor === 1 ? unit : undefined);
  if (name === "fixed_length_utf32") return { zarritaType: `v2:U${Number(byteLength) / 4}` };
  if (name === "null_terminated_bytes") return { zarritaType: `v2:S${byteLength}` };
  return name === "string" ? { zarritaType: name } : toElementType(parseNumericTypeName(String(name)));
}

/** Parses a v2 `dtype`, such as `<f4`, or a v3 `data_type`. Returns undefined for a type that cannot be read. */
export function parseElementType(given: unknown): ElementType | undefined {
  if (typeof given !== "string") return parseExtensionType(given);
  const { kind, size, unit } = splitNumpyType(given);
  if (kind === "M") return createDatetimeType(unit);
  if (kind === "m") return createDurationType(unit);
  if (/^u?int[24]$/.test(given)) {
    const dataType = given.startsWith("u") ? "uint8" : "int8";
    return { dataType, zarritaType: dataType, bits: Number(given.at(-1)) };
  }
  if (kind === "U" || kind === "S") return { zarritaType: `v2:${kind}${size}` };
  if (kind === "O" || given === "string") return { zarritaType: "string" };
  return toElementType(parseNumpyType(given));
}

function parseNumberText(text: string): Stored | undefined {
  // NumPy stores "not a time" as the smallest int64.
  if (text === "NaT") return -(2n ** 63n);
  // In Zarr v3, xarray writes a float `_FillValue` as the base64 of a little-endian float64.
  if (!/^[A-Za-z0-9+/]{11}=$/.test(text)) return parseStored(text);
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return viewAs("float64", bytes)[0];
}

/**
 * Parses a fill value or a missing value, in any of its JSON spellings, into the value that the array would hold.
 * Returns undefined if no element can equal it.
 */
export function parseFillValue(given: unknown, { dataType, isFloat16 }: Partial<NumericType>): Stored | undefined {
  if (!dataType) return undefined;
  // Zarr v3 can give a float's bit pattern in hexadecimal, such as "0x7fc00000".
  if (typeof given === "string" && /^0x[0-9a-f]+$/i.test(given)) {
    const bits = viewAsBytes(BigUint64Array.of(BigInt(given)));
    return isFloat16 ? decodeFloat16(Number(given)) : viewAs(dataType, bits.subarray(0, bytesPerValue(dataType)))[0];
  }
  const value = typeof given === "string" ? parseNumberText(given) : given;
  if (!["number", "bigint", "boolean"].includes(typeof value)) return undefined;
  if (typeof value === "bigint") return toStored(dataType, value);
  return toStored(dataType, isFloat16 ? roundToFloat16(Number(value)) : Number(value));
}
