// The options with which gribberish's codec reorders a grid. A store's coordinates may be stored already reordered, so
// these must choose the same column and row as gribberish does.
import type { GribGrid } from "../grids/grid.js";

/**
 * Returns the column that `adjust_longitude_range` moves to the front, which is the first at or east of 180°. It returns
 * undefined for a grid that the option leaves alone, which is any that does not circle the Earth eastwards.
 */
export function findAntimeridianColumn({ type, shape, keys }: GribGrid, edition: number): number | undefined {
  // gribberish multiplies by 10⁻⁶, and the rounding of that decides on which side a column at 180° falls.
  const round = (degrees: number): number => (edition === 2 ? Math.round(degrees * 1e6) * 1e-6 : degrees);
  const [first, step] = [keys.longitudeOfFirstGridPointInDegrees, keys.iDirectionIncrementInDegrees].map(round);
  const columns = shape[1];
  if (!type.startsWith("regular_") || !(Math.abs(step * columns - 360) < step / 4)) return undefined;
  let [westernmost, leastLongitude] = [0, Number.POSITIVE_INFINITY];
  for (let column = 0; column < columns; column++) {
    const longitude = wrapLongitude((first + step * column) % 360);
    if (longitude < leastLongitude) [westernmost, leastLongitude] = [column, longitude];
  }
  return westernmost;
}

const wrapLongitude = (longitude: number): number => (longitude >= 180 ? longitude - 360 : longitude);

/** Moves the longitudes of each row by whole turns, so that they rise from about −180°. */
export function startRowsAtAntimeridian(longitudes: Float64Array): Float64Array {
  const start = longitudes[0] - 360 * Math.round((longitudes[0] + 180) / 360);
  return longitudes.map((longitude) => start + ((((longitude - longitudes[0]) % 360) + 360) % 360));
}

/** Returns values with their rows in the opposite order if `flips`, and with each row starting at `firstColumn`. */
export function reorderGrid(values: Float64Array, columns: number, flips: boolean, firstColumn: number): Float64Array {
  const reordered = new Float64Array(values.length);
  for (let start = 0; start < values.length; start += columns) {
    const row = values.subarray(start, start + columns);
    const target = flips ? values.length - columns - start : start;
    reordered.set(row.subarray(firstColumn), target);
    reordered.set(row.subarray(0, firstColumn), target + columns - firstColumn);
  }
  return reordered;
}
