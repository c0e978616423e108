import { RasterLensError } from "../../model/error.js";
import type { Item } from "../types.js";

/**
 * The first and last instant of a stretch of time, both included. An instant is in milliseconds since 1970 in UTC, and
 * its fraction holds the microseconds, which a double has room for from 1700 to 2240.
 */
export type UtcInterval = readonly [start: number, end: number];

/** Matches an RFC 3339 date and time, the looser spellings that catalogs use, and a bare year, month or day. */
const DATE_PATTERN =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?)?)?$/i;

/** `Date.UTC` is not used, because it takes the years 0 to 99 for 1900 to 1999. */
function toUtcMidnight(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day);
}

/** Returns the last microsecond before an instant, or the last millisecond if a double cannot hold that. */
function findInstantBefore(instant: number): number {
  return instant - (Math.abs(instant) < 2 ** 43 ? 0.001 : 1);
}

/**
 * Returns the interval that a year, a month, a day or an instant covers, or undefined if the text is none of them. A
 * time with no zone is taken as UTC.
 */
export function parseDateInterval(text: unknown): UtcInterval | undefined {
  const parts = typeof text === "string" ? DATE_PATTERN.exec(text.trim()) : null;
  if (!parts) return undefined;
  const [year, month, day, hour, minute, second] = [1, 2, 3, 4, 5, 6].map((group) =>
    Number(parts[group] ?? (group < 4 ? 1 : 0)),
  );
  const start = toUtcMidnight(year, month, day);
  if (new Date(start).getUTCMonth() !== month - 1 || hour > 23 || minute > 59 || second > 60) return undefined;
  if (!parts[2]) return [start, findInstantBefore(toUtcMidnight(year + 1, 1, 1))];
  if (!parts[3]) return [start, findInstantBefore(toUtcMidnight(year, month + 1, 1))];
  if (!parts[4]) return [start, findInstantBefore(toUtcMidnight(year, month, day + 1))];
  const zone = /([+-])(\d\d):?(\d\d)?/.exec(parts[8] ?? "");
  const zoneOffsetMinutes = zone ? Number(`${zone[1]}1`) * (Number(zone[2]) * 60 + Number(zone[3] ?? 0)) : 0;
  const microseconds = Number((parts[7] ?? "").padEnd(6, "0").slice(0, 6));
  const instant = start + ((hour * 60 + minute - zoneOffsetMinutes) * 60 + second) * 1000 + microseconds / 1000;
  return [instant, instant];
}

/**
 * Parses the `datetime` of a query: one date, or `start/end`. As in a STAC API, an open end is `..` or empty, and it
 * becomes infinite.
 */
export function parseDatetimeQuery(text: string): UtcInterval {
  const ends = String(text).split("/");
  const open: UtcInterval = [-Infinity, Infinity];
  const intervals = ends.map((end) =>
    ends.length === 2 && /^\s*(\.\.)?\s*$/.test(end) ? open : parseDateInterval(end),
  );
  const [first, last] = [intervals[0], intervals.at(-1)];
  if (!first || !last || ends.length > 2) {
    const advice = "Write it like 2024-06-01, 2024-06/2024-08, or 2024-06-01T10:00:00Z/.. for an open end.";
    throw new RasterLensError("bad-selection", `"${text}" is not a date or a range of dates. ${advice}`);
  }
  if (first[0] > last[1])
    throw new RasterLensError("bad-selection", `"${text}" ends before it starts. Swap the dates.`);
  // The labels of a stack stop at the millisecond, and must find their items, whose dates may have microseconds.
  const isOneMillisecond = ends.length === 1 && /[.,]\d{3}(?!\d)/.test(text);
  return [first[0], isOneMillisecond ? findInstantBefore(first[0] + 1) : last[1]];
}

/**
 * Returns when an item was acquired: from `start_datetime` to `end_datetime`, with `datetime` in place of either if it
 * is missing.
 */
export function getItemInterval({ properties }: Pick<Item, "properties">): UtcInterval | undefined {
  const instant = parseDateInterval(properties.datetime);
  const start = parseDateInterval(properties.start_datetime) ?? instant;
  const end = parseDateInterval(properties.end_datetime) ?? instant;
  const first = start ?? end;
  return first && [first[0], (end ?? first)[1]];
}

/** Returns the instant by which an item is sorted and stacked: its `datetime`, or else its start. */
export function getItemInstant(item: Pick<Item, "properties">): number | undefined {
  return (parseDateInterval(item.properties.datetime) ?? getItemInterval(item))?.[0];
}

/** Formats milliseconds since 1970 in RFC 3339, in UTC. A fraction of a second that is zero is left out. */
export function formatInstant(instant: number): string {
  const milliseconds = Math.floor(instant);
  const microseconds = Math.min(999, Math.round((instant - milliseconds) * 1000));
  const text = new Date(milliseconds).toISOString();
  return microseconds === 0
    ? text.replace(".000Z", "Z")
    : text.replace("Z", `${String(microseconds).padStart(3, "0")}Z`);
}
