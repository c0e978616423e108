import type { GridAxis } from "../model/grid.js";

/** A grid axis that also knows where its cells' edges are. */
export interface Axis extends GridAxis {
  readonly size: number;
  /** The coordinate of the edge before a cell; `edge(size)` is the far end. */
  edge(index: number): number;
}

export function evenAxis(size: number, start = 0, step = 1): Axis {
  return {
    size,
    cellSize: Math.abs(step),
    edge: (index) => start + index * step,
    cellAt(coordinate) {
      const cell = Math.floor((coordinate - start) / step);
      return cell >= 0 && cell < size ? cell : -1;
    },
  };
}

/**
 * From the coordinates of two or more cell centres, rising or falling, even or not. A cell reaches halfway to its
 * neighbours, so a place gets the nearest centre, as in xarray. Undefined if the centres are not in order.
 */
export function axisFromCentres(centres: ArrayLike<number>): Axis | undefined {
  const size = centres.length;
  const step = (centres[size - 1] - centres[0]) / (size - 1);
  const sign = Math.sign(step);
  let isEven = true;
  for (let i = 1; i < size; i++) {
    if (!(sign * (centres[i] - centres[i - 1]) > 0)) return undefined;
    isEven &&= Math.abs(centres[i] - centres[0] - i * step) <= 1e-6 * Math.abs(step);
  }
  if (size < 2 || !Number.isFinite(step)) return undefined;
  if (isEven) return evenAxis(size, centres[0] - step / 2, step);

  // Kept rising, whichever way the centres run.
  const edges = new Float64Array(size + 1);
  for (let i = 1; i < size; i++) edges[i] = (sign * (centres[i - 1] + centres[i])) / 2;
  edges[0] = 2 * sign * centres[0] - edges[1];
  edges[size] = 2 * sign * centres[size - 1] - edges[size - 1];
  let cell = 0;
  return {
    size,
    cellSize: Math.abs(step),
    edge: (index) => sign * edges[index],
    cellAt(coordinate) {
      const at = sign * coordinate;
      if (!(at >= edges[0] && at < edges[size])) return -1;
      // A warp asks for neighbouring places in turn, so the search starts from the last answer.
      while (at < edges[cell]) cell--;
      while (at >= edges[cell + 1]) cell++;
      return cell;
    },
  };
}

/** Removes the jump from longitudes that pass the antimeridian, as in 178, 179, -180, -179. */
export function unwrapLongitudes(longitudes: Float64Array): Float64Array {
  const unwrapped = longitudes.slice();
  for (let i = 1; i < unwrapped.length; i++) {
    const jump = unwrapped[i] - unwrapped[i - 1];
    if (Math.abs(jump) > 180) unwrapped[i] -= 360 * Math.round(jump / 360);
  }
  return unwrapped;
}
