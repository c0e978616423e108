import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exportVariable, open } from "../../../dist/lib/index.js";
import { createTimeDecoder } from "../../../src/model/time/cf-time.ts";
import { labelDurations } from "../../../src/model/time/durations.ts";
import { openVariable, unpackFixture } from "../../support/cf-fixtures.js";
import { scratchFolder } from "../../support/fixtures.js";
import { coordinate, writeZarr } from "../../support/made-data.js";

const made = scratchFolder();
let storeCount = 0;

/** Opens a variable whose cells count up from 0, given its coordinates in the order of its dimensions. */
function openCube(coordinates, attributes, others) {
  const path = join(made, `${storeCount++}.zarr`);
  const shape = Object.values(coordinates).map((array) => array.shape[0]);
  const chunkAt = () => Uint8Array.from({ length: shape.reduce((a, b) => a * b) }, (_, index) => index);
  const v = { dims: Object.keys(coordinates), shape, dtype: "|u1", attributes, chunkAt };
  writeZarr(path, { v, ...coordinates, ...others });
  return openVariable(path, "v");
}

const [lat, lon] = [coordinate("lat", [50, 49]), coordinate("lon", [10, 11])];
const sample = async (variable, lon, lat) => [...(await variable.sample({ lon, lat })).data];

describe("a forecast from cfgrib", () => {
  // The runs start at 00:00 and 12:00 on 1 March 2024, and the steps are 0, 6 and 30 hours.
  const forecasts = unpackFixture("forecasts", made);

  describe.each(["zarr", "nc"])("in .%s", (extension) => {
    const toPath = (name) => join(forecasts, `${name}.${extension}`);

    test.each([
      ["steps", "step", ["2024-03-01T12:00:00Z", "2024-03-01T18:00:00Z", "2024-03-02T18:00:00Z"]],
      ["runs", "time", ["2024-03-01T06:00:00Z", "2024-03-01T18:00:00Z"]],
    ])("with several %s is labelled by its valid times", async (name, dimension, labels) => {
      const variable = await openVariable(toPath(name));
      expect(variable.dims[0]).toEqual({ name: dimension, size: labels.length, role: "time" });
      expect([await variable.labels(dimension), variable.notices]).toEqual([labels, []]);
    });

    test("with one run and one step is dated by its valid time", async () => {
      const series = await (await open([toPath("one")])).variable();
      expect(await series.labels("time")).toEqual(["2024-03-02T18:00:00Z"]);
    });
  });

  test.each(["both", "timedelta-v2", "timedelta-v3"])("%s has runs, and steps in hours", async (name) => {
    const variable = await openVariable(join(forecasts, `${name}.zarr`));
    expect(await variable.labels("time")).toEqual(["2024-03-01T00:00:00Z", "2024-03-01T12:00:00Z"]);
    expect(await variable.labels("step")).toEqual([0, 6, 30]);
  });
});

test.each([
  [[0, 900e9, -(2 ** 63)], "nanoseconds", [0, 15, Number.NaN], "minutes"],
  [[1500], "milliseconds", [1500], "milliseconds"],
  [[1, 2], "days", [1, 2], "days"],
])("the durations %j in %s are labelled %j in %s", (counts, givenUnits, labels, units) => {
  expect(labelDurations(counts, givenUnits)).toEqual({ labels, units });
});

