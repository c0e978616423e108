// Virtual Zarr stores whose chunks are GRIB messages. Each message holds NaN, 1, 2 and so on to 23.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { hashValues, readCases } from "../codec/packed-cases.js";
import { expectFailure } from "../support/failures.js";
import { scratchFolder } from "../support/fixtures.js";

const folder = scratchFolder();
const { global, lambert, reduced } = Object.fromEntries(readCases("located").map((message) => [message.name, message]));
const VALUES = Array.from({ length: 24 }, (_, i) => i || Number.NaN);
let storeCount = 0;

/** Opens references to one message, which lies after other bytes in its file. Each array is `[dims, codec, more]`. */
function openReferences({ bytes }, arrays) {
  const path = join(folder, `${storeCount++}`);
  writeFileSync(`${path}.grib`, Buffer.concat([Buffer.alloc(10), bytes]));
  const refs = { ".zgroup": '{"zarr_format":2}' };
  for (const [name, [dims, codec, more]] of Object.entries(arrays)) {
    const shape = Object.values(dims);
    const array = {
      zarr_format: 2,
      shape,
      chunks: shape,
      dtype: "<f8",
      order: "C",
      fill_value: null,
      compressor: null,
    };
    refs[`${name}/.zarray`] = JSON.stringify({ ...array, filters: [codec], ...more });
    const coordinates = name === "t" ? "latitude longitude" : undefined;
    refs[`${name}/.zattrs`] = JSON.stringify({ _ARRAY_DIMENSIONS: Object.keys(dims), coordinates });
    refs[`${name}/${shape.map(() => 0).join(".")}`] = ["{{u}}", 10, bytes.length];
  }
  writeFileSync(`${path}.json`, JSON.stringify({ version: 1, templates: { u: `${path}.grib` }, refs }));
  return open(`${path}.json`);
}

/** Opens a Zarr v3 group whose arrays all have one message as their chunk. */
function openGribberish({ bytes }, dimsByArray, options) {
  const root = join(folder, `${storeCount++}.zarr`);
  for (const [name, dims] of Object.entries(dimsByArray)) {
    const shape = Object.values(dims);
    const array = {
      zarr_format: 3,
      node_type: "array",
      shape,
      data_type: "float64",
      fill_value: "NaN",
      chunk_grid: { name: "regular", configuration: { chunk_shape: shape } },
      chunk_key_encoding: { name: "default", configuration: { separator: "." } },
      codecs: [{ name: "gribberish", configuration: { var: name, ...options } }],
      dimension_names: Object.keys(dims),
      attributes: name === "t" ? { coordinates: "latitude longitude" } : {},
    };
    mkdirSync(join(root, name), { recursive: true });
    writeFileSync(join(root, name, "zarr.json"), JSON.stringify(array));
    writeFileSync(join(root, name, `c${".0".repeat(shape.length)}`), bytes);
  }
  writeFileSync(join(root, "zarr.json"), '{"zarr_format":3,"node_type":"group"}');
  return open(root);
}

const readArray = async (dataset, name) => [...(await (await dataset.variable(name)).read()).data];

/** Checks that each value is found at the place that ecCodes gives it. */
async function expectPlaces(dataset, { longitude, latitude }) {
  const variable = await dataset.variable("t");
  const samples = await Promise.all(longitude.map((lon, i) => variable.sample({ lon, lat: latitude[i] })));
  expect(samples.map(({ data }) => data[0])).toEqual(VALUES);
}

