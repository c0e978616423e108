// Writes a search as the parameters of STAC API Item Search and its extensions.

import { asList, asObject } from "../../model/text/json.js";
import { formatInstant } from "../query/dates.js";
import { DATE_FIELDS } from "../query/filter-items.js";
import { splitAtAntimeridian } from "../query/geometry.js";
import type { ItemFilter, SortKey } from "../query/parse-query.js";
import type { LinkRequest } from "../stac/link-resolver.js";
import type { Condition } from "../types.js";

/** The Query extension's names for the operators. It has `in` too, but stac-fastapi-pgstac rejects that. */
const QUERY_OPERATORS: Partial<Record<Condition["op"], string>> = {
  "=": "eq",
  "!=": "neq",
  "<": "lt",
  "<=": "lte",
  ">": "gt",
  ">=": "gte",
};

type StacSearchParameters = Record<string, unknown>;
/** Tells whether the server lists a conformance class that matches a pattern. */
type ConformanceTest = (pattern: RegExp) => boolean;
/** The parameters that express some of a search's conditions, and how many of them they express. */
type PushedConditions = [StacSearchParameters, count: number];

const isTopLevelField = (field: string): boolean => field === "id" || field === "collection";

/** Writes the body of a search as the query string of a GET, in the forms of STAC API Item Search. */
export function toGetRequest(href: string, parameters: StacSearchParameters): LinkRequest {
  // The link may lead to a local file, which takes no parameters.
  if (!/^https?:/i.test(href)) return { href };
  const url = new URL(href);
  for (const [name, value] of Object.entries(parameters)) {
    if (value === undefined) continue;
    const sortKeys = asList(value)
      .map(asObject)
      .map(({ field, direction }) => (direction === "desc" ? "-" : "+") + field);
    const isJson = typeof value === "object" && !Array.isArray(value);
    url.searchParams.set(name, isJson ? JSON.stringify(value) : String(name === "sortby" ? sortKeys : value));
  }
  return { href: url.href };
}

/**
 * Returns the `bbox` and `datetime` of each request that a filter needs. A box across the antimeridian needs one for
 * each half, because pgstac takes it for the box that goes the other way round the Earth.
 */
export function toBboxesAndDatetime({ bbox, during }: ItemFilter): StacSearchParameters[] {
  const ends = during?.map((end) => (Number.isFinite(end) ? formatInstant(end) : ".."));
  const datetime = !ends || ends.every((end) => end === "..") ? undefined : ends.join("/");
  return (bbox ? splitAtAntimeridian(bbox) : [undefined]).map((half) => ({ bbox: half, datetime }));
}

/** Writes a sort order for the Sort extension. Ties are sorted by id, as they are in every other catalog. */
export function toSortBy(order: readonly SortKey[]): StacSearchParameters[] {
  const keys = order.some(({ field }) => field === "id") ? order : [...order, { field: "id", descending: false }];
  return keys.map(({ field, descending }) => ({
    field: isTopLevelField(field) ? field : `properties.${field}`,
    direction: descending ? "desc" : "asc",
  }));
}

function toQueryExtension(conditions: readonly Condition[]): PushedConditions {
  // The Query extension holds one value for each operator on a field, so a repeated one is not counted.
  const query = new Map<string, StacSearchParameters>();
  for (const { field, op, value } of conditions) {
    const name = QUERY_OPERATORS[op];
    if (name) query.set(field, { ...query.get(field), [name]: value });
  }
  const count = [...query.values()].flatMap(Object.keys).length;
  return [count > 0 ? { query: Object.fromEntries(query) } : {}, count];
}

/** CQL2's `and` and `or` need at least two arguments. */
const joinCql2 = (op: "and" | "or", args: readonly unknown[]): unknown => (args.length > 1 ? { op, args } : args[0]);

function toCql2Filter(conditions: readonly Condition[], conforms: ConformanceTest): PushedConditions {
  const tests = conditions.map(({ field, op, value }) => {
    const compare = (name: string, operand: unknown) => ({ op: name, args: [{ property: field }, operand] });
    if (op !== "in" || conforms(/advanced-comparison-operators/)) return compare(op === "!=" ? "<>" : op, value);
    // Basic CQL2 has no `in`.
    const equalities = value.map((operand) => compare("=", operand));
    return joinCql2("or", equalities);
  });
  return [{ "filter-lang": "cql2-json", filter: joinCql2("and", tests) }, tests.length];
}

/**
 * Translates the conditions that a server can test into the Query extension or the Filter extension's CQL2 JSON, but
 * never into both, which pgstac refuses.
 */
export function pushDownConditions(where: readonly Condition[], conforms: ConformanceTest): PushedConditions {
  const conditions = where.filter(
    ({ field, op, value }) =>
      op !== "like" && [value].flat().length > 0 && !isTopLevelField(field) && !DATE_FIELDS.includes(field),
  );
  const asQuery = toQueryExtension(conforms(/item-search#query/) ? conditions : []);
  // Older versions of stac-fastapi-pgstac spell `neq` as `ne`.
  const suitsQuery = asQuery[1] === conditions.length && conditions.every(({ op }) => op !== "!=");
  const hasCql2 = conforms(/item-search#filter/) && conforms(/cql2-json/);
  return hasCql2 && !suitsQuery ? toCql2Filter(conditions, conforms) : asQuery;
}
