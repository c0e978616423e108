import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { openCatalog } from "../../dist/lib/index.js";
import { catalogContract, expectCoversAsNumbers, found, madeItem, TEXT_COVERS } from "../support/catalog-contract.js";
import { scratchFolder } from "../support/fixtures.js";
import { itemCollection, serveApi, writeGeoparquet, writeJson, writeStatic } from "../support/made-catalogs.js";
import { serve } from "../support/server.js";

const folder = scratchFolder();
const hosts = [await serve({ "/": folder })];
afterAll(() => Promise.all(hosts.map((host) => host.close())));
const served = (path) => openCatalog(hosts[0].url + path.slice(folder.length));

catalogContract("memory", openCatalog, { write: true, transactions: true });
catalogContract("static STAC", (items) => served(writeStatic(join(folder, "served"), items)));
catalogContract("static STAC on a disk", (items) => openCatalog(writeStatic(join(folder, "50% local"), items)));
catalogContract("an ItemCollection", (items) => served(writeJson(join(folder, "items.json"), itemCollection(items))));
catalogContract("stac-geoparquet", (items) =>
  served(writeGeoparquet(join(folder, "items.parquet"), items, { rowGroupSize: 2 })),
);

for (const [name, quirks] of Object.entries({
  "by GET": {},
  "by POST, with queries and sorting": { methods: ["POST"], extensions: ["item-search#query", "item-search#sort"] },
  "by POST with bodies to merge, and CQL2": {
    methods: ["GET", "POST"],
    merges: true,
    extensions: ["item-search#filter", "cql2-json"],
  },
  "like stac-fastapi-pgstac": {
    methods: ["GET", "POST"],
    extensions: ["item-search#query", "item-search#sort", "item-search#filter", "cql2-json"],
  },
  "by GET, with queries and sorting": { extensions: ["item-search#query", "item-search#sort"] },
  "with no search": { methods: [] },
})) {
  catalogContract(`a STAC API ${name}`, async (items) => {
    hosts.push(await serveApi(items, quirks));
    return openCatalog(hosts.at(-1).url);
  });
}

describe.each([
  ["memory", openCatalog],
  ["an ItemCollection", (items) => openCatalog(writeJson(join(folder, `${items[0].id}.json`), itemCollection(items)))],
  [
    "stac-geoparquet",
    (items) => {
      const rows = items.map((item) => {
        const { microseconds, ...properties } = item.properties;
        return {
          ...item,
          properties: { ...properties, datetime: microseconds ? BigInt(microseconds) : properties.datetime },
        };
      });
      return openCatalog(writeGeoparquet(join(folder, `${items[0].id}.parquet`), rows, { rowGroupSize: 1 }));
    },
  ],
  [
    "a STAC API",
    async (items) => {
      hosts.push(await serveApi(items, { extensions: ["item-search#query"] }));
      return openCatalog(hosts.at(-1).url);
    },
  ],
])("in %s", (_, open) => {
  test("cloud cover that is written as text is a number", async () => expectCoversAsNumbers(await open(TEXT_COVERS)));

  test("dates keep their microseconds", async () => {
    // Python: datetime(2024, 6, 1, 23, 59, 59, tzinfo=UTC).timestamp() is 1717286399.
    const toItem = (id, fraction) =>
      madeItem(id, "c", [0, 0, 1, 1], {
        datetime: `2024-06-01T23:59:59.${fraction}Z`,
        microseconds: `1717286399${fraction}`,
      });
    const items = [toItem("z", "123456"), toItem("y", "123457"), toItem("x", "999999")];
    const catalog = await open(items);
    const list = async (query) => (await found(catalog, query)).map(({ properties }) => properties.datetime);
    const dates = items.map(({ properties }) => properties.datetime);
    expect(await list({ datetime: dates[0] })).toEqual([dates[0]]);
    expect(await list({ datetime: "2024-06-01T23:59:59.123Z", order: ["datetime"] })).toEqual(dates.slice(0, 2));
    expect(await list({ datetime: "2024-06-01", order: ["datetime"] })).toEqual(dates);
    expect((await catalog.extent()).interval).toEqual([dates[0], dates[2]]);
  });
});
