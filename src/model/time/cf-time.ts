import type { Stored } from "../data-type.js";
import { type Calendar, type CalendarDate, calendars } from "./calendar.js";
import { getNanosecondsPerUnit } from "./durations.js";
import { countLeapSeconds, removeLeapSeconds } from "./leap-seconds.js";

const DAY_MS = 86_400_000;

const DATE = /(-?\d{1,4})(?:-(\d{1,2})(?:-(\d{1,2}))?)?/.source;
const CLOCK = /(?:[T\s]\s*(\d{1,2})(?::(\d{1,2})(?::(\d{1,2}(?:\.\d*)?))?)?)?/.source;
const ZONE = /\s*(?:Z|UTC|GMT)?\s*(?:([+-]|\s)(\d{1,2}):?(\d{2})?)?/.source;
const INSTANT = new RegExp(`^${DATE}${CLOCK}${ZONE}$`, "i");

interface Instant {
  readonly date: CalendarDate;
  /** UTC milliseconds from the start of `date`. A time zone can put the instant outside that day. */
  readonly ms: number;
}

function parseInstant(text: string, calendar: Calendar): Instant | undefined {
  const match = INSTANT.exec(text.trim());
  if (!match) return undefined;
  const [, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, sign, zoneHour = 0, zoneMinute = 0] = match;
  const date: CalendarDate = [Number(year), Number(month), Number(day)];
  if (String(calendar.toDate(calendar.toDayNumber(date))) !== String(date)) return undefined;
  const zone = (sign === "-" ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
  return { date, ms: ((Number(hour) * 60 + Number(minute) - zone) * 60 + Number(second)) * 1000 };
}

function formatIsoDate(calendar: Calendar, originDay: number, ms: number): string {
  const rounded = Math.round(ms);
  // Fill values and NaN lie far outside any real record, so they are shown as NumPy's "not a time".
  if (!Number.isSafeInteger(rounded)) return "NaT";
  const days = Math.floor(rounded / DAY_MS);
  const [year, month, day] = calendar.toDate(originDay + days);
  const pad = (value: number, width: number): string => String(Math.abs(value)).padStart(width, "0");
  const clock = new Date(rounded - days * DAY_MS).toISOString().slice(10).replace(".000", "");
  return `${year < 0 ? "-" : ""}${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}${clock}`;
}

/** In the `utc` calendar, the time since the origin counts leap seconds too (CF conventions 4.4). */
function formatUtcDate(calendar: Calendar, origin: Instant, ms: number): string {
  const epochDay = calendar.toDayNumber([1970, 1, 1]);
  const dayStart = (calendar.toDayNumber(origin.date) - epochDay) * DAY_MS;
  // An origin of 23:59:60 is still on its own day.
  const leapsBefore = countLeapSeconds(dayStart + Math.min(origin.ms, DAY_MS - 1));
  const { unixMs, isLeapSecond } = removeLeapSeconds(Math.round(dayStart + origin.ms + 1000 * leapsBefore + ms));
  const text = formatIsoDate(calendar, epochDay, unixMs);
  return isLeapSecond ? text.replace("T23:59:59", "T23:59:60") : text;
}

/** Tells whether a `units` attribute has CF's form for times, `<unit> since <date>`. */
export function isTimeUnit(units: unknown): units is string {
  return typeof units === "string" && /^\s*\w+\s+since\s/i.test(units);
}

/**
 * Returns a function that turns values in `<unit> since <date>` into ISO 8601 UTC text, to the millisecond.
 *
 * Returns undefined where the dates would be a guess: the unit is months of uneven length, or the origin is a year 0
 * that the calendar does not have.
 */
export function createTimeDecoder(units: string, calendarName = "standard"): ((value: Stored) => string) | undefined {
  const name = calendarName.trim().toLowerCase();
  const calendar = calendars.get(name);
  const [, unit, since] = /^\s*(\w+)\s+since\s+(.*)$/.exec(units.toLowerCase()) ?? [];
  const origin = calendar && since ? parseInstant(since, calendar) : undefined;
  if (!calendar || !origin) return undefined;
  if (origin.date[0] <= 0 && ["standard", "gregorian", "julian"].includes(name)) return undefined;
  const isEvenMonth = name === "360_day" && /^months?$/.test(unit);
  const nanoseconds = isEvenMonth ? 30 * 86_400e9 : getNanosecondsPerUnit(unit);
  if (!nanoseconds) return undefined;
  const originDay = calendar.toDayNumber(origin.date);
  return (value) => {
    if (value === -(2n ** 63n)) return "NaT";
    const ms =
      typeof value === "bigint" ? Number((value * BigInt(nanoseconds)) / 1000n) / 1000 : value * (nanoseconds / 1e6);
    return name === "utc" ? formatUtcDate(calendar, origin, ms) : formatIsoDate(calendar, originDay, origin.ms + ms);
  };
}

/** Rewrites a date such as `2020-01-11` or `2020-01-11 06:00+02:00` as ISO 8601 UTC text. */
function normalizeDate(text: string): string | undefined {
  const calendar = calendars.get("proleptic_gregorian");
  if (!calendar || !/^\s*\d{4}-\d\d-\d\d/.test(text)) return undefined;
  const instant = parseInstant(text, calendar);
  return instant && formatIsoDate(calendar, calendar.toDayNumber(instant.date), instant.ms);
}

/** Rewrites texts as ISO 8601 UTC dates. Returns undefined unless every one of them is a date. */
export function normalizeDates(texts: readonly string[]): string[] | undefined {
  const dates = texts.map(normalizeDate);
  return dates.every((date) => date !== undefined) ? dates : undefined;
}
