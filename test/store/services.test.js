import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { open } from "../../dist/lib/index.js";
import { removeSecrets, unwrapAddress } from "../../src/store/address.ts";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { itemCollection, writeJson } from "../support/made-catalogs.js";
import { tileValue, writePyramid } from "../support/made-data.js";
import { readFirst, readFixture, usePublicHosts } from "../support/public-hosts.js";
import { SCENES, sceneItems } from "../support/scenes.js";
import { answerLikeGoogle } from "../support/service-quirks.js";

const start = usePublicHosts();
const made = scratchFolder();
writePyramid(join(made, "pyramid.tif"));
afterEach(() => void vi.useRealTimers());
const [COG, SHARDED, SPARSE] = ["tiffs/cog-with-mask.tif", "zarr3/group.zarr/sharded", "zarr2/unconsolidated/v"];

const BROWSER = "https://radiantearth.github.io/stac-browser/#/external";
const CONSOLE = "https://console.cloud.google.com/storage/browser";
test.each([
  ["https://source.coop/team/maps/a/b.tif", "https://data.source.coop/team/maps/a/b.tif"],
  ["https://beta.source.coop/repositories/team/maps/b.zarr", "https://data.source.coop/team/maps/b.zarr"],
  ["https://github.com/me/maps/blob/main/a/b.tif?raw=true", "https://raw.githubusercontent.com/me/maps/main/a/b.tif"],
  ["https://github.com/me/maps/tree/v1/b.zarr", "https://raw.githubusercontent.com/me/maps/v1/b.zarr"],
  ["https://github.com/me/m/raw/main/{1..3}.nc", "https://raw.githubusercontent.com/me/m/main/{1..3}.nc"],
  ["https://huggingface.co/datasets/me/m/blob/main/b.tif", "https://huggingface.co/datasets/me/m/resolve/main/b.tif"],
  ["https://hf.co/me/m/tree/main/b.zarr", "https://huggingface.co/me/m/resolve/main/b.zarr"],
  ["https://zenodo.org/record/12/files/b.tif?download=1", "https://zenodo.org/records/12/files/b.tif"],
  ["https://zenodo.org/records/12?preview_file=a+b.tif", "https://zenodo.org/records/12/files/a%20b.tif"],
  ["https://doi.org/10.5281/zenodo.12", "https://zenodo.org/records/12"],
  [
    "https://www.dropbox.com/scl/fi/id/b.tif?rlkey=k&dl=0",
    "https://dl.dropboxusercontent.com/scl/fi/id/b.tif?rlkey=k&dl=0",
  ],
  [
    "https://eu-west-2.console.aws.amazon.com/s3/object/data?region=eu-west-2&bucketType=general&prefix=a/b+c%2B.tif",
    "s3://data/a/b c+.tif?region=eu-west-2",
  ],
  ["https://s3.console.aws.amazon.com/s3/buckets/data?prefix=b.zarr/&showversions=false", "s3://data/b.zarr/"],
  [`${CONSOLE}/_details/data/a/b.tif;tab=live_object?project=p`, "gs://data/a/b.tif"],
  [`${CONSOLE}/data/b.zarr?pageState=(%22a%22)`, "gs://data/b.zarr"],
  ["https://storage.cloud.google.com/data/b.tif?authuser=1", "gs://data/b.tif"],
  [`${BROWSER}/example.org/v1/collections/c?.language=en&~key=k`, "https://example.org/v1/collections/c?key=k"],
  [`${BROWSER}/http:localhost:8000/catalog.json`, "http://localhost:8000/catalog.json"],
])("the page %s stands for %s", (page, address) => {
  expect(unwrapAddress(page)).toBe(address);
  expect(unwrapAddress(address)).toBe(address);
});

test.each([
  "https://github.com/me/maps/releases/download/v1/b.tif",
  "https://huggingface.co/datasets/me/blob/resolve/main/blob/b.tif",
  "https://zenodo.org/api/records/12/files/b.tif/content",
  "https://github.com.example.org/me/maps/blob/main/b.tif",
  "https://example.org/external/b.tif",
])("%s is left as it is", (address) => expect(unwrapAddress(address)).toBe(address));

test("a link to a page keeps what names the file, and loses the catalog's key", () => {
  expect(removeSecrets(`${BROWSER}/example.org/c.json?.language=en&key=k`)).toBe(
    `${BROWSER}/example.org/c.json?.language=en`,
  );
  const page = "https://s3.console.aws.amazon.com/s3/object/data?region=eu-west-2&prefix=b.tif";
  expect(removeSecrets(page)).toBe(page);
});

test("a STAC Browser link opens its catalog, and such a link in a catalog does not carry headers elsewhere", async () => {
  const assets = await start("assets.example.org", { "/": SCENES });
  await start("stac.example.org", { "/": made });
  const [item] = sceneItems("https://stac.example.org/#/external/assets.example.org");
  writeJson(join(made, "items.json"), itemCollection([item]));
  const dataset = await open(`${BROWSER}/stac.example.org/items.json?.language=en`, { headers: { "x-key": "k" } });
  await (await dataset.variable()).read({ band: 0 });
  expect(new Set(assets.log.map(({ headers }) => headers["x-key"]))).toEqual(new Set([undefined]));
});

