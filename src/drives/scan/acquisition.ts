import { parseDateInterval, type UtcInterval } from "../../catalog/query/dates.js";
import type { Label } from "../../model/dimension.js";
import { findDateInFolders, findDateInName, findPeriodInName } from "../../model/time/name-dates.js";
import { getBaseName } from "../../store/store.js";

/** Everything about a file that may say when its data was acquired. */
interface DateEvidence {
  /** The dates along the time dimension, or the raster's single date. */
  readonly labels: readonly Label[];
  readonly attributes: Readonly<Record<string, string>>;
  readonly path: string;
  /** The file's modification time, in milliseconds since 1970. */
  readonly modified: number;
}

interface Acquisition {
  readonly interval: UtcInterval;
  /** Where the date was found. It is stored as `index:time_source`. */
  readonly source: "coordinate" | "metadata" | "path" | "tiff-tag" | "modified";
}

const toInterval = (instant: number | undefined): UtcInterval | undefined =>
  instant === undefined || Number.isNaN(instant) ? undefined : [instant, instant];

/** Parses an ISO 8601 date, TIFF's `2020:06:01 10:00:00`, or the compact `20200601T100000`. */
function parseInstant(text: string | undefined): number | undefined {
  const normalized = text
    ?.trim()
    .replace(/^(\d{4})[:/]?(\d\d)[:/]?(\d\d)(?!\d)/, "$1-$2-$3")
    .replace(/T(\d\d)(\d\d)(\d\d)/, "T$1:$2:$3")
    .replace(/\s*(UTC|GMT)$/, "Z");
  return /^\d{4}-\d\d-\d\d/.test(normalized ?? "") ? parseDateInterval(normalized)?.[0] : undefined;
}

function findInLabels({ labels }: DateEvidence): UtcInterval | undefined {
  let [first, last] = [Infinity, -Infinity];
  for (const label of labels) {
    if (typeof label !== "string") continue;
    // CF's 360_day and all_leap calendars have days in February that the Gregorian calendar lacks.
    const instant = parseInstant(label) ?? parseInstant(label.replace(/-02-(29|30)/, "-02-28"));
    if (instant !== undefined) [first, last] = [Math.min(first, instant), Math.max(last, instant)];
  }
  return first <= last ? [first, last] : undefined;
}

function findInAttributes({ attributes }: DateEvidence): UtcInterval | undefined {
  const findByName = (pattern: RegExp): number | undefined =>
    Object.entries(attributes)
      .filter(([name]) => pattern.test(name.replace(/^.*[#:]|[\s_-]/g, "").toLowerCase()))
      .map(([, text]) => parseInstant(text))
      .find((instant) => instant !== undefined);
  const start = findByName(/^(timecoveragestart|startdatetime|rangebeginningdate|productstarttime)$/);
  const end = findByName(/^(timecoverageend|enddatetime|rangeendingdate|productstoptime)$/);
  if (start !== undefined && end !== undefined && start <= end) return [start, end];
  return toInterval(
    findByName(/^(acquisition(date|time|datetime)|dateacquired|acquired|sensingtime|datetime|date|time)$/) ?? start,
  );
}

/**
 * Finds the month or the year that ends a file's name. Four digits are weak evidence, so a period that starts after the
 * file was last modified is rejected.
 */
function findPastPeriod(name: string, modified: number): UtcInterval | undefined {
  const interval = parseDateInterval(findPeriodInName(name)?.join("-"));
  return interval && interval[0] <= modified ? interval : undefined;
}

/**
 * Finds a date in a path. A date in the file's name is preferred. Next comes a month or a year in the name, and then
 * the date in the nearest folders.
 */
function findInPath({ path, modified }: DateEvidence): UtcInterval | undefined {
  const name = getBaseName(path);
  return toInterval(findDateInName(name)) ?? findPastPeriod(name, modified) ?? toInterval(findDateInFolders(path));
}

/**
 * The sources of a date, most trusted first. TIFF's DateTime tag is last, because it usually says when the file was
 * written.
 */
const dateSources: [Acquisition["source"], (evidence: DateEvidence) => UtcInterval | undefined][] = [
  ["coordinate", findInLabels],
  ["metadata", findInAttributes],
  ["path", findInPath],
  ["tiff-tag", ({ attributes }) => toInterval(parseInstant(attributes.Created))],
];

/**
 * Returns when a file's data was acquired. STAC needs a time for every item, so the last resort is the file's
 * modification time.
 */
export function findAcquisitionTime(evidence: DateEvidence): Acquisition {
  for (const [source, find] of dateSources) {
    const interval = find(evidence);
    if (interval) return { interval, source };
  }
  return { interval: [evidence.modified, evidence.modified], source: "modified" };
}
