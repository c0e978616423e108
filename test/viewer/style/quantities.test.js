import { expect, test } from "vitest";
import { fromShownValue, toShownValue } from "../../../src/viewer/style/display-unit.ts";
import { chooseColorMap, describeQuantity } from "../../../src/viewer/style/quantities.ts";
import { chooseUnit, findUnit } from "../../../src/viewer/style/units.ts";

const describe = (longName, units, stretch, more) =>
  describeQuantity({ name: "x", longName, units, isOnEarth: true, ...more }, undefined, stretch);

test.each([
  ["10 metre U wind component", "m s**-1", [2, 9], "RdBu_r"],
  ["northward_sea_water_velocity", "m/s", [-0.01, 1], "RdBu_r"],
  ["Daily sea surface temperature anomalies", "Celsius", [0.2, 3], "RdBu_r"],
  ["precipitation anomaly", "mm", [-3, 9], "BrBG"],
  ["Something", undefined, [-4, 5], "RdBu_r"],
  ["Something", undefined, [-0.1, 5], undefined],
  ["2 metre temperature", "degC", [-30, 30], "thermal"],
  ["tas", "degrees_C", [-30, 30], undefined],
  ["backscatter", "dB", [-20, 10], undefined],
  ["standard deviation of eastward wind", "m s-1", [0, 4], undefined],
  ["wind speed", "m s-1", [0, 14], "speed"],
  ["Normalized Difference Vegetation Index", "1", [0, 0.9], "YlGn"],
  ["Elevation relative to sea level", "m", [-5000, 900], "bukavu"],
  ["surface_altitude", "m", [-1, 2900], "land"],
  ["bathymetry", "m", [-5000, -10], "deep_r"],
  ["sea surface elevation", "m", [-1, 1], "RdBu_r"],
  ["Geopotential height", "gpm", [5000, 5900], undefined],
  ["Mean wave direction", "Degree true", [20, 340], "twilight"],
  ["Direction of flow", undefined, [1, 8], undefined],
])("%s in %s over %j gets the colour map %s", (longName, units, stretch, name) => {
  expect(chooseColorMap(describe(longName, units, stretch))).toBe(name);
});

test("a plain TIFF goes by the name of its file, and an expression by its values alone", () => {
  expect(chooseColorMap(describeQuantity({ name: "data" }, "https://a.test/alps_dem.tif?v=1", [300, 3000]))).toBe(
    "land",
  );
  const expression = { name: "result", derivation: " sst_a - sst_b" };
  expect(chooseColorMap(describe("sst_a - sst_b", undefined, [-2, 2], expression))).toBe("RdBu_r");
});

// The factors are the units' definitions: a knot is 1852 m an hour, a foot 0.3048 m, and standard gravity 9.80665 m/s².
test.each([
  ["K", "degC", 300, 26.85, "°C"],
  ["kelvin", "°F", 373.15, 212, "°F"],
  ["degrees_Celsius", "K", -40, 233.15, "K"],
  ["degF", "degC", -40, -40, "°C"],
  ["Pa", "hPa", 101325, 1013.25, "hPa"],
  ["kg m-2 s-1", "mm/day", 1e-4, 8.64, "mm/day"],
  ["kg m**-2 s**-1", "mm d-1", 1e-4, 8.64, "mm/day"],
  ["kg/m^2/s", "mm/hr", 1e-3, 3.6, "mm/h"],
  ["m s-1", "kt", 18.52, 36, "knots"],
  ["meter second-1", "km/h", 10, 36, "km/h"],
  ["metres", "ft", 30.48, 100, "ft"],
  ["m**2 s**-2", "gpm", 9806.65, 1000, "gpm"],
  ["kg kg**-1", "g/kg", 0.012, 12, "g/kg"],
  ["(0 - 1)", "%", 0.25, 25, "%"],
])("a value in %s converts to %s", (from, to, value, shown, label) => {
  const unit = findUnit(describe("", from), to);
  expect([toShownValue(unit, value), unit.label]).toEqual([shown, label]);
  expect(fromShownValue(unit, shown)).toBeCloseTo(value, 9);
});

test.each([
  ["K", "hPa"],
  ["m s-2", "m/s"],
  ["mJ m-2", "MJ m-2"],
  [undefined, "degC"],
])("%s does not convert to %s", (from, to) => expect(findUnit(describe("", from), to)).toBeUndefined());

test.each([
  ["temperature anomaly", undefined, {}],
  ["standard deviation of temperature", undefined, {}],
  ["temperature", undefined, { isDifference: true }],
  ["temperature", undefined, { derivation: "diff:time=1-0 " }],
  ["dT", [-3, 4], {}],
])("%s over %j with %j takes no offset, and stays in kelvin by default", (longName, stretch, more) => {
  const quantity = describe(longName, "K", stretch, more);
  expect(["degC", "degF"].map((name) => toShownValue(findUnit(quantity, name), 5))).toEqual([5, 9]);
  expect(chooseUnit(quantity).label).toBe("K");
});

test.each([
  ["Bias corrected temperature", "K", [250, 300], 273.15, "0 °C"],
  ["Temperature at the range's summit", "K", [250, 300], Math.fround(273.15), "0 °C"],
  ["brightness temperature", "K", [200, 300], 250, "250 K"],
  ["sum of temperature, time 0 to 3", "K", [1000, 1200], 1100, "1100 K"],
  ["Mean sea level pressure", "Pa", [9e4, 1e5], 99_000, "990 hPa"],
  ["wind stress", "Pa", [0, 1], 0.5, "0.5 Pa"],
  ["precipitation_flux", "kg m-2 s-1", [0, 1], 1e-5, "0.864 mm/day"],
  ["carbon flux", "kg m-2 s-1", [0, 1], 1e-5, "0.00001 kg/m²/s"],
  ["Total precipitation", "m", [0, 1], 0.002, "2 mm"],
  ["counts", "furlongs", [0, 1], 3, "3 furlongs"],
])("%s in %s is shown as people say it", (longName, units, stretch, value, text) => {
  const unit = chooseUnit(describe(longName, units, stretch));
  expect(`${toShownValue(unit, value)} ${unit.label}`).toBe(text);
});
