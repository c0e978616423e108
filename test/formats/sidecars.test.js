import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import * as library from "../../dist/lib/index.js";
import { rasterlens } from "../support/command.js";
import { casesIn, FIXTURES, scratchFolder } from "../support/fixtures.js";
import { libraryInWorker } from "../support/in-worker.js";
import { gate, serve } from "../support/server.js";

const { open, exportVariable, zonalStatistics } = library;
const FOLDER = join(FIXTURES, "sidecars");
const made = scratchFolder();
const host = await serve({ "/made/": made, "/": FOLDER });
const worker = await libraryInWorker();
afterAll(() => Promise.all([host.close(), worker.close()]));
beforeEach(() => void Object.assign(host, { log: [], intercept: undefined }));

const cases = casesIn("sidecars");
const findCase = (name) => cases.find(({ path }) => path === name);
const readFixture = (name) => readFileSync(join(FOLDER, name));
const openFirst = async (source, options) => (await open(source, options)).variable();
const digest = (data) => createHash("sha256").update(Float64Array.from(data)).digest("hex").slice(0, 16);

/** Writes files to a new folder, and returns the path of the first. */
function putTogether(files) {
  const folder = mkdtempSync(join(made, "case-"));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return join(folder, Object.keys(files)[0]);
}

async function expectPoints(variable, { points }) {
  for (const [lon, lat, ...values] of points) {
    const { data } = await variable.sample({ lon, lat });
    expect([...data]).toEqual(values.map((value) => (value === null ? Number.NaN : expect.closeTo(value, 6))));
  }
}

async function expectAsGdal(variable, wanted) {
  const levels = await Promise.all(variable.levels.map((_, level) => variable.read({}, { level })));
  expect(levels.map(({ data, shape }) => ({ shape, sha256: digest(data) }))).toEqual(wanted.levels);
  await expectPoints(variable, wanted);
  expect(variable.notices).toEqual(wanted.path.includes("1.0") ? [expect.stringMatching(/scale of 0.1.*1\.0/)] : []);
}

describe.each([
  ["on disk", ({ path }) => open(join(FOLDER, path))],
  ["by URL in a browser's worker", ({ path }) => worker.open(`${host.url}/${path}`)],
  ["dropped together", ({ files }) => open(files.map((name) => new File([readFixture(name)], name)))],
  ["in a zip", ({ files }) => open(zipSync(Object.fromEntries(files.map((name) => [`a/${name}`, readFixture(name)]))))],
])("%s", (_, openCase) => {
  test.each(cases)("$path has GDAL's values, in GDAL's places", async (wanted) => {
    await expectAsGdal(await (await openCase(wanted)).variable(), wanted);
  });
});

const MASKED = ["lowest-float.tif", "near-nodata.tif", "nodata-values.tif", "mask-and-nodata.tif", "masked.tif"];

test.each([...MASKED, "masked.jpg"])("statistics of %s count the cells that GDAL's mask keeps", async (name) => {
  const { rows } = await zonalStatistics(await openFirst(join(FOLDER, name)));
  expect(rows.map(({ count }) => count)).toEqual(findCase(name).counts);
});

test.each([...MASKED, "heights.tif"].flatMap((name) => ["tif", "zarr", "nc"].map((extension) => [name, extension])))(
  "%s keeps its physical values when it is exported as .%s",
  async (name, extension) => {
    const path = join(made, `${name}.${extension}`);
    await exportVariable(await openFirst(join(FOLDER, name)), path);
    await expectPoints(await openFirst(path), findCase(name));
  },
);

test("an .aux.xml gives a band its name, units and statistics", async () => {
  const variable = await openFirst(join(FOLDER, "pam-before-tags.tif"));
  expect([await variable.labels("band"), variable.units]).toEqual([["Depth"], "m"]);
  expect((await rasterlens(["info", join(FOLDER, "pam-before-tags.tif")])).stdout).toMatch(/STATISTICS_MAXIMUM\W+199/);
});

describe("requests", () => {
  const listOtherPaths = (name) => host.log.map(({ path }) => path).filter((path) => !path.endsWith(name));

  test("a COG costs none for sidecars, whether GDAL wrote it or we did", async () => {
    await exportVariable(await openFirst(`${host.url}/cog.tif`), join(made, "cog.tif"));
    await openFirst(`${host.url}/made/cog.tif`);
    expect(listOtherPaths("cog.tif")).toEqual([]);
  });

  test("those for another TIFF are all sent before any is answered, with the query string", async () => {
    const { released, release } = gate();
    host.intercept = ({ path }) => (path === "/short.tif" ? undefined : released);
    const opening = openFirst(`${host.url}/short.tif?token=a%20b`);
    await expect.poll(() => listOtherPaths("short.tif")).toHaveLength(18);
    release();
    await expectAsGdal(await opening, findCase("short.tif"));
    expect(host.log.map(({ search }) => search)).toEqual(new Array(19).fill("?token=a%20b"));
  });

  test("a name with a space and a percent sign finds its sidecars", async () => {
    for (const end of ["tif", "tfw", "tif.aux.xml"])
      writeFileSync(join(made, `a 5%.${end}`), readFixture(`short.${end}`));
    await expectPoints(await openFirst(`${host.url}/made/a%205%25.tif`), findCase("short.tif"));
  });

  test.each([
    ["403", (response) => response.writeHead(403).end("<Error><Code>AccessDenied</Code></Error>")],
    ["a web page", (response) => response.end("<!DOCTYPE html><title>Not here</title>")],
    ["no CORS headers", (response) => response.removeHeader("access-control-allow-origin")],
  ])("a host that answers a missing file with %s does not stop the raster", async (_, answer) => {
    const wanted = findCase("short.tif");
    host.intercept = ({ path }, response) => void (wanted.files.includes(path.slice(1)) || answer(response));
    await expectAsGdal(await (await worker.open(`${host.url}/short.tif`)).variable(), wanted);
  });

  test("a host that answers every path with the raster gives it no overviews and no mask", async () => {
    host.intercept = (_, response) => response.end(readFixture("undeclared-fill.tif"));
    const variable = await openFirst(`${host.url}/download?id=1`);
    expect(variable.levels).toHaveLength(1);
    await expectPoints(variable, findCase("undeclared-fill.tif"));
  });
});

