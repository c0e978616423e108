import { expect, test } from "vitest";
import { createDimensionAxis } from "../../../src/viewer/charts/axes.ts";
import { formatLabel, formatSingleDate } from "../../../src/viewer/ui/format.ts";

const describeLevels = (name, labels, units, positive) => ({
  dims: [{ name, size: labels.length, role: "vertical", positive }],
  labels: [labels],
  labelUnits: [units],
  calendars: [],
});

// The attribute is that of the CF conventions, section 4.3.
test.each([
  ["z", [10, 50], "up", false],
  ["z", [10, 50], "down", true],
  ["z", [-50, -10], "down", true],
  ["height", [10, 50], "down", true],
  ["z", [10, 50], undefined, true],
  ["z", [-50, -10], undefined, false],
  ["height", [10, 50], undefined, false],
])("%s of %j with positive=%s increases downwards: %s", (name, labels, positive, isDownward) => {
  expect(createDimensionAxis(describeLevels(name, labels, "m", positive), 0, [0, 2]).isDownward).toBe(isDownward);
});

test("levels in Pa are shown in hPa", () => {
  const info = describeLevels("plev", [85_000, 92_500.00000001, 40], "Pa");
  expect([0, 1, 2].map((index) => formatLabel(info, 0, index))).toEqual(["850 hPa", "925 hPa", "0.4 hPa"]);
  expect(createDimensionAxis(info, 0, [0, 3])).toMatchObject({ title: "Pressure (hPa)", min: 0.4, isDownward: true });
});

test.each([
  ["2023-07-22T00:00:00Z", "2023-07-22"],
  ["2023-07-22T07:00:00Z", "2023-07-22 07:00 UTC"],
  ["2023-07-22T00:00:30Z", "2023-07-22 00:00:30 UTC"],
])("the single date %s is shown as %s", (label, text) => expect(formatSingleDate(label)).toBe(text));
