import { RasterLensError } from "../model/error.js";
import { decodeText } from "../model/text/json.js";

/** How many of a file's first bytes the formats are shown, to recognise it by. */
export const SIGNATURE_BYTES = 512;

/**
 * Returns whether a file starts with one of some signatures, in which each character stands for a byte. A file of text
 * also matches after a byte-order mark or white space, and in UTF-16. `head` is undefined for what is not a file.
 */
export function hasSignature(head: Uint8Array | undefined, signatures: readonly string[]): boolean {
  if (!head) return false;
  const start = head.subarray(0, 64);
  // "ï»¿" is UTF-8's byte-order mark in Windows-1252, which is the fallback if the cut splits a character.
  const readings = [String.fromCharCode(...start), decodeText(start).replace("ï»¿", "").trimStart()];
  return signatures.some((signature) => readings.some((text) => text.startsWith(signature)));
}

/** Returns whether a file starts as a JSON object or list does. */
export function isJson(head: Uint8Array | undefined): boolean {
  return hasSignature(head, ["{", "["]);
}

/** Returns whether a file starts as a Parquet file does. */
export function isParquet(head: Uint8Array | undefined): boolean {
  return hasSignature(head, ["PAR1"]);
}

/** Returns the error for a source that no format reads. `description` says what it is instead, as in "a PNG picture". */
export function notRasterError(name: string, description: string | undefined): RasterLensError {
  const fault = `${name} is ${description ? `${description}, ` : ""}not a raster that rasterlens reads.`;
  const advice =
    "Give the address of a GeoTIFF (COG), NetCDF, HDF5, GRIB, JPEG 2000 or VRT file, or of a Zarr or Icechunk store.";
  return new RasterLensError("not-raster", `${fault} ${advice}`);
}
