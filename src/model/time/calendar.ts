/** A date in any calendar. Months and days count from 1. */
export type CalendarDate = readonly [year: number, month: number, day: number];

/** Converts between dates and day numbers. Only the difference between two day numbers has a meaning. */
export interface Calendar {
  toDayNumber(date: CalendarDate): number;
  toDate(day: number): CalendarDate;
}

const COMMON_MONTHS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const LEAP_MONTHS = COMMON_MONTHS.with(1, 29);
const THIRTY_DAY_MONTHS = COMMON_MONTHS.map(() => 30);

/** Builds a calendar from a function that gives the number of days before each year. */
function createCalendar(daysBefore: (year: number) => number): Calendar {
  const meanYear = (daysBefore(400) - daysBefore(0)) / 400;
  const getMonthLengths = (year: number): number[] => {
    const length = daysBefore(year + 1) - daysBefore(year);
    if (length === 360) return THIRTY_DAY_MONTHS;
    return length === 366 ? LEAP_MONTHS : COMMON_MONTHS;
  };
  return {
    toDayNumber: ([year, month, day]) =>
      getMonthLengths(year)
        .slice(0, month - 1)
        .reduce((total, days) => total + days, daysBefore(year) + day - 1),
    toDate(day) {
      let year = Math.floor(day / meanYear) + 1;
      while (daysBefore(year) > day) year--;
      const months = getMonthLengths(year);
      let rest = day - daysBefore(year);
      let month = 0;
      while (rest >= months[month]) rest -= months[month++];
      return [year, month + 1, rest + 1];
    },
  };
}

const julian = createCalendar((year) => 365 * year + Math.ceil(year / 4));
// Adding 2 puts both calendars on one count of days, in which the Gregorian 1582-10-15 follows the Julian 1582-10-04.
const gregorian = createCalendar(
  (year) => 365 * year + Math.ceil(year / 4) - Math.ceil(year / 100) + Math.ceil(year / 400) + 2,
);
const REFORM_DAY = gregorian.toDayNumber([1582, 10, 15]);
const standard: Calendar = {
  toDayNumber: (date) => (gregorian.toDayNumber(date) >= REFORM_DAY ? gregorian : julian).toDayNumber(date),
  toDate: (day) => (day >= REFORM_DAY ? gregorian : julian).toDate(day),
};
const noLeap = createCalendar((year) => 365 * year);
const allLeap = createCalendar((year) => 366 * year);

/** The calendars of the CF conventions (section 4.4, Time Coordinate) by name, except `none`. */
export const calendars: ReadonlyMap<string, Calendar> = new Map([
  ["standard", standard],
  ["gregorian", standard],
  ["proleptic_gregorian", gregorian],
  ["utc", gregorian],
  ["tai", gregorian],
  ["julian", julian],
  ["noleap", noLeap],
  ["365_day", noLeap],
  ["all_leap", allLeap],
  ["366_day", allLeap],
  ["360_day", createCalendar((year) => 360 * year)],
]);
