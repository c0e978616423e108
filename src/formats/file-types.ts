import type { RasterLensError } from "../model/error.js";
import { builtInFormats } from "./registry.js";
import { hasSignature, isJson, isParquet, notRasterError } from "./signatures.js";

/** The files that people give by mistake, or in a format that is not read. The first row that matches counts. */
const OTHER_FILE_TYPES: [description: string, signatures: string[]][] = [
  ["an HDF4 file", ["\x0e\x03\x13\x01"]],
  ["a PNG picture", ["\x89PNG"]],
  ["a JPEG picture", ["\xff\xd8\xff"]],
  ["a gzip file", ["\x1f\x8b"]],
  ["a Git LFS pointer", ["version https://git-lfs"]],
  ["an XML file", ["<?xml"]],
  ["a web page", ["<"]],
];

/** Returns what a file's first bytes show it to be, in words for a message, or undefined for an unknown type. */
export function describeFileType(head: Uint8Array): string | undefined {
  if (head.length === 0) return "an empty file";
  if (isJson(head)) return "a JSON file";
  if (isParquet(head)) return "a Parquet file";
  return (
    builtInFormats.find((format) => format.description && format.matches({ name: "", head }))?.description ??
    OTHER_FILE_TYPES.find(([, signatures]) => hasSignature(head, signatures))?.[0]
  );
}

/** Returns the error for a file that no format has opened. It says what the file's first bytes show it to be. */
export function unreadFileError(name: string, head: Uint8Array): RasterLensError {
  return notRasterError(name, describeFileType(head));
}
