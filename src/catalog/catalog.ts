import { RasterLensError } from "../model/error.js";
import { asObject, asText, isObject } from "../model/text/json.js";
import type { CatalogDriver } from "./drivers/driver.js";
import { formatInstant, getItemInterval } from "./query/dates.js";
import { compareFieldValues, getItemField } from "./query/filter-items.js";
import { computeItemBbox, mergeBboxes } from "./query/geometry.js";
import type { ItemFilter } from "./query/parse-query.js";
import { badQueryError, checkNames, parseItemFilter, parseItemSearch } from "./query/parse-query.js";
import type { Bbox, Capabilities, Catalog, CatalogWriter, Extent, FieldValue, Item, SearchQuery } from "./types.js";

/** How many characters of an ISO 8601 date name each kind of period. */
const PERIOD_PREFIX_LENGTHS = { year: 4, month: 7, day: 10 };
const ALWAYS_RETURNED_PROPERTIES = ["datetime", "start_datetime", "end_datetime"];

/** Collects an async iterable into an array, as `Array.fromAsync` does from Node 22 on. */
export async function collectAll<T>(values: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const value of values) all.push(value);
  return all;
}

/** Returns whether a property is part of the result when a query's `fields` are these. */
export function isPropertySelected(property: string, fields: readonly string[]): boolean {
  return (
    ALWAYS_RETURNED_PROPERTIES.includes(property) ||
    fields.some((field) => field === property || field.startsWith(`${property}.`))
  );
}

/** Returns a copy of an item with only the properties, assets and links that a query's `fields` select. */
export function selectFields(item: Item, fields: readonly string[]): Item {
  return {
    ...item,
    properties: Object.fromEntries(
      Object.entries(item.properties).filter(([name]) => isPropertySelected(name, fields)),
    ),
    assets: fields.includes("assets") ? item.assets : {},
    links: fields.includes("links") ? (item.links ?? []) : [],
  };
}

function checkDistinctIds(ids: readonly string[]): void {
  const seen = new Set<string>();
  for (const id of ids) {
    if (seen.has(id)) throw new RasterLensError("exists", `The id "${id}" is given twice.`);
    seen.add(id);
  }
}

function checkItems(items: readonly Item[]): readonly Item[] {
  if (!Array.isArray(items)) throw badQueryError("Give a list of items.");
  for (const item of items) {
    const { type, id, properties, assets } = asObject(item);
    const hasHrefs = isObject(assets) && Object.values(assets).every((asset) => asText(asObject(asset).href));
    if (type === "Feature" && asText(id) && isObject(properties) && hasHrefs) continue;
    const needs = 'the type "Feature", an id, properties, and assets that each have an href';
    throw new RasterLensError("corrupt", `${asText(id) ?? "An item"} is not a STAC item, which needs ${needs}.`);
  }
  checkDistinctIds(items.map(({ id }) => id));
  return items;
}

function withValidation(writer: CatalogWriter): CatalogWriter {
  return {
    add: async (items) => writer.add(checkItems(items)),
    update: async (items) => writer.update(checkItems(items)),
    archive: async (ids) => writer.archive([...new Set(checkNames("ids", ids))]),
    restore: async (ids) => writer.restore([...new Set(checkNames("ids", ids))]),
  };
}

