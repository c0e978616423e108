// The dates that producers put in the names of files. The index of drives and a series of files read them alike.

/** A time of day after a date: `T101031`, `T10:10:31`, `T1010` or `T10Z`, or four or six digits with no separator. */
const TIME_OF_DAY =
  /(?:T(\d\d)[-:]?(\d\d)[-:]?(\d\d)|T(\d\d)(?:[-:]?(\d\d))?(?=Z?(?![A-Za-z]))|(\d\d)(\d\d)(\d\d)?)?(?!\d)/.source;
const CALENDAR_DATE = new RegExp(`(?<!\\d)((?:19|20)\\d\\d)([-_./]?)(\\d\\d)\\2(\\d\\d)${TIME_OF_DAY}`, "g");
/** A year and a day of the year, as in the names of MODIS and HLS products, and of Landsat's before Collection 1. */
const DAY_OF_YEAR = /(?:\.A|\bL[COTEM]\d{7}|\.T\d\d[A-Z]{3}\.)((?:19|20)\d\d)([0-3]\d\d)(?!\d)/;

const ENDS_IN_MONTH = /(?:^|[-_. ])((?:19|20)\d\d)[-_.](\d\d)\.[a-z.]+$/i;
/**
 * A year that ends a name, alone or after a word. After a number it may be a tile's row, and after a datum it is part
 * of that name, as in WGS_1984.
 */
const ENDS_IN_YEAR = /(?:^|[a-z](?<!wgs|nad|etrs|gda|gd|epsg)[-_. ])((?:19|20)\d\d)\.[a-z.]+$/i;

/**
 * Returns the milliseconds since 1970 of a year and, if they are given, a month, day, hour, minute and second in UTC.
 * Returns NaN if the Gregorian calendar has no such time.
 */
export function toInstant(parts: readonly (string | undefined)[]): number {
  const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = parts.filter(Boolean).map(Number);
  const exists = new Date(Date.UTC(year, month - 1, day)).getUTCMonth() === month - 1;
  return exists && hour < 24 && minute < 60 && second <= 60
    ? Date.UTC(year, month - 1, day, hour, minute, second)
    : Number.NaN;
}

/** Returns the start of a day of a year, counted from 1, or NaN if the year has no such day. */
export function dayOfYearToInstant(year: number, day: number): number {
  const instant = Date.UTC(year, 0, day);
  return new Date(instant).getUTCFullYear() === year ? instant : Number.NaN;
}

/**
 * Finds the first date in a name or a path, as milliseconds since 1970. A later one is usually that of processing. The
 * result is NaN if all that looks like a date is impossible, such as 20220230.
 */
export function findDateInName(name: string): number | undefined {
  const ordinal = DAY_OF_YEAR.exec(name);
  const dates = [
    ...(ordinal ? [dayOfYearToInstant(Number(ordinal[1]), Number(ordinal[2]))] : []),
    ...Array.from(name.matchAll(CALENDAR_DATE), ([, year, , ...rest]) => toInstant([year, ...rest])),
  ];
  return dates.find(Number.isFinite) ?? dates[0];
}

/** Finds the date in the folders nearest to the end of a path, such as `2020/06/01/B04.tif`. It may be NaN, as above. */
export function findDateInFolders(path: string): number | undefined {
  const parts = path.split("/");
  const dates = parts.map((_, skipped) => findDateInName(parts.slice(-1 - skipped).join("/")));
  return dates.find(Number.isFinite) ?? dates.at(-1);
}

/** Finds the year, or the year and the month, that end a file's name. */
export function findPeriodInName(name: string): string[] | undefined {
  return (ENDS_IN_MONTH.exec(name) ?? ENDS_IN_YEAR.exec(name))?.slice(1);
}
