import { expect, test } from "vitest";
import { calendars } from "../../../src/model/time/calendar.ts";
import { listDateTicks, listNumberTicks, toCalendarSeconds } from "../../../src/viewer/charts/ticks.ts";

const DAY = 86_400;

/** Gives each tick's text, and its days from the start. */
function listTicks(name, from, to, leastDays) {
  const calendar = calendars.get(name);
  const [min, max] = [from, to].map((date) => toCalendarSeconds(date, calendar));
  return listDateTicks(min, max, leastDays * DAY, calendar).map(({ value, text }) => `${text} ${(value - min) / DAY}`);
}

// The lengths of the months are those of the CF conventions, section 4.4.
test.each([
  ["standard", 31, 29],
  ["noleap", 31, 28],
  ["all_leap", 31, 29],
  ["360_day", 30, 30],
])("ticks are on the first of each month in the calendar %s", (name, january, february) => {
  expect(listTicks(name, "2000-01-15T12:00:00Z", "2000-03-20T00:00:00Z", 20)).toEqual([
    `2000-02 ${january - 14.5}`,
    `2000-03 ${january + february - 14.5}`,
  ]);
});

test("daily ticks have the days that the calendar has, and no others", () => {
  expect(listTicks("360_day", "2001-02-29", "2001-03-01", 1)).toEqual(["2001-02-29 0", "2001-02-30 1", "2001-03-01 2"]);
  expect(listTicks("noleap", "2000-02-28", "2000-03-01", 1)).toEqual(["2000-02-28 0", "2000-03-01 1"]);
  expect(listTicks("julian", "1900-02-28", "1900-02-29", 1)).toEqual(["1900-02-28 0", "1900-02-29 1"]);
  expect(listTicks("standard", "1582-10-04", "1582-10-15", 1)).toEqual(["1582-10-04 0", "1582-10-15 1"]);
});

test("long spans have round years, and short ones round hours with a date", () => {
  expect(listTicks("noleap", "0001-01-01", "0250-07-01", 60 * 365)).toEqual([`0100 ${99 * 365}`, `0200 ${199 * 365}`]);
  expect(listTicks("standard", "2020-05-01T15:00", "2020-05-02T09:00", 0.2)).toEqual([
    "18:00 0.125",
    "2020-05-02 0.375",
    "06:00 0.625",
  ]);
  expect(listTicks("standard", "2020-05-01T03:00", "2020-05-01T15:00", 0.2)).toEqual([
    "2020-05-01 06:00 0.125",
    "12:00 0.375",
  ]);
});

test.each([
  [[-0.25, 0.35, 0.15], "−0.2 0.0 0.2"],
  [[1e9, 1e9 + 2, 1], "1000000000 1000000001 1000000002"],
  [[0, 5e-5, 2e-5], "0 2e−5 4e−5"],
])("the numbers %j have the ticks %s", (range, texts) => {
  expect(listNumberTicks(...range).map(({ text }) => text)).toEqual(texts.split(" "));
});
