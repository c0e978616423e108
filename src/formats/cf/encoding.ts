import { bytesPerValue, type DataType, parseStored, type Stored, toStored } from "../../model/data-type.js";
import { applyUnsignedShift, type Encoding, toPhysical } from "../../model/encoding.js";
import { asList, asNumber, type JsonObject } from "../../model/text/json.js";
import type { ContainerArray } from "./container.js";

/** The members of an array that say how its stored values become physical ones. */
export type EncodedArray = Pick<ContainerArray, "attributes" | "fillValue" | "possibleNodata" | "parseValue">;

/** Returns a notice for each packing attribute that is not a number, and so cannot be applied. */
function listPackingNotices(attributes: JsonObject): string[] {
  return ["scale_factor", "add_offset"]
    .filter((key) => key in attributes && asNumber(attributes[key]) === undefined)
    .map((key) => `${key} is ${JSON.stringify(attributes[key])}, not a number, so the values are given without it.`);
}

function parseUnsignedShift(attributes: JsonObject, dataType: DataType): number {
  const isUnsigned = String(attributes._Unsigned).toLowerCase();
  const valueCount = 2 ** (8 * bytesPerValue(dataType));
  if (isUnsigned === "true" && dataType.startsWith("int")) return valueCount;
  // OPeNDAP has no signed bytes, so it sends them as unsigned ones and says so in this way.
  return isUnsigned === "false" && dataType.startsWith("uint") ? -valueCount : 0;
}

function toStoredSignedness(value: number, unsignedShift: number): Stored {
  // A double cannot hold the 64-bit integers that stand for small negative ones.
  if (unsignedShift === -(2 ** 64) && Number.isInteger(value)) return BigInt.asUintN(64, BigInt(value));
  return applyUnsignedShift(value, -unsignedShift);
}

function parsePlainValue(value: unknown, dataType: DataType): Stored | undefined {
  const number = typeof value === "string" ? parseStored(value) : value;
  return typeof number === "number" || typeof number === "bigint" ? toStored(dataType, number) : undefined;
}

/**
 * Returns an array's missing values (CF conventions 2.5.1), its packing (8.1) and netCDF's `_Unsigned`, as xarray
 * applies them.
 */
export function parseCfEncoding(array: EncodedArray, dataType: DataType): Encoding {
  const { attributes, fillValue } = array;
  const unsignedShift = parseUnsignedShift(attributes, dataType);
  const nodata = [fillValue, attributes._FillValue, attributes.missing_value]
    .flatMap(asList)
    // A missing value may be given as the number that is meant, but it is compared with the one that is stored.
    .map((value) => (typeof value === "number" ? toStoredSignedness(value, unsignedShift) : value))
    .flatMap((value) => (array.parseValue ? array.parseValue(value) : parsePlainValue(value, dataType)) ?? []);
  return {
    nodata: [...new Set(nodata)],
    scale: asNumber(attributes.scale_factor) ?? 1,
    offset: asNumber(attributes.add_offset) ?? 0,
    unsignedShift,
  };
}

/**
 * Returns the encoding of a variable's own values, and what the user should know of it. Unlike that of a coordinate, it
 * takes in the valid range.
 */
export async function parseVariableEncoding(
  array: EncodedArray,
  dataType: DataType,
): Promise<{ encoding: Encoding; notices: string[] }> {
  const { attributes, possibleNodata } = array;
  const notices = listPackingNotices(attributes);
  let encoding = parseCfEncoding(array, dataType);
  if (["valid_range", "valid_min", "valid_max"].some((name) => name in attributes)) {
    const { nodataRanges, notice } = (await import("./valid-range.js")).findInvalidValues(array, dataType, encoding);
    if (nodataRanges?.length) encoding = { ...encoding, nodataRanges };
    if (notice) notices.push(notice);
  }
  if (possibleNodata !== undefined && !Number.isNaN(toPhysical(possibleNodata, encoding))) {
    const doubt = `Nothing says whether the fill_value, ${possibleNodata}, means no data, so it is shown as data.`;
    notices.push(`${doubt} If it does, state it in the attribute _FillValue.`);
  }
  return { encoding, notices };
}
