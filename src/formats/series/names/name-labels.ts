import type { Label } from "../../../model/dimension.js";
import {
  dayOfYearToInstant,
  findDateInFolders,
  findDateInName,
  findPeriodInName,
  toInstant,
} from "../../../model/time/name-dates.js";
import { getBaseName } from "../../../store/store.js";

/** Returns a time for each path, in milliseconds since 1970. It is NaN for an impossible date, as in 20220230. */
type DateReader = (paths: readonly string[]) => (number | undefined)[];

/** A year, and then a month, a day of the year, or a month, day and hour. */
const DATE_FIELD = /^((?:19|20)\d\d)(?:(\d\d)(\d\d)(\d\d)|(\d{3})|[-_./]?(\d\d))?(?!\d)/;

/** Splits a text so that its runs of digits are at the odd positions. */
const splitAtNumbers = (text: string): string[] => text.split(/(\d+)/);

/** Tells whether some names differ in their numbers, and in nothing else. */
export function differOnlyInNumbers(names: readonly string[]): boolean {
  return new Set(names).size === names.length && new Set(names.map((name) => name.replace(/\d+/g, "0"))).size === 1;
}

/** Returns the positions, in `splitAtNumbers`, of the numbers that change from path to path. */
function findChangingNumbers(paths: readonly string[]): number[] {
  if (!differOnlyInNumbers(paths)) return [];
  const [first, ...others] = paths.map(splitAtNumbers);
  return [...first.keys()].filter((at) => others.some((parts) => parts[at] !== first[at]));
}

/**
 * Reads the part of the paths that changes as a date, as in `sst.201901.v2.tif`. In a single name, those digits could
 * be anything. In a series, they are what tells one time from another.
 */
const readChangingField: DateReader = (paths) => {
  const changing = findChangingNumbers(paths);
  if (changing.length === 0) return [undefined];
  return paths.map(splitAtNumbers).map((parts) => {
    // If only the month changes, the year is the number before it.
    const start = parts[changing[0]].length === 2 ? Math.max(0, changing[0] - 2) : changing[0];
    const [field, year, month, day, hour, dayOfYear, onlyMonth] = DATE_FIELD.exec(parts.slice(start).join("")) ?? [];
    if (field !== parts.slice(start, Math.max(...changing) + 1).join("")) return undefined;
    return dayOfYear
      ? dayOfYearToInstant(Number(year), Number(dayOfYear))
      : toInstant([year, month ?? onlyMonth, day, hour]);
  });
};

/** The places where a date may be, most trusted first. */
const dateReaders: DateReader[] = [
  (paths) => paths.map((path) => findDateInName(getBaseName(path))),
  (paths) => paths.map((path) => findPeriodInName(getBaseName(path))).map((period) => period && toInstant(period)),
  readChangingField,
  (paths) => paths.map(findDateInFolders),
];

/**
 * Returns the date in each path of a series as ISO 8601 text, with undefined for an impossible one. The dates all come
 * from the same place in the paths. Returns undefined if no place has dates that change.
 */
export function findNameDates(paths: readonly string[]): (string | undefined)[] | undefined {
  for (const read of dateReaders) {
    const instants = read(paths);
    if (!instants.every((instant) => instant !== undefined) || !instants.some(Number.isFinite)) continue;
    const dates = instants.map((at) => (Number.isNaN(at) ? undefined : new Date(at).toISOString().replace(".000", "")));
    const known = dates.filter(Boolean);
    // Names such as rain_20220301_06 and rain_20220301_12 have their time in a form that could only be guessed.
    const isIncomplete = new Set(known).size < known.length && differOnlyInNumbers(paths.map(getBaseName));
    if (!isIncomplete && (known.length === 1 || new Set(known).size > 1)) return dates;
  }
  return undefined;
}

/** Returns labels for files that have no dates: the one number that changes in their paths, or else their names. */
export function labelWithoutDates(paths: readonly string[]): Label[] {
  const [at, ...others] = findChangingNumbers(paths);
  if (at !== undefined && others.length === 0) return paths.map((path) => Number(splitAtNumbers(path)[at]));
  const names = paths.map(getBaseName);
  return new Set(names).size === names.length ? names : [...paths];
}
