const nanosecondsPerUnit: [RegExp, number][] = [
  [/^(nanoseconds?|ns)$/, 1],
  [/^(microseconds?|us)$/, 1e3],
  [/^(milliseconds?|msecs?|ms)$/, 1e6],
  [/^(seconds?|secs?|s)$/, 1e9],
  [/^(minutes?|mins?)$/, 60e9],
  [/^(hours?|hrs?|h)$/, 3600e9],
  [/^(days?|d)$/, 86_400e9],
  [/^weeks?$/, 604_800e9],
];

/** The units in which durations are labelled, from the most wanted. */
const LABEL_UNITS = ["hours", "minutes", "seconds", "milliseconds", "microseconds"];

/** Returns the length of a unit of time, or undefined for any other unit and for one of uneven length. */
export function getNanosecondsPerUnit(unit: string): number | undefined {
  return nanosecondsPerUnit.find(([pattern]) => pattern.test(unit))?.[1];
}

/**
 * Converts durations to hours, or else to the longest unit in which all are whole. Durations in a unit that is longer
 * still are left as they are.
 */
export function labelDurations(counts: ArrayLike<number>, givenUnits: string): { labels: number[]; units: string } {
  // NumPy stores "not a time" as the smallest int64.
  const given = Array.from(counts, (count) => (count === -(2 ** 63) ? Number.NaN : count));
  for (const units of LABEL_UNITS) {
    const countsPerUnit = Number(getNanosecondsPerUnit(units)) / Number(getNanosecondsPerUnit(givenUnits));
    const labels = given.map((count) => count / countsPerUnit);
    if (countsPerUnit >= 1 && !labels.some((label) => label % 1)) return { labels, units };
  }
  return { labels: given, units: givenUnits };
}
