import { cpSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { encode } from "flatbuffers/js/flexbuffers.js";
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { exportVariable, open } from "../../dist/lib/index.js";
import { resolveLocation } from "../../src/formats/icechunk/virtual/containers.ts";
import { expectFailure } from "../support/failures.js";
import { casesIn, scratchFolder } from "../support/fixtures.js";
import {
  ARCHIVE_DATE,
  copyRepository,
  copyWithLocation,
  dayValues,
  EMPTY_DAY,
  editContent,
  findVector,
  REPOSITORIES,
  readRepository,
  replaceVectors,
} from "../support/icechunk.js";
import { serve } from "../support/server.js";

const made = scratchFolder();
const archive = join(made, "archive.bin");
const host = await serve({ "/made/": made, "/": REPOSITORIES });
const archiveHost = await serve({ "/": made }, { validators: ["etag", "last-modified"] });
const datedHost = await serve({ "/": made }, { validators: ["last-modified"] });
const silentHost = await serve({ "/": made }, { validators: [] });
const hosts = [host, archiveHost, datedHost, silentHost];
const setArchiveDate = (date) => utimesSync(archive, date, date);
const A_SECOND_LATER = new Date(Number(ARCHIVE_DATE) + 1000);

/** The addresses that were asked for on the Internet. The archive on loopback answers in their place. */
let outside;
const realFetch = fetch;
beforeEach(() => {
  cpSync(join(REPOSITORIES, "archive.bin"), archive);
  setArchiveDate(ARCHIVE_DATE);
  for (const one of hosts) Object.assign(one, { log: [], intercept: undefined });
  outside = [];
  vi.stubGlobal("fetch", (url, init) => {
    if (/^(data:|http:\/\/127\.0\.0\.1:)/.test(url)) return realFetch(url, init);
    outside.push(String(url));
    return realFetch(`${archiveHost.url}/archive.bin`, init);
  });
});
afterEach(() => vi.unstubAllGlobals());
afterAll(() => Promise.all(hosts.map((one) => one.close())));

const read = async (source, name, options) => [
  ...(await (await (await open(source, options)).variable(name)).read()).data,
];
const VALUES = [...dayValues(0), ...dayValues(1)];
let copyCount = 0;

describe.each(["virtual-v1", "virtual-v2"])("%s", (path) => {
  /** Returns the name of a copy of the repository whose virtual chunks are at a location. */
  function relocate(location) {
    const name = `copy-${copyCount++}`;
    copyWithLocation(path, join(made, name), location);
    return name;
  }
  const serveWith = (location) => `${host.url}/made/${relocate(location)}`;

  test.each([
    ["plain", "https://archive.example.org/archive.bin"],
    ["s3", "https://west.s3.us-west-2.amazonaws.com/a%20b/archive.bin"],
    ["campus", "https://minio.example.org/campus/archive.bin"],
    ["gs", "https://storage.googleapis.com/east/archive.bin"],
    ["azure", "https://lab.blob.core.windows.net/box/archive.bin"],
  ])("the chunks of %s come from %s, in one request and without credentials", async (name, url) => {
    expect(await read(`${host.url}/${path}?token=secret`, name, { headers: { "x-key": "secret" } })).toEqual(VALUES);
    expect(outside).toEqual([url]);
    expect(archiveHost.log.map(({ range }) => range)).toEqual(["bytes=10-57"]);
    expect(JSON.stringify(archiveHost.log)).not.toContain("secret");
    expect(host.log.every(({ search, headers }) => search === "?token=secret" && headers["x-key"] === "secret")).toBe(
      true,
    );
  });

  test("credentials go to a file on the repository's own origin", async () => {
    await read(`${serveWith(`${host.url}/made/archive.bin`)}?token=secret`, "plain", {
      headers: { "x-key": "secret" },
    });
    expect(host.requestsFor("archive.bin")).toMatchObject([
      { search: "?token=secret", headers: { "x-key": "secret" } },
    ]);
  });

  test("a shard is read by ranges of its file", async () => {
    expect(await read(`${host.url}/${path}`, "sharded")).toEqual([...VALUES, ...EMPTY_DAY, ...EMPTY_DAY]);
  });

  test.each([
    ["etag", /has changed .*its ETag is another/],
    ["dated", /has changed .*modified on Tue, 14 Nov 2023 22:13:21 GMT/],
  ])("%s is read until its file changes", async (name, message) => {
    expect(await read(`${host.url}/${path}`, name)).toEqual(VALUES);
    setArchiveDate(A_SECOND_LATER);
    await expectFailure(read(`${host.url}/${path}`, name), "changed", message);
  });

  test("a file that changes between two reads is an error", async () => {
    const variable = await (await open(`${host.url}/${path}`)).variable("etag");
    await variable.read({ time: 0 });
    setArchiveDate(A_SECOND_LATER);
    await expectFailure(variable.read({ time: 1 }), "changed", /archive\.bin was replaced/);
  });

  test("a host that hides its ETag is asked once, with a condition", async () => {
    const url = serveWith(`${datedHost.url}/archive.bin`);
    let etag = `"${Number(ARCHIVE_DATE)}"`;
    datedHost.intercept = ({ headers }, response) =>
      headers["if-match"] && response.writeHead(headers["if-match"] === etag ? 304 : 412).end();
    // The host vouches for the ETag, so a date after the commit does not count.
    setArchiveDate(new Date("2100-01-01"));
    expect(await read(url, "etag")).toEqual(VALUES);
    expect(datedHost.log).toHaveLength(2);
    etag = '"other"';
    await expectFailure(read(url, "etag"), "changed", /its ETag is another/);
  });

  test("where the ETag cannot be checked, the file must be older than the snapshot", async () => {
    const url = serveWith(`${datedHost.url}/archive.bin`);
    expect(await read(url, "etag")).toEqual(VALUES);
    setArchiveDate(new Date("2100-01-01"));
    await expectFailure(read(url, "etag"), "changed", /newer than the snapshot/);
  });

  test.each([
    ["etag", 1, silentHost],
    ["dated", 1, silentHost],
    ["plain", 0, silentHost],
    ["dated", 0, datedHost],
  ])("a read of %s adds %i notices of a checksum that cannot be checked", async (name, count, from) => {
    const variable = await (await open(serveWith(`${from.url}/archive.bin`))).variable(name);
    expect([...(await variable.read()).data]).toEqual(VALUES);
    expect(variable.notices.filter((notice) => /archive\.bin .* not checked/.test(notice))).toHaveLength(count);
  });

  test("an export gives the notice of a checksum that cannot be checked", async () => {
    const variable = await (await open(serveWith(`${silentHost.url}/archive.bin`))).variable("etag");
    const { notices } = await exportVariable(variable, new Map(), { format: "zarr3" });
    expect(notices).toContainEqual(expect.stringMatching(/not checked/));
  });

  test("a file that is absent or short is an error, and not no data", async () => {
    await expectFailure(
      read(serveWith(`${host.url}/absent.bin`), "plain"),
      "not-found",
      /absent\.bin, which was not found/,
    );
    writeFileSync(archive, Buffer.alloc(40));
    await expectFailure(read(`${host.url}/${path}`, "plain"), "corrupt", /archive\.bin ends before it does/);
  });

  test("only a repository on disk may refer to a local file", async () => {
    const name = relocate(pathToFileURL(archive).href);
    expect(await read(join(made, name), "dated")).toEqual(VALUES);
    await expectFailure(read(`${host.url}/made/${name}`, "dated"), "bad-url", /is in a local file/);
    await expectFailure(read(serveWith(archive), "plain"), "corrupt", /is not a URL/);
    await expectFailure(read(join(made, name), "etag"), "changed", /its ETag is another/);
    setArchiveDate(A_SECOND_LATER);
    await expectFailure(read(join(made, name), "dated"), "changed", /was modified on/);
  });
});

test("a vcc:// location is relative to the container of its name", async () => {
  const copy = copyRepository("virtual-v2", join(made, "relative"));
  await expectFailure(read(copy, "relative"), "not-found", /in the container "campus", which/);
  // The library's JavaScript binding cannot give a container a name, so the configuration is written here.
  const store = { s3: { region: "eu-north-1", endpoint_url: null } };
  const config = encode({
    virtual_chunk_containers: { "s3://moved/2024/": { name: "campus", url_prefix: "s3://moved/2024/", store } },
  });
  const configure = (content) => replaceVectors(content, [findVector(content, 9)], config);
  writeFileSync(join(copy, "repo"), editContent(readRepository("virtual-v2").get("repo"), configure));
  expect(await read(copy, "relative")).toEqual(VALUES);
  expect(outside).toEqual(["https://moved.s3.eu-north-1.amazonaws.com/2024/deep/archive.bin"]);
});

test("locations that are compressed with a dictionary come back as they were written", async () => {
  const { locations } = casesIn("icechunk");
  const manifests = [...readRepository("compressed-v2")].filter(([path]) => path.startsWith("manifests"));
  const stored = Buffer.concat(manifests.map(([, file]) => editContent(file)));
  expect(locations.filter((location) => !stored.includes(location)).length).toBeGreaterThan(100);
  expect(await read(`${host.url}/compressed-v2`)).toEqual(locations.flatMap(() => dayValues(0)));
  expect(outside.sort()).toEqual(locations.toSorted());
});

const AWS = { urlPrefix: "s3://", service: "s3", region: "us-east-2" };

test.each([
  ["s3://b/a%3fb?endpoint=x#y", [], "", "s3://b/a%3Fb"],
  ["tigris://b/k", [], "", "s3://b/k?endpoint=https%3A%2F%2Ft3.storage.dev"],
  ["s3://b/k", [AWS, { ...AWS, urlPrefix: "s3://b/", region: "eu-west-1" }], "", "s3://b/k?region=eu-west-1"],
  ["s3://b/k", [AWS], "s3://b/root?endpoint=osn", "s3://b/k?region=us-east-2"],
  [
    "s3://b/k",
    [AWS],
    "s3://other/root?endpoint=osn",
    "s3://b/k?region=us-east-2&endpoint=https%3A%2F%2Fs3.us-east-2.amazonaws.com",
  ],
])(
  "the location %s with the containers %j of the repository %j is read from %s",
  (location, containers, root, address) => {
    expect(resolveLocation(location, containers, root)).toBe(address);
  },
);

test("a key that a URL would turn into another is refused", () => {
  expect(() => resolveLocation("s3://b/a/../c", [])).toThrow(/no web request can name/);
});