describe("Kerchunk's codec", () => {
  const withCoordinates = (dims) =>
    Object.fromEntries(
      ["t", "latitude", "longitude"].map((name) => [name, [dims, { id: "grib", var: name, dtype: "float64" }]]),
    );

  test.each([
    ["Lambert", lambert, { y: 4, x: 6 }],
    ["longitude-latitude", global, { y: 4, x: 6 }],
    ["reduced Gaussian", reduced, { values: 24 }],
  ])("gives the values of a %s grid, and places them as ecCodes does", async (_, message, dims) => {
    const dataset = await openReferences(message, withCoordinates(dims));
    expect(await readArray(dataset, "t")).toEqual(VALUES);
    await expectPlaces(dataset, message);
    for (const name of ["latitude", "longitude"]) {
      expect(await readArray(dataset, name)).toEqual(message[name].map((degrees) => expect.closeTo(degrees, 6)));
    }
  });

  test("gives float32 values, in a chunk with further dimensions", async () => {
    const array = [{ time: 1, y: 4, x: 6 }, { id: "grib", var: "t", dtype: "float32" }, { dtype: "<f4" }];
    const { data } = await (await (await openReferences(lambert, { t: array })).variable("t")).read();
    expect(data).toEqual(Float32Array.from(VALUES));
  });

  test("turns alternate rows round, so that they agree with the coordinates", async () => {
    const message = readCases("messages").find(({ name }) => name === "GRIB2 scanning mode 16");
    const dataset = await openReferences(message, {
      t: [
        { y: 11, x: 19 },
        { id: "grib", var: "t" },
      ],
    });
    expect(hashValues(await readArray(dataset, "t"))).toBe(message.sha256);
  });

  test.each([
    ["another shape", [{ y: 4, x: 5 }, { id: "grib" }], "corrupt", "24 points instead of 20"],
    ["integers", [{ y: 4, x: 6 }, { id: "grib" }, { dtype: "<i4" }], "unsupported", "data type int32"],
    ["Fortran order", [{ y: 4, x: 6 }, { id: "grib" }, { order: "F" }], "unsupported", "with a transpose"],
    [
      "an unknown option",
      [
        { y: 4, x: 6 },
        { id: "gribberish", east_up: true },
      ],
      "unsupported",
      '"east_up"',
    ],
  ])("refuses an array with %s", async (_, array, code, message) => {
    await expectFailure(
      openReferences(global, { t: array }).then((dataset) => readArray(dataset, "t")),
      code,
      message,
    );
  });
});

test("gribscan's codec gives a list of points", async () => {
  const array = [{ time: 1, value: 24 }, undefined, { filters: [], compressor: { id: "gribscan.rawgrib" } }];
  expect(await readArray(await openReferences(reduced, { t: array }), "t")).toEqual(VALUES);
});

describe("gribberish's codec", () => {
  const axes = { t: { latitude: 4, longitude: 6 }, latitude: { latitude: 4 }, longitude: { longitude: 6 } };
  const planes = { t: { y: 4, x: 6 }, latitude: { y: 4, x: 6 }, longitude: { y: 4, x: 6 } };

  test.each([
    [{}, [Number.NaN, 1, 2, 3, 4, 5], -45, 0],
    [{ north_up: true }, [18, 19, 20, 21, 22, 23], 45, 0],
    [{ adjust_longitude_range: true }, [3, 4, 5, Number.NaN, 1, 2], -45, -180],
    [{ north_up: true, adjust_longitude_range: true }, [21, 22, 23, 18, 19, 20], 45, -180],
  ])("with %o, reorders a global grid and its axes alike", async (options, firstRow, latitude, longitude) => {
    const dataset = await openGribberish(global, axes, options);
    const variable = await dataset.variable("t");
    expect((await readArray(dataset, "t")).slice(0, 6)).toEqual(firstRow);
    expect((await variable.labels("latitude"))[0]).toBe(latitude);
    expect([...(await variable.labels("longitude"))]).toEqual(
      [0, 60, 120, 180, 240, 300].map((east) => longitude + east),
    );
    await expectPlaces(dataset, global);
  });

  test("flips a projected grid with its coordinates, and does not roll it", async () => {
    const dataset = await openGribberish(lambert, planes, { north_up: true, adjust_longitude_range: true });
    expect((await readArray(dataset, "t")).slice(0, 6)).toEqual([18, 19, 20, 21, 22, 23]);
    await expectPlaces(dataset, lambert);
  });
});
