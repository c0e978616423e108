// Predicts how many steps each file of a long series holds, and when it starts, from the first two files and the last.
// A prediction only says which file to look in. The dates that are shown are read from that file.

import type { Label } from "../../model/dimension.js";
import { type Calendar, calendars } from "../../model/time/calendar.js";
import { DAY_MS, type FileTimes, splitDate } from "./file-times.js";
import type { Member } from "./names/members.js";
import { normalizeCalendar } from "./series-layout.js";

/** The times of the first, the second and the last file. */
type SampleTimes = readonly FileTimes[];

/** What is expected of each file of a series, in order. */
export interface Prediction {
  readonly sizes: readonly number[];
  /** Tells whether the times that the file at a position turns out to have belong at that position. */
  isInPlace(position: number, times: FileTimes): boolean;
}

/** Returns the milliseconds of a date in a calendar, some months later, or NaN for a label that is no date. */
function toMilliseconds(calendar: Calendar, label: Label | undefined, addedMonths = 0): number {
  const date = splitDate(label);
  if (!date) return Number.NaN;
  const [year, month, day, ms] = date;
  const months = 12 * year + month - 1 + addedMonths;
  const newYear = Math.floor(months / 12);
  return calendar.toDayNumber([newYear, months - 12 * newYear + 1, day]) * DAY_MS + ms;
}

/** Returns how far a start may be from its prediction. A monthly mean is dated at its month's middle or end, which vary. */
function getTolerance(calendar: Calendar, [first, second]: SampleTimes): number {
  const gap = toMilliseconds(calendar, second.first) - toMilliseconds(calendar, first.first);
  return second.size === 1 && gap >= 28 * DAY_MS ? 3 * DAY_MS : 0;
}

/** A file is in place if it starts after the file before it is expected to, and ends before the next is. */
function expectStarts(calendar: Calendar, starts: readonly number[], sizes: readonly number[]): Prediction {
  return {
    sizes,
    isInPlace: (position, { first, last, isAscending }) =>
      isAscending &&
      toMilliseconds(calendar, first) > (starts[position - 1] ?? -Infinity) &&
      toMilliseconds(calendar, last) < (starts[position + 1] ?? Infinity),
  };
}

/** Files of one step each have the dates in their names, give or take a constant such as the 12 hours to noon. */
function predictFromNames(calendar: Calendar, members: readonly Member[], samples: SampleTimes): Prediction[] {
  if (!members[0].nameDate || samples.some(({ size }) => size !== 1)) return [];
  const named = members.map(({ nameDate }) => toMilliseconds(calendar, nameDate));
  const shift = toMilliseconds(calendar, samples[0].first) - named[0];
  const starts = named.map((start) => start + shift);
  return [expectStarts(calendar, starts, new Array<number>(members.length).fill(1))];
}

/**
 * Lists the even spacings, in whole months or in time, that lead from the second file's start to the last file's. The
 * first file is no guide, because a record often starts partway through a year.
 */
function listEvenStarts(calendar: Calendar, count: number, samples: SampleTimes): number[][] {
  const [, second, last] = samples;
  const countMonths = ({ first }: FileTimes): number => {
    const [year = Number.NaN, month = 0] = splitDate(first) ?? [];
    return 12 * year + month;
  };
  const [from, to] = [second, last].map(({ first }) => toMilliseconds(calendar, first));
  const [months, period] = [countMonths(last) - countMonths(second), to - from].map((span) => span / (count - 2));
  const positions = Array.from({ length: count }, (_, position) => position - 1);
  const monthly =
    Number.isInteger(months) && positions.map((at) => toMilliseconds(calendar, second.first, at * months));
  const isMonthly = monthly && Math.abs(monthly[count - 1] - to) <= getTolerance(calendar, samples);
  return [...(isMonthly ? [monthly] : []), positions.map((at) => from + at * period)];
}

/**
 * Returns the sizes of files that start at even spacings. If the second file's steps fill its period, then so do the
 * others', which gives February its 28 or 29 days. Otherwise all files must be of one size.
 */
function predictSizes(calendar: Calendar, starts: readonly number[], samples: SampleTimes): number[] | undefined {
  const [first, second, last] = samples;
  const toTime = (label: Label | undefined): number => toMilliseconds(calendar, label);
  const step = toTime(second.second) - starts[1];
  const fills = (times: FileTimes, end: number): boolean =>
    toTime(times.last) + step === end && toTime(times.first) + times.size * step === end;
  if (fills(second, starts[2]) && fills(first, starts[1]) && toTime(first.first) >= starts[0]) {
    const sizes = starts.slice(2).map((end, at) => (end - starts[at + 1]) / step);
    if (sizes.every(Number.isInteger)) return [first.size, ...sizes, last.size];
  }
  const isEven = Math.abs(toTime(first.first) - starts[0]) <= getTolerance(calendar, samples);
  return isEven && samples.every(({ size }) => size === second.size) ? starts.map(() => second.size) : undefined;
}

function predictFromPeriod(calendar: Calendar, members: readonly Member[], samples: SampleTimes): Prediction[] {
  const named = members.map(({ nameDate }) => toMilliseconds(calendar, nameDate));
  return listEvenStarts(calendar, members.length, samples).flatMap((starts) => {
    // Dates in the names show a gap or a duplicate that the samples cannot.
    const strays = (start: number, at: number): boolean =>
      Math.abs(start - starts[1] - (named[at] - named[1])) > (starts[2] - starts[1]) / 4;
    const sizes = starts.some(strays) ? undefined : predictSizes(calendar, starts, samples);
    return sizes ? [expectStarts(calendar, starts, sizes)] : [];
  });
}

/** Returns the first prediction that holds for the samples, or undefined if every file has to be opened. */
export function predict(members: readonly Member[], samples: SampleTimes): Prediction | undefined {
  if (new Set(members.map(({ nameLabel }) => nameLabel)).size < members.length) return undefined;
  const [{ origin }] = samples;
  if (samples.some((times) => times.origin !== origin)) return undefined;
  if (origin !== "coordinate") {
    const isInPlace: Prediction["isInPlace"] = (position, { first }) => first === members[position].nameLabel;
    return samples.every(({ size }) => size === 1) ? { sizes: members.map(() => 1), isInPlace } : undefined;
  }
  const calendar = calendars.get(normalizeCalendar(samples[0].calendar));
  if (!calendar) return undefined;
  const positions = [0, 1, members.length - 1];
  return [...predictFromNames(calendar, members, samples), ...predictFromPeriod(calendar, members, samples)].find(
    ({ isInPlace }) => samples.every((times, at) => isInPlace(positions[at], times)),
  );
}
