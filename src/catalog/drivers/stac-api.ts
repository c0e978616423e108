import { hasCode } from "../../model/error.js";
import { asList, asNumber, asObject } from "../../model/text/json.js";
import { filterItems, matchesFilter, mergeSortedItems } from "../query/filter-items.js";
import type { ItemSearch, SortKey } from "../query/parse-query.js";
import { isSameHost, resolveHref } from "../stac/addresses.js";
import {
  detectStacType,
  dropRepeatedItems,
  findLinks,
  parseCollection,
  parseListedItem,
  type StacDocument,
  toStacDocument,
} from "../stac/documents.js";
import { applyItemAssets } from "../stac/item-assets.js";
import type { LinkRequest, LinkResolver } from "../stac/link-resolver.js";
import { fetchPages } from "../stac/pages.js";
import type { Item } from "../types.js";
import { asksForCollection, CollectionRequiredError } from "./collection-required.js";
import type { CatalogDriver } from "./driver.js";
import { pushDownConditions, toBboxesAndDatetime, toGetRequest, toSortBy } from "./stac-api-requests.js";

const ITEMS_PER_PAGE = 100;
/** A long list of ids is split over several requests, because servers and proxies refuse long URLs. */
const IDS_PER_REQUEST = 25;
/** The order in which most servers list items when they are asked for none. */
const LATEST_FIRST: readonly SortKey[] = [{ field: "datetime", descending: true }];

const findItemsLink = (document: StacDocument): string | undefined => findLinks(document, "items")[0]?.href;

/**
 * Returns whether a document is the landing page or a collection of a STAC API, rather than a file of a static catalog.
 */
export function isStacApi(document: StacDocument): boolean {
  if (detectStacType(document.json) === "catalog") {
    return (
      findLinks(document, "search").length > 0 ||
      (findLinks(document, "data").length > 0 && "conformsTo" in document.json)
    );
  }
  const items = findItemsLink(document);
  return (
    detectStacType(document.json) === "collection" &&
    items !== undefined &&
    findLinks(document, "item", "child").length === 0
  );
}

/** The requests that answer a search, and how much of the work the server does. */
interface StacSearchPlan {
  /** The batches are sent in turn. Each has one request, or one for each half of a box across the antimeridian. */
  readonly batches: Iterable<LinkRequest[]> | AsyncIterable<LinkRequest[]>;
  /** Whether the server's count for the first request is that of the whole search. */
  readonly isCounted: boolean;
  /** Whether the items arrive in the order that was asked for. */
  readonly isSorted: boolean;
}

/** Fetches the landing page of a collection's API, if it is on the same host. Otherwise it returns `entry` itself. */
async function findLandingPage(links: LinkResolver, entry: StacDocument, signal?: AbortSignal): Promise<StacDocument> {
  const [root] = findLinks(entry, "root");
  if (detectStacType(entry.json) !== "collection" || !root || !isSameHost(root.href, entry.address)) return entry;
  // A landing page that cannot be read is not an error, because the collection's `items` link works without it.
  const json = await links.readJson({ href: root.href }, signal).catch((error: unknown) => {
    if (!hasCode(error, "not-found", "forbidden", "corrupt")) throw error;
  });
  return json === undefined ? entry : toStacDocument(json, root.href);
}

/**
 * Opens a STAC API from its landing page or from one of its collections. Every item that the server sends is tested
 * against the filter again, because servers differ in how exactly they filter.
 */
