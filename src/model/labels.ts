import { checkCoordinateSize, createIndexLabels, type Label } from "./dimension.js";
import type { Raster } from "./raster.js";
import type { Window } from "./selection.js";

/** The labels of a dimension, with undefined for each one that has not been read. */
export type PartialLabels = readonly (Label | undefined)[];

/** Reads the labels at some indices of a dimension. The others are not read if each would take a request. */
export async function readLabelsAt(
  raster: Raster,
  axis: number,
  indices: readonly number[],
  signal?: AbortSignal,
): Promise<Label[]> {
  const readLabel = indices.length < raster.dims[axis].size && raster.labelReader?.(axis);
  // Each read has a signal of its own, because Node warns of a leak when one signal has many listeners.
  if (readLabel) return Promise.all(indices.map((index) => readLabel(index, signal && AbortSignal.any([signal]))));
  const labels = await raster.labels(axis, signal);
  return indices.map((index) => labels[index]);
}

/** Reads the labels of the slices that a window takes along one dimension. */
export function readWindowLabels(
  raster: Raster,
  axis: number,
  { start, shape }: Window,
  signal?: AbortSignal,
): Promise<Label[]> {
  const indices = createIndexLabels(shape[axis]).map((step) => start[axis] + step);
  return readLabelsAt(raster, axis, indices, signal);
}

/** Reads all the labels of a dimension, or only the first and the last if each would take a request. */
export async function readCheapLabels(raster: Raster, axis: number, signal?: AbortSignal): Promise<PartialLabels> {
  const { name, size, role } = raster.dims[axis];
  // Bands are chosen by name, so all their names are needed.
  const readLabel = role !== "band" && size > 2 && raster.labelReader?.(axis);
  if (!readLabel) return raster.labels(axis, signal);
  checkCoordinateSize(`"${name}"`, size);
  // If the end of the data is missing, the rest can still be used. The error is reported to whoever reads the end.
  const [first, last] = await Promise.all([readLabel(0, signal), readLabel(size - 1, signal).catch(() => undefined)]);
  return [first, ...new Array<undefined>(size - 2), last];
}
