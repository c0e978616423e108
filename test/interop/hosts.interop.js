import { createHmac } from "node:crypto";
import { readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import * as library from "../../dist/lib/index.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { libraryInWorker } from "../support/in-worker.js";
import { writePyramid } from "../support/made-data.js";
import { startNginx, startS3 } from "./servers.js";

const folder = scratchFolder();
const [nginx, s3, worker] = await Promise.all([startNginx(folder), startS3(join(folder, "s3")), libraryInWorker()]);
afterAll(() => Promise.all([nginx.close(), s3.close(), worker.close()]));
const pyramid = join(nginx.root, "pyramid.tif");
writePyramid(pyramid);

const SOURCES = [
  "tiffs/cog-with-mask.tif",
  "tiffs/multidimensional.tif",
  "zarr2/blosc-uneven-chunks.zarr",
  "zarr2/unconsolidated/v",
  "zarr3/group.zarr/sharded",
  "containers/nested-shards.zip",
  "containers/references-0.json",
];
const fromDisk = async (path) => (await (await library.open(join(FIXTURES, path))).variable()).read();

/** A presigned URL, by AWS's signature version 2, which the emulator verifies. */
function presigned(key, expires) {
  const signature = createHmac("sha1", "S3RVER").update(`GET\n\n\n${expires}\n/rasters/${key}`).digest("base64");
  return `${s3.url}/rasters/${key}?${new URLSearchParams({ AWSAccessKeyId: "S3RVER", Expires: expires, Signature: signature })}`;
}

describe.each([
  ["Node", library],
  ["a browser's worker", worker],
])("in %s", (place, { open }) => {
  const first = async (url, options) => (await open(url, options)).variable();
  const readsAll = (urlOf, options) =>
    Promise.all(
      SOURCES.map(async (path) =>
        expect(await (await first(urlOf(path), options)).read()).toEqual(await fromDisk(path)),
      ),
    );

  test.each(["plain", "whole", "gzip", "token"])("nginx set up as %s gives the values that are on disk", (prefix) =>
    readsAll((path) => `${nginx.url}/${prefix}/${path}?token=secret`),
  );

  test("nginx's redirects are followed", () => readsAll((path) => `${nginx.url}/moved/${path}`));

  test("nginx's rate limit is waited out", async () => {
    const before = nginx.log().length;
    await readsAll((path) => `${nginx.url}/limited/${path}`);
    expect(nginx.log().slice(before)).toMatch(/" 429 /);
  });

  test("a wrong token is refused", () =>
    expect(open(`${nginx.url}/token/${SOURCES[0]}?token=other`)).rejects.toMatchObject({ code: "forbidden" }));

  test("a file replaced under nginx is an error", async () => {
    const variable = await first(`${nginx.url}/plain/pyramid.tif`);
    utimesSync(pyramid, 0, place.length * 1e6);
    await expect(variable.read({ y: 0 })).rejects.toMatchObject({ code: "changed" });
  });

  test("s3:// with an endpoint gives the values that are on disk", () =>
    readsAll((path) => `s3://rasters/${path}`, { endpoint: s3.url }));

  test("the emulator accepts signed requests", () =>
    readsAll((path) => `s3://rasters/${path}`, {
      endpoint: s3.url,
      credentials: { accessKeyId: "S3RVER", secretAccessKey: "S3RVER" },
    }));

  test.each([
    ["nginx's index", () => `${nginx.url}/plain/zarr2/unconsolidated`],
    ["S3's listing", () => `s3://rasters/zarr2/unconsolidated/?endpoint=${s3.url}`],
  ])("a group with no consolidated metadata is found through %s", async (_, address) =>
    expect((await open(address())).variableNames).toEqual(["v"]),
  );

  test("a presigned URL reads until it expires, and then says so", async () => {
    const now = Math.floor(Date.now() / 1000);
    expect(await (await first(presigned(SOURCES[0], now + 600))).read()).toEqual(await fromDisk(SOURCES[0]));
    const expired = { code: "forbidden", message: expect.stringMatching(/credentials have expired/) };
    await expect(open(presigned(SOURCES[0], now - 600))).rejects.toMatchObject(expired);
  });
});

test("an object that is replaced in S3 is an error", async () => {
  const bytes = readFileSync(pyramid).subarray(0, 200_000);
  await s3.put("replaced.tif", bytes);
  const variable = await (await library.open("s3://rasters/replaced.tif", { endpoint: s3.url })).variable();
  await s3.put("replaced.tif", bytes.with(-1, 0));
  await expect(variable.read({ y: 0, x: 0 })).rejects.toMatchObject({ code: "changed" });
});
