// The constants of the classic format, which its reader and its writer share.

import type { DataType } from "../../model/data-type.js";

/** The fourth byte of a file: 1 for the classic format, 2 for 64-bit offsets, and 5 for 64-bit data (CDF-5). */
export type NetcdfVersion = 1 | 2 | 5;

/** The type of a variable or an attribute in a file. */
export type ExternalType = DataType | "char";

/** The types in the order of their codes, from `NC_BYTE`, which is 1. */
export const EXTERNAL_TYPES: readonly ExternalType[] = [
  "int8",
  "char",
  "int16",
  "int32",
  "float32",
  "float64",
  // Only CDF-5 has these.
  "uint8",
  "uint16",
  "uint32",
  "int64",
  "uint64",
];

/** The number that starts each of a header's lists. */
export const LIST_TAGS = { dimensions: 10, variables: 11, attributes: 12 };

/** Returns the type in which the values of an external type are held. A character is one byte. */
export function toValueType(type: ExternalType): DataType {
  return type === "char" ? "uint8" : type;
}

/** Rounds a length up to a multiple of four bytes, to which names, attributes and variables are padded. */
export function padToFour(length: number): number {
  return 4 * Math.ceil(length / 4);
}