export async function openStacApiDriver(
  links: LinkResolver,
  entry: StacDocument,
  signal?: AbortSignal,
): Promise<CatalogDriver> {
  const onlyCollection = detectStacType(entry.json) === "collection" ? String(entry.json.id) : undefined;
  const landing = await findLandingPage(links, entry, signal);
  const conforms = (pattern: RegExp): boolean =>
    asList(landing.json.conformsTo).some((uri) => pattern.test(String(uri)));
  const [getUrl, postUrl] = ["GET", "POST"].map(
    (wanted) =>
      findLinks(landing, "search").find(({ method = "GET" }) => String(method).toUpperCase() === wanted)?.href,
  );

  async function* fetchCollectionPages(signal?: AbortSignal): AsyncGenerator<StacDocument[]> {
    if (onlyCollection !== undefined) return yield [entry];
    const href =
      findLinks(landing, "data")[0]?.href ?? resolveHref("collections", getUrl ?? postUrl ?? landing.address);
    for await (const { json, address } of fetchPages(links, { href }, { listKey: "collections", signal }))
      yield asList(json.collections).map((collection) => toStacDocument(collection, address));
  }

  /** With no Item Search, each collection's `items` endpoint (OGC API - Features) filters by place and time only. */
  async function* listItemsRequests(search: ItemSearch): AsyncGenerator<LinkRequest[]> {
    const wanted = search.collections && new Set(search.collections);
    for await (const page of fetchCollectionPages(search.signal)) {
      for (const collection of page) {
        const href = findItemsLink(collection);
        if (wanted?.delete(String(collection.json.id)) === false || !href) continue;
        yield toBboxesAndDatetime(search).map((place) => toGetRequest(href, { ...place, limit: ITEMS_PER_PAGE }));
      }
      if (wanted?.size === 0) return;
    }
  }

  function planSearch(search: ItemSearch): StacSearchPlan {
    const { ids, where, order } = search;
    const collections =
      onlyCollection === undefined
        ? search.collections
        : [onlyCollection].filter((id) => search.collections?.includes(id) ?? true);
    if (search.archived || collections?.length === 0) return { batches: [], isCounted: false, isSorted: true };
    const places = toBboxesAndDatetime(search);
    if (!getUrl && !postUrl) {
      const isCounted = !ids && where.length === 0 && collections?.length === 1 && places.length === 1;
      return { batches: listItemsRequests(search), isCounted, isSorted: order.length === 0 };
    }
    const [conditions, pushedCount] = pushDownConditions(where, conforms);
    const idLists = ids
      ? Array.from({ length: Math.ceil(ids.length / IDS_PER_REQUEST) }, (_, index) =>
          ids.slice(index * IDS_PER_REQUEST, (index + 1) * IDS_PER_REQUEST),
        )
      : [undefined];
    const isSorted = order.length === 0 || (idLists.length === 1 && conforms(/item-search#sort/));
    const isFiltered = pushedCount === where.length;
    const batches = idLists.map((idList) =>
      places.map((place) => {
        const body = {
          ...place,
          ...conditions,
          collections,
          ids: idList,
          sortby: isSorted && order.length > 0 ? toSortBy(order) : undefined,
          limit: isFiltered && isSorted ? Math.min(ITEMS_PER_PAGE, search.limit) : ITEMS_PER_PAGE,
        };
        // GET is preferred because it needs no CORS preflight. But only a POST's body is sure to carry JSON, or a name
        // that has a comma in it.
        const needsBody = pushedCount > 0 || [idList, collections].flat().some((name) => name?.includes(","));
        return postUrl && (needsBody || !getUrl) ? { href: postUrl, body } : toGetRequest(getUrl as string, body);
      }),
    );
    return { batches, isCounted: isFiltered && batches.flat().length === 1, isSorted };
  }

  /** Yields each page of a request's results, with its items. */
  async function* fetchResults(request: LinkRequest, { collections, signal }: ItemSearch) {
    try {
      for await (const { json, address } of fetchPages(links, request, { listKey: "features", signal })) {
        const items = asList(json.features).map((feature) => parseListedItem(feature, address, onlyCollection));
        yield { json, items: onlyCollection ? items.map((item) => applyItemAssets(item, entry.json)) : items };
      }
    } catch (error) {
      if (collections || onlyCollection || !asksForCollection(error)) throw error;
      const firstPage = await fetchCollectionPages(signal)
        .next()
        .catch(() => signal?.throwIfAborted());
      throw new CollectionRequiredError(error, firstPage?.value ?? []);
    }
  }

  async function* fetchCandidates({ batches }: StacSearchPlan, search: ItemSearch): AsyncGenerator<Item> {
    async function* fetchItems(request: LinkRequest): AsyncGenerator<Item> {
      for await (const { items } of fetchResults(request, search)) yield* items;
    }
    for await (const requests of batches)
      yield* mergeSortedItems(requests.map(fetchItems), search.order.length > 0 ? search.order : LATEST_FIRST);
  }

  return {
    name: "A STAC API",
    async *collectionPages(signal) {
      for await (const page of fetchCollectionPages(signal)) yield page.map(parseCollection);
    },
    async *search(search) {
      const plan = planSearch(search);
      yield* filterItems(
        dropRepeatedItems(fetchCandidates(plan, search)),
        plan.isSorted ? { ...search, order: [] } : search,
      );
    },
    async count(filter) {
      const search = { ...filter, order: [], limit: Infinity };
      const { batches, isCounted } = planSearch(search);
      const seen = new Set<string>();
      let isTrusted = isCounted;
      for await (const requests of batches) {
        for (const request of requests) {
          for await (const { json, items } of fetchResults(request, search)) {
            const matching = items.filter((item) => matchesFilter(item, filter));
            for (const { collection, id } of matching) seen.add(JSON.stringify([collection, id]));
            // The server's own count saves reading every page. It is not used once the server has sent an item that
            // does not match. Older servers give the count in the Context extension.
            isTrusted &&= matching.length === items.length;
            const serverCount = asNumber(json.numberMatched ?? asObject(json.context).matched);
            if (isTrusted && serverCount !== undefined && serverCount > ITEMS_PER_PAGE) return serverCount;
          }
        }
      }
      return seen.size;
    },
  };
}
