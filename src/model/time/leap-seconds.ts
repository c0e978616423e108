/** The months that have begun just after a leap second, from the IERS's Bulletin C. All have added a second. */
const MONTHS_AFTER_LEAPS =
  "1972-07 1973 1974 1975 1976 1977 1978 1979 1980 1981-07 1982-07 1983-07 1985-07 1988 1990 1991 1992-07 1993-07 1994-07 1996 1997-07 1999 2006 2009 2012-07 2015-07 2017";
const leapEnds = MONTHS_AFTER_LEAPS.split(" ").map((month) => Date.parse(month));

/** Returns how many leap seconds there have been by a time, which is in milliseconds since 1970 as in `Date`. */
export function countLeapSeconds(unixMs: number): number {
  return leapEnds.filter((end) => end <= unixMs).length;
}

/**
 * Converts the milliseconds that have elapsed since 1970, leap seconds included, to those of `Date`, which has none. A
 * time within a leap second is given as the second before it.
 */
export function removeLeapSeconds(elapsedMs: number): { unixMs: number; isLeapSecond: boolean } {
  const begun = leapEnds.filter((end, earlier) => end + 1000 * earlier <= elapsedMs).length;
  const unixMs = elapsedMs - 1000 * begun;
  return { unixMs, isLeapSecond: unixMs < leapEnds[begun - 1] };
}