async function countByKey<Key>(items: AsyncIterable<Item>, getKey: (item: Item) => Key): Promise<[Key, number][]> {
  const counts = new Map<Key, number>();
  for await (const item of items) {
    const key = getKey(item);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return [...counts];
}

async function computeItemsExtent(items: AsyncIterable<Item>): Promise<Extent> {
  const boxes: Bbox[] = [];
  let [start, end] = [Infinity, -Infinity];
  for await (const item of items) {
    const [box, interval] = [computeItemBbox(item), getItemInterval(item)];
    if (box) boxes.push(box);
    if (interval) [start, end] = [Math.min(start, interval[0]), Math.max(end, interval[1])];
  }
  return {
    bbox: mergeBboxes(boxes) ?? null,
    interval: start <= end ? [formatInstant(start), formatInstant(end)] : null,
  };
}

/**
 * Builds the public `Catalog` on a driver. It checks every argument, and derives from the driver's `search` whatever
 * the driver does not implement itself.
 */
export function createCatalog(driver: CatalogDriver): Catalog {
  const capabilities: Capabilities = { write: false, transactions: false, persistence: false, ...driver.capabilities };
  const searchAll = (filter: ItemFilter, ...fields: string[]) =>
    driver.search({ ...filter, order: [], limit: Infinity, fields });

  async function transact<T>(
    capability: keyof Capabilities,
    callName: string,
    work: (writer: CatalogWriter) => Promise<T>,
  ) {
    if (capabilities[capability] && driver.transaction)
      return driver.transaction((writer) => work(withValidation(writer)));
    const advice = "Copy its items to a catalog in memory, or to an index.";
    throw new RasterLensError(
      "unsupported",
      `${driver.name} lacks "${capability}", which ${callName} needs. ${advice}`,
    );
  }

  async function* search(query?: SearchQuery): AsyncGenerator<Item> {
    const checked = parseItemSearch(query);
    checked.signal?.throwIfAborted();
    let remaining = checked.limit;
    if (remaining === 0 || checked.ids?.length === 0 || checked.collections?.length === 0) return;
    for await (const item of driver.search(checked)) {
      yield checked.fields ? selectFields(item, checked.fields) : item;
      if (--remaining === 0) return;
    }
  }

  async function countBy(field: string, filter: ItemFilter): Promise<{ value: FieldValue | null; count: number }[]> {
    const counts = driver.countBy
      ? await driver.countBy(field, filter)
      : (await countByKey(searchAll(filter, field), (item) => getItemField(item, field))).map(([value, count]) => ({
          value,
          count,
        }));
    return counts.sort((a, b) => compareFieldValues(a.value, b.value));
  }

  const get: Catalog["get"] = async (id, { signal } = {}) =>
    (await collectAll(search({ ids: [id], limit: 1, signal })))[0];

  return {
    capabilities: Object.freeze(capabilities),
    search,
    get,
    has: async (id, options) => (await get(id, options)) !== undefined,
    async getMany(ids, { signal } = {}) {
      const found = new Map((await collectAll(search({ ids, signal }))).map((item) => [item.id, item]));
      return ids.flatMap((id) => found.get(id) ?? []);
    },
    async collections({ signal } = {}) {
      if (driver.collectionPages) return (await collectAll(driver.collectionPages(signal))).flat();
      if (driver.collections) return driver.collections(signal);
      const counts = await countBy("collection", parseItemFilter({ signal }));
      return counts.flatMap(({ value }) => (value === null ? [] : [{ id: String(value) }]));
    },
    async count(query) {
      const filter = parseItemFilter(query);
      if (filter.ids?.length === 0 || filter.collections?.length === 0) return 0;
      if (driver.count) return driver.count(filter);
      let count = 0;
      for await (const _ of searchAll(filter)) count++;
      return count;
    },
    countBy: async (field, query) => countBy(checkNames("The field", [field])[0], parseItemFilter(query)),
    async countThroughTime(period, query) {
      if (!Object.hasOwn(PERIOD_PREFIX_LENGTHS, period))
        throw badQueryError(`"${period}" is not one of year, month and day.`);
      const getPeriod = (item: Item) => {
        const interval = getItemInterval(item);
        return interval ? formatInstant(interval[0]).slice(0, PERIOD_PREFIX_LENGTHS[period]) : "";
      };
      const counts = driver.countThroughTime
        ? await driver.countThroughTime(period, parseItemFilter(query))
        : (await countByKey(searchAll(parseItemFilter(query)), getPeriod)).map(([period, count]) => ({
            period,
            count,
          }));
      return counts.filter(({ period }) => period).sort((a, b) => compareFieldValues(a.period, b.period));
    },
    extent: async (query) =>
      driver.extent ? driver.extent(parseItemFilter(query)) : computeItemsExtent(searchAll(parseItemFilter(query))),
    add: (items) => transact("write", "add", (writer) => writer.add(items)),
    update: (items) => transact("write", "update", (writer) => writer.update(items)),
    archive: (ids) => transact("write", "archive", (writer) => writer.archive(ids)),
    restore: (ids) => transact("write", "restore", (writer) => writer.restore(ids)),
    transaction: (work) => transact("transactions", "a transaction", work),
    close: async () => driver.close?.(),
  };
}
