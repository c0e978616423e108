import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { openCatalog } from "../../dist/lib/index.js";
import { found, madeItem } from "../support/catalog-contract.js";
import { scratchFolder } from "../support/fixtures.js";
import {
  container,
  itemCollection,
  serveApi,
  writeGeoparquet,
  writeJson,
  writeStatic,
} from "../support/made-catalogs.js";
import { serve } from "../support/server.js";

const folder = scratchFolder();
const [host, other] = await Promise.all([0, 1].map(() => serve({ "/": folder })));
afterAll(() => Promise.all([host.close(), other.close()]));
beforeEach(() => {
  [host.log, other.log] = [[], []];
});

const put = (path, json) => writeJson(join(folder, path), json) && `${host.url}/${path}`;
const itemsIn = async (source, query, options) => found(await openCatalog(source, options), query);
const idsIn = async (...given) => (await itemsIn(...given)).map(({ id }) => id);
const DATED = { datetime: "2024-01-01T00:00:00Z" };
const item = (id, more) => madeItem(id, "c", [0, 0, 1, 1], DATED, more);
/** Squares of a degree along the equator from 0°, a day apart. */
const row = (count, side = 1) =>
  Array.from({ length: count }, (_, at) =>
    madeItem(`i${at}`, "c", [at * side, 0, (at + 0.9) * side, 1], {
      datetime: new Date(Date.UTC(2020, 0, 1 + at)).toISOString(),
      "eo:cloud_cover": at % 100,
    }),
  );

describe("static STAC", () => {
  test("an href is relative to its item, and keeps its slice", async () => {
    put("relative/a/b/item.json", item("x", { assets: { data: { href: "../../data/cube.zarr#tidx=3" } } }));
    const url = put("relative/catalog.json", container("Catalog", "r", [{ rel: "item", href: "a/b/item.json" }]));
    expect((await itemsIn(url))[0].assets.data.href).toBe(`${host.url}/relative/data/cube.zarr#tidx=3`);
    expect((await itemsIn(join(folder, "relative")))[0].assets.data.href).toBe(
      `file://${folder}/relative/data/cube.zarr#tidx=3`,
    );
  });

  test("in a list, an href is relative to the item's own address, unless that is on another host", async () => {
    const at = (id, href) => item(id, { assets: { data: { href: "./x.tif" } }, links: [{ rel: "self", href }] });
    const items = await itemsIn(
      put("list/all.json", itemCollection([at("a", "a/item.json"), at("b", `${other.url}/b/item.json`)])),
    );
    expect(items.map(({ assets }) => assets.data.href)).toEqual([`${host.url}/list/a/x.tif`, `${host.url}/list/x.tif`]);
    expect(items[0].links).toEqual([{ rel: "self", href: `${host.url}/list/a/item.json` }]);
  });

  test("a search reads little more than it is asked for, and no items of other collections", async () => {
    writeStatic(join(folder, "long"), [...row(40), madeItem("lone", "d", [0, 0, 1, 1], DATED)]);
    expect(await idsIn(`${host.url}/long/catalog.json`, { limit: 1 })).toEqual(["i0"]);
    expect(host.requestsFor("item.json").length).toBeLessThanOrEqual(2);
    expect(await idsIn(`${other.url}/long/catalog.json`, { collections: ["d"] })).toEqual(["lone"]);
    expect(other.requestsFor("item.json")).toHaveLength(1);
  });

  test("circular links give each item once, and different items with one id are all kept", async () => {
    put("round/a.json", item("same"));
    put("round/copy.json", item("same"));
    put("round/b.json", item("same", { properties: { datetime: "2025-01-01T00:00:00Z" } }));
    const links = ["a", "a", "copy", "b"].map((name) => ({ rel: "item", href: `${name}.json` }));
    const url = put(
      "round/catalog.json",
      container("Catalog", "r", [{ rel: "child", href: "./catalog.json" }, ...links]),
    );
    expect((await itemsIn(url)).map(({ properties }) => properties.datetime.slice(0, 4))).toEqual(["2024", "2025"]);
  });

  test("a collection may keep its items in one file, though its root is gone", async () => {
    put("kept/items.json", itemCollection(row(3)));
    const links = [
      { rel: "root", href: "../gone.json" },
      { rel: "items", href: "./items.json" },
    ];
    for (const source of [put("kept/collection.json", container("Collection", "c", links)), join(folder, "kept")])
      expect(await idsIn(source, { bbox: [1, 0, 5, 1] })).toEqual(["i1", "i2"]);
  });

  test.each([
    ["a broken link", container("Catalog", "r", [{ rel: "item", href: "gone.json" }]), "not-found", "gone.json"],
    [
      "a link to a local file",
      container("Catalog", "r", [{ rel: "item", href: `file://${folder}/round/a.json` }]),
      "forbidden",
      "local file",
    ],
    ["an item with no id", itemCollection([item("a", { id: undefined })]), "corrupt", "no id"],
    ["an item of a misspelt type", item("a", { type: "feature" }), "unsupported", "not a catalog"],
    ["JSON that is not STAC", { a: 1 }, "unsupported", "not a catalog"],
  ])("%s is an error", async (name, json, code, words) => {
    await expect(itemsIn(put(`${name}.json`, json))).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });

  test("headers and a signature go to the catalog's origin and no other", async () => {
    put("signed/near.json", item("near"));
    put("signed/far.json", item("far"));
    const links = ["near.json", `${other.url}/signed/far.json`].map((href) => ({ rel: "item", href }));
    const url = put("signed/catalog.json", container("Catalog", "r", links));
    expect(await idsIn(`${url}?sig=s`, {}, { headers: { "x-key": "k" } })).toEqual(["near", "far"]);
    const sent = ({ log }) => log.map(({ headers, search }) => [headers["x-key"], search]);
    expect(sent(host)).toEqual([
      ["k", "?sig=s"],
      ["k", "?sig=s"],
    ]);
    expect(sent(other)).toEqual([[undefined, ""]]);
  });
});

