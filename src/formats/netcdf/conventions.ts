// The conventions of the netCDF library that hold for classic files and for NetCDF-4 alike.

import { readWindow } from "../../array/blocks.js";
import { product } from "../../array/shape.js";
import { type DataType, type Stored, viewAsBytes } from "../../model/data-type.js";
import { checkCoordinateSize } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import { limitError, MAX_METADATA_BYTES } from "../../model/limits.js";
import type { JsonObject } from "../../model/text/json.js";
import type { ContainerArray } from "../cf/container.js";

/** What the netCDF library stores in cells that were never written: `NC_FILL_BYTE` and so on, in netcdf.h. */
export const DEFAULT_FILL_VALUES: Readonly<Record<DataType, Stored>> = {
  int8: -127,
  uint8: 255,
  int16: -32767,
  uint16: 65535,
  int32: -2147483647,
  uint32: 4294967295,
  int64: -9223372036854775806n,
  uint64: 18446744073709551614n,
  float32: Math.fround(9.969209968386869e36),
  float64: 9.969209968386869e36,
};

/**
 * Returns the value that means no data in a variable that has no `_FillValue`, for a container array's `fillValue`.
 * Bytes have none, because they have too few values to spare one (NetCDF User's Guide, "Attribute Conventions").
 */
export function findImplicitNodata(dataType: DataType, attributes: JsonObject): Stored | undefined {
  const isByte = dataType === "int8" || dataType === "uint8";
  return isByte || "_FillValue" in attributes ? undefined : DEFAULT_FILL_VALUES[dataType];
}

/** Decodes text as UTF-8, or else as Windows-1252, which older files use. The NULs that pad it are dropped. */
export function decodeChars(bytes: Uint8Array): string {
  const text = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(text);
  } catch {
    return new TextDecoder("windows-1252").decode(text);
  }
}

/**
 * Returns an array of `char` as an array of text, as xarray does: its last dimension holds the characters of each
 * string, and is dropped. `chars` must open as values of one byte each.
 */
export function joinCharsAsText(chars: ContainerArray, what: string): ContainerArray {
  const shape = chars.shape.slice(0, -1);
  const stringLength = chars.shape.at(-1) ?? 1;
  return {
    isArray: true,
    path: chars.path,
    attributes: chars.attributes,
    shape,
    dimensionNames: chars.dimensionNames.slice(0, -1),
    openValues() {
      throw new RasterLensError("unsupported", `${what} holds text. Choose an array of numbers.`);
    },
    async readStrings(signal) {
      checkCoordinateSize(what, product(shape));
      if (product(chars.shape) > MAX_METADATA_BYTES)
        throw limitError(`The text of ${what} is`, MAX_METADATA_BYTES, "bytes", "Split the data.");
      const window = { start: chars.shape.map(() => 0), shape: chars.shape };
      const bytes = viewAsBytes(await readWindow(chars.openValues(), window, signal));
      return Array.from({ length: product(shape) }, (_, index) => {
        const padded = decodeChars(bytes.subarray(index * stringLength, (index + 1) * stringLength));
        // C ends a string with a NUL, and Fortran pads it with spaces.
        return padded.split("\0", 1)[0].trimEnd();
      });
    },
  };
}

/** JSON has no NaN, infinity or integer beyond 2^53, so those are given as text, as Zarr spells them. */
export function toJsonNumber(value: Stored): number | string {
  const isExact = typeof value === "bigint" ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
  return isExact ? Number(value) : String(value);
}
