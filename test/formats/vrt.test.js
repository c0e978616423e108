import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { scratchFolder } from "../support/fixtures.js";
import { expectAsGdal, RASTERS, rasterCases } from "../support/raster-cases.js";
import { serve } from "../support/server.js";

const made = scratchFolder();
const [host, otherHost] = await Promise.all([serve({ "/made/": made, "/": RASTERS }), serve({ "/": RASTERS })]);
afterAll(() => Promise.all([host.close(), otherHost.close()]));
beforeEach(() => {
  host.log = [];
  otherHost.log = [];
});

const overlap = rasterCases.find(({ path }) => path === "overlap.vrt");
const overlapText = readFileSync(join(RASTERS, overlap.path), "utf8");
const openFirst = async (source, options) => (await open(source, options)).variable();
const readFirst = async (source, options) => (await openFirst(source, options)).read();
const failure = (code, message) => ({ code, message: expect.stringMatching(message) });

/** Writes a copy of overlap.vrt with some text replaced, and returns its path. */
function rewrite(name, ...replacements) {
  writeFileSync(
    join(made, name),
    replacements.reduce((text, [from, to]) => text.replaceAll(from, to), overlapText),
  );
  return join(made, name);
}

test("only the sources that are read are opened, and a coarse level reads their overviews", async () => {
  const variable = await openFirst(`${host.url}/pyramids.vrt`);
  const listSources = () => [...new Set(host.log.map(({ path }) => path).filter((path) => path.endsWith(".tif")))];
  expect(listSources()).toEqual([]);
  expect([...(await variable.read({ x: 600, y: 0 })).data]).toEqual([11]);
  expect(listSources()).toEqual(["/tiles/pyramid-600.tif"]);
  const { data, shape } = await variable.read({}, { level: 1 });
  expect([shape, data[299], data[300]]).toEqual([[1, 200, 600], 20, 21]);
});

test.each(["", "/home/someone/tiles/", "C:\\tiles\\"])(
  "dropped with its sources, which it names in '%s', the VRT opens",
  async (folder) => {
    const sources = ["west.tif", "east.tif"].map(
      (name) => new File([readFileSync(join(RASTERS, "tiles", name))], name),
    );
    const vrt = new File([overlapText.replaceAll("tiles/", folder)], "mosaic.vrt");
    await expectAsGdal(await openFirst([...sources, vrt]), overlap);
  },
);

test("a local VRT may name absolute paths, and a remote one may not", async () => {
  await expectAsGdal(await openFirst(rewrite("absolute.vrt", ["tiles/", `${RASTERS}/tiles/`])), overlap);
  rewrite("file-url.vrt", ["tiles/", `/vsicurl/file://${RASTERS}/tiles/`]);
  const throughLocal = rewrite("outer.vrt", [/tiles\/\w+\.tif/g, `/vsicurl/${host.url}/made/absolute.vrt`]);
  for (const source of [`${host.url}/made/absolute.vrt`, `${host.url}/made/file-url.vrt`, throughLocal]) {
    await expect(readFirst(source)).rejects.toMatchObject(failure("bad-url", /names the local file/));
  }
});

test("headers and a query go to the VRT's own origin, and to no other", async () => {
  rewrite("origins.vrt", ["tiles/west", "../tiles/west"], ["tiles/east", `/vsicurl/${otherHost.url}/tiles/east`]);
  const options = { headers: { authorization: "Bearer secret" } };
  await expectAsGdal(await openFirst(`${host.url}/made/origins.vrt?token=secret`, options), overlap);
  const listSent = ({ log }) => [...new Set(log.map(({ search, headers }) => `${search} ${headers.authorization}`))];
  expect([listSent(host), listSent(otherHost)]).toEqual([["?token=secret Bearer secret"], [" undefined"]]);
});

test("a VRT that is its own source is an error, also by way of another", async () => {
  const direct = rewrite("self.vrt", ["tiles/west.tif", "./self.vrt"]);
  await expect(open(direct)).rejects.toMatchObject(failure("corrupt", /one of its own sources/));
  rewrite("b.vrt", [/tiles\/\w+\.tif/g, "a.vrt"]);
  const indirect = rewrite("a.vrt", [/tiles\/\w+\.tif/g, "b.vrt"]);
  await expect(readFirst(indirect)).rejects.toMatchObject(failure("corrupt", /one of its own sources/));
});

test.each([
  ["warped.vrt", /warping/],
  ["bilinear.vrt", /bilinear resampling/],
])("%s is refused by name", async (name, message) => {
  await expect(open(join(RASTERS, name))).rejects.toMatchObject(failure("unsupported", message));
});

test.each([
  ['band="1"', 'band="1" subClass="VRTDerivedRasterBand"', "unsupported", /pixel function/],
  ['band="1"', 'band="1" subClass="VRTRawRasterBand"', "unsupported", /VRTRawRasterBand/],
  ["<NODATA>", "<LUT>0:0,9:1</LUT><NODATA>", "unsupported", /LUT/],
  ["ComplexSource", "KernelFilteredSource", "unsupported", /KernelFilteredSource/],
  [/>[^>]*west.tif/g, '>NETCDF:"a.nc":sst', "unsupported", /NETCDF/],
  ["tiles/west.tif", "cases.json", "unsupported", /not a plain TIFF/],
  ["west.tif", "absent.tif", "not-found", /absent\.tif was not found.*source of/],
  ['RasterXSize="30"', 'RasterXSize="31"', "corrupt", /no longer 31 × 21/],
  ["<SourceBand>1", "<SourceBand>2", "corrupt", /no band 2/],
  ["</VRTDataset>", "", "corrupt", /well-formed/],
])("with %s changed to %s, reading fails as %s", async (from, to, code, message) => {
  const path = rewrite("changed.vrt", [">tiles/", `>${RASTERS}/tiles/`], [from, to]);
  await expect(readFirst(path)).rejects.toMatchObject(failure(code, message));
});