describe("footprints", () => {
  const uncut = (west, east, north, bbox) => ({ ...madeItem("x", "c", [west, 0, east, north], DATED), bbox });
  const lonsIn = async (one) => {
    const catalog = await openCatalog([one]);
    const lons = [0, 179.99, -179.99];
    const counts = await Promise.all(lons.map((lon) => catalog.count({ bbox: [lon, 0.001, lon, 0.002] })));
    return lons.filter((_, at) => counts[at] > 0);
  };

  test.each([
    ["a scene that is not cut at the antimeridian", uncut(179, -179, 1, [179, 0, -179, 1]), [179.99, -179.99]],
    [
      "a small one, whose bbox goes the long way too",
      uncut(179.98, -179.98, 0.04, [-179.98, 0, 179.98, 0.04]),
      [179.99, -179.99],
    ],
    ["an ocean whose bbox says that it crosses", uncut(120, -100, 60, [120, 0, -100, 60]), [179.99, -179.99]],
    ["one whose corners are text", uncut("179", "181", "1"), [179.99, -179.99]],
    ["a bbox that is text", item("x", { geometry: null, bbox: ["-1", "0", "1", "1"] }), [0]],
    ["one that runs past 180", uncut(179, 181, 1), [179.99, -179.99]],
    ["a band round the Earth", uncut(-180, 180, 1), [0, 179.99, -179.99]],
    ["most of the Earth", uncut(-179, 179, 80), [0]],
    [
      "a 3-D bbox with no geometry",
      item("x", { geometry: null, bbox: [179, 0, -50, -179, 1, 900] }),
      [179.99, -179.99],
    ],
  ])("%s", async (_, one, lons) => expect(await lonsIn(one)).toEqual(lons));

  test("a search's box may be 3-D", async () => {
    expect(await idsIn(row(4), { bbox: [1, 0, -10, 2.5, 1, 10] })).toEqual(["i1", "i2"]);
  });
});

describe("a STAC API", () => {
  async function started(...given) {
    const api = await serveApi(...given);
    onTestFinished(api.close);
    return api;
  }

  test("the server filters, and a page is fetched only when it is reached", async () => {
    const api = await started(row(50), { methods: ["GET", "POST"], merges: true, extensions: ["item-search#query"] });
    const query = {
      bbox: [10, 0, 40, 1],
      datetime: "2020-01-15/..",
      where: [{ field: "eo:cloud_cover", op: "<", value: 30 }],
    };
    const ids = [];
    for await (const { id } of (await openCatalog(api.url)).search(query)) if (ids.push(id) === 3) break;
    expect(ids).toEqual(["i14", "i15", "i16"]);
    const body = {
      bbox: query.bbox,
      datetime: "2020-01-15T00:00:00Z/..",
      query: { "eo:cloud_cover": { lt: 30 } },
      limit: 100,
    };
    expect(api.searches().map(({ body }) => body)).toEqual([body, { ...body, token: 2 }]);
  });

  test("a large count takes one request", async () => {
    const api = await started(row(150));
    expect(await (await openCatalog(api.url)).count({ bbox: [0, 0, 119.5, 1] })).toBe(120);
    expect(api.searches()).toHaveLength(1);
  });

  test("the address of a collection, or of a search, opens as just that", async () => {
    const api = await started([...row(5), madeItem("lone", "d", [0, 0, 1, 1], DATED)]);
    expect(await idsIn(`${api.url}/collections/d`)).toEqual(["lone"]);
    expect(await idsIn(`${api.url}/search?bbox=2,0,9,1`)).toEqual(["i2", "i3", "i4"]);
  });

  test("a key in its address goes with every search, and no credentials follow a page to another host", async () => {
    const [api, mirror] = [await started(row(5)), await started(row(5))];
    api.alter = (reply, { search }) =>
      search.includes("token") ? { ...reply, links: [{ rel: "next", href: `${mirror.url}/search?token=4` }] } : reply;
    expect(await idsIn(`${api.url}/?key=k`, {}, { headers: { authorization: "Bearer b" } })).toHaveLength(5);
    const sent = (one) =>
      one.searches().map(({ headers, search }) => [headers.authorization, search.includes("key=k")]);
    expect(sent(api)).toEqual([
      ["Bearer b", true],
      ["Bearer b", true],
    ]);
    expect(sent(mirror)).toEqual([[undefined, false]]);
  });

  test.each([
    ["pages that go round", (reply) => ({ ...reply, links: [{ rel: "next", href: "/search?token=2" }] }), "corrupt"],
    ["a page that is gone", () => undefined, "not-found"],
    ["a page with no items in it", () => ({ detail: "oops" }), "corrupt"],
  ])("%s is an error, not a short list", async (_, alter, code) => {
    const api = await started(row(9));
    api.alter = (reply, { search }) => (search.includes("token") ? alter(reply) : reply);
    await expect(idsIn(api.url)).rejects.toMatchObject({ code });
  });
});

