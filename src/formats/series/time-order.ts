import type { Label } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import { isIncreasing, toSortKey } from "./file-times.js";
import type { Member } from "./names/members.js";
import type { FileVariable } from "./series-variable.js";

/** Time steps that follow one another both in the series and in one of its files. */
export interface StepRun {
  readonly member: Member;
  /** The index of its first step in the series. */
  readonly start: number;
  /** The index of its first step in the file. */
  readonly startInFile: number;
  readonly size: number;
}

interface TimeStep {
  readonly member: Member;
  readonly index: number;
  readonly time: Label;
  readonly key: number;
}

/** Returns the runs of a series whose files follow one another whole. */
export function joinWholeFiles(files: readonly { member: Member; size: number }[]): StepRun[] {
  let end = 0;
  return files.map(({ member, size }) => {
    end += size;
    return { member, start: end - size, startInFile: 0, size };
  });
}

/** Returns the position of the run that holds an index of the series. */
export function findRun(runs: readonly StepRun[], index: number): number {
  let [low, high] = [0, runs.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (runs[middle].start <= index) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Sorts single steps, for files whose times overlap or run backwards. Throws if a time is missing or occurs twice. */
async function sortSteps(files: readonly FileVariable[], signal?: AbortSignal): Promise<StepRun[]> {
  const steps: TimeStep[] = [];
  for (const { member, times } of files) {
    for (const [index, time] of (await times.readAll(signal)).entries()) {
      const key = toSortKey(time);
      if (Number.isNaN(key))
        throw new RasterLensError("unsupported", `Step ${index} of ${member.name} has no time. Leave that file out.`);
      steps.push({ member, index, time, key });
    }
  }
  steps.sort((a, b) => a.key - b.key);
  const runs: { member: Member; start: number; startInFile: number; size: number }[] = [];
  for (const [start, { member, index, time, key }] of steps.entries()) {
    const previous = steps[start - 1];
    if (previous?.key === key) {
      const places = previous.member === member ? "twice in" : `in both ${previous.member.name} and`;
      throw new RasterLensError("unsupported", `${time} is ${places} ${member.name}. Give each time once.`);
    }
    if (previous?.member === member && previous.index === index - 1) runs[runs.length - 1].size++;
    else runs.push({ member, start, startInFile: index, size: 1 });
  }
  return runs;
}

/** Puts the steps of files that have all been opened in order of time. Files with no times keep their order. */
export async function orderByTime(files: readonly FileVariable[], signal?: AbortSignal): Promise<StepRun[]> {
  const join = (ordered: readonly FileVariable[]): StepRun[] =>
    joinWholeFiles(ordered.map(({ member, times }) => ({ member, size: times.size })));
  const undated = files.filter(({ times }) => times.origin === "none");
  if (undated.length === files.length) return join(files);
  if (undated.length > 0) {
    const fault = `${undated[0].member.name} has no date in a coordinate or in its name, as other files of the series do.`;
    throw new RasterLensError("unsupported", `${fault} Leave it out.`);
  }
  const sorted = files.toSorted((a, b) => toSortKey(a.times.first) - toSortKey(b.times.first));
  const ends = sorted.flatMap(({ times: { first, last, size } }) => (size > 1 ? [first, last] : [first]));
  return sorted.every(({ times }) => times.isAscending) && isIncreasing(ends) ? join(sorted) : sortSteps(files, signal);
}
