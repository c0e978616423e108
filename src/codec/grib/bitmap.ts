// A bitmap has one bit for each point of the grid, in the order of scanning. Only the points with a one have values.
import { RasterLensError } from "../../model/error.js";
import type { GribField } from "./message.js";

/** The indicator of code table 6.0 for a bitmap that an earlier field of the message gave. */
const EARLIER_BITMAP = 254;

/** Returns the bits of a field's bitmap, or undefined if every point has a value. */
export function readBitmap({ edition, bitmap }: GribField, pointCount: number): Uint8Array | undefined {
  if (!bitmap) return undefined;
  const indicator = edition === 1 ? bitmap.unsigned(5, 2) : bitmap.unsigned(6);
  if (edition === 2 && indicator === EARLIER_BITMAP) throw new Error("it refers to an earlier bitmap, and has none");
  if (indicator === 0) return bitmap.slice(7, Math.ceil(pointCount / 8));
  throw new RasterLensError(
    "unsupported",
    `A GRIB field uses bitmap ${indicator} of its centre's catalogue, which is not in the file, so it cannot be read.`,
  );
}

const readBit = (bitmap: Uint8Array, point: number): number => (bitmap[point >> 3] >> (~point & 7)) & 1;

/** Counts the points from `start` up to `end` that have values. */
export function countValues(bitmap: Uint8Array | undefined, start: number, end: number): number {
  if (!bitmap) return end - start;
  let count = 0;
  for (let point = start; point < end; point++) count += readBit(bitmap, point);
  return count;
}

/** Moves the first `valueCount` values to their points, and gives the other points NaN. */
export function applyBitmap(values: Float64Array, valueCount: number, bitmap: Uint8Array): void {
  for (let point = values.length - 1, next = valueCount; point >= 0; point--) {
    values[point] = readBit(bitmap, point) ? values[--next] : Number.NaN;
  }
}
