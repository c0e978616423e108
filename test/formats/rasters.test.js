// JP2 files, VRTs, and the rarer compressions, types and georeferencing of TIFF, each against GDAL.
import { join } from "node:path";
import { expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { expectAsGdal, RASTERS, rasterCases } from "../support/raster-cases.js";

const openFixture = async (name) => (await open(join(RASTERS, name))).variable();

test.each(rasterCases)("$path has GDAL's values in GDAL's places", async (wanted) => {
  await expectAsGdal(await openFixture(wanted.path), wanted);
});

test("each complex band is two bands, which are named after its parts", async () => {
  expect(await (await openFixture("cint16.tif")).labels("band")).toEqual(["real", "imaginary"]);
  expect(await (await openFixture("cfloat32.tif")).labels("band")).toEqual([
    "1 real",
    "1 imaginary",
    "2 real",
    "2 imaginary",
  ]);
});

test("an image that RPCs place says what height is assumed, and is nowhere else on the Earth", async () => {
  const variable = await openFixture("rpc-tag.tif");
  expect(variable.notices).toEqual([expect.stringMatching(/RPCs.*height of 0 m.*1200 m/)]);
  for (let lon = 9; lon < 60; lon += 0.5)
    expect([...(await variable.sample({ lon, lat: 46.5 })).data]).toEqual([Number.NaN]);
});

test("lossy JPEG XL of floats is refused by name, since it would come out as integers", async () => {
  const failure = { code: "unsupported", message: expect.stringMatching(/JPEG XL with lossy coding in floats/) };
  await expect((await openFixture("jxl-lossy-floats.tif")).read()).rejects.toMatchObject(failure);
});
