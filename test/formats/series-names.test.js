import fc from "fast-check";
import { expect, test } from "vitest";
import { expandPattern } from "../../src/formats/series/names/braces.ts";
import { findNameDates } from "../../src/formats/series/names/name-labels.ts";
import { RasterLensError } from "../../src/model/error.ts";

// The answers are those of `echo PATTERN` in Bash 5.2.
test.each([
  ["a{8..11}", "a8 a9 a10 a11"],
  ["{098..101}", "098 099 100 101"],
  ["{3..01}", "03 02 01"],
  ["f{000..010..3}", "f000 f003 f006 f009"],
  ["{a,b}/{1,2}", "a/1 a/2 b/1 b/2"],
  ["x{,-{a..c},{1..2}z}", "x x-a x-b x-c x1z x2z"],
  ["{id}/{1,2}{", "{id}/1{ {id}/2{"],
  ["{{1,2}}", "{1} {2}"],
])("%s is %s", (pattern, names) => expect(expandPattern(pattern).join(" ")).toBe(names));

test.each(["{z}/{x}.tif", "a{1..}.tif", "{1,2", "a.tif?b={1,2}", "a.tif#expr={1,2}"])("%s is no pattern", (address) =>
  expect(expandPattern(address)).toBeUndefined(),
);

test("any text of braces expands or is refused", () => {
  const text = fc.string({ unit: fc.constantFrom("{", "{", "}", "}", ",", "..", "1", "99", "a"), maxLength: 200 });
  const property = fc.property(text, (pattern) => {
    try {
      expect(expandPattern(pattern)?.length ?? 0).toBeLessThanOrEqual(20_000);
    } catch (error) {
      expect(error).toBeInstanceOf(RasterLensError);
    }
  });
  fc.assert(property, { seed: 12, numRuns: 300 });
  expect(() => expandPattern(`${"{a,".repeat(900)}${"}".repeat(900)}`)).toThrow(/nested/);
});

test.each([
  ["rain_202002{28..30}.tif", "2020-02-28 2020-02-29 -"],
  ["v20240101/2020/06/{01,02}/B04.tif", "2020-06-01 2020-06-02"],
  ["cover_{2015,2016}.tif", "2015-01-01 2016-01-01"],
  ["cover_{2015,2016}_v2.tif", "2015-01-01 2016-01-01"],
  ["sst.{201912..201913}.v2.tif", "2019-12-01 -"],
  ["2020/{01,02}.tif", "2020-01-01 2020-02-01"],
  ["ndvi_2020{060,366}.tif", "2020-02-29 2020-12-31"],
  ["MOD13Q1.A20200{49,65}.h18v04.tif", "2020-02-18 2020-03-05"],
  ["t_20200101{00,06}.tif", "2020-01-01 2020-01-01T06:00:00Z"],
  ["t_20200101T{00,06}Z.tif", "2020-01-01 2020-01-01T06:00:00Z"],
])("%s is dated %s", (pattern, dates) => {
  const found = findNameDates(expandPattern(pattern)).map((date = "-") => date.replace("T00:00:00Z", ""));
  expect(found.join(" ")).toBe(dates);
});

test.each(["day{001,002}.tif", "a_20200101_{06,12}.tif", "a_20200101_2021010{1,2}.tif", "tile_{1899,1900}.tif"])(
  "%s has no dates that are sure",
  (pattern) => expect(findNameDates(expandPattern(pattern))).toBeUndefined(),
);