describe("stac-geoparquet", () => {
  const path = writeGeoparquet(join(folder, "big.parquet"), row(6000, 0.02), {
    rowGroupSize: 300,
    codec: "UNCOMPRESSED",
  });

  test.each([
    [{ bbox: [60.001, 0, 60.03, 1] }, ["i3000", "i3001"]],
    [{ datetime: "2020-01-03" }, ["i2"]],
  ])("a search for %j reads one row group of 20", async (query, ids) => {
    const catalog = await openCatalog(`${host.url}/big.parquet`);
    const opening = host.log.length;
    expect((await found(catalog, query)).map(({ id }) => id)).toEqual(ids);
    expect(host.log.every(({ range }) => range)).toBe(true);
    expect(host.log.slice(opening).reduce((all, { bytes }) => all + bytes, 0)).toBeLessThan(statSync(path).size / 18);
  });

  test("reads gzip, and names a codec that it lacks", async () => {
    const write = (codec) =>
      writeGeoparquet(join(folder, `${codec}.parquet`), row(2), { codec, compressors: { [codec]: gzipSync } });
    expect(await idsIn(write("GZIP"))).toEqual(["i0", "i1"]);
    await expect(idsIn(write("BROTLI"))).rejects.toMatchObject({
      code: "unsupported",
      message: expect.stringContaining("BROTLI"),
    });
  });

  test("a file that is cut short is an error", async () => {
    await expect(idsIn(readFileSync(path).subarray(0, 9000))).rejects.toMatchObject({ code: "corrupt" });
  });
});

describe("eo3", () => {
  const DATASET = `$schema: https://schemas.opendatacube.org/dataset
id: d1
product: {name: ard}
crs: epsg:32633
grids:
  default: {shape: [100, 200], transform: [10, 0, 500000, 0, -10, 1000, 0, 0, 1]}
  coarse: {shape: [50, 100], transform: [20, 0, 500000, 0, -20, 1000, 0, 0, 1]}
properties:
  datetime: 2020-05-25 23:35:47.745Z
  eo:platform: landsat-8
measurements:
  b4: {path: bands/b4.tif}
  qa: {path: all.tif, band: 3, grid: coarse}
`;
  const PRODUCT =
    "name: ard\nmetadata_type: eo3\nmeasurements:\n- {name: b4, aliases: [red], dtype: int16, nodata: -999}\n";
  const written = (name, text) => {
    writeFileSync(join(folder, name), text);
    return `${host.url}/${name}`;
  };

  test("a dataset is an item, whose bands its product describes", async () => {
    const [one] = await itemsIn(written("d.odc-metadata.yaml", `${PRODUCT}---\n${DATASET}`), {
      datetime: "2020-05-25",
    });
    expect(one).toMatchObject({
      id: "d1",
      collection: "ard",
      properties: { datetime: "2020-05-25T23:35:47.745Z", platform: "landsat-8", "proj:epsg": 32633 },
      assets: {
        b4: {
          href: `${host.url}/bands/b4.tif`,
          "eo:bands": [{ common_name: "red" }],
          "raster:bands": [{ nodata: -999 }],
        },
        qa: { href: `${host.url}/all.tif#sel.band=2`, "proj:shape": [50, 100] },
      },
    });
    // On the equator at the zone's meridian, a degree is 111,319.5 m across and 110,574.3 m up, times 0.9996.
    expect(one.bbox).toEqual([15, 0, 15 + 2000 / 111275, 1000 / 110530].map((degrees) => expect.closeTo(degrees, 6)));
  });

  test.each([
    ["product.yaml", PRODUCT, "not-raster"],
    ["broken.yaml", `${DATASET}  [`, "corrupt"],
  ])("%s is an error", (name, text, code) => expect(itemsIn(written(name, text))).rejects.toMatchObject({ code }));
});
