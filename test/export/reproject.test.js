// test/interop/reproject.interop.js compares the grids and the values with gdalwarp's.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportVariable, open } from "../../dist/lib/index.js";
import { rasterlens } from "../support/command.js";
import { firstOf } from "../support/export-cases.js";
import { FIXTURES, ROOT, scratchFolder } from "../support/fixtures.js";
import { cubeValue, writeCube } from "../support/made-data.js";

const made = scratchFolder();
const source = join(made, "cube.zarr");
writeCube(source);
const salt = await (await open(source)).variable("salt");

test("the selected slices keep their dates and values on the new grid, whose axes are renamed", async () => {
  const path = join(made, "mercator.zarr");
  await exportVariable(salt, path, { toCrs: "EPSG:3857", resolution: 1e5, selection: { time: [4, 6], depth: 2 } });
  const written = await firstOf(path);
  expect(written.dims.map(({ name }) => name)).toEqual(["time", "depth", "y", "x"]);
  expect(await written.labels("time")).toEqual(["2020-05-01T00:00:00Z", "2020-06-01T00:00:00Z"]);
  expect([...(await written.sample({ lon: 5, lat: 5 })).data]).toEqual([4, 5].map((at) => cubeValue("salt", at, 2)));
});

test("the command reprojects an expression, and refuses a resolution that is no number", async () => {
  const path = join(made, "half.tif");
  const flags = ["--expr", "salt / 2", "--sel", "time=1", "--sel", "depth=0", "--to-crs", "EPSG:8857"];
  expect((await rasterlens(["export", source, path, ...flags, "--resolution", "50000,25000"])).code).toBe(0);
  expect([...(await (await firstOf(path)).sample({ lon: 5, lat: 5 })).data]).toEqual([cubeValue("salt", 1) / 2]);
  expect((await rasterlens(["export", source, path, "--resolution", "fine"])).stderr).toMatch(/suit --resolution/);
});

test.each([
  [{ resolution: 0 }, /not a resolution/],
  [{ resolution: [1, 2, 3] }, /not a resolution/],
  [{ toCrs: "EPSG:1" }, /not one that rasterlens knows/],
  [{ toCrs: "EPSG:3857", resolution: 0.01 }, /coarser resolution in the units/],
  [{ toCrs: "EPSG:3857", bbox: [100, 0, 110, 5] }, /holds no cell/],
  [{ toCrs: "EPSG:3857", selection: { lon: [0, 5] } }, /Give a box instead/],
])("%j is refused", async (options, message) => {
  await expect(exportVariable(salt, new Map(), { format: "zarr2", ...options })).rejects.toThrow(message);
});

test("a whole world in a polar projection gets the advice to give a box", async () => {
  const relief = await firstOf(join(ROOT, "public/samples/global-relief.tif"));
  const options = { format: "cog", toCrs: "EPSG:3413", level: 2 };
  expect((await exportVariable(relief, new Map(), options)).notices.join()).toMatch(/Give a box/);
});

test("overwriting a file removes its own sidecars and no others, and only once it has succeeded", async () => {
  const folder = join(made, "sidecars");
  mkdirSync(folder);
  const names = ["a.prj", "a.tif", "a.tif.aux.xml", "a.tif.msk", "a.tif.ovr", "b.tif.ovr"];
  for (const name of names) writeFileSync(join(folder, name), "old");
  const control = new AbortController();
  const cancelled = { overwrite: true, signal: control.signal, onProgress: () => control.abort() };
  await expect(exportVariable(salt, join(folder, "a.tif"), cancelled)).rejects.toThrow();
  expect(readdirSync(folder).sort()).toEqual(names);
  await exportVariable(salt, join(folder, "a.tif"), { overwrite: true });
  expect(readdirSync(folder).sort()).toEqual(["a.prj", "a.tif", "b.tif.ovr"]);
});

test("each cell of a reprojected mesh has the value of the mesh's cell under its centre", async () => {
  const mesh = await firstOf(join(FIXTURES, "unstructured/healpix-ring-nside-5.nc"));
  const path = join(made, "mesh.tif");
  await exportVariable(mesh, path, { toCrs: "EPSG:4326", resolution: 5, bbox: [150, -40, -150, 40] });
  const written = await firstOf(path);
  for (const place of [
    { lon: 157.5, lat: 32.5 },
    { lon: -162.5, lat: -12.5 },
  ])
    expect([...(await written.sample(place)).data]).toEqual([...(await mesh.sample(place)).data]);
});
