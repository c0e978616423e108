import fc from "fast-check";
import { expect, test } from "vitest";
import { readZones } from "../../src/analysis/zonal/geometry/geojson.ts";
import { planZones } from "../../src/analysis/zonal/zonal-plan.ts";
import { getSpatialLevel } from "../../src/array/blockwise/spatial-level.ts";
import { createVariable } from "../../src/array/raster-variable.ts";
import { parseCrs } from "../../src/crs/parse/parse-crs.ts";
import { openContainer } from "../../src/formats/cf/open-container.ts";
import { createReport } from "../../src/formats/report.ts";
import { RasterLensError } from "../../src/model/error.ts";
import { alignGrids } from "../../src/warp/alignment.ts";

// The containers here are plain objects in memory, for meshes that are described in unusual or wrong ways.

/** An array that is one block. `dims` gives the size of each dimension by its name. */
function array(path, dims, values, attributes = {}) {
  const shape = Object.values(dims);
  const strides = shape.map((_, axis) => shape.slice(axis + 1).reduce((a, b) => a * b, 1));
  const readBlock = async () => ({ data: Float64Array.from(values), strides });
  const openValues = () => ({ dataType: "float64", shape, blockShape: shape, fill: 0, readBlock });
  return { isArray: true, path, shape, dimensionNames: Object.keys(dims), attributes, openValues };
}

const count = (length) => Array.from({ length }, (_, index) => index);
const list = (path, values, attributes, dim = "cell") => array(path, { [dim]: values.length }, values, attributes);
const numbered = (size, attributes, dim) => list("v", count(size), attributes, dim);
const openNodes = (nodes, options) => openContainer({ name: "memory", description: "a test", nodes }, options);
const openMesh = async (nodes, options) => (await openNodes(nodes, options)).openRaster("v");
const sample = async (raster, lon, lat) => (await createVariable(raster, {}).sample({ lon, lat })).data[0];
const healpix = (size, mapping, ...others) => [
  numbered(size, { grid_mapping: "crs" }),
  array("crs", {}, [0], { grid_mapping_name: "healpix", ...mapping }),
  ...others,
];
const NESTED = { refinement_level: 1, indexing_scheme: "nested" };

/** Two triangles that make the square from 0 to `side`. */
const ugrid = ({ table = [0, 1, 2, 0, 2, 3], side = 1, units = ["degrees_east", "degrees_north"] } = {}) => [
  numbered(2, { mesh: "mesh", location: "face" }, "face"),
  array("mesh", {}, [0], {
    cf_role: "mesh_topology",
    node_coordinates: "east north",
    face_node_connectivity: "table",
    edge_node_connectivity: "ends",
  }),
  array("table", { face: 2, corner: 3 }, table),
  array("ends", { edge: 5, two: 2 }, [0, 1, 1, 2, 2, 3, 3, 0, 0, 2]),
  list("east", [0, side, side, 0], { units: units[0] }, "node"),
  list("north", [0, 0, side, side], { units: units[1] }, "node"),
];

