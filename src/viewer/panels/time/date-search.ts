import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { readMissingLabels } from "../../ui/lazy-labels.js";
import { getTimeline } from "../../ui/timeline.js";

/** Each round of the search reads the labels at these fractions of the gaps beside its best slice. */
const PROBES = [0.25, 0.5, 0.75];

/**
 * Returns the index of the slice for a typed date, on a dimension whose labels are read as they are needed. A
 * coordinate is in order (CF conventions 1.3), so the search narrows until the best slice's neighbours are known.
 */
export async function searchForDate(
  info: VariableInfo,
  axis: number,
  text: string,
  signal: AbortSignal,
): Promise<number> {
  for (;;) {
    const labels = info.labels[axis];
    const best = getTimeline(labels, true).findNearestDate(text) ?? 0;
    const before = labels.findLastIndex((label, index) => index < best && label !== undefined);
    const after = labels.findIndex((label, index) => index > best && label !== undefined);
    const probes = [before, after < 0 ? labels.length : after]
      .flatMap((end) => PROBES.map((fraction) => Math.round(best + fraction * (end - best))))
      .filter((index) => index >= 0 && index < labels.length && labels[index] === undefined);
    if (probes.length === 0) return best;
    await readMissingLabels(info, axis, [...new Set(probes)], signal);
  }
}