describe("the calendars", () => {
  test("utc counts the leap second at the end of 2016, and tai does not (CF 4.4)", () => {
    const decode = (calendar) => [1, 2, 3, 4].map(createTimeDecoder("seconds since 2016-12-31 23:59:58", calendar));
    const toClock = (dates) => dates.map((date) => date.slice(11, 19));
    expect(toClock(decode("utc"))).toEqual(["23:59:59", "23:59:60", "00:00:00", "00:00:01"]);
    expect(toClock(decode("tai"))).toEqual(["23:59:59", "00:00:00", "00:00:01", "00:00:02"]);
  });

  test.each([
    // TAI - UTC was 10 s in 1972, 19 s at the start of GPS time, and has been 37 s since 2017.
    ["1972-01-01", Date.UTC(2020, 0) / 1000 - Date.UTC(1972, 0) / 1000 + 27, "2020-01-01T00:00:00Z"],
    ["1980-01-06", Date.UTC(2020, 0) / 1000 - Date.UTC(1980, 0, 6) / 1000 + 18, "2020-01-01T00:00:00Z"],
    ["2017-01-01", -2, "2016-12-31T23:59:59Z"],
    ["2016-12-31 23:59:60", 1, "2017-01-01T00:00:00Z"],
  ])("in utc, seconds since %s of %d are %s", (origin, seconds, date) => {
    expect(createTimeDecoder(`seconds since ${origin}`, "utc")(seconds)).toBe(date);
  });

  test.each([
    ["utc", "2017-01-01T00:00:00Z", []],
    ["tai", "2017-01-01T00:00:01Z", [expect.stringMatching(/in TAI/)]],
  ])("dates in %s survive an export", async (calendar, date, notices) => {
    const time = coordinate("time", [3], { units: "seconds since 2016-12-31 23:59:58", calendar });
    const variable = await openCube({ time, lat, lon });
    const path = join(made, `${calendar}.nc`);
    await exportVariable(variable, path, { format: "netcdf" });
    for (const one of [variable, await openVariable(path)])
      expect([await one.labels("time"), one.notices]).toEqual([[date], notices]);
  });
});

test.each(["wgs: lat lon utm: x y", "utm: x y wgs: lat lon", "height: z wgs:lat lon  utm :y x"])(
  "the grid_mapping %j gives x and y their own coordinate system (CF 5.6)",
  async (gridMapping) => {
    const mapping = (code) => ({ dims: [], shape: [], dtype: "|u1", attributes: { epsg_code: `EPSG:${code}` } });
    const axes = { y: coordinate("y", [1000, 0]), x: coordinate("x", [500_000, 501_000]) };
    const variable = await openCube(axes, { grid_mapping: gridMapping }, { wgs: mapping(4326), utm: mapping(32633) });
    // An easting of 500 km on the equator is the zone's central meridian.
    expect([await sample(variable, 15, 0), variable.notices]).toEqual([[2], []]);
  },
);

test.each([
  [[-45, 45], 1, 3],
  [[45, -45], 3, 1],
])("both poles are inside a grid whose latitudes are %j", async (lats, south, north) => {
  const variable = await openCube({ lat: coordinate("lat", lats), lon });
  expect([await sample(variable, 11, -90), await sample(variable, 11, 90)]).toEqual([[south], [north]]);
});

test("a pole is outside a grid that stops short of it", async () => {
  expect(await sample(await openCube({ lat: coordinate("lat", [88, 89]), lon }), 11, 90)).toEqual([Number.NaN]);
});

test.each([
  ["netcdf", "nc"],
  ["cog", "tif"],
  ["multidim-cog", "tif"],
])("an export to %s keeps a vertical coordinate's direction, in any case (CF 4.3)", async (format, extension) => {
  const variable = await openCube({ k: coordinate("k", [5, 50], { units: "m", positive: "Down" }), lat, lon });
  expect(variable.dims[0]).toEqual({ name: "k", size: 2, role: "vertical" });
  const [first, second] = [extension, "zarr"].map((ending) => join(made, `depths-${format}.${ending}`));
  await exportVariable(variable, first, { format });
  await exportVariable(await openVariable(first), second, { format: "zarr2" });
  expect(JSON.parse(readFileSync(join(second, "k/.zattrs"), "utf8"))).toMatchObject({ positive: "down" });
});

describe.each(["wrfout.nc", "references.json", "references.parq"])("WRF's output, as %s", (name) => {
  const path = join(unpackFixture("wrf", made), name);

  test.each([
    ["T2", 12, [5, 11, Number.NaN, 23]],
    ["U", 12.5, [7, 15, 23, 31]],
  ])("has dates and places for %s", async (variableName, lon, values) => {
    const variable = await openVariable(path, variableName);
    expect(await variable.labels("Time")).toEqual(["00", "06", "12", "18"].map((hour) => `2019-07-01T${hour}:00:00Z`));
    expect([await sample(variable, lon, 50), variable.notices]).toEqual([values, []]);
  });
});
