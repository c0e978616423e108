import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { open } from "../../dist/lib/index.js";
import { scratchFolder } from "../support/fixtures.js";
import { COG_TILE_BYTES, tileValue, writePyramid } from "../support/made-data.js";
import { serve } from "../support/server.js";

const made = scratchFolder();
writePyramid(join(made, "a.tif"));
const original = readFileSync(join(made, "a.tif"));
// Both have the size of the original. The first has its first 32 KB too, and the second differs only in padding there.
writeFileSync(join(made, "pixels.tif"), Buffer.from(original).fill(0, COG_TILE_BYTES));
writeFileSync(join(made, "header.tif"), original.with(7000, 255));
const hosts = [];
afterEach(() => {
  vi.useRealTimers();
  return Promise.all(hosts.splice(0).map((host) => host.close()));
});

async function startHost(intercept) {
  hosts.push(Object.assign(await serve({ "/": made }), { intercept }));
  return hosts.at(-1);
}

/** Opens the pyramid, and returns a function that reads one more of its tiles and checks the value. */
async function openTiles(host, options) {
  const variable = await (await open(`${host.url}/a.tif`, options)).variable();
  let row = 0;
  return async () => {
    const { data } = await variable.read({ x: 0, y: 256 * ++row });
    expect(data[0]).toBe(tileValue(0, 0, row));
  };
}

describe("redirects", () => {
  async function startRedirect(getQuery) {
    const target = await startHost();
    const origin = await startHost(({ path }, response) =>
      response.writeHead(302, { location: `${target.url}${path}?${getQuery()}` }).end(),
    );
    return { origin, target };
  }

  test.each([{}, { headers: { "x-key": "k" } }])("a target is remembered, with %j", async (options) => {
    const { origin, target } = await startRedirect(() => "");
    const readTile = await openTiles(origin, options);
    for (let count = 0; count < 5; count++) await readTile();
    expect([origin.log.length, target.log.length]).toEqual([1, 6]);
    expect(target.log.filter(({ headers }) => headers["x-key"])).toEqual([]);
  });

  test.each([
    ["S3", (now) => `X-Amz-Date=${now.toISOString().replace(/[-:]|\.\d+/g, "")}&X-Amz-Expires=600`],
    ["CloudFront", (now) => `Expires=${Math.floor(now / 1000) + 600}`],
    ["Azure", (now) => `se=${new Date(Number(now) + 600_000).toISOString()}`],
  ])("a target that %s signed is not used after it expires", async (_, sign) => {
    const { origin, target } = await startRedirect(() => sign(new Date()));
    const readTile = await openTiles(origin);
    for (const seconds of [500, 100, 500]) {
      vi.setSystemTime(Date.now() + 1000 * seconds);
      await readTile();
    }
    expect([origin.log.length, target.log.length]).toEqual([2, 4]);
  });

  test.each([
    ["is refused", (response) => response.writeHead(403).end()],
    ["is gone", (response) => response.writeHead(404).end()],
    ["shows a login page", (response) => response.end("<html>")],
    ["drops the connection", (response) => response.destroy()],
  ])("a target that %s is asked for afresh", async (_, fail) => {
    let ticket = 1;
    const { origin, target } = await startRedirect(() => ticket);
    const readTile = await openTiles(origin);
    ticket++;
    target.intercept = ({ search }, response) => search === "?1" && fail(response);
    await readTile();
    await readTile();
    expect(origin.log).toHaveLength(2);
  });
});

describe("validators", () => {
  const date = (day) => new Date(Date.UTC(2020, 0, day)).toUTCString();
  /** Starts a host whose nth reply has the headers, and is of the `file`, that `describeReply(n)` gives. */
  async function startReplicas(describeReply) {
    const host = await startHost((entry, response) => {
      const { file = "a.tif", ...headers } = describeReply(host.log.length - 1);
      entry.path = `/${file}`;
      response.setHeaders(new Headers(headers));
    });
    return host;
  }

  test.each([
    ["two ETags in turn", (n) => ({ etag: `"${n % 2}"` }), 9],
    ["three ETags and dates in turn", (n) => ({ etag: `"${n % 3}"`, "last-modified": date(1 + (n % 3)) }), 12],
    ["two dates in turn", (n) => ({ "last-modified": date(1 + (n % 2)) }), 9],
    [
      "another ETag from some time on, with the same date",
      (n) => ({ etag: `"${n > 1}"`, "last-modified": date(1) }),
      11,
    ],
    ["a new ETag for every reply", (n) => ({ etag: `"${n}"` }), 30],
  ])("replicas with %s are one file", async (_, describeReply, mostRequests) => {
    const host = await startReplicas(describeReply);
    const readTile = await openTiles(host);
    for (let count = 0; count < 6; count++) await readTile();
    expect(host.log.length).toBeLessThanOrEqual(mostRequests);
  });

  const now = new Date().toUTCString();
  test.each([
    ["a new ETag", { etag: '"a"' }, () => ({ etag: '"b"', file: "pixels.tif" })],
    [
      "a new ETag within the same second",
      { etag: '"a"', "last-modified": now },
      () => ({ etag: '"b"', "last-modified": now, file: "pixels.tif" }),
    ],
    [
      "its date kept",
      { etag: '"a"', "last-modified": date(1) },
      () => ({ etag: '"b"', "last-modified": date(1), file: "header.tif" }),
    ],
    ["new ETags on two replicas", { etag: '"a"' }, (n) => ({ etag: `"${n % 2}"`, file: "pixels.tif" })],
    [
      "one replica still holding the old one",
      { etag: '"a"' },
      (n) => (n % 2 ? { etag: '"b"', file: "pixels.tif" } : { etag: '"a"' }),
    ],
    ["a new ETag for every reply", { etag: '"a"' }, (n) => ({ etag: `"${n}"`, file: "header.tif" })],
  ])("a file of the same size with %s is a replacement", async (_, before, after) => {
    const readTile = await openTiles(await startReplicas((n) => (n === 0 ? before : after(n))));
    await expect(readTile()).rejects.toMatchObject({ code: "changed" });
  });
});
