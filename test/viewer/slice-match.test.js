import { expect, test } from "vitest";
import { canFollow, matchSlice } from "../../src/viewer/layers/stack/slice-match.js";

/** A variable with the given dimensions, each as `[name, labels, units]`. */
function describeVariable(...dims) {
  return {
    dims: dims.map(([name, labels]) => ({ name, size: labels.length, role: name === "time" ? "time" : "other" })),
    labels: dims.map(([, labels]) => labels),
    labelUnits: dims.map(([, , units]) => units),
  };
}
const withDays = (...days) => describeVariable(["time", days.map((day) => `${day}T00:00:00Z`)]);
const match = (info, leader, index = [0], leaderIndex = [0]) =>
  matchSlice({ info, index }, { info: leader, index: leaderIndex });

test.each([
  ["2020-01-16", 0, false],
  ["2020-01-17", 1, false],
  ["2020-02-30", 2, false],
  ["2020-03-20", 2, false],
  ["2020-04-20", 2, true],
  ["1999-01-01", 0, true],
])("%s is nearest to month %i, in whichever order the months are stored", (day, index, isOutOfRange) => {
  const months = ["2020-01-01", "2020-02-01", "2020-03-01"];
  expect(match(withDays(...months), withDays(day))).toEqual({ index, isOutOfRange });
  expect(match(withDays(...months.toReversed()), withDays(day))).toEqual({ index: 2 - index, isOutOfRange });
});

test("a climatology follows the time of year", () => {
  const leader = withDays("1987-06-20");
  const names = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
  const climatologies = [
    describeVariable(["time", names]),
    describeVariable(["month", names.map((_, at) => at + 1)]),
    withDays(...names.map((_, at) => `0001-${String(at + 1).padStart(2, "0")}-16`)),
  ];
  for (const info of climatologies)
    expect([canFollow(info, leader), match(info, leader)]).toEqual([true, { index: 5, isOutOfRange: false }]);
});

test("forecasts are compared by their valid times", () => {
  const runs = ["2024-05-01T00:00:00Z", "2024-05-02T00:00:00Z"];
  const forecast = describeVariable(["time", runs], ["step", [0, 24, 48], "hours"]);
  const analyses = withDays("2024-05-01", "2024-05-02", "2024-05-03", "2024-05-04");
  expect(match(analyses, forecast, [0], [1, 2]).index).toBe(3);
  expect(match(forecast, analyses, [0, 1], [1]).index).toBe(0);
});

test("levels follow only the same levels, and a slice with no date matches nothing", () => {
  const levels = (units, ...labels) => describeVariable(["level", labels, units]);
  expect(match(levels("hPa", 850, 500), levels("hPa", 1000, 500), [0], [1]).index).toBe(1);
  expect(canFollow(levels("Pa", 85000), levels("hPa", 850))).toBe(false);
  expect(canFollow(withDays("2020-01-01"), levels("hPa", 850))).toBe(false);
  expect(match(withDays("2020-01-01"), describeVariable(["time", ["NaT", "2020-01-01T00:00:00Z"]]))).toBeUndefined();
});
