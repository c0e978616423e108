import { expect, test } from "vitest";
import { readPoints } from "../../src/analysis/zonal/geometry/points.ts";

const read = (content, keys = {}) => readPoints({ source: new File([content], "sites.csv"), ...keys });
const near = (...values) => values.map((value) => expect.closeTo(value, 6));
const POSITIONS = [near(8.5, 47.25), near(-70.75, -33.5)];

test.each([
  ["commas", "name,lon,lat\nA,8.5,47.25\nB,-70.75,-33.5\n"],
  ["semicolons, decimal commas and CRLF", "Name;Breite;Länge\r\nA;47,25;8,5\r\nB;-33,5;-70,75\r\n;;\r\n\r\n"],
  ["tabs in UTF-16", Buffer.from("\uFEFFName\tY\tX\r\nA\t47.25\t8.5\r\nB\t-33.5\t-70.75", "utf16le")],
  ["a sep line", "\uFEFFsep=:\nname:lng:lat\nA:8.5:47.25\nB:-70.75:-33.5"],
  ["quoted decimal commas", '"name","Long","Lat"\n"A", "8,5", "47,25"\n"B","−70,75","-33,5"'],
  [
    "titles that look like a header",
    "Sites, by latitude, longitude\n\n2024;;\nid;LON;LAT\nA;8.5;47.25\nB;-70.75;-33.5",
  ],
  ["units in Windows-1252", Buffer.from("Station,Lat (°N),Lon (°E)\nA,47.25,8.5\nB,-33.5,-70.75", "latin1")],
  ["Darwin Core's names", "id,decimalLatitude,decimalLongitude,lat_error\nA,47.25,8.5,1\nB,-33.5,-70.75,2"],
  ["Russian names", "name;Широта;Долгота\nA;47,25;8,5\nB;-33,5;-70,75"],
  ["minutes and seconds", `name,lat,lon\nA,47°15'00"N,8°30'E\nB,S 33.5,70 45 W`],
  ["well-known text", "WKT,name\nPOINT (8.5 47.25),A\nPOINT Z (-70.75 -33.5 9),B"],
  ["aligned columns", "name   lon     lat\nA      8.5   47.25\nB   -70.75  -33.5\n"],
  ["a note with a line end in it", 'name,note,lon,lat\nA,"one,\n""two""",8.5,47.25\nB,,-70.75,-33.5'],
])("CSV is read with %s", async (_, content) => {
  expect(await read(content)).toEqual({ lonLats: POSITIONS, pointNames: ["A", "B"], notices: [] });
});

test("a column of degrees west is turned round", async () => {
  expect((await read("Lat (°N),Lon (°W)\n45,30")).lonLats).toEqual([[-30, 45]]);
});

test("lines without a position are left out, and named", async () => {
  const { lonLats, notices } = await read(
    "lon,lat\ndegrees_east,degrees_north\n8.5,47.25\nNA,NA\n-70.75,-33.5\nSource: survey of 2024",
  );
  expect([lonLats, notices]).toEqual([POSITIONS, [expect.stringMatching(/left out: 2, 4, 6\.$/)]]);
});

test("columns can be named or numbered, and be in a projection with grouped thousands", async () => {
  expect((await read("47.25;8.5\n-33.5;-70.75", { x: 2, y: 1 })).lonLats).toEqual(POSITIONS);
  // The central meridian of UTM zone 32 is 9° E, and has an easting of 500 km.
  const { lonLats } = await read("a;b\n500.000,0;0\n500 000;0,0", { x: "a", y: "b", crs: "EPSG:32632" });
  expect(lonLats).toEqual([near(9, 0), near(9, 0)]);
});

test.each(
  [
    ["lon,longitude,lat\n1,2,3", /several columns.*"lon", "longitude".*#x=1&y=3/],
    ["start_lon,start_lat,end_lon,end_lat\n1,2,3,4", /several columns/],
    ["a;b;c\nA;1,5;2,5", /no columns of longitude and latitude.*"a", "b", "c".*#x=/],
    ["8.5,47.25\n9,48", /no header/],
    ["X,Y\n500000,5200000", /Line 2.*not a longitude.*#crs=/],
    ["lon,lat\n47,120", /Line 2.*swapped/],
    ["lon,lat\n8,5,47,25", /Line 2.*4 fields.*decimal comma/],
    ["lon,lat\n8,47\n9,4x7", /Line 3.*"4x7" in column "lat"/],
    ["lat,lon (°W)\n1,-30", /name and sign/],
    ["lon,lat\n", /no line with both/],
    ["x;y\n500,123;200,456", /may be 500123 or 500.123/, { crs: "EPSG:27700" }],
  ].map(([content, message, keys]) => [content, message, keys]),
)("%j is refused with the cause", (content, message, keys) =>
  expect(read(content, keys)).rejects.toMatchObject({ code: "bad-geojson", message: expect.stringMatching(message) }),
);
