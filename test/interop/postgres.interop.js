import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { openCatalog } from "../../dist/lib/index.js";
import { apiSuite } from "../drives/api-suite.js";
import { commandSuite } from "../drives/command-suite.js";
import { command, makeDrive, tiff } from "../drives/drives.js";
import { indexSuite } from "../drives/index-suite.js";
import { killSuite } from "../drives/kill-suite.js";
import { querySuite } from "../drives/query-suite.js";
import { found, madeItem } from "../support/catalog-contract.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { startPostgres } from "./postgres.js";

const scratch = scratchFolder();
const server = await startPostgres(scratch);
afterAll(() => server.close());

indexSuite(
  "PostgreSQL",
  () => server.create("drives"),
  (index) => {
    for (const suite of [killSuite, apiSuite, querySuite]) suite(index);
  },
);
// These start the command some thirty times, and PGlite takes seconds over each start.
describe("the commands", () => commandSuite((name) => server.create(name)));

test.each([
  [
    "a wrong password",
    () => server.urlOf("postgres").replace(server.password, `x${server.password}`),
    "Check the user",
  ],
  ["a database that is not there", () => server.urlOf("absent"), "createdb"],
  ["a database with no index", () => server.urlOf("postgres"), "holds no index"],
])("%s is explained, and the password is not printed", async (_, url, advice) => {
  const { code, stderr } = await command(["search", url()]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(advice)]);
  expect(stderr).not.toContain(server.password);
});

test("a user who may only read can search, and is told why a scan fails", async () => {
  const flags = ["index", makeDrive(scratch, { "a.tif": tiff(1) }), "--device", "a", "--db"];
  await command([...flags, await server.create("guarded")]);
  await server.query("guarded", "create user reader password 'reader' in role pg_read_all_data");
  const url = server.urlOf("guarded").replace(`owner:${server.password}`, "reader:reader");
  expect((await command(["search", url, "--count"])).stdout).toBe("1\n");
  expect(await command([...flags, url])).toMatchObject({ code: 1, stderr: expect.stringContaining("rights") });
});

test("an index of version 1 is searched by a user who may not upgrade it, and then keeps its duplicates", async () => {
  const ownerUrl = await server.create("released");
  await server.query("released", readFileSync(join(FIXTURES, "index/version-1.sql"), "utf8"));
  const copy = `insert into rasterlens.items (device, id, collection, dates, properties, rest)
    select device, id || '-copy', collection, dates, properties, rest from rasterlens.items where path = 'aleutians.tif'`;
  await server.query("released", `${copy}; create user guest password 'guest' in role pg_read_all_data`);
  const guestUrl = ownerUrl.replace(`owner:${server.password}`, "guest:guest");
  for (const [url, version] of [
    [guestUrl, 1],
    [ownerUrl, 2],
    [guestUrl, 2],
  ]) {
    expect((await command(["search", url, "--text", "the flood", "--count"])).stdout).toBe("1\n");
    expect((await command(["search", url, "--duplicates"])).stdout).toMatch(
      /^2 with the fingerprint.*(\n.*aleutians.*){2}\n$/,
    );
    expect(await server.query("released", "select version from rasterlens.version")).toEqual([{ version }]);
  }
});

test("a value that over 10,000 items have is found as a rare one is", async () => {
  const catalog = await openCatalog(await server.create("common"), { create: true });
  const items = Array.from({ length: 12_000 }, (_, at) =>
    madeItem(`i${100_000 + at}`, "many", undefined, { at, kind: at % 12 ? "usual" : "rare" }),
  );
  await catalog.add(items);
  for (const value of ["usual", "rare"]) {
    const where = [
      { field: "kind", op: "=", value },
      { field: "at", op: ">=", value: 100 },
    ];
    const expected = items
      .slice(100)
      .filter(({ properties }) => properties.kind === value)
      .slice(0, 300);
    const hits = await found(catalog, { where, order: ["id"], limit: 300 });
    expect(hits.map(({ id }) => id)).toEqual(expected.map(({ id }) => id));
  }
  await catalog.close();
});
