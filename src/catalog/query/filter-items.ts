import { asObject } from "../../model/text/json.js";
import type { Condition, FieldValue, Item } from "../types.js";
import { getItemInstant, getItemInterval, parseDateInterval } from "./dates.js";
import { footprintIntersectsBbox } from "./geometry.js";
import type { ItemFilter, ItemSearch, SortKey } from "./parse-query.js";
import { isFieldValue, normalizeFieldValue } from "./parse-query.js";

/** The properties that STAC's common metadata defines as dates. They are compared as instants, not as text. */
export const DATE_FIELDS = ["datetime", "start_datetime", "end_datetime", "created", "updated"];

/**
 * Follows a dotted path into nested objects. A key may contain dots itself, so the whole path is tried as a key first.
 */
function getNestedValue(holder: unknown, path: string): unknown {
  const object = asObject(holder);
  if (Object.hasOwn(object, path)) return object[path];
  const dot = path.indexOf(".");
  return dot > 0 && Object.hasOwn(object, path.slice(0, dot))
    ? getNestedValue(object[path.slice(0, dot)], path.slice(dot + 1))
    : undefined;
}

/**
 * Returns the value of an item's field. It is null if the item lacks the field, or the field holds a list or an object.
 */
export function getItemField(item: Item, field: string): FieldValue | null {
  const value = field === "id" || field === "collection" ? item[field] : getNestedValue(item.properties, field);
  return isFieldValue(value) ? normalizeFieldValue(field, value) : null;
}

/** Compares two values for sorting. Numbers come first, then text, then booleans, then null. */
export function compareFieldValues(a: FieldValue | null, b: FieldValue | null): number {
  const rank = (value: unknown) => ["number", "string", "boolean", "object"].indexOf(typeof value);
  if (a === null || b === null || typeof a !== typeof b) return rank(a) - rank(b);
  return a < b ? -1 : Number(a > b);
}

/**
 * Tests text against an SQL `LIKE` pattern. It backtracks only to the last `%`, so no pattern can take as long as it
 * could as a regular expression.
 */
function matchesLikePattern(text: string, pattern: string): boolean {
  const [characters, tokens] = [[...text], pattern.match(/\\.|./gsu) ?? []];
  let [at, tokenIndex, lastWildcard, resumeIndex] = [0, 0, -1, 0];
  while (at < characters.length) {
    const wanted = tokens[tokenIndex];
    if (wanted === "%") [lastWildcard, resumeIndex] = [tokenIndex++, at];
    else if (wanted === "_" || wanted?.replace(/^\\(?=.)/s, "") === characters[at])
      [at, tokenIndex] = [at + 1, tokenIndex + 1];
    else if (lastWildcard < 0) return false;
    else [at, tokenIndex] = [++resumeIndex, lastWildcard + 1];
  }
  return tokens.slice(tokenIndex).every((rest) => rest === "%");
}

function matchesCondition(item: Item, { field, op, value }: Condition): boolean {
  const found = getItemField(item, field);
  if (op === "like") return typeof found === "string" && matchesLikePattern(found, value);
  const toComparable = (operand: FieldValue | null) =>
    DATE_FIELDS.includes(field) ? (parseDateInterval(operand)?.[0] ?? operand) : operand;
  const itemValue = toComparable(found);
  if (op === "in") return value.some((operand) => toComparable(operand) === itemValue);
  if (typeof itemValue !== typeof toComparable(value)) return false;
  const sign = compareFieldValues(itemValue, toComparable(value));
  return { "=": sign === 0, "!=": sign !== 0, "<": sign < 0, "<=": sign <= 0, ">": sign > 0, ">=": sign >= 0 }[op];
}

/** Returns whether an item passes a filter. `archived` is not tested, because only the driver knows it. */
export function matchesFilter(item: Item, { ids, collections, during, where, bbox }: ItemFilter): boolean {
  if (ids && !ids.includes(item.id)) return false;
  if (collections && !collections.includes(item.collection ?? "")) return false;
  const interval = during && getItemInterval(item);
  if (during && !(interval && interval[0] <= during[1] && interval[1] >= during[0])) return false;
  return (
    where.every((condition) => matchesCondition(item, condition)) && (!bbox || footprintIntersectsBbox(item, bbox))
  );
}

function getSortValue(item: Item, field: string): FieldValue | null {
  if (field === "datetime") return getItemInstant(item) ?? null;
  return DATE_FIELDS.includes(field)
    ? (parseDateInterval(item.properties[field])?.[0] ?? null)
    : getItemField(item, field);
}

/** An item with its value for each key of a sort order. */
interface KeyedItem {
  readonly item: Item;
  readonly values: readonly (FieldValue | null)[];
}

function toKeyedItem(item: Item, order: readonly SortKey[]): KeyedItem {
  return { item, values: order.map(({ field }) => getSortValue(item, field)) };
}

function compareKeyedItems(a: KeyedItem, b: KeyedItem, order: readonly SortKey[]): number {
  for (const [at, { descending }] of order.entries()) {
    const sign = compareFieldValues(a.values[at], b.values[at]);
    if (sign !== 0) return descending && a.values[at] !== null && b.values[at] !== null ? -sign : sign;
  }
  return compareFieldValues(a.item.id, b.item.id);
}

/**
 * Returns the items in a sort order. Those that lack a field come last in either direction, and ties are sorted by id.
 */
export function sortItems(items: readonly Item[], order: readonly SortKey[]): Item[] {
  return items
    .map((item) => toKeyedItem(item, order))
    .sort((a, b) => compareKeyedItems(a, b, order))
    .map(({ item }) => item);
}

/** Merges sequences that are each in a sort order into one that is too. It reads one item ahead in each. */
export async function* mergeSortedItems(
  sequences: readonly AsyncIterator<Item>[],
  order: readonly SortKey[],
): AsyncGenerator<Item> {
  const readNext = async (sequence: AsyncIterator<Item>) => {
    const next = await sequence.next();
    return next.done ? [] : [{ ...toKeyedItem(next.value, order), sequence }];
  };
  let heads = (await Promise.all(sequences.map(readNext))).flat();
  while (heads.length > 0) {
    const [first, ...others] = heads.sort((a, b) => compareKeyedItems(a, b, order));
    yield first.item;
    heads = [...others, ...(await readNext(first.sequence))];
  }
}

/**
 * Yields the candidates that match a search. With no sort order it yields each as it arrives. With one it must read
 * them all, but it holds only about twice `limit` of them at a time.
 */
export async function* filterItems(
  candidates: AsyncIterable<Item> | Iterable<Item>,
  search: ItemSearch,
): AsyncGenerator<Item> {
  let kept: Item[] = [];
  for await (const item of candidates) {
    search.signal?.throwIfAborted();
    if (!matchesFilter(item, search)) continue;
    if (search.order.length === 0) yield item;
    else kept.push(item);
    if (kept.length > 2 * search.limit + 1000) kept = sortItems(kept, search.order).slice(0, search.limit);
  }
  yield* sortItems(kept, search.order);
}
