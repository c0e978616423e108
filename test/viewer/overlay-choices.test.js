import { expect, test } from "vitest";
import { chooseRoundLevels, parseContourChoice } from "../../src/viewer/overlays/contours/levels.ts";
import { suggestVectorPairs } from "../../src/viewer/panels/overlays/vector-pairs.ts";
import { findStatedAxes } from "../../src/worker/overlays/component-axes.ts";
import { traceIsolines } from "../../src/worker/overlays/isolines.ts";

test("the contour of a cone is one closed circle, which a cell with no data opens", () => {
  const values = Float64Array.from({ length: 41 * 41 }, (_, at) =>
    Math.hypot((at % 41) - 20, Math.floor(at / 41) - 20),
  );
  const [circle, ...others] = traceIsolines({ values, size: [41, 41] }, 12.5);
  expect(others).toEqual([]);
  expect(circle.slice(0, 2)).toEqual(circle.slice(-2));
  for (let at = 0; at < circle.length; at += 2)
    expect(Math.hypot(circle[at] - 20, circle[at + 1] - 20)).toBeCloseTo(12.5, 1);

  values[20 * 41 + 32] = Number.NaN;
  const arcs = traceIsolines({ values, size: [41, 41] }, 12.5);
  expect(arcs.map((arc) => [arc[1], arc.at(-1)].sort())).toEqual([[19, 21]]);
});

test("at a saddle, the lines cut off the corners that differ from the centre", () => {
  const trace = (level) => traceIsolines({ values: [4, 0, 0, 4], size: [2, 2] }, level).map((line) => [...line].sort());
  expect(trace(3)).toEqual([
    [0, 0, 0.25, 0.25],
    [0.75, 0.75, 1, 1],
  ]);
  expect(trace(1)).toEqual([
    [0, 0.25, 0.75, 1],
    [0, 0.25, 0.75, 1],
  ]);
});

test("one positive number is an interval, and any other numbers are levels", () => {
  expect(["5", "5,", "0", "-2", "1,2"].map(parseContourChoice)).toEqual([
    { interval: 5 },
    ...[[5], [0], [-2], [1, 2]].map((levels) => ({ levels })),
  ]);
});

test("automatic levels are round in the unit that is shown", () => {
  const celsius = { label: "°C", scale: 1, offset: -273.15 };
  expect(chooseRoundLevels([255, 302], celsius, false).join()).toContain("268.15,273.15,278.15");
  expect(chooseRoundLevels([1, 100], { label: "", scale: 1, offset: 0 }, true).join()).toContain("1,2,5,10,20,50,100");
});

test("pairs are suggested by their usual names and by their standard names", () => {
  const usual =
    "u10,v10 UWND,VWND uo,vo water_u,water_v taux,tauy x_wind_10m,y_wind_10m vozocrtx,vomecrty 10u,10v siu,siv";
  const others = ["x", "y", "t2m", "ustar", "tmax"].map((name) => ({ name }));
  const named = usual.split(/[ ,]/).map((name) => ({ name }));
  expect(suggestVectorPairs([...others, ...named]).join(" ")).toBe(usual);
  const standard = [
    { name: "b", standardName: "northward_sea_water_velocity" },
    { name: "a", standardName: "eastward_sea_water_velocity" },
  ];
  expect(suggestVectorPairs(standard)).toEqual([["a", "b"]]);
});

test.each([
  [{ standard_name: "eastward_wind", GRIB_uvRelativeToGrid: "1" }, "grid"],
  [{ GRIB_uvRelativeToGrid: "0" }, "earth"],
  [{ standard_name: "sea_water_x_velocity" }, "grid"],
  [{ standard_name: "grid_eastward_wind" }, "grid"],
  [{ standard_name: "surface_downward_eastward_stress" }, "earth"],
  [{ description: "U at 10 M", stagger: "" }, "grid"],
  [{ description: "10m earth rotated u,v", stagger: "" }, "earth"],
  [{ long_name: "Zonal Current" }, undefined],
])("a component with %o points along %s", (attributes, axes) => {
  expect(findStatedAxes([{ name: "u", attributes: Object.entries(attributes) }])).toBe(axes);
});
