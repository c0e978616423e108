// Turns date labels back into numbers with CF units (CF 4.4, "Time Coordinate").
import type { Label } from "../../model/dimension.js";
import { type Calendar, type CalendarDate, calendars } from "../../model/time/calendar.js";
import type { Subset, SubsetDimension } from "./subset.js";

const DAY_MS = 86_400_000;
const ISO_DATE_TIME = /^(-?\d{4,})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d(?:\.\d+)?)Z$/;
/** The calendar of ISO 8601, which is assumed for dates that state no other. */
const ISO_CALENDAR = "proleptic_gregorian";

type TimeLabels = Pick<SubsetDimension, "labels" | "calendar">;

interface EncodedTimes {
  values: number[];
  units: string;
  calendar: string;
}

/** Returns the CF calendar of a name, or that of ISO 8601 if there is no name. An unknown name gives undefined. */
export function findOutputCalendar(name = ISO_CALENDAR): Calendar | undefined {
  return calendars.get(name.trim().toLowerCase());
}

/**
 * Returns the milliseconds from 1970-01-01 to a date label, counted in a calendar. A missing date ("NaT") gives NaN,
 * and a label that is not a date of that calendar gives undefined.
 */
export function toEpochMilliseconds(label: Label, calendar: Calendar | undefined): number | undefined {
  if (label === "NaT") return Number.NaN;
  const match = ISO_DATE_TIME.exec(String(label));
  if (!calendar || !match) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1).map(Number);
  const date: CalendarDate = [year, month, day];
  const dayNumber = calendar.toDayNumber(date);
  // A date that the calendar lacks, such as February 30th, comes back as another date.
  if (String(calendar.toDate(dayNumber)) !== String(date)) return undefined;
  const days = dayNumber - calendar.toDayNumber([1970, 1, 1]);
  return days * DAY_MS + Math.round(((hour * 60 + minute) * 60 + second) * 1000);
}

/** Returns whether a dimension has labels, and all of them are dates of its calendar. */
export function hasDateLabels({ labels, calendar: calendarName }: TimeLabels): boolean {
  const calendar = findOutputCalendar(calendarName);
  return labels.length > 0 && labels.every((label) => toEpochMilliseconds(label, calendar) !== undefined);
}

/** Encodes dates as whole seconds since 1970, or as milliseconds if any date needs them. A missing date is NaN. */
export function encodeCfTimes({ labels, calendar: given = ISO_CALENDAR }: TimeLabels): EncodedTimes {
  // The counts leave out leap seconds, which those of the `utc` calendar may not. The dates are the same in both.
  const calendar = given.trim().toLowerCase() === "utc" ? ISO_CALENDAR : given;
  const times = labels.map((label) => Number(toEpochMilliseconds(label, findOutputCalendar(calendar))));
  const [unit, unitMs] = times.some((time) => time % 1000) ? ["milliseconds", 1] : ["seconds", 1000];
  return { values: times.map((time) => time / unitMs), units: `${unit} since 1970-01-01`, calendar };
}

/** Returns a time dimension of one slice for a subset that has a date but no such dimension, and else an empty list. */
export function createDateDimensions({ date, dims }: Subset): SubsetDimension[] {
  if (date === undefined || dims.some(({ name, role }) => role === "time" || name === "time")) return [];
  // The date comes with no calendar. One that the ISO calendar lacks, such as February 30th, is of the 360-day one.
  const calendar = [ISO_CALENDAR, "360_day"].find((name) => hasDateLabels({ labels: [date], calendar: name }));
  return [{ name: "time", role: "time", size: 1, labels: [date], calendar, hasIndexLabels: false }];
}
