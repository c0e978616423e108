import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import {
  exportVariable,
  expression,
  open,
  openCatalog,
  reduce,
  series,
  stack,
  zonalStatistics,
} from "../../dist/lib/index.js";
import { casesIn, FIXTURES, scratchFolder } from "../support/fixtures.js";

// In each fixture, `v` is the number of its cell, plus 1000 at the second time. The answers are those of healpy, ecCodes,
// SciPy, PROJ and GEOS: see scripts/generate/unstructured.

const cases = casesIn("unstructured");
const scratch = scratchFolder();
const openDataset = (path) => open(join(FIXTURES, "unstructured", path));
const openVariable = async (path) => (await openDataset(path)).variable();
const findCase = (path) => cases.find((each) => each.path === path);
const toZones = (ring) => ({ type: "Polygon", coordinates: [ring] });
const sampleFirst = async (variable, lon, lat) => (await variable.sample({ lon, lat })).data[0];
const WORLD = toZones([-180, 180, 180, -180, -180].map((lon, at) => [lon, at === 2 || at === 3 ? 90 : -90]));
/** The area of WGS 84 in square metres, from GeographicLib. */
const EARTH_AREA = 510_065_621_724_088;

describe.each(cases)("$path", ({ path, dimension, size, points, zones, names = ["v"] }) => {
  test("keeps its stored dimensions, and lists no array of the mesh as a variable", async () => {
    const dataset = await openDataset(path);
    expect(dataset.variableNames).toEqual(names);
    const variable = await dataset.variable();
    expect(variable.notices).toEqual([]);
    expect(variable.dims).toEqual([
      { name: "time", size: 2, role: "time" },
      { name: dimension, size, role: "x" },
    ]);
    expect(variable.levels).toEqual([{ shape: [2, size] }]);
    const { data, shape } = await variable.read({ [dimension]: [3, 5] });
    expect([shape, [...data]]).toEqual([
      [2, 2],
      [3, 4, 1003, 1004],
    ]);
  });

  test("gives the cell that holds a place", async () => {
    const variable = await openVariable(path);
    for (const [lon, lat, cell] of points) {
      const { data, shape } = await variable.sample({ lon, lat });
      const expected = cell === null ? [Number.NaN, Number.NaN] : [cell, cell + 1000];
      expect([shape, [...data]], `${lon}, ${lat}`).toEqual([[2], expected]);
    }
  });

  test.each(zones)("weighs the cells by the area of them that zone %# covers", async ({ ring, area, mean }) => {
    const variable = await openVariable(path);
    const [row] = (await zonalStatistics(variable, { zones: toZones(ring) })).rows;
    // The fraction of a cell is measured on the sphere and the answer on the ellipsoid, which tells in a large cell.
    const [all] = (await zonalStatistics(variable)).rows;
    const cellRadians = Math.sqrt((4 * Math.PI * all.area) / EARTH_AREA / size);
    expect(Math.abs(row.area / area - 1)).toBeLessThan(1e-5 + 0.007 * cellRadians);
    expect(Math.abs(row.mean - mean)).toBeLessThan(1e-4 * size);
  });
});

test.each(["healpix-nested.zarr", "reduced-cfgrib.nc", "icon.nc", "mpas.nc", "centres-global.nc"])(
  "the cells of %s cover the Earth once",
  async (path) => {
    const variable = await openVariable(path);
    for (const zones of [undefined, WORLD]) {
      const [row] = (await zonalStatistics(variable, { zones })).rows;
      expect(row.area / EARTH_AREA).toBeCloseTo(1, 4);
      expect(row.count).toBeCloseTo(findCase(path).size, 6);
    }
    for (const lat of [-90, 90]) expect(await sampleFirst(variable, 0, lat)).not.toBeNaN();
  },
);

test("the mean of a HEALPix sphere is the plain mean, since its cells have equal areas", async () => {
  const { rows } = await zonalStatistics(await openVariable("healpix-nested.zarr"));
  expect(rows[0].mean).toBeCloseTo(95.5, 9);
});

