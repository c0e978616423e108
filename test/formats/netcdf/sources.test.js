import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { rasterlens } from "../../support/command.js";
import { FIXTURES, scratchFolder } from "../../support/fixtures.js";
import { itemCollection, writeJson } from "../../support/made-catalogs.js";
import { zipOf } from "../../support/made-data.js";
import { dateAt, makeDailyFile, sstAt } from "./made-netcdf.js";

const folder = scratchFolder();
const daily = makeDailyFile({ days: 3, height: 18, width: 36 });
writeFileSync(join(folder, "daily.nc"), daily);
const readFixture = (path) => readFileSync(join(FIXTURES, path));
const sampleNorth = async (variable) => [...(await variable.sample({ lon: 5, lat: 45 })).data];
const NORTH = [0, 1, 2].map((record) => sstAt(record, 0, 18));

test("a zip opens as the one NetCDF file in it, and lists the variables of several", async () => {
  const members = [
    ["a/daily.nc", daily],
    ["notes.txt", "x"],
  ];
  expect(await sampleNorth(await (await open(zipOf(members))).variable("sst"))).toEqual(NORTH);

  const several = await open(
    zipOf([...members, ["b.nc", readFixture("netcdf/one-record-variable.nc")], ["c.nc", "?"]]),
  );
  expect(several.variableNames).toEqual(["a/daily.nc/sst", "b.nc/i1"]);
  expect(await sampleNorth(await several.variable("a/daily.nc/sst"))).toEqual(NORTH);
});

test("a zip that has a TIFF beside a NetCDF file opens as the TIFF, unless the address names the other", async () => {
  const path = join(folder, "mixed.zip");
  writeFileSync(path, zipOf(Object.entries({ "a.nc": daily, "b.tif": readFixture("tiffs/strips.tif") })));
  expect([(await open(path)).variableNames, (await open(`${path}/a.nc`)).variableNames]).toEqual([["data"], ["sst"]]);
});

test("the NetCDF assets of a catalog are stacked, and gather joins NetCDF parts", async () => {
  const ring = [-20, 20, 20, -20, -20].map((lon, at) => [lon, at === 2 || at === 3 ? 60 : 20]);
  const items = [0, 1, 2].map((record) => ({
    type: "Feature",
    stac_version: "1.0.0",
    id: `day-${record}`,
    bbox: [-20, 20, 20, 60],
    geometry: { type: "Polygon", coordinates: [ring] },
    properties: { datetime: dateAt(record) },
    links: [],
    assets: { sst: { href: "daily.nc", type: record === 0 ? "application/x-netcdf" : undefined, roles: ["data"] } },
  }));
  writeJson(join(folder, "items.json"), itemCollection(items));
  mkdirSync(join(folder, "parts"));
  for (const [name, days] of Object.entries({ a: "2021-01-03/2021-01-03", b: "2021-01-01/2021-01-02" })) {
    const part = join(folder, "parts", `${name}.nc`);
    expect(await rasterlens(["stack", join(folder, "items.json"), part, "--datetime", days])).toMatchObject({
      code: 0,
    });
  }
  await rasterlens(["gather", join(folder, "parts"), join(folder, "whole.nc")]);
  const whole = await (await open(join(folder, "whole.nc"))).variable();
  expect([await whole.labels("time"), await sampleNorth(whole)]).toEqual([[0, 1, 2].map(dateAt), NORTH]);
});
