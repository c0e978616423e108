import { cpSync, readFileSync, rmSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, describe, expect, test } from "vitest";
import * as library from "../../dist/lib/index.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { libraryInWorker } from "../support/in-worker.js";
import { writePyramid } from "../support/made-data.js";
import { gate, serve } from "../support/server.js";

const made = scratchFolder();
writePyramid(join(made, "pyramid.tif"));
const worker = await libraryInWorker();
const hosts = [];
afterEach(() => Promise.all(hosts.splice(0).map((host) => host.close())));
afterAll(worker.close);

async function hostWith(quirks, intercept) {
  const host = await serve({ "/made/": made, "/": FIXTURES }, quirks);
  hosts.push(host);
  return Object.assign(host, { intercept });
}

const SPARSE = "zarr2/unconsolidated/v";
const SOURCES = [
  "tiffs/cog-with-mask.tif",
  "zarr3/group.zarr/sharded",
  SPARSE,
  "containers/nested-shards.zip",
  "containers/references-0.json",
];
const fromDisk = async (path) => (await (await library.open(join(FIXTURES, path))).variable()).read();
const refusal = (code) =>
  `<Error><Code>${code}</Code><Message>Request has ${code === "ExpiredToken" ? "expired" : "failed"}</Message></Error>`;

/** Fails the first requests for each range of each file. */
function atFirst(times, fail) {
  const counts = new Map();
  return (entry, response) => {
    const key = `${entry.method} ${entry.path} ${entry.range}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return counts.get(key) <= times ? fail(entry, response) : undefined;
  };
}

const dropMidway = (_, response) =>
  response.writeHead(200, { "content-length": 99 }).write("part", () => response.destroy());

describe.each([
  ["Node", library],
  ["a browser's worker", worker],
])("in %s", (_, { open }) => {
  const first = async (url, options) => (await open(url, options)).variable();
  const fails = (promise, code, message) =>
    expect(promise).rejects.toMatchObject({ code, message: expect.stringMatching(message) });

  test.each([
    ["ignores Range", { ranges: false }],
    ["ignores suffix ranges", { suffixes: "ignored" }],
    ["refuses suffix ranges and hides Content-Range", { suffixes: "refused", hasContentRange: false }],
    [
      "misreads suffix ranges, hides Content-Range and refuses HEAD",
      { suffixes: "misread", hasContentRange: false, hasHead: false },
    ],
    ["answers 403 for what is absent", { absent: 403 }],
    ["throttles", {}, () => atFirst(1, (_, response) => response.writeHead(429).end())],
    ["drops replies midway", {}, () => atFirst(1, dropMidway)],
    ["closes connections", {}, () => atFirst(1, (_, response) => response.destroy())],
  ])("a host that %s gives the same values", async (_, quirks, fault) => {
    const host = await hostWith(quirks, fault?.());
    const read = async (path) =>
      expect(await (await first(`${host.url}/${path}`)).read()).toEqual(await fromDisk(path));
    await Promise.all(SOURCES.map(read));
  });

  test("a redirect is followed, and headers stop at the source's origin", async () => {
    const mirror = await hostWith();
    const host = await hostWith({}, ({ path, headers }, response) => {
      if (!path.startsWith("/old/") && !path.startsWith("/away/"))
        return headers["x-key"] || response.writeHead(401).end();
      return response.writeHead(302, { location: path.replace("/old", "").replace("/away", mirror.url) }).end();
    });
    for (const prefix of ["old", "away"]) {
      const variable = await first(`${host.url}/${prefix}/${SOURCES[0]}?token=t`, {
        headers: { "x-key": "k", authorization: "a" },
      });
      expect(await variable.read()).toEqual(await fromDisk(SOURCES[0]));
    }
    const sent = mirror
      .requestsFor("/")
      .map(({ headers, search }) => [headers["x-key"], headers.authorization, search]);
    expect(new Set(sent.map(String))).toEqual(new Set([",,"]));
  });

  test("references get the source's credentials on its own origin, and none elsewhere", async () => {
    const [host, other] = [await hostWith(), await hostWith()];
    const references = JSON.parse(readFileSync(join(FIXTURES, "containers/references-0.json"), "utf8"));
    references["v/0.0.0"][0] = `${other.url}/containers/cube.nc`;
    references["v/1.0.0"][0] = `${host.url}/containers/cube.nc`;
    references["v/2.0.0"][0] = "../containers/cube.nc";
    writeFileSync(join(made, "spread.json"), JSON.stringify(references));
    const variable = await first(`${host.url}/made/spread.json?token=t`, { headers: { "x-key": "k" } });
    expect(await variable.read()).toEqual(await fromDisk("containers/references-0.json"));
    const sentTo = (one) => one.requestsFor("cube.nc").map(({ headers, search }) => `${headers["x-key"]} ${search}`);
    expect([sentTo(host), sentTo(other)]).toEqual([["k ?token=t", "k ?token=t"], ["undefined "]]);
  });

  test.each([
    ["403 for everything", 403, 403, "", /expired/],
    ["403 where it said 404", 404, 403, "", /expired/],
    ["ExpiredToken", 403, 400, refusal("ExpiredToken"), /credentials have expired/],
  ])(
    "once credentials expire (%s), a read is an error, and works again when they do",
    async (_, absent, status, body, message) => {
      const host = await hostWith({ absent });
      const variable = await first(`${host.url}/${SPARSE}`);
      host.intercept = (_, response) => response.writeHead(status).end(body);
      await fails(variable.read(), "forbidden", message);
      host.intercept = undefined;
      expect(await variable.read()).toEqual(await fromDisk(SPARSE));
    },
  );

  test.each([
    ["on a host that says 404 for what is absent", 404, ""],
    ["with a reason", 403, refusal("InvalidObjectState")],
  ])("a chunk that alone is refused %s is an error", async (_, absent, body) => {
    const host = await hostWith(
      { absent },
      ({ path }, response) => path.endsWith("v/0.0.0") && response.writeHead(403).end(body),
    );
    await fails((await first(`${host.url}/${SPARSE}`)).read(), "forbidden", /403/);
  });

  test("a store that is removed while open is an error, not nodata", async () => {
    cpSync(join(FIXTURES, "zarr2/packed.zarr"), join(made, "removed.zarr"), { recursive: true });
    const variable = await first(`${(await hostWith()).url}/made/removed.zarr`);
    rmSync(join(made, "removed.zarr"), { recursive: true });
    await fails(variable.read(), "changed", /removed.*while it was open/);
  });

  test("a file that is replaced while open is an error, by its date alone", async () => {
    const variable = await first(`${(await hostWith({ validators: ["last-modified"] })).url}/made/pyramid.tif`);
    utimesSync(join(made, "pyramid.tif"), 0, Date.now() / 1000 + 1e5 * Math.random() + 10);
    await fails(variable.read({ y: 0 }), "changed", /replaced while it was open/);
  });
});

const first = async (url, options) => (await library.open(url, options)).variable();

test.each([
  ["its tag", { validators: ["etag"] }, (path) => utimesSync(path, 0, 0)],
  ["its size", {}, (path) => truncateSync(path, 1e6)],
  ["being gone", {}, rmSync],
])("a replaced file is known by %s, on a host and on disk", async (_, quirks, change) => {
  const path = join(made, "replaced.tif");
  cpSync(join(made, "pyramid.tif"), path);
  const variables = await Promise.all([first(`${(await hostWith(quirks)).url}/made/replaced.tif`), first(path)]);
  change(path);
  for (const variable of variables)
    await expect(variable.read({ y: 0, x: 0 })).rejects.toMatchObject({ code: "changed" });
});

test.each([
  ["is refused by the origin that it is redirected to", (away) => [302, { location: `${away}/refused` }], "forbidden"],
  ["has been taken down", () => [410], "not-found"],
])("on a host that answers 403 for absent keys, a chunk that %s is an error", async (_, answer, code) => {
  const away = await hostWith({ absent: 403 });
  const host = await hostWith(
    { absent: 403 },
    ({ path }, response) => path.endsWith("v/0.0.0") && response.writeHead(...answer(away.url)).end(),
  );
  await expect((await first(`${host.url}/${SPARSE}`)).read()).rejects.toMatchObject({ code });
});

test("a 403 that is a rate limit is waited out", async () => {
  const host = await hostWith({ absent: 403 });
  const variable = await first(`${host.url}/${SPARSE}`);
  host.intercept = atFirst(
    1,
    ({ path }, response) => /\d$/.test(path) && response.writeHead(403).end("rate limit exceeded"),
  );
  expect(await variable.read()).toEqual(await fromDisk(SPARSE));
});

test("a login page in the place of the metadata does not make chunks absent", async () => {
  const host = await hostWith();
  const variable = await first(`${host.url}/${SPARSE}`);
  host.intercept = ({ path }, response) =>
    path.includes("/.z") ? response.end("<html>") : response.writeHead(404).end();
  await expect(variable.read()).rejects.toMatchObject({ code: "changed" });
});

test("a host that sends less of a range is asked for the rest", async () => {
  const host = await hostWith({ longestRange: 300 });
  expect(await (await first(`${host.url}/${SOURCES[0]}`)).read()).toEqual(await fromDisk(SOURCES[0]));
});

test("a stall, before a reply or in the middle of one, is given up and tried again", async () => {
  const stalls = [
    () => gate().released,
    (_, response) => response.writeHead(206, { "content-length": 999 }).write("II"),
  ];
  const read = async (stall) => {
    const host = await hostWith({}, atFirst(1, stall));
    expect(await (await first(`${host.url}/${SOURCES[0]}`)).read()).toEqual(await fromDisk(SOURCES[0]));
    expect(host.log[0].wasCancelled).toBe(true);
  };
  await Promise.all(stalls.map(read));
});

test.each([
  ["fails", (_, response) => response.writeHead(502).end(), /502/],
  ["drops", dropMidway, /could not be reached/],
])("a host that always %s is an error after five attempts", async (_, fault, message) => {
  const host = await hostWith();
  const variable = await first(`${host.url}/zarr2/packed.zarr`);
  host.intercept = fault;
  await expect(variable.read()).rejects.toMatchObject({ code: "network", message: expect.stringMatching(message) });
  expect(host.requestsFor("/v/")).toHaveLength(5);
});

test("a host that ignores Range is refused for a file over the cap, before it is downloaded", async () => {
  const host = await hostWith({}, (_, response) =>
    response.writeHead(200, { "content-length": 2 ** 31 }).write("II*\0"),
  );
  await expect(first(`${host.url}/large.tif`)).rejects.toMatchObject({
    code: "limit",
    message: expect.stringMatching(/ignores range/),
  });
});

test.each([
  ["s3://tiffs/planar.tif?endpoint=HOST&X-Amz-Signature=a%2Fb", "?X-Amz-Signature=a%2Fb"],
  ["/vsigs/tiffs/planar.tif?endpoint=HOST", ""],
  ["az://tiffs/planar.tif?sig=s&endpoint=HOST/", "?sig=s"],
])("%s is read from its endpoint", async (address, query) => {
  const host = await hostWith();
  expect(await (await first(address.replace("HOST", host.url))).read()).toEqual(await fromDisk("tiffs/planar.tif"));
  // The file is not a COG, so its sidecars are asked for too.
  const addresses = host.log.map(({ path, search }) => path.replace(/\.tif.*/, ".tif") + search);
  expect(new Set(addresses)).toEqual(new Set([`/tiffs/planar.tif${query}`]));
});

test("a folder's handle reads in a browser, and lists its arrays", async () => {
  const files = ["zarr.json", "c/0/0"].map((key) => [
    key,
    [...readFileSync(join(FIXTURES, "containers/geozarr.zarr/a/v", key))],
  ]);
  await worker.page.evaluate(async (given) => {
    const root = await navigator.storage.getDirectory();
    for (const [key, bytes] of [
      ["zarr.json", '{"node_type":"group"}'],
      ...given.map(([key, bytes]) => [`v/${key}`, Uint8Array.from(bytes)]),
    ]) {
      let folder = root;
      for (const name of key.split("/").slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
      const stream = await (await folder.getFileHandle(key.split("/").at(-1), { create: true })).createWritable();
      await stream.write(bytes);
      await stream.close();
    }
    const post = globalThis.worker.postMessage;
    globalThis.worker.postMessage = function ([id, method, args], ports) {
      post.call(this, [id, method, args[0] === "the folder" ? [root] : args], ports);
    };
  }, files);
  const dataset = await worker.open("the folder");
  expect(dataset.variableNames).toEqual(["v"]);
  expect(await (await dataset.variable()).read()).toEqual(await fromDisk("containers/geozarr.zarr/a/v"));
});