test("series, expressions and reductions work on a mesh", async () => {
  const dataset = await openDataset("icon.nc");
  const [lon, lat, cell] = findCase("icon.nc").points[0];
  const { rows } = await series(await dataset.variable("v"), { lon, lat });
  expect(rows).toEqual([
    { lon, lat, time: "2020-01-01T00:00:00Z", value: cell },
    { lon, lat, time: "2020-01-02T00:00:00Z", value: cell + 1000 },
  ]);
  const mean = await reduce(await expression(dataset, "2 * v + cell_area"), { method: "mean", dimension: "time" });
  expect(mean.dims).toEqual([{ name: "ncells", size: 156, role: "x" }]);
  expect(await mean.read({ ncells: 7 })).toEqual({ data: Float64Array.of(1015), shape: [1] });
  expect(await sampleFirst(mean, lon, lat)).toBe(2 * cell + 1001);
  await expect(mean.read({ y: 0 })).rejects.toThrow("The dimensions are: ncells.");
});

test.each([
  ["icon.nc", "a.zarr", { bbox: [-30, 20, 50, 70] }],
  ["ugrid-mixed-faces.nc", "b.tif", {}],
  ["ugrid-projected.nc", "c.tif", {}],
  ["healpix-nested.zarr", "d.zarr", {}],
])("an export of %s is a regular grid whose cells have the values at their centres", async (path, name, options) => {
  const source = await openVariable(path);
  const { notices } = await exportVariable(source, join(scratch, name), options);
  expect(notices.join()).toMatch(/resampled by nearest neighbour to a regular grid of \d/);
  const written = await (await open(join(scratch, name))).variable();
  expect(written.dims.map(({ role }) => role)).toEqual(["time", "y", "x"]);
  const [before, after] = await Promise.all(
    [source, written].map(async (variable) => {
      const zones = toZones(findCase(path).zones[0].ring);
      return (await zonalStatistics(variable, { zones })).rows[1];
    }),
  );
  expect(Math.abs(after.area / before.area - 1)).toBeLessThan(0.1);
  expect(Math.abs(after.mean - before.mean)).toBeLessThan(0.03 * findCase(path).size);
  if (!name.endsWith(".zarr")) return;
  const [lats, lons, { data }] = await Promise.all([
    written.labels("lat"),
    written.labels("lon"),
    written.read({ time: 0 }),
  ]);
  const places = lats.flatMap((lat) => lons.map((lon) => ({ lon, lat })));
  expect([...data]).toEqual((await series(source, places, { selection: { time: 0 } })).rows.map(({ value }) => value));
});

test("an export refuses a range of cells, and says what to give", async () => {
  const exported = exportVariable(await openVariable("icon.nc"), join(scratch, "e.tif"), {
    selection: { ncells: [0, 9] },
  });
  await expect(exported).rejects.toMatchObject({
    code: "bad-selection",
    message: expect.stringContaining("Give a box"),
  });
});

test("a stack warps a scene on a mesh onto its own grid", async () => {
  const href = `${pathToFileURL(join(FIXTURES, "unstructured", "icon.nc"))}#var=v&tidx=1`;
  const item = {
    type: "Feature",
    stac_version: "1.0.0",
    id: "icon",
    bbox: [-180, -90, 180, 90],
    geometry: WORLD,
    properties: { datetime: "2020-01-02T00:00:00Z" },
    assets: { v: { href, type: "application/netcdf", roles: ["data"] } },
  };
  writeFileSync(join(scratch, "item.json"), JSON.stringify(item));
  const stacked = await stack(await openCatalog(join(scratch, "item.json")), { resolution: 0.25 });
  for (const [lon, lat, cell] of findCase("icon.nc").points.slice(0, 4))
    expect(await sampleFirst(stacked, lon, lat)).toBe(cell + 1000);
});
