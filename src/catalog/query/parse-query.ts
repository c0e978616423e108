import { RasterLensError } from "../../model/error.js";
import { asObject } from "../../model/text/json.js";

import type { Bbox, Condition, FieldValue, Query, SearchQuery } from "../types.js";
import { parseDatetimeQuery, type UtcInterval } from "./dates.js";
import { checkBbox } from "./geometry.js";

/** A `Query` that has been checked, in the form that drivers take. */
export interface ItemFilter {
  readonly bbox?: Bbox;
  /** The interval of `datetime`. An open end is infinite. An item with no date never matches an interval. */
  readonly during?: UtcInterval;
  readonly collections?: readonly string[];
  readonly ids?: readonly string[];
  readonly where: readonly Condition[];
  readonly archived: boolean;
  readonly signal?: AbortSignal;
}

/** One field of a sort order. */
export interface SortKey {
  readonly field: string;
  readonly descending: boolean;
}

/** A `SearchQuery` that has been checked, in the form that drivers take. */
export interface ItemSearch extends ItemFilter {
  readonly order: readonly SortKey[];
  /** It is infinite if there is no limit. A driver is never given 0. */
  readonly limit: number;
  /** A driver may use this to read less. It need not, because `createCatalog` drops the other fields. */
  readonly fields?: readonly string[];
}

/** The property that holds cloud cover in percent, from STAC's electro-optical extension. */
export const CLOUD_COVER = "eo:cloud_cover";
/** Matches a decimal number. PostgreSQL reads the pattern in the same way. */
export const NUMBER_AS_TEXT = /^ *[+-]?([0-9]{1,30}([.][0-9]{0,60})?|[.][0-9]{1,60})([eE][+-]?[0-9]{1,2})? *$/;

const COMPARISONS = ["=", "!=", "<", "<=", ">", ">="];
const QUERY_KEYS = [
  "bbox",
  "datetime",
  "collections",
  "ids",
  "where",
  "archived",
  "signal",
  "order",
  "limit",
  "fields",
];

/** Creates the error for a query that is not valid. */
export function badQueryError(message: string): RasterLensError {
  return new RasterLensError("bad-selection", message);
}

/** Returns whether a value is text, a boolean or a finite number, which are all that a condition can compare. */
export function isFieldValue(value: unknown): value is FieldValue {
  return typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
}

/** Returns a field's value as it is compared. Cloud cover is a number, although some catalogs write it as text. */
export function normalizeFieldValue(field: string, value: FieldValue): FieldValue {
  return field === CLOUD_COVER && typeof value === "string" && NUMBER_AS_TEXT.test(value) ? Number(value) : value;
}

/** Returns `names` if it is a list of non-empty strings. Otherwise it throws an error whose subject is `what`. */
export function checkNames(what: string, names: unknown): readonly string[] {
  if (Array.isArray(names) && names.every((name) => typeof name === "string" && name !== "")) return names;
  throw badQueryError(`${what} must be a list of names, not ${JSON.stringify(names)}.`);
}

function checkCondition(condition: unknown): Condition {
  const { field, op, value } = asObject(condition);
  const isValid =
    (op === "in" && Array.isArray(value) && value.every(isFieldValue)) ||
    (op === "like" && typeof value === "string") ||
    (COMPARISONS.includes(op as string) && isFieldValue(value));
  if (isValid && typeof field === "string" && field !== "") {
    const normalize = (operand: unknown) =>
      op === "like" ? operand : normalizeFieldValue(field, operand as FieldValue);
    return { field, op, value: Array.isArray(value) ? value.map(normalize) : normalize(value) } as Condition;
  }
  const advice = `Write { field, op, value }, with one of ${COMPARISONS.join(" ")} like in.`;
  throw badQueryError(`${JSON.stringify(condition)} is not a condition. ${advice}`);
}

/** Checks a query from the user and parses its dates. An unknown key is an error, since it may be a misspelt filter. */
export function parseItemFilter(query: Query = {}): ItemFilter {
  const unknownKey = Object.keys(query).find((key) => !QUERY_KEYS.includes(key));
  if (unknownKey !== undefined)
    throw badQueryError(`A query has no "${unknownKey}". It takes: ${QUERY_KEYS.join(", ")}.`);
  const { bbox, datetime, collections, ids, where = [], archived, signal } = query;
  return {
    bbox: bbox === undefined ? undefined : checkBbox(bbox),
    during: datetime === undefined ? undefined : parseDatetimeQuery(datetime),
    collections: collections === undefined ? undefined : checkNames("collections", collections),
    ids: ids === undefined ? undefined : checkNames("ids", ids),
    where: [where].flat().map(checkCondition),
    archived: archived === true,
    signal,
  };
}

/** Checks a search from the user, with its order, limit and fields. */
export function parseItemSearch(query: SearchQuery = {}): ItemSearch {
  const { order = [], limit = Infinity, fields } = query;
  if (limit !== Infinity && !(Number.isInteger(limit) && limit >= 0)) {
    throw badQueryError(`The limit must be a whole number, not ${JSON.stringify(limit)}.`);
  }
  return {
    ...parseItemFilter(query),
    order: checkNames("order", order).map((key) => ({ field: key.replace(/^[+-]/, ""), descending: key[0] === "-" })),
    limit,
    fields: fields === undefined ? undefined : checkNames("fields", fields),
  };
}