describe("a bare TIFF", () => {
  const [tiff, world, prj] = ["short.tif", "short.tfw", "esri.prj"].map(readFixture);
  const wanted = findCase("short.tif");

  test.each([
    ["as it is", (text) => text],
    ["with decimal commas and Windows line ends", (text) => text.replaceAll(".", ",").replaceAll("\n", "\r\n")],
    ["with blank lines and remarks", (text) => text.replaceAll("\n", "  metres\n\n")],
    ["in UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ])("is placed by a .prj and a world file %s", async (_, change) => {
    await expectAsGdal(
      await openFirst(putTogether({ "a.tif": tiff, "a.tfw": change(`${world}`), "a.prj": prj })),
      wanted,
    );
  });

  test("with only a world file asks for its coordinate system, and takes the one supplied", async () => {
    const path = putTogether({ "a.tif": tiff, "a.tfw": world });
    expect((await openFirst(path)).notices).toEqual([expect.stringMatching(/Supply its coordinate system/)]);
    await expectPoints(await openFirst(path, { crs: 32633 }), wanted);
  });

  test.each([
    ["a.tfw", "30\n0\n0\n-30\n500015\n", /a.tfw is damaged \(it has 5 lines/],
    ["a.tfw", "30\n0\n0\n-30\n500,015.0\n5199985\n", /a.tfw is damaged \(its term 5/],
    ["a.tfw", "0\n0\n0\n0\n500015\n5199985\n", /a.tfw is damaged \(it gives the cells no size/],
    ["a.prj", "Projection UTM\nZone 33\n", /not one that rasterlens knows. It comes from a.prj/],
  ])("with a faulty %s stays in pixel space, with a notice (%#)", async (name, content, notice) => {
    const variable = await openFirst(putTogether({ "a.tif": tiff, "a.tfw": world, "a.prj": prj, [name]: content }));
    expect(variable.notices).toEqual([expect.stringMatching(notice)]);
    await expect(variable.sample({ lon: 15, lat: 47 })).rejects.toThrow(library.RasterLensError);
  });

  test.each([
    ["a.tif.aux.xml", "<PAMDataset><SRS>EPSG:4326", /aux.xml is damaged \(it is not well-formed/],
    ["a.tif.aux.xml", "<PAMDataset><GeoTransform>1,2,3</GeoTransform></PAMDataset>", /six numbers/],
    ["a.tif.aux.xml", `<PAMDataset>${"<a>".repeat(100_000)}`, /aux.xml is damaged/],
    ["a.tif.ovr", readFixture("masked.tif.ovr"), /a.tif.ovr belongs to another raster/],
    ["a.tif.ovr", readFixture("overviews.tif.ovr").subarray(0, 30), /a.tif.ovr is damaged/],
    ["a.tif.msk", readFixture("masked.tif.msk.ovr"), /a.tif.msk/],
    ["a.tif.msk", "not a mask", /a.tif.msk is not a TIFF/],
  ])("is read without a faulty %s, with a notice (%#)", async (name, content, notice) => {
    const variable = await openFirst(putTogether({ "a.tif": tiff, "a.tfw": world, "a.prj": prj, [name]: content }));
    expect(variable.notices).toEqual([expect.stringMatching(notice)]);
    await expectPoints(variable, wanted);
  });
});

describe("a picture", () => {
  const read = async (name, bytes) =>
    (await openFirst(putTogether({ [name]: bytes, "a.wld": readFixture("both.wld") }))).read();

  test("with nothing beside it is not a raster", async () => {
    const error = { code: "not-raster", message: expect.stringMatching(/JPEG picture with no world file/) };
    await expect(open(readFixture("both.jpg"))).rejects.toMatchObject(error);
  });

  test.each(["both.png", "baseline.jpg", "progressive.jpeg"])("%s is damaged if it is cut short", async (name) => {
    const bytes = readFixture(name);
    for (const length of [12, bytes.length - 30])
      await expect(read(name.replace(/\w+/, "a"), bytes.subarray(0, length))).rejects.toMatchObject({
        code: "corrupt",
      });
  });

  test.each([
    [10_000, "corrupt"],
    [2 ** 31, "limit"],
  ])("that claims %d pixels a side is refused as %s", async (side, code) => {
    const bytes = readFixture("both.png");
    for (const offset of [16, 20]) bytes.writeUInt32BE(side, offset);
    await expect(read("a.png", bytes)).rejects.toMatchObject({ code });
  });
});

test("a MapInfo table, by which GDAL would place the raster, gets a notice", async () => {
  const table = '!table\n!version 300\n\nDefinition Table\n  File "a.tif"\n  Type "RASTER"\n';
  const variable = await openFirst(putTogether({ "a.tif": readFixture("short.tif"), "a.tab": table }));
  expect(variable.notices).toContainEqual(expect.stringMatching(/a\.tab is a MapInfo table, which is not read/));
});

test("looking for the files beside a VRT's source makes Node print no warning", async () => {
  const warnings = [];
  const note = ({ message }) => warnings.push(message);
  process.on("warning", note);
  onTestFinished(() => void process.off("warning", note));
  await (await openFirst(join(FIXTURES, "rasters/rpc.vrt"))).read();
  expect(warnings).toEqual([]);
});
