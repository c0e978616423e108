import { expect, test } from "vitest";
import { footprintsIntersect } from "../../src/drives/stac-api/intersects.ts";
import { madeItem } from "../support/catalog-contract.js";

test("a polygon across the antimeridian meets a scene that only its edges cross, on either side", () => {
  const toFootprint = (...bbox) => ({ geometry: madeItem("x", "c", bbox, {}).geometry });
  const strip = toFootprint(175, 1, -175, 2);
  const meets = (west) => footprintsIntersect(strip, toFootprint(west, 0, west + 1, 3));
  expect([177, -178, -170, 0].map(meets)).toEqual([true, true, false, false]);
});
