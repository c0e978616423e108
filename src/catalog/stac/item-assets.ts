// A collection may describe its items' assets once, in `item_assets` (an extension, and part of STAC from 1.1). These
// functions copy what it says into each item, so that the item can be read alone.

import { hasCode } from "../../model/error.js";
import { asList, asObject, type JsonObject } from "../../model/text/json.js";
import type { CatalogDriver } from "../drivers/driver.js";
import type { Asset, Item } from "../types.js";
import { isSameHost } from "./addresses.js";
import { type DocumentReader, findLinks } from "./documents.js";

const BAND_LIST_KEYS = ["bands", "eo:bands", "raster:bands"];
/**
 * The fields that decide how an asset is read. Each group is inherited whole or not at all, because a scale from one
 * place with an offset from another would give wrong values.
 */
const INHERITED_FIELD_GROUPS = [
  ["scale", "offset", "raster:scale", "raster:offset"],
  ["nodata"],
  ["data_type"],
  ["unit"],
  ["name"],
  ["common_name", "eo:common_name"],
  ["classification:classes"],
];

const getBandLists = (holder: JsonObject): JsonObject[][] =>
  BAND_LIST_KEYS.map((list) => asList(holder[list]).map(asObject));
const countBands = (holder: JsonObject): number => Math.max(...getBandLists(holder).map(({ length }) => length));

/** Adds to an asset the fields of its definition that neither the asset nor its item gives. */
function applyAssetDefinition(asset: Asset, definition: JsonObject, { properties }: Item): Asset {
  // A definition with another number of bands describes another layout, so its bands cannot be matched to these.
  if (new Set([asset, definition].map(countBands).filter(Boolean)).size > 1) return asset;
  // A bare scale, offset or name among an item's properties may have nothing to do with its bands.
  const { scale: _scale, offset: _offset, name: _name, ...shared } = properties;
  const holders: JsonObject[] = [shared, asset, ...getBandLists(asset).flat(), ...asList(shared.bands).map(asObject)];
  const missingNames = INHERITED_FIELD_GROUPS.filter(
    (group) => !holders.some((holder) => group.some((name) => name in holder)),
  ).flat();
  const pickInherited = (holder: JsonObject, names = missingNames): JsonObject =>
    Object.fromEntries(Object.entries(holder).filter(([name]) => names.includes(name)));
  const lists = getBandLists(definition).flatMap((bands, listIndex) => {
    const assetBands = asList(asset[BAND_LIST_KEYS[listIndex]]);
    // Before STAC 1.0, an asset listed its bands as indices into the item's list.
    if (bands.length === 0 || assetBands.some((band) => typeof band === "number")) return [];
    return [
      [
        BAND_LIST_KEYS[listIndex],
        bands.map((band, bandIndex) => ({ ...pickInherited(band), ...asObject(assetBands[bandIndex]) })),
      ],
    ];
  });
  return { ...pickInherited(definition, [...missingNames, "type", "roles"]), ...asset, ...Object.fromEntries(lists) };
}

/** The items that a driver has completed from their own collection, which therefore need not be fetched for them. */
const completedItems = new WeakSet<Item>();

/** Returns an item whose assets are completed from its collection's `item_assets`. Any other collection is ignored. */
export function applyItemAssets(item: Item, collection: JsonObject | undefined): Item {
  if (!collection || collection.id !== (item.collection ?? collection.id)) return item;
  const definitions = asObject(collection.item_assets);
  const assets = Object.entries(item.assets).map(([key, asset]) => [
    key,
    Object.hasOwn(definitions, key) ? applyAssetDefinition(asset, asObject(definitions[key]), item) : asset,
  ]);
  const completed = { ...item, assets: Object.fromEntries(assets) };
  completedItems.add(completed);
  return completed;
}

/**
 * Wraps a driver so that each item that it has not completed is completed from the collection that the item links to,
 * if that is on the same host as the catalog's `root`.
 */
export function withLinkedCollections(driver: CatalogDriver, root: string, read: DocumentReader): CatalogDriver {
  const cached = new Map<string, JsonObject>();
  async function readCollection(href: string, signal?: AbortSignal): Promise<JsonObject> {
    // Items are often copied away from their collections, so a broken link to one is not an error.
    const ignoreUnreadable = (error: unknown): void => {
      if (!hasCode(error, "not-found", "forbidden", "corrupt")) throw error;
    };
    const { id, item_assets } = cached.get(href) ?? asObject(await read(href, signal).catch(ignoreUnreadable));
    cached.set(href, { id, item_assets });
    return { id, item_assets };
  }
  return {
    ...driver,
    async *search(search) {
      const needsAssets = search.fields?.includes("assets") ?? true;
      for await (const item of driver.search(search)) {
        const [link] =
          needsAssets && !completedItems.has(item) ? findLinks({ json: item, address: root }, "collection") : [];
        const isOnSameHost = link && isSameHost(link.href, root);
        yield isOnSameHost ? applyItemAssets(item, await readCollection(link.href, search.signal)) : item;
      }
    },
  };
}