test.each([
  ["no scheme", healpix(48, { healpix_nside: 2 }), /indexing scheme of its HEALPix grid is not given/],
  ["cells of many levels", healpix(48, { indexing_scheme: "nuniq" }), /is "nuniq"/],
  ["a nested nside of 3", healpix(108, { healpix_nside: 3, healpix_order: "nest" }), /no valid nside/],
  ["a part with no ids", healpix(20, NESTED), /20 cells of a HEALPix grid that has 48, and no coordinate/],
  ["an id out of range", healpix(2, NESTED, list("cell", [3, 48])), /no cell 48/],
  ["a repeated id", healpix(2, NESTED, list("cell", [3, 3])), /cell 3 is listed twice/],
  ["an unknown ellipsoid", healpix(48, { ...NESTED, ellipsoid: "bessel" }), /"bessel", which is not known/],
  ["a node that is not there", ugrid({ table: [1, 2, 3, 1, 3, 4] }), /names node 4, but there are 4 nodes/],
  ["a mesh in another file", [numbered(9, {}, "ncells")], /not in the source\. Add the model's grid file/],
  ["centres at one place", [numbered(3), list("lon", [5, 5, 5]), list("lat", [7, 7, 7])], /all at one place/],
  ["no valid centre", [numbered(2), list("lon", [5, 6]), list("lat", [1e30, Number.NaN])], /None of its cells/],
  [
    "rows that do not add up",
    [numbered(50, { GRIB_gridType: "reduced_gg", GRIB_N: 1, GRIB_pl: [20, 20] }, "values")],
    /do not add up to its 50 points/,
  ],
  [
    "an absurd Gaussian number",
    [numbered(40, { GRIB_gridType: "reduced_gg", GRIB_N: 1e9, GRIB_pl: [20, 20] }, "values")],
    /which is the limit/,
  ],
  [
    "an absurd number of centres",
    ["v", "lon", "lat"].map((name) => array(name, { cell: 2 ** 40 }, [])),
    /over 33,554,432 values/,
  ],
])("a mesh with %s is not placed, and a notice says why", async (_, nodes, reason) => {
  const raster = await (await openNodes(nodes)).openRaster();
  expect(raster.notices).toEqual([expect.stringMatching(reason)]);
  await expect(sample(raster, 0.7, 0.2)).rejects.toThrow(reason);
});

test("a HEALPix sphere of 13 billion cells is sampled by reading one chunk", async () => {
  const [shape, reads] = [[12 * 4 ** 15], []];
  const readBlock = async ([chunk]) => {
    reads.push(chunk);
    return { data: Float64Array.from(count(1024), (at) => 1024 * chunk + at), strides: [1] };
  };
  const [v, crs] = healpix(1, { refinement_level: 15, indexing_scheme: "nested" });
  const openValues = () => ({ dataType: "float64", shape, blockShape: [1024], fill: 0, readBlock });
  // healpy.ang2pix(2 ** 15, -71.3, -52.6, nest=True, lonlat=True)
  expect(await sample(await openMesh([{ ...v, shape, openValues }, crs]), -71.3, -52.6)).toBe(12377054222);
  expect(reads).toHaveLength(1);
});

test("a whole HEALPix sphere follows its ids if they are in another order", async () => {
  const [plain, reversed] = await Promise.all(
    [count(48), count(48).reverse()].map((ids) => openMesh(healpix(48, NESTED, list("cell", ids)))),
  );
  expect((await sample(plain, 100, 33)) + (await sample(reversed, 100, 33))).toBe(47);
});

test("the Zarr convention `dggs` describes HEALPix", async () => {
  const dggs = { name: "healpix", ...NESTED, spatial_dimension: "n", coordinate: "ids", compression: "none" };
  const group = { isArray: false, path: "", attributes: { dggs } };
  const raster = await openMesh([group, numbered(2, {}, "n"), list("ids", [40, 3], {}, "n")]);
  // In the nested scheme, cell 3 is the one of the first base pixel that touches the North Pole.
  expect([await sample(raster, 45, 80), await sample(raster, 135, 80)]).toEqual([1, Number.NaN]);
});

test("a reduced longitude-latitude grid may have empty rows, and may scan westward", async () => {
  const attributes = {
    GRIB_gridType: "reduced_ll",
    GRIB_pl: [3, 0, 5],
    GRIB_latitudeOfFirstGridPointInDegrees: 50,
    GRIB_latitudeOfLastGridPointInDegrees: 40,
    GRIB_longitudeOfFirstGridPointInDegrees: 10,
    GRIB_longitudeOfLastGridPointInDegrees: 350,
    GRIB_iScansNegatively: 1,
  };
  const raster = await openMesh([numbered(8, attributes, "values")]);
  const cells = await Promise.all([10, -10, 20].flatMap((lon) => [50, 45, 40].map((lat) => sample(raster, lon, lat))));
  expect(cells.join()).toBe("0,NaN,3,2,NaN,7,NaN,NaN,NaN");
});

test("values on UGRID's edges belong to the nearest middle of an edge", async () => {
  const raster = await openMesh([numbered(5, { mesh: "mesh", location: "edge" }, "edge"), ...ugrid().slice(1)]);
  expect(await Promise.all([sample(raster, 0.9, 0.5), sample(raster, 0.5, 0.6), sample(raster, 3, 3)])).toEqual([
    1,
    4,
    Number.NaN,
  ]);
});

test("a mesh in metres with no coordinate system takes the one that is supplied, for every variable", async () => {
  const nodes = [...ugrid({ side: 1000, units: ["m", "m"] }), list("w", [0, 1], {}, "face")];
  expect(await openMesh(nodes)).toMatchObject({ needsCrs: true });
  const rasters = await openNodes(nodes, { crs: await parseCrs("EPSG:3857") });
  for (const raster of [await rasters.openRaster("v"), await rasters.openRaster("w")]) {
    expect(raster.notices).toEqual([expect.stringContaining("placed with the one that was supplied")]);
    expect([await sample(raster, 0.002, 0.008), await sample(raster, 0.002, 0.01)]).toEqual([1, Number.NaN]);
  }
});

test("the cell dimension need not be the last, and a report has only the stored dimensions", async () => {
  const raster = await openMesh([array("v", { face: 2, level: 3 }, count(6)), ...ugrid().slice(1)]);
  const { data, shape } = await createVariable(raster, {}).sample({ lon: 0.2, lat: 0.8 });
  expect([[...data], shape]).toEqual([[3, 4, 5], [3]]);
  const report = await createReport(raster);
  expect(report.dims.map(({ name }) => name)).toEqual(["face", "level"]);
  expect(report.levels).toEqual([{ shape: [2, 3], blockShape: [2, 3] }]);
});

test("centres whose bounds are missing are used alone, with a notice", async () => {
  const centres = [list("lon", [0, 1, 0.4], { bounds: "gone" }), list("lat", [0, 0.1, 1], { bounds: "lost" })];
  const raster = await openMesh([numbered(3), ...centres]);
  expect(raster.notices).toEqual([expect.stringMatching(/bounds of "lon" are missing.*nearest centre/)]);
  expect(await sample(raster, 0.8, 0.2)).toBe(1);
});

test("a centre far from all the others does not paint the way to them", async () => {
  const lons = [...count(100).map((at) => (at % 10) + 0.1 * Math.sin(at)), -150];
  const lats = [...count(100).map((at) => Math.floor(at / 10) + 0.1 * Math.cos(3 * at)), 20];
  const raster = await openMesh([numbered(101), list("lon", lons), list("lat", lats)]);
  const cells = await Promise.all([-150, -140, -2].map((lon) => sample(raster, lon, lon > -9 ? 5 : 20)));
  expect(cells).toEqual([100, Number.NaN, Number.NaN]);
});

test("a track, and a square array whose dimensions have no names, are not meshes", async () => {
  const along = (dim) => [list("lon", [0, 1, 2], {}, dim), list("lat", [4, 6, 7], {}, dim)];
  expect((await openNodes([numbered(3, {}, "time"), ...along("time")])).names).toEqual([]);
  const square = await openMesh([array("v", { phony_dim_0: 3, phony_dim_1: 3 }, count(9)), ...along("phony_dim_0")]);
  expect(square.levels[0].grid?.mesh).toBeUndefined();
});

test("meshes can be combined only if their cells are the same", async () => {
  const [a, b, ring] = await Promise.all(
    ["nested", "nested", "ring"].map(async (scheme) =>
      getSpatialLevel(await openMesh(healpix(48, { ...NESTED, indexing_scheme: scheme }))),
    ),
  );
  expect(alignGrids(a, b)).toBeUndefined();
  expect(() => alignGrids(a, ring)).toThrow("not on the same mesh");
});

test("any nodes, tables, bounds and rows give a mesh or a notice", async () => {
  const degrees = fc.oneof(fc.integer({ min: -95, max: 95 }), fc.constantFrom(90, -90, 0, 180, 360), fc.double());
  const numbers = (length, each = degrees) => fc.array(each, { minLength: length, maxLength: length });
  const places = (lons, lats, dim) => [list("lon", lons, {}, dim), list("lat", lats, {}, dim)];
  const meshes = fc.oneof(
    fc.tuple(numbers(6), numbers(6)).map(([lons, lats]) => [numbered(6), ...places(lons, lats)]),
    fc
      .tuple(numbers(8), numbers(8))
      .map((corners) => [
        numbered(2),
        ...places([0, 1], [0, 1]),
        ...["lon_bnds", "lat_bnds"].map((name, at) => array(name, { cell: 2, nv: 4 }, corners[at])),
      ]),
    fc
      .tuple(numbers(6, fc.integer({ min: -1, max: 4 })), numbers(4), numbers(4), fc.boolean())
      .map(([table, lons, lats, isOnNodes]) => [
        isOnNodes ? numbered(4, {}, "node") : numbered(2, {}, "face"),
        ...ugrid({ table }).slice(1, 4),
        list("east", lons, { units: "degrees_east" }, "node"),
        list("north", lats, { units: "degrees_north" }, "node"),
      ]),
    fc
      .tuple(numbers(2, fc.integer({ min: -1, max: 6 })), numbers(4), fc.constantFrom("gg", "ll"))
      .map(([pl, ends, type]) => {
        const keys = ["latitudeOfFirst", "latitudeOfLast", "longitudeOfFirst", "longitudeOfLast"];
        const corners = Object.fromEntries(keys.map((key, at) => [`GRIB_${key}GridPointInDegrees`, ends[at]]));
        return [numbered(6, { GRIB_gridType: `reduced_${type}`, GRIB_pl: pl, ...corners }, "values")];
      }),
  );
  const ring = [-40, 70, 10, -40].map((lon, at) => [lon, at === 2 ? 80 : -30]);
  const zones = await readZones({ type: "Polygon", coordinates: [ring] });
  const property = fc.asyncProperty(meshes, async (nodes) => {
    const raster = await openMesh(nodes);
    if (!raster.levels[0].grid) {
      expect(raster.notices).toHaveLength(1);
      await expect(sample(raster, 3, 4)).rejects.toBeInstanceOf(RasterLensError);
      return;
    }
    expect([Number.NaN, ...count(nodes[0].shape[0])]).toContainEqual(await sample(raster, 3, 4));
    for (const block of (await planZones(raster, { zones })).listBlocks())
      expect(block.zones.get(0).every((number) => number >= 0)).toBe(true);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });
});
