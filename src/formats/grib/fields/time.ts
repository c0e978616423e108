/** A length of time: a number of seconds, or of calendar months. */
export type TimeUnit = { readonly seconds: number } | { readonly months: number };

/** The seconds in an hour. */
export const HOUR = 3600;

/** The units that GRIB1's table 4 and GRIB2's code table 4.4 share. */
const SHARED_UNITS: Record<number, TimeUnit | undefined> = {
  0: { seconds: 60 },
  1: { seconds: HOUR },
  2: { seconds: 24 * HOUR },
  3: { months: 1 },
  4: { months: 12 },
  5: { months: 120 },
  6: { months: 360 },
  7: { months: 1200 },
  10: { seconds: 3 * HOUR },
  11: { seconds: 6 * HOUR },
  12: { seconds: 12 * HOUR },
};

/** The units of time of each edition, by their codes. */
export const TIME_UNITS: Record<1 | 2, typeof SHARED_UNITS> = {
  1: { ...SHARED_UNITS, 13: { seconds: 900 }, 14: { seconds: 1800 }, 254: { seconds: 1 } },
  2: { ...SHARED_UNITS, 13: { seconds: 1 } },
};

/** Returns the seconds since 1970 of a date, whose month and day count from 1. */
export function toSeconds([year, month, day, hour = 0, minute = 0, second = 0]: readonly number[]): number {
  // Date.UTC would take the years up to 99 for 1900 to 1999.
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000 + hour * HOUR + minute * 60 + second;
}

/** Returns a time some units later. It throws if the unit is not known, unless there is nothing to add. */
export function addTime(time: number, count: number, unit: TimeUnit | undefined): number {
  if (count === 0) return time;
  if (!unit) throw new Error("its unit of time is not known");
  const date = new Date(time * 1000);
  if ("seconds" in unit) date.setTime((time + count * unit.seconds) * 1000);
  else date.setUTCMonth(date.getUTCMonth() + count * unit.months);
  if (Number.isNaN(date.getTime())) throw new Error("its forecast time is absurd");
  return date.getTime() / 1000;
}

/** Returns a time as ISO 8601 text. */
export function formatTime(time: number): string {
  return new Date(time * 1000).toISOString().replace(".000", "");
}
