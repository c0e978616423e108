import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { openCatalog, stack } from "../../dist/lib/index.js";
import { found } from "../support/catalog-contract.js";
import { scratchFolder } from "../support/fixtures.js";
import { container, itemCollection, writeGeoparquet, writeJson } from "../support/made-catalogs.js";
import { ANSWERS, reflectance, SCENES, sceneItems } from "../support/scenes.js";
import { serve } from "../support/server.js";

const folder = scratchFolder();
const [host, other] = await Promise.all([0, 1].map(() => serve({ "/scenes/": SCENES, "/": folder })));
afterAll(() => Promise.all([host.close(), other.close()]));

const [WEST] = ANSWERS.points;
const [[STORED], [REFLECTANCE]] = [WEST.storedNir, reflectance(WEST)];
const BAND = { scale: 0.0001, offset: -0.1 };
const V1 = { "eo:bands": [{ common_name: "nir" }], "raster:bands": [BAND] };

const publish = (name, json) => writeJson(join(folder, name), json) && `${host.url}/${name}`;
const collection = (B08, links = []) => ({ ...container("Collection", "scenes", links), item_assets: { B08 } });
function scene(asset, collectionHref) {
  const [item] = sceneItems(`${host.url}/scenes`);
  const links = collectionHref ? [{ rel: "collection", href: collectionHref }] : [];
  return { ...item, links, assets: { B08: { href: item.assets.B08.href, ...asset } } };
}
const above = (definition, asset) =>
  publish("above.json", collection(definition, [{ rel: "item", href: publish("item.json", scene(asset)) }]));

async function bandAndValue(source) {
  const variable = await stack(await openCatalog(source), {});
  return [...(await variable.labels("band")), ...(await variable.sample(WEST)).data];
}

test.each([
  ["above it in a static catalog", () => above(V1)],
  ["in STAC 1.1's words", () => above({ "eo:common_name": "nir", "raster:scale": 0.0001, "raster:offset": -0.1 })],
  ["that it links to", () => publish("lone.json", scene({}, publish("linked.json", collection(V1))))],
  [
    "of an API",
    () => publish("api.json", collection(V1, [{ rel: "items", href: publish("items", itemCollection([scene()])) }])),
  ],
  [
    "in a Parquet file's metadata",
    () => {
      const value = JSON.stringify({ collections: { scenes: collection(V1) } });
      const { id, collection: within, geometry, bbox, properties, assets } = scene();
      const item = { id, collection: within, geometry, bbox, assets, properties: { datetime: properties.datetime } };
      return writeGeoparquet(join(folder, "a.parquet"), [item], { kvMetadata: [{ key: "stac-geoparquet", value }] });
    },
  ],
  ["after the search is saved", async () => found(await openCatalog(above(V1)), {})],
])("an item's bands are described by the collection %s", async (_, source) => {
  expect(await bandAndValue(await source())).toEqual(["nir", expect.closeTo(REFLECTANCE, 9)]);
});

test.each([
  ["a scale of its own takes no offset", V1, { "raster:bands": [{ scale: 2 }] }, ["nir", 2 * STORED]],
  ["nor in other words", { "raster:offset": 5 }, { "raster:bands": [{ scale: 2 }] }, ["B08", 2 * STORED]],
  ["its own name stays", { "eo:common_name": "red" }, { "eo:bands": [{ common_name: "nir" }] }, ["nir", STORED]],
  ["no data is inherited", { "raster:bands": [{ nodata: STORED }] }, { bands: [{ name: "a" }] }, ["B08", Number.NaN]],
  ["another number of bands is ignored", { "raster:bands": [BAND, BAND] }, { bands: [{}] }, ["B08", STORED]],
])("what an asset says comes first: %s", async (_, definition, asset, expected) => {
  expect(await bandAndValue(above(definition, asset))).toEqual(expected);
});

test("a collection that is missing, or is on another host, is ignored", async () => {
  publish("far.json", collection(V1));
  for (const href of ["gone.json", `${other.url}/far.json`])
    expect(await bandAndValue(publish("orphan.json", scene({}, href)))).toEqual(["B08", STORED]);
  expect(other.log).toEqual([]);
});

test("an item that the collection above it has completed is not completed again from the one that it links to", async () => {
  const item = publish("twice/item.json", scene({}, publish("twice/stale.json", collection({ nodata: STORED }))));
  const source = publish("twice/collection.json", collection(V1, [{ rel: "item", href: item }]));
  expect(await bandAndValue(source)).toEqual(["nir", expect.closeTo(REFLECTANCE, 9)]);
  expect(host.requestsFor("stale.json")).toEqual([]);
});
