import { bytesOf, type DataType, viewAs } from "../model/data-type.js";

/**
 * Undoes TIFF predictor 2 on little-endian values: each is the difference from the one `step` before it in its row.
 * The sums wrap as unsigned integers, whatever the values' type.
 */
export function undoDifferencing(bytes: Uint8Array, valueBytes: number, rowLength: number, step: number): Uint8Array {
  const view = viewAs(`uint${valueBytes * 8}` as DataType, bytes);
  const values = view as Uint32Array;
  for (let row = 0; row < values.length; row += rowLength) {
    for (let i = row + step, end = row + rowLength; i < end; i++) values[i] += values[i - step];
  }
  return bytesOf(view);
}

/**
 * Undoes TIFF predictor 3: a row holds the most significant byte of every value, then the next, and so on, all
 * differenced. The result is little-endian, whatever the file's byte order.
 */
export function undoFloatPrediction(
  bytes: Uint8Array,
  valueBytes: number,
  rowLength: number,
  step: number,
): Uint8Array {
  const rowBytes = rowLength * valueBytes;
  const planes = undoDifferencing(bytes, 1, rowBytes, step);
  const result = new Uint8Array(bytes.length);
  for (let row = 0; row < bytes.length; row += rowBytes) {
    for (let byte = 0; byte < valueBytes; byte++) {
      const plane = row + (valueBytes - 1 - byte) * rowLength;
      for (let i = 0; i < rowLength; i++) result[row + i * valueBytes + byte] = planes[plane + i];
    }
  }
  return result;
}
