import type { Calendar, CalendarDate } from "../../model/time/calendar.js";

/** A labelled place on an axis. */
export interface AxisTick {
  readonly value: number;
  readonly text: string;
}

const DAY_SECONDS = 86_400;
const ISO_DATE = /^(-?\d{4,})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::([\d.]+))?)?/;
/** Steps in seconds that divide a day, from a second to twelve hours. */
const CLOCK_STEPS = [1, 2, 5, 15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
/** The days of each month that get a tick, by the usual number of days from one tick to the next. */
const DAYS_BY_STEP = new Map([
  [1, Array.from({ length: 31 }, (_, at) => at + 1)],
  [2, Array.from({ length: 15 }, (_, at) => 2 * at + 1)],
  [5, [1, 5, 10, 15, 20, 25]],
  [10, [1, 10, 20]],
  [15, [1, 15]],
]);
const MONTH_STEPS = [1, 2, 3, 4, 6];

/** Returns the smallest of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundUpStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((digit) => digit * power >= least * (1 - 1e-9)) ?? 10);
}

/** Returns the multiples of a step from `min` to `max`. */
function listMultiples(min: number, max: number, step: number): number[] {
  const first = Math.ceil(min / step - 1e-9);
  const length = Math.floor(max / step + 1e-9) - first + 1;
  // `toPrecision` removes the binary noise of the product, and adding 0 turns -0 into 0.
  return Array.from({ length }, (_, at) => Number(((first + at) * step).toPrecision(15)) + 0);
}

/** Returns the round numbers from `min` to `max` that are at least `leastStep` apart. */
export function listNumberTicks(min: number, max: number, leastStep: number): AxisTick[] {
  const step = roundUpStep(leastStep);
  const largest = Math.max(Math.abs(min), Math.abs(max));
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const isScientific = largest < 1e-3 || (largest >= 1e7 && step >= 1e5) || decimals > 20;
  const format = (value: number): string =>
    !isScientific ? value.toFixed(decimals) : value === 0 ? "0" : value.toExponential().replace("+", "");
  return listMultiples(min, max, step).map((value) => ({ value, text: format(value).replaceAll("-", "−") }));
}

const isInCalendar = (date: CalendarDate, calendar: Calendar): boolean =>
  String(calendar.toDate(calendar.toDayNumber(date))) === String(date);

/** Returns an ISO 8601 date as seconds on a calendar's count of days, or NaN if the calendar has no such date. */
export function toCalendarSeconds(text: string, calendar: Calendar): number {
  const [year, month, day, hour, minute, second] =
    ISO_DATE.exec(text)
      ?.slice(1)
      .map((part) => Number(part ?? 0)) ?? [];
  if (year === undefined || !isInCalendar([year, month, day], calendar)) return Number.NaN;
  return calendar.toDayNumber([year, month, day]) * DAY_SECONDS + 3600 * hour + 60 * minute + second;
}

const pad = (value: number, width = 2): string =>
  `${value < 0 ? "−" : ""}${String(Math.abs(value)).padStart(width, "0")}`;

/** Formats the first `parts` of a year, a month and a day. */
const formatDate = ([year, month, day]: CalendarDate, parts = 3): string =>
  [pad(year, 4), pad(month), pad(day)].slice(0, parts).join("-");

/** Returns ticks at times of day. Midnight is written as its date, and so is the first tick if there is no midnight. */
function listClockTicks(min: number, max: number, step: number, calendar: Calendar): AxisTick[] {
  const values = listMultiples(min, max, step);
  const hasMidnight = values.some((value) => value % DAY_SECONDS === 0);
  return values.map((value, at) => {
    const day = Math.floor(value / DAY_SECONDS);
    const date = formatDate(calendar.toDate(day));
    const clock = new Date(1000 * (value - day * DAY_SECONDS)).toISOString().slice(11, step < 60 ? 19 : 16);
    return { value, text: value % DAY_SECONDS === 0 ? date : at === 0 && !hasMidnight ? `${date} ${clock}` : clock };
  });
}

/**
 * Returns the round dates of a calendar from `min` to `max` that are about `leastStep` apart or more: whole hours, the
 * same days of each month, the starts of months, or the starts of years. All three are in the seconds that
 * `toCalendarSeconds` gives.
 */
export function listDateTicks(min: number, max: number, leastStep: number, calendar: Calendar): AxisTick[] {
  const clockStep = CLOCK_STEPS.find((step) => step >= leastStep);
  if (clockStep) return listClockTicks(min, max, clockStep, calendar);
  const [first, last] = [min, max].map((seconds) => calendar.toDate(Math.floor(seconds / DAY_SECONDS)));
  const toTicks = (dates: CalendarDate[], parts: number): AxisTick[] =>
    dates
      .filter((date) => isInCalendar(date, calendar))
      .map((date) => ({ value: calendar.toDayNumber(date) * DAY_SECONDS, text: formatDate(date, parts) }))
      .filter(({ value }) => value >= min && value <= max);
  const listMonths = (step: number, days: readonly number[]): CalendarDate[] =>
    listMultiples(12 * first[0] + first[1] - 1, 12 * last[0] + last[1] - 1, step).flatMap((months) => {
      const year = Math.floor(months / 12);
      return days.map((day): CalendarDate => [year, months - 12 * year + 1, day]);
    });
  const leastDays = leastStep / DAY_SECONDS;
  const days = [...DAYS_BY_STEP].find(([step]) => step >= leastDays)?.[1];
  if (days) return toTicks(listMonths(1, days), 3);
  const monthStep = MONTH_STEPS.find((step) => 30 * step >= leastDays);
  if (monthStep) return toTicks(listMonths(monthStep, [1]), 2);
  const years = listMultiples(first[0], last[0], roundUpStep(Math.max(1, leastDays / 365)));
  return toTicks(
    years.map((year) => [year, 1, 1]),
    1,
  );
}
