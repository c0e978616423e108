import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { zipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import { estimateCost, open, series, toCsv, zonalStatistics } from "../../dist/lib/index.js";
import { scratchFolder } from "../support/fixtures.js";
import { FROM_OGR, RELIEF, readSample, samplePath, toFiles } from "./samples.js";

const made = scratchFolder();
let relief;
beforeAll(async () => {
  relief = await (await open(RELIEF)).variable();
});

const measure = (zones, nameBy) => zonalStatistics(relief, { zones, nameBy });
const summarize = ({ rows }) =>
  rows.map(({ zone, count, mean, area }) => [zone, ...[count, mean, area].map((value) => value.toPrecision(7))]);
const failure = (message, code = "bad-geojson") => ({ code, message: expect.stringMatching(message) });
const LOOSE = ["utm.cpg", "utm.dbf", "utm.prj", "utm.shp", "utm.shx"];

test.each([
  ["a loose shapefile by its path", "utm.shp", () => samplePath("utm.shp")],
  ["a shapefile by the URL of its .dbf", "utm.shp", () => pathToFileURL(samplePath("utm.dbf"))],
  ["the Files of a shapefile", "utm.shp", () => toFiles(...LOOSE)],
  ["a shapefile without its .shx", "utm.shp", () => toFiles(...LOOSE.slice(0, 4))],
  ["a zip from macOS, with a folder, capitals, Z and M", "swiss.zip", () => readSample("swiss.zip")],
  ["a shapefile with a deleted and a rewritten record", "deleted.zip", () => toFiles("deleted.zip")[0]],
  ["a GeoPackage's layer", "layers.gpkg laea", () => ({ source: readSample("layers.gpkg"), layer: "laea" })],
  ["a GeoPackage with changes in its log", "wal.gpkg", () => toFiles("wal.gpkg", "wal.gpkg-wal")],
  ["FlatGeobuf with an index", "indexed.fgb", () => samplePath("indexed.fgb")],
  ["FlatGeobuf without an index", "plain.fgb", () => new Blob([readSample("plain.fgb")])],
  ["KML as text", "zones.kml", () => String(readSample("zones.kml"))],
  ["a KMZ whose first document links to another", "zones.kmz", () => samplePath("zones.kmz")],
])("%s gives the statistics and properties of ogr2ogr's GeoJSON", async (_, key, getSource) => {
  for (const nameBy of [undefined, "code", "share"]) {
    const expected = summarize(await measure(FROM_OGR[key], nameBy));
    expect(expected.length).toBeGreaterThan(1);
    expect(summarize(await measure(getSource(), nameBy))).toEqual(expected);
  }
});

test("geometries that run over many pages of a GeoPackage are whole", async () => {
  const dense = await measure({ source: readSample("layers.gpkg"), layer: "dense" });
  expect(summarize(dense)).toEqual(summarize(await measure(samplePath("zones.geojson"))));
});

const listLayers = (file) =>
  Object.keys(FROM_OGR).flatMap((key) => (key.startsWith(`${file} `) ? key.split(" ")[1] : []));

test.each(listLayers("encodings.zip"))("names in the code page of %s are read as GDAL reads them", async (layer) => {
  const { rows } = await measure(`${samplePath("encodings.zip")}#layer=${layer}`);
  expect(rows[0].zone).toBe(FROM_OGR[`encodings.zip ${layer}`].features[0].properties.name);
});

test.each([
  ...listLayers("systems.zip").map((code) => [`systems.zip ${code}`, `${samplePath("systems.zip")}#layer=${code}`]),
  ["layers.gpkg towns", readSample("layers.gpkg")],
  ["points.fgb", samplePath("points.fgb")],
  ["points.kml", samplePath("points.kml")],
])("the points of %s are within a metre of where PROJ puts them", async (key, source) => {
  const expected = FROM_OGR[key].features.map(({ geometry: { coordinates }, properties }) => ({
    point: properties.name ?? properties.Name,
    lon: expect.closeTo(coordinates[0], 5),
    lat: expect.closeTo(coordinates[1], 5),
  }));
  expect((await series(relief, source)).rows).toMatchObject(expected);
});

test("points from a file have the values and the cost of the same positions", async () => {
  const positions = FROM_OGR["points.kml"].features.map(
    ({
      geometry: {
        coordinates: [lon, lat],
      },
    }) => ({ lon, lat }),
  );
  const source = samplePath("points.geojson");
  expect((await series(relief, source)).rows).toMatchObject((await series(relief, positions)).rows);
  expect(await estimateCost(relief, { points: source })).toEqual(await estimateCost(relief, { points: positions }));
});

test("a folder is read as the shapefile in it, whatever the case of the parts' names", async () => {
  for (const name of LOOSE) writeFileSync(join(made, name === "utm.shp" ? name : name.toUpperCase()), readSample(name));
  for (const source of [made, join(made, "utm.shp")])
    expect(summarize(await measure(source))).toEqual(summarize(await measure(FROM_OGR["utm.shp"])));
});

test("a missing part of a shapefile is named, and its coordinate system can be given", async () => {
  const source = toFiles("utm.shp", "utm.shx");
  await expect(measure(source)).rejects.toMatchObject(failure(/without its \.prj file.*#crs=/));
  const { rows, notices } = await measure({ source, crs: "EPSG:32632" });
  expect(notices[0]).toMatch(/without its \.dbf/);
  expect(rows.map(({ mean }) => mean)).toEqual(
    (await measure(FROM_OGR["utm.shp"])).rows.map(({ mean }) => expect.closeTo(mean, 6)),
  );
});

test.each([
  [() => readSample("layers.gpkg"), failure(/2 layers.*"laea", "dense".*#layer=laea/)],
  [() => ({ source: readSample("layers.gpkg"), layer: "lakes" }), failure(/no layer "lakes".*"laea"/)],
  [() => samplePath("points.fgb"), failure(/must be a Polygon.*has Point/)],
  [() => samplePath("systems.zip"), failure(/None of the layers has polygons/)],
  [() => toFiles("utm.dbf", "utm.prj"), failure(/not its \.shp/)],
  [() => zipSync({ "xl/workbook.xml": new Uint8Array(1) }), failure(/Save the sheet as CSV/)],
  [() => readSample("curves.gpkg"), failure(/curves.*CONVERT_TO_LINEAR/, "unsupported")],
  [() => readSample("layers.gpkg").subarray(0, 9000), failure(/ends too soon/, "corrupt")],
  [() => readSample("indexed.fgb").subarray(0, -9), failure(/ends too soon/, "corrupt")],
  [() => readSample("utm.shp").subarray(0, -9), failure(/ends too soon/, "corrupt")],
  [() => samplePath("absent.gpkg"), failure(/no such file/, "not-found")],
])("zones that are ambiguous or damaged are refused with the cause, %#", (getSource, error) =>
  expect(measure(getSource())).rejects.toMatchObject(error),
);

test("a GeoPackage that may have a log says so when it comes alone", async () => {
  const { rows, notices } = await measure(readSample("wal.gpkg"));
  expect([rows[0].zone, notices[0]]).toEqual(["Zürich", expect.stringMatching(/-wal file/)]);
});

test("KML's folders are read together or by name, with prefixes, loose coordinates and untyped data", async () => {
  const placemark = (name, east) => `<k:Placemark><k:name><![CDATA[${name}]]></k:name>
    <k:ExtendedData><k:Data name="crop"><k:value>oats</k:value></k:Data></k:ExtendedData>
    <k:MultiGeometry><k:Point><k:coordinates>0,0</k:coordinates></k:Point><k:Polygon><k:outerBoundaryIs><k:LinearRing>
    <k:coordinates>0, 0, 5\n${east} ,0 ${east},1\t0,1</k:coordinates></k:LinearRing></k:outerBoundaryIs></k:Polygon></k:MultiGeometry></k:Placemark>`;
  const source = `<k:kml xmlns:k="http://www.opengis.net/kml/2.2"><k:Folder><k:name>all</k:name>${placemark("=<i>a</i>", 1)}
    <k:Folder><k:name>inner</k:name>${placemark("b", 2)}</k:Folder></k:Folder></k:kml>`;
  const { rows } = await measure(source);
  expect(rows[1].count).toBeCloseTo(2 * rows[0].count);
  expect(toCsv(rows).split("\n")[1]).toMatch(/^'=<i>a<\/i>,/);
  expect((await measure({ source, layer: "inner" }, "crop")).rows).toEqual([{ ...rows[1], zone: "oats" }]);
});
