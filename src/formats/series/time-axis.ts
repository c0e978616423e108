import { checkCoordinateSize, createIndexLabels, type Label } from "../../model/dimension.js";
import { type ErrorCode, RasterLensError } from "../../model/error.js";
import type { LabelReader } from "../../model/raster.js";
import { type FileTimes, isIncreasing } from "./file-times.js";
import type { Member } from "./names/members.js";
import { type Prediction, predict } from "./prediction.js";
import { forEachMember, type SeriesFiles } from "./series-files.js";
import type { FileVariable, SeriesVariable } from "./series-variable.js";
import { findRun, joinWholeFiles, orderByTime, type StepRun } from "./time-order.js";

/** The time dimension of a series: which file holds each step, and what its label is. */
export interface SeriesTimeAxis {
  readonly runs: readonly StepRun[];
  readonly size: number;
  /** The files that were opened to make it, the first of the series first. */
  readonly known: readonly FileVariable[];
  /** This is absent if all labels are known without a request. */
  readonly readLabel?: LabelReader;
  readLabels(signal?: AbortSignal): Promise<Label[]>;
  /** Opens the file of a run. Throws if it is not as predicted. */
  openRun(position: number, signal?: AbortSignal): Promise<FileVariable>;
}

/** The series whose files were not as predicted. The next time that one is opened, all its files are. */
const irregularSeries = new Set<string>();
const identify = (members: readonly Member[]): string => `${members[0].name} ${members[members.length - 1].name}`;

/** Returns the error for a file that is not as the samples predicted, and remembers not to predict that series again. */
export function reportIrregularity(runs: readonly StepRun[], code: ErrorCode, fault: string): RasterLensError {
  irregularSeries.add(identify(runs.map(({ member }) => member)));
  const advice = "Open the series again, and every file will be looked at first. The option openAll always does that.";
  return new RasterLensError(code, `${fault} ${advice}`);
}

function createTimeAxis(
  runs: readonly StepRun[],
  known: readonly FileVariable[],
  openRun: SeriesTimeAxis["openRun"],
): SeriesTimeAxis {
  const size = runs.reduce((total, run) => total + run.size, 0);
  checkCoordinateSize("The time dimension of this series", size);
  const axis = { runs, size, known, openRun };
  if (known.every(({ times }) => times.origin !== "coordinate")) {
    const labels = size === runs.length ? runs.map(({ member }) => member.nameLabel) : createIndexLabels(size);
    return { ...axis, readLabels: async () => labels };
  }
  const readLabel: LabelReader = async (index, signal) => {
    const position = findRun(runs, index);
    const { start, startInFile } = runs[position];
    return (await openRun(position, signal)).times.readOne(startInFile + index - start, signal);
  };
  const stepsInMemory = known.reduce((total, { times }) => total + (times.isScattered ? 0 : times.size), 0);
  return {
    ...axis,
    readLabel: stepsInMemory < size ? readLabel : undefined,
    async readLabels(signal) {
      const positions = new Map(runs.map(({ member }, position) => [member, position]));
      const labels = new Map<Member, Label[]>();
      const readFile = async (member: Member, fileSignal?: AbortSignal): Promise<void> => {
        const { times } = await openRun(positions.get(member) as number, fileSignal);
        labels.set(member, await times.readAll(fileSignal));
      };
      await forEachMember([...positions.keys()], readFile, signal);
      return runs.flatMap((run) => labels.get(run.member)?.slice(run.startInFile, run.startInFile + run.size) ?? []);
    },
  };
}

function createPredictedAxis(
  variable: SeriesVariable,
  members: readonly Member[],
  samples: readonly FileVariable[],
  { sizes, isInPlace }: Prediction,
): SeriesTimeAxis {
  const runs = joinWholeFiles(members.map((member, position) => ({ member, size: sizes[position] })));

  function overlapsNeighbour(position: number, { origin, first, last }: FileTimes): boolean {
    if (origin !== "coordinate") return false;
    const [before, after] = [-1, 1].map((side) => variable.opened.get(members[position + side])?.times);
    return !isIncreasing([before?.last ?? [], first].flat()) || !isIncreasing([last, after?.first ?? []].flat());
  }

  return createTimeAxis(runs, samples, async (position, signal) => {
    const { member, size } = runs[position];
    const file = await variable.open(member, signal);
    if (!file) throw reportIrregularity(runs, "not-found", `${member.name} is missing from the series.`);
    const { times } = file;
    if (times.size !== size)
      throw reportIrregularity(
        runs,
        "changed",
        `${member.name} has ${times.size} time steps, not ${size} as expected.`,
      );
    if (!isInPlace(position, times) || overlapsNeighbour(position, times))
      throw reportIrregularity(runs, "changed", `${member.name} starts at ${times.first}, which is out of sequence.`);
    return file;
  });
}

/**
 * Works out the time dimension of a series. If the first two files and the last show a regular series, the others are
 * not opened until they are read. Otherwise, or with `openAll`, every file is opened now.
 */
export async function openTimeAxis(
  files: SeriesFiles,
  variable: SeriesVariable,
  openAll: boolean,
  signal?: AbortSignal,
): Promise<SeriesTimeAxis> {
  async function openEach(some: readonly Member[]): Promise<FileVariable[]> {
    await forEachMember(some, variable.open, signal);
    return some.flatMap((member) => variable.opened.get(member) ?? []);
  }

  const { members } = files;
  if (!openAll && files.samples.length < members.length && !irregularSeries.has(identify(members))) {
    const samples = await openEach(files.samples);
    const prediction = predict(
      members,
      samples.map(({ times }) => times),
    );
    if (prediction) return createPredictedAxis(variable, members, samples, prediction);
  }
  const all = await openEach(members);
  const runs = await orderByTime(all, signal);
  return createTimeAxis(runs, all, async (position) => variable.opened.get(runs[position].member) as FileVariable);
}
