// Some dimensions cost a request for each label: a NetCDF record coordinate, or the dates of a series of files. Such a
// variable comes from the worker with its first and last labels only, and the others are read when they are shown.

import type { PartialLabels } from "../../model/labels.js";
import { LoadCache, type LoadState } from "../../render/load-cache.js";
import { runJob } from "../../worker/jobs/run-job.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";

/** Dragging a slider asks for many labels in turn. Past this many reads, the oldest is cancelled. */
const MAX_PENDING_READS = 16;

const labelSources = new WeakMap<VariableInfo, { reader: ReaderClient; reads: LoadCache<void> }>();

/** Lets a variable's missing labels be read, and returns it. `onChange` is called whenever some have arrived. */
export function connectLabels(info: VariableInfo, reader: ReaderClient, onChange: () => void): VariableInfo {
  labelSources.set(info, { reader, reads: new LoadCache(MAX_PENDING_READS, onChange) });
  return info;
}

/** Reads those labels at some indices that are missing, and puts them in `info.labels`. */
export async function readMissingLabels(
  info: VariableInfo,
  axis: number,
  wanted: readonly number[],
  signal: AbortSignal,
): Promise<void> {
  const reader = labelSources.get(info)?.reader;
  if (!reader) return;
  const indices = wanted.filter((index) => info.labels[axis][index] === undefined);
  const found = await runJob(reader, "labels", { axis, indices }, { variable: info.id, signal });
  // The list is replaced and not changed, because timelines and formats are cached by the list's identity.
  const labels = [...info.labels[axis]];
  for (const [at, index] of indices.entries()) labels[index] = found[at];
  (info.labels as PartialLabels[])[axis] = labels;
}

/**
 * Starts to read the labels from `start` up to `stop`, for code that draws and cannot wait. Returns the state of that
 * read, or undefined if they are all there.
 */
export function requestLabels(
  info: VariableInfo,
  axis: number,
  start: number,
  stop = start + 1,
): LoadState<void> | undefined {
  const labels: PartialLabels = info.labels[axis].slice(start, stop);
  if (!labels.includes(undefined)) return undefined;
  const indices = labels.map((_, step) => start + step);
  const read = (signal: AbortSignal): Promise<void> => readMissingLabels(info, axis, indices, signal);
  return labelSources.get(info)?.reads.get(`${axis} ${start} ${stop}`, read);
}
