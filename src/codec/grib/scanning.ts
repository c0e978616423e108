// Puts the points of a GRIB grid in order.
import { type GridLayout, SCANNING } from "./grid-layout.js";

/** Returns the lengths of the lines in which the points are stored. They are rows, unless the scanning is by columns. */
export function listScanLines({ size, rowLengths, scanningMode, pointCount }: GridLayout): readonly number[] {
  if (size) {
    const byColumns = scanningMode & SCANNING.consecutiveJ;
    return new Array<number>(byColumns ? size.columns : size.rows).fill(byColumns ? size.rows : size.columns);
  }
  if (rowLengths?.reduce((sum, length) => sum + length, 0) === pointCount) return rowLengths;
  throw new Error("the order of its values depends on rows that its grid does not give");
}

/** Reverses the second line, the fourth, and so on. */
export function reverseAlternateLines(values: Float64Array, layout: GridLayout): void {
  let start = 0;
  for (const [line, length] of listScanLines(layout).entries()) {
    if (line % 2 === 1) values.subarray(start, start + length).reverse();
    start += length;
  }
}

/**
 * Returns values row by row, with all rows going the same way. The first point stays first, so the rows may still go
 * west, or follow each other northwards. It may change `values`.
 */
export function toRowMajorOrder(values: Float64Array, layout: GridLayout): Float64Array {
  const { size, scanningMode } = layout;
  if (scanningMode & SCANNING.alternating) reverseAlternateLines(values, layout);
  if (!size || !(scanningMode & SCANNING.consecutiveJ)) return values;
  const { rows, columns } = size;
  const transposed = new Float64Array(values.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) transposed[row * columns + column] = values[column * rows + row];
  }
  return transposed;
}
