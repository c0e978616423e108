import { expect, test } from "vitest";
import { groupRings } from "../../src/vector/shapefile/group-rings.ts";

/** Returns an anticlockwise square, which is an outer ring in GeoJSON and a hole in a shapefile. */
const square = (from, to) => [
  [from, from],
  [to, from],
  [to, to],
  [from, to],
  [from, from],
];
const clockwise = (from, to) => square(from, to).toReversed();

const NESTED = [
  [square(2, 7), clockwise(3, 6)],
  [square(0, 9), clockwise(1, 8)],
];

test("holes find their outer rings in any order", () => {
  expect(groupRings([square(3, 6), square(1, 8), clockwise(2, 7), clockwise(0, 9)])).toEqual(NESTED);
});

test("rings that all run the wrong way are told apart by nesting", () => {
  expect(groupRings([square(3, 6), square(1, 8), square(2, 7), square(0, 9)])).toEqual(NESTED);
});

test("an anticlockwise ring that lies in no other is an outer ring, even within another's box", () => {
  const triangle = [
    [0, 0],
    [0, 9],
    [9, 0],
    [0, 0],
  ];
  expect(groupRings([triangle, square(7, 8)])).toEqual([[triangle.toReversed()], [square(7, 8)]]);
});
