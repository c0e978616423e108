import { corruptError } from "../../model/error.js";
import { asList, asObject, asText, isObject, type JsonObject } from "../../model/text/json.js";
import type { Asset, Collection, Item } from "../types.js";
import { describeAddress, isSameHost, resolveHref } from "./addresses.js";
import type { LinkRequest } from "./link-resolver.js";

/** Fetches and parses the document at an address. It throws if there is none. */
export type DocumentReader = (address: string, signal?: AbortSignal) => Promise<unknown>;

interface StacLink extends JsonObject {
  readonly href: string;
}

/** A parsed STAC document, and the address against which its relative links are resolved. */
export interface StacDocument {
  readonly json: JsonObject;
  readonly address: string;
}

/** Pairs parsed JSON with its address. A bare list of items is read as an ItemCollection. */
export function toStacDocument(json: unknown, address: string): StacDocument {
  return { json: Array.isArray(json) ? { type: "FeatureCollection", features: json } : asObject(json), address };
}

/** Returns which kind of STAC document this is, where "items" is an ItemCollection. It is undefined for other JSON. */
export function detectStacType(json: JsonObject): "item" | "items" | "collection" | "catalog" | undefined {
  const isItem = (feature: JsonObject): boolean =>
    feature.type === "Feature" && (isObject(feature.assets) || "stac_version" in feature);
  if (Array.isArray(json.features))
    return json.features.length === 0 || json.features.map(asObject).some(isItem) ? "items" : undefined;
  if (json.type === "Feature") return isItem(json) ? "item" : undefined;
  if (!Array.isArray(json.links)) return undefined;
  // Before STAC 1.0, catalogs and collections had no `type`. Only a collection has an `extent`.
  const isUntyped = json.type === undefined && json.stac_version && !("geometry" in json);
  const type = isUntyped ? (json.extent ? "collection" : "catalog") : String(json.type).toLowerCase();
  return type === "collection" || type === "catalog" ? type : undefined;
}

/** Returns a document's links that have one of these relations, made absolute. Links to HTML pages are left out. */
export function findLinks({ json, address }: StacDocument, ...rels: string[]): StacLink[] {
  return asList(json.links)
    .map(asObject)
    .filter(({ rel, href, type }) => rels.includes(rel as string) && asText(href) && type !== "text/html")
    .map((link) => ({ ...link, href: resolveHref(link.href as string, address) }));
}

/**
 * Returns the request for the page after this one, which `request` fetched. A `next` link may have a `method`,
 * `headers` and a `body`, and its `merge` says to combine them with those of `request` (STAC API Item Search,
 * "Pagination").
 */
export function getNextPageRequest(page: StacDocument, request: LinkRequest): LinkRequest | undefined {
  const [link] = findLinks(page, "next");
  if (!link) return undefined;
  const headers = { ...(link.merge ? request.headers : {}), ...asObject(link.headers) } as Record<string, string>;
  const isPost = String(link.method).toUpperCase() === "POST";
  const body =
    link.merge || link.body === undefined ? { ...asObject(request.body), ...asObject(link.body) } : link.body;
  return {
    href: link.href,
    body: isPost ? body : undefined,
    headers: Object.keys(headers).length > 0 ? headers : undefined,
  };
}

/** Makes the `href` of a link or an asset absolute. The result is a list, which is empty if there is no `href`. */
function resolveHrefMember(holder: unknown, address: string): Asset[] {
  const { href, ...rest } = asObject(holder);
  return typeof href === "string" && href !== "" ? [{ href: resolveHref(href, address), ...rest }] : [];
}

function resolveAssets(value: unknown, address: string): Record<string, Asset> {
  const entries = Object.entries(asObject(value)).flatMap(([key, holder]) =>
    resolveHrefMember(holder, address).map((asset) => {
      return [
        key,
        isObject(asset.alternate) ? { ...asset, alternate: resolveAssets(asset.alternate, address) } : asset,
      ];
    }),
  );
  return Object.fromEntries(entries);
}

/**
 * Checks an item and makes all of its links absolute, so that it no longer depends on where it was read. `collection`
 * is the id of the collection that it was found in, for an item that names none.
 */
export function parseItem(value: unknown, address: string, collection?: string): Item {
  const json = asObject(value);
  const id = typeof json.id === "number" ? String(json.id) : asText(json.id);
  if (id === undefined) throw corruptError(describeAddress(address), "an item has no id");
  if (json.type !== "Feature")
    throw corruptError(
      describeAddress(address),
      `the item ${id} has the type ${JSON.stringify(json.type)}, not "Feature"`,
    );
  const item: Record<string, unknown> = {
    ...json,
    id,
    geometry: isObject(json.geometry) ? json.geometry : null,
    properties: asObject(json.properties),
    assets: resolveAssets(json.assets, address),
    links: asList(json.links).flatMap((link) => resolveHrefMember(link, address)),
  };
  item.collection = asText(json.collection) ?? collection;
  if (item.collection === undefined) delete item.collection;
  return item as Item;
}

/**
 * Parses an item from a list, such as a page of results. If its `self` link is on the list's host, its other links are
 * relative to that, and not to the list's address.
 */
export function parseListedItem(value: unknown, address: string, collection?: string): Item {
  const json = asObject(value);
  const [self] = findLinks({ json, address }, "self");
  if (!self || !isSameHost(self.href, address)) return parseItem(json, address, collection);
  const links = asList(json.links).map((link) => (asObject(link).rel === "self" ? self : link));
  return parseItem({ ...json, links }, self.href, collection);
}

/** Returns a collection with all of its links made absolute. */
export function parseCollection({ json, address }: StacDocument): Collection {
  return {
    ...json,
    id: String(json.id),
    links: asList(json.links).flatMap((link) => resolveHrefMember(link, address)),
  };
}

/**
 * Drops repeated items, which come from two links to one item, or from pages that shift while they are read. Where ids
 * need not be unique, `getDistinguishingFields` gives what else tells two items apart.
 */
export async function* dropRepeatedItems(
  items: AsyncIterable<Item>,
  getDistinguishingFields?: (item: Item) => unknown,
): AsyncGenerator<Item> {
  const seen = new Set<string>();
  for await (const item of items) {
    const key = JSON.stringify([item.collection, item.id, getDistinguishingFields?.(item)]);
    if (seen.has(key)) continue;
    seen.add(key);
    yield item;
  }
}
