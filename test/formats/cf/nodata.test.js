import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exportVariable, open, zonalStatistics } from "../../../dist/lib/index.js";
import { openVariable, sampleGrid, unpackFixture } from "../../support/cf-fixtures.js";
import { casesIn, FIXTURES, scratchFolder } from "../../support/fixtures.js";
import { coordinate, writeZarr } from "../../support/made-data.js";

const made = scratchFolder();
const ARRAYS = { "|i1": Int8Array, "|u1": Uint8Array, "<i2": Int16Array, "<f4": Float32Array, "<u8": BigUint64Array };
let storeCount = 0;

function openValues(dtype, values, attributes) {
  const path = join(made, `${storeCount++}.zarr`);
  writeZarr(path, {
    v: { dims: ["lat", "lon"], shape: [2, 3], dtype, attributes, chunkAt: () => ARRAYS[dtype].from(values) },
    lat: coordinate("lat", [50, 49]),
    lon: coordinate("lon", [10, 11, 12]),
  });
  return openVariable(path);
}

async function exportAndOpen(variable, format) {
  const path = join(made, `${storeCount++}.${{ cog: "tif", zarr3: "zarr", netcdf: "nc" }[format]}`);
  await exportVariable(variable, path, { format });
  return openVariable(path);
}

const closeTo = (values) => values.map((value) => (value === null ? null : expect.closeTo(value, 4)));

describe("a valid range", () => {
  test.each(casesIn("cf"))("masks what netCDF4-python masks in $variable", async ({ variable: name, values }) => {
    const variable = await openVariable(join(FIXTURES, "cf/valid-ranges.nc"), name);
    expect([await sampleGrid(variable), variable.notices]).toEqual([values, []]);
    const exported = await exportAndOpen(variable, "zarr3");
    expect(await sampleGrid(exported)).toEqual(values);
    expect(exported.dataType.replace("u", "")).toBe(variable.dataType);
  });

  // NCEP's reanalysis packs air temperature in this way. The values are 150, 185.15, 185.16, 300, 331.16 and 400 K.
  const ncep = { scale_factor: 0.01, add_offset: 477.65 };
  const packed = [-32765, -29250, -29249, -17765, -14649, -7765];
  test.each([
    ["with fractions", { valid_range: [185.16, 331.16] }, [null, null, 185.16, 300, 331.16, null]],
    ["in whole numbers", { valid_range: [150, 350] }, [150, 185.15, 185.16, 300, 331.16, null]],
    [
      "beside actual_range",
      { valid_range: [160, 900], actual_range: [185.15, 400] },
      [null, 185.15, 185.16, 300, 331.16, 400],
    ],
  ])("in physical units, %s, is applied to physical values, with a notice", async (_, range, wanted) => {
    const variable = await openValues("<i2", packed, { ...ncep, ...range });
    expect(await sampleGrid(variable)).toEqual(closeTo(wanted));
    expect(variable.notices).toEqual([expect.stringMatching(/applied to physical/)]);
  });

  test("that could be in either unit follows CF, with a notice", async () => {
    const variable = await openValues("<i2", [0, 1, 50, 100, 101, 9000], { scale_factor: 0.01, valid_range: [0, 100] });
    expect(await sampleGrid(variable)).toEqual(closeTo([0, 0.01, 0.5, 1, null, null]));
    expect(variable.notices).toEqual([expect.stringMatching(/as CF says/)]);
  });

  test.each([
    ["|i1", { valid_range: [0, 255] }, [/set _Unsigned/]],
    ["<i2", { valid_range: [9, 0] }, [/holds no values/]],
    ["<f4", { valid_range: [7500, 65535], actual_range: [-2, 3] }, [/leaves out all of actual_range/]],
    ["<f4", { valid_min: 1, valid_max: 65535, dtype: "<u2" }, []],
    ["<i2", { valid_min: "none", valid_range: [1, 2, 3] }, []],
  ])("is not applied to %s with %j", async (dtype, attributes, notices) => {
    const variable = await openValues(dtype, [-2, -1, 0, 1, 2, 3], attributes);
    expect(await sampleGrid(variable)).toEqual([-2, -1, 0, 1, 2, 3]);
    expect(variable.notices).toEqual(notices.map((notice) => expect.stringMatching(notice)));
  });

  test("may be text", async () => {
    const variable = await openValues("<i2", [-2, -1, 0, 1, 2, 3], { valid_range: "-1, 2" });
    expect(await sampleGrid(variable)).toEqual([null, -1, 0, 1, 2, null]);
  });
});

describe('_Unsigned "false"', () => {
  // These are the values of the same bytes in two's complement.
  const attributes = { _Unsigned: "false", _FillValue: -1, valid_range: [-100, 126] };
  const openBytes = () => openValues("|u1", [255, 254, 156, 155, 126, 127], attributes);
  const wanted = [null, -2, -100, null, 126, null];

  test("makes unsigned bytes signed, in samples and in statistics", async () => {
    const variable = await openBytes();
    expect(await sampleGrid(variable)).toEqual(wanted);
    const { rows } = await zonalStatistics(variable);
    expect(rows).toMatchObject([{ count: 3, min: -100, max: 126 }]);
  });

  test.each(["cog", "zarr3", "netcdf"])("is exported to %s as signed bytes", async (format) => {
    const exported = await exportAndOpen(await openBytes(), format);
    expect([exported.dataType, await sampleGrid(exported)]).toEqual(["int8", wanted]);
  });

  test("keeps small negative numbers of 64 bits exact", async () => {
    const variable = await openValues("<u8", [-1n, -2n, -3n, 0n, 1n, 2n], { _Unsigned: "false", _FillValue: -3 });
    expect(await sampleGrid(variable)).toEqual([-1, -2, null, 0, 1, 2]);
  });
});

describe("the fill_value of a v3 array", () => {
  const stores = unpackFixture("fill-values", made);
  const stored = [0, -9999, 1, 2, 3, 4];

  test.each([
    ["gdal", -9999],
    ["gdal-0", 0],
    ["gdal-none", undefined],
    ["eopf", 0],
    ["eopf-flags", undefined],
    ["xarray", undefined],
    ["xarray-masked", -9999],
  ])("from %s gives the nodata value %s, and no notice", async (name, nodata) => {
    const variable = await openVariable(join(stores, `${name}.zarr`));
    const wanted = stored.map((value) => (value === nodata ? null : value));
    expect([await sampleGrid(variable), variable.notices]).toEqual([wanted, []]);
    const exported = await exportAndOpen(variable, "zarr3");
    expect([await sampleGrid(exported), exported.notices]).toEqual([wanted, []]);
  });

  test("from GDAL is nodata without a coordinate system too", async () => {
    const variable = await (await open(join(stores, "gdal-no-crs.zarr"), { crs: "EPSG:4326" })).variable();
    expect(await sampleGrid(variable)).toEqual(stored.with(0, null));
  });

  test("is data, with a notice, if nothing says what it means", async () => {
    const variable = await openVariable(join(stores, "xarray-unclear.zarr"));
    expect(await sampleGrid(variable)).toEqual(stored);
    expect(variable.notices).toEqual([expect.stringMatching(/fill_value, -9999, .* _FillValue/)]);
  });
});
