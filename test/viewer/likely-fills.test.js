import { expect, test } from "vitest";
import { separateFills } from "../../src/viewer/layers/likely-fills.ts";

const UNSCALED = { scale: 1, offset: 0 };

test.each([
  ["voids in an elevation model", [-32768, -32768, -400, 8000], UNSCALED, [-32768], [-400, 8000]],
  ["netCDF's default fill", [270, 300, 9.969209968386869e36], UNSCALED, [9.96921e36], [270, 300]],
  ["a fill that has been scaled", [-54.68, 260, 300], { scale: 0.01, offset: 273 }, [-54.68], [260, 300]],
  ["a fill at each end", [-9999, 0, 5, 65535], UNSCALED, [-9999, 65535], [0, 5]],
  ["two fills at one end", [-32768, -9999, 0, 5], UNSCALED, [-32768, -9999], [0, 5]],
  ["a trench that is 9999 m deep", [-9999, -9950, 0, 4000], UNSCALED, [], [-9999, -9950, 0, 4000]],
  ["a quantity that is huge everywhere", [2 ** 60, 2 ** 61, 2 ** 63], UNSCALED, [], [2 ** 60, 2 ** 61, 2 ** 63]],
  ["a mask of 0 and 255", [0, 255], UNSCALED, [], [0, 255]],
  ["one value alone", [9999, 9999], UNSCALED, [], [9999, 9999]],
  ["nothing", [], UNSCALED, [], []],
])("likely fill values are told from data: %s", (_, values, scaling, fills, data) => {
  expect(separateFills(Float32Array.from(values), scaling)).toEqual({ fills, data: Float32Array.from(data) });
});

test.each([-9999, 2 ** 100])("a fill of %d is found where an overview has blended it with the data", (fill) => {
  const data = Array.from({ length: 100 }, (_, at) => 200 + at);
  const blends = [-0.07, 0.2, 0.4, 0.6, 0.8, 0.99, 1.07].map((weight) => weight * fill + (1 - weight) * 250);
  const sorted = Float32Array.from([...data, ...blends, ...new Array(40).fill(fill)]).sort();
  expect(separateFills(sorted, UNSCALED)).toEqual({
    fills: [Number(fill.toPrecision(6))],
    data: Float32Array.from(data),
  });
});