test.each([COG, SHARDED, SPARSE])("%s is read from a GitHub page, whether or not it is in Git LFS", async (path) => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"0".repeat(64)}\nsize 1234\n`;
  const isInLfs = (file) => /^\/me\/lfs\/.*(\d|tif)$/.test(file);
  const intercept = ({ path: file }, response) =>
    isInLfs(file) && !/v\/[1-9]/.test(file) && response.writeHead(200).end(pointer);
  await start("raw.githubusercontent.com", { "/me/lfs/main/": FIXTURES, "/me/git/main/": FIXTURES }, { intercept });
  const media = await start("media.githubusercontent.com", { "/media/me/lfs/main/": FIXTURES });
  for (const repository of ["git", "lfs"]) {
    expect(await readFirst(`https://github.com/me/${repository}/blob/main/${path}`)).toEqual(await readFixture(path));
    expect(media.log.length > 0).toBe(repository === "lfs");
  }
});

test("a Zenodo record stands for its only raster, and lists them if it has several", async () => {
  const records = { 1: ["README.md", "a b.tif"], 2: ["a.tif", "b.nc"] };
  const intercept = ({ path }, response) => {
    const [, id, file] = /^\/api\/records\/(\d)(.*)/.exec(path) ?? [];
    if (file === "") response.end(JSON.stringify({ files: records[id].map((key) => ({ key })) }));
    if (file === "/files/a b.tif/content") response.end(readFileSync(join(FIXTURES, COG)));
  };
  await start("zenodo.org", {}, { intercept });
  for (const page of ["records/1", "records/1/files/a%20b.tif?download=1"])
    expect(await readFirst(`https://zenodo.org/${page}`)).toEqual(await readFixture(COG));
  await expect(open("https://zenodo.org/records/2")).rejects.toThrow(/2 files \(a\.tif, b\.nc\)/);
});

test("a Google bucket that a page may not read is read and listed through the JSON API", async () => {
  const names = ["storage.googleapis.com", "era.storage.googleapis.com"];
  const host = await start(names, { "/era/": FIXTURES }, { intercept: answerLikeGoogle });
  host.isBlocked = ({ pathname }) => !pathname.includes("/storage/v1/b/");
  for (const root of ["gs://era", "https://storage.googleapis.com/era", "https://era.storage.googleapis.com"])
    for (const path of [COG, SHARDED]) expect(await readFirst(`${root}/${path}`)).toEqual(await readFixture(path));
  expect(host.log.map(({ rawPath, search }) => rawPath + search)).toContain(
    "/download/storage/v1/b/era/o/tiffs%2Fcog-with-mask.tif?alt=media",
  );
  expect((await open("gs://era/zarr2/unconsolidated")).variableNames).toEqual(["v"]);
});

/** Starts Planetary Computer and a storage account. A token is good for an hour, while it is in `valid`. */
async function startPlanetaryComputer(account) {
  const valid = new Set();
  const issue = ({ path }, response) => {
    if (!path.startsWith("/api/sas/v1/token/")) return;
    const token = `sp=rl&sig=${Math.random()}`;
    valid.add(`?${token}`);
    response.end(JSON.stringify({ token, "msft:expiry": new Date(Date.now() + 3_600_000).toISOString() }));
  };
  const service = await start("planetarycomputer.microsoft.com", { "/api/stac/v1/": made }, { intercept: issue });
  const intercept = ({ search }, response) => valid.has(search) || response.writeHead(search ? 403 : 409).end();
  const storage = await start(`${account}.blob.core.windows.net`, { "/box/": made, "/scenes/": SCENES }, { intercept });
  return { valid, storage, tokenPaths: () => service.requestsFor("/token/").map(({ path }) => path) };
}

test("Planetary Computer's storage is read with a token, which is renewed when it expires or is refused", async () => {
  const { valid, storage, tokenPaths } = await startPlanetaryComputer("landsateuwest");
  const variable = await (await open("az://landsateuwest/box/pyramid.tif")).variable();
  const expectTile = async (column) =>
    expect((await variable.read({ y: 0, x: 256 * column + 9 })).data[0]).toBe(tileValue(0, column, 0));
  await expectTile(1);
  expect(tokenPaths()).toEqual(["/api/sas/v1/token/landsateuwest/box"]);
  valid.clear();
  await Promise.all([3, 5, 7].map(expectTile));
  expect(tokenPaths()).toHaveLength(2);
  vi.setSystemTime(Date.now() + 3_600_000);
  storage.log = [];
  await expectTile(9);
  expect([tokenPaths().length, storage.log.length]).toEqual([3, 1]);
});

test("another Azure account gets a token only as an asset of Planetary Computer's catalog", async () => {
  const { tokenPaths } = await startPlanetaryComputer("unlisted");
  writeJson(join(made, "azure.json"), itemCollection(sceneItems("https://unlisted.blob.core.windows.net/scenes")));
  const read = async (source) => (await (await open(source)).variable()).read({ time: 0, band: 0 });
  await expect(read(join(made, "azure.json"))).rejects.toThrow(/409/);
  expect(tokenPaths()).toEqual([]);
  expect(await read("https://planetarycomputer.microsoft.com/api/stac/v1/azure.json")).toEqual(
    await read(join(SCENES, "collection.json")),
  );
  expect(tokenPaths()).toEqual(["/api/sas/v1/token/unlisted/scenes"]);
});
