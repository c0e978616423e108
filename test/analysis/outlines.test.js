import fc from "fast-check";
import { expect, test } from "vitest";
import { readOutlines } from "../../src/analysis/zonal/geometry/outlines.js";

const read = (json) => readOutlines(new TextEncoder().encode(typeof json === "string" ? json : JSON.stringify(json)));
const pairs = (text) => text.split(",").map((pair) => pair.trim().split(" ").map(Number));
const feature = (type, coordinates, properties) => ({ type: "Feature", properties, geometry: { type, coordinates } });

test("every type of geometry is read, and a feature without one is counted", async () => {
  const [outer, hole] = [pairs("0 0, 9 0, 9 9, 0 0"), pairs("5 1, 6 2, 6 1, 5 1")];
  const features = [
    feature("MultiPolygon", [[outer, hole]], { name: "Isle" }),
    feature("MultiPoint", pairs("1 2 300, 3 4")),
    {
      type: "Feature",
      geometry: { type: "GeometryCollection", geometries: [feature("LineString", pairs("-1 -1, 2 2")).geometry] },
    },
    { type: "Feature", geometry: null },
  ];
  expect(await read({ type: "FeatureCollection", features })).toMatchObject({
    lines: [outer, hole, pairs("-1 -1, 2 2")],
    points: pairs("1 2, 3 4"),
    areas: [{ name: "Isle", rings: [outer, hole] }],
    bounds: { west: -1, south: -1, east: 9, north: 9 },
    notices: ["1 of the 4 features have no geometry to draw."],
  });
});

test("a line takes the short way over the antimeridian, but a whole parallel stays whole", async () => {
  const { lines } = await read(feature("MultiLineString", [pairs("170 0, -170 5"), pairs("-180 20, 180 20")]));
  expect(lines).toEqual([pairs("170 0, 190 5"), pairs("-180 20, 180 20")]);
});

test("STAC items are left to the catalog, and other JSON is refused", async () => {
  expect(await read({ ...feature("Point", [0, 0]), stac_version: "1.0.0", assets: {} })).toBeUndefined();
  for (const text of ["", "{", "{}", '{"type":"Topology"}', '{"type":"FeatureCollection","features":[]}'])
    await expect(read(text)).rejects.toMatchObject({ code: "bad-geojson" });
});

test("any coordinates give outlines or a named error", async () => {
  const types = fc.constantFrom("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon");
  const { nested } = fc.letrec((tie) => ({
    nested: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(0, 179, -179, 90, 1e9, null, "x"),
      fc.array(tie("nested"), { maxLength: 4 }),
      fc.constantFrom([179, 0], [-179, 5]),
    ),
  }));
  const check = async (type, coordinates) => {
    const outcome = await read({ type, coordinates }).then(
      ({ bounds }) => Number.isFinite(bounds.west),
      ({ code }) => code,
    );
    expect([true, "bad-geojson"]).toContain(outcome);
  };
  await fc.assert(fc.asyncProperty(types, nested, check), { seed: 1, numRuns: 2000 });
});
