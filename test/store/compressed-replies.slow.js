import { randomBytes } from "node:crypto";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import * as library from "../../dist/lib/index.js";
import { FIXTURES, scratchFolder } from "../support/fixtures.js";
import { libraryInWorker } from "../support/in-worker.js";
import { itemCollection, writeGeoparquet, writeJson } from "../support/made-catalogs.js";
import { SCENES, sceneItems } from "../support/scenes.js";
import { serve } from "../support/server.js";
import { answerGzipped } from "../support/service-quirks.js";

const folder = scratchFolder();
const [worker, scenes] = await Promise.all([libraryInWorker(), serve({ "/": SCENES })]);
afterAll(() => Promise.all([worker.close(), scenes.close()]));

for (const name of ["tiffs", "zarr2", "zarr3", "containers"])
  cpSync(join(FIXTURES, name), join(folder, name), { recursive: true });
const items = sceneItems(scenes.url).slice(0, 1);
// The first is under 32 KB once it is gzipped, and the second is not.
writeJson(join(folder, "repetitive.json"), { padding: "x".repeat(200_000), ...itemCollection(items) });
writeJson(join(folder, "varied.json"), { padding: randomBytes(200_000).toString("hex"), ...itemCollection(items) });
writeGeoparquet(join(folder, "items.parquet"), [
  { ...items[0], assets: { nir: { href: `${scenes.url}/${items[0].id}/B08.tif` } } },
]);
const SOURCES = [
  "tiffs/cog-with-mask.tif",
  "zarr2/unconsolidated/v",
  "zarr3/group.zarr/sharded",
  "containers/nested-shards.zip",
  "containers/stored.zip",
  "repetitive.json",
  "varied.json",
  "items.parquet",
];

/** GitHub Pages exposes no header to another origin, and refuses the preflight that a suffix range needs. */
const PAGES = { suffixes: "refused", hasContentRange: false };
const acceptsGzip = ({ headers }) => /gzip/.test(headers["accept-encoding"]);

describe.each([
  ["Node", library],
  ["a browser's worker", worker],
])("in %s", (_, { open }) => {
  test.each([
    ["gzips what it is allowed to, as GitHub Pages does", PAGES, (entry) => acceptsGzip(entry) && !entry.range],
    ["gives the gzipped length for every HEAD", PAGES, ({ method }) => method === "HEAD"],
    ["holds its files gzipped, as a bucket may", {}, () => true],
  ])("a host that %s gives the values that are on disk", async (_, quirks, isGzipped) => {
    const host = await serve({ "/": folder }, quirks);
    onTestFinished(host.close);
    host.intercept = answerGzipped(folder, isGzipped);
    const read = async (openWith, source) => (await (await openWith(source)).variable()).read();
    const check = async (path) =>
      expect(await read(open, `${host.url}/${path}`).catch(String), path).toEqual(
        await read(library.open, join(folder, path)),
      );
    await Promise.all(SOURCES.map(check));
  });
});
