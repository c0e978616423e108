// Compiles filters to SQL. They must match the same items as catalog/query/filter-items.ts does in memory.

import { DATE_FIELDS } from "../../catalog/query/filter-items.js";
import { splitAtAntimeridian } from "../../catalog/query/geometry.js";
import { CLOUD_COVER, type ItemFilter, NUMBER_AS_TEXT } from "../../catalog/query/parse-query.js";
import type { Bbox, Condition, FieldValue } from "../../catalog/types.js";
import { toIndexedDate } from "../db/rows.js";
import { INDEXED_TEXT } from "../db/schema.js";
import { joinWithAnd, joinWithCommas, joinWithOr, type Sql, sql, toJsonb, toTimestamp } from "../db/sql.js";

/** The fields that have an indexed text column of their own. */
export const TEXT_COLUMNS = new Map([
  ["id", sql`id`],
  ["collection", sql`collection`],
  ["index:path", sql`path`],
  ["index:extension", sql`extension`],
  ["index:fingerprint", sql`fingerprint`],
]);

/** A pseudo-field for `like` that matches any text among an item's properties, ignoring case. */
export const FULL_TEXT_FIELD = "index:text";

const OPERATORS = { "=": sql`=`, "!=": sql`<>`, "<": sql`<`, "<=": sql`<=`, ">": sql`>`, ">=": sql`>=` };

/**
 * Lists the paths of keys that a dotted field may mean, in the order in which they are tried. There are several because
 * a key may contain dots itself.
 */
function listKeyPaths(field: string): string[][] {
  const parts = field.split(".");
  return parts.map((_, depth) => [...parts.slice(0, depth), parts.slice(depth).join(".")]);
}

/** Returns the SQL for a field's value as jsonb, which is null if the item lacks the field. */
export function selectField(field: string): Sql {
  const column = TEXT_COLUMNS.get(field);
  if (column) return sql`to_jsonb(${column})`;
  const candidates = listKeyPaths(field).map((keys) =>
    keys.reduce((from, key) => sql`${from} -> ${key}::text`, sql`properties`),
  );
  const value = sql`coalesce(${joinWithCommas(candidates)})`;
  if (field !== CLOUD_COVER) return value;
  // Cloud cover is a number, although some catalogs write it as text.
  const text = sql`(${value} #>> '{}')`;
  return sql`(case when ${text} ~ ${NUMBER_AS_TEXT.source}::text then to_jsonb(${text}::float8) else ${value} end)`;
}

/** Converts a jsonb scalar to text that sorts by its bytes, whatever the database's locale. */
export const jsonbToText = (value: Sql): Sql => sql`((${value} #>> '{}') collate "C")`;

/** Escapes a lone backslash at the end of a `like` pattern, which PostgreSQL would refuse. */
const fixTrailingBackslash = (text: string): string =>
  text.replace(/\\(.|$)/gs, (pair, next) => (next ? pair : "\\\\"));

const toJsonbArray = (values: readonly unknown[]): Sql => sql`array(select jsonb_array_elements(${toJsonb(values)}))`;

function compileColumnCondition(column: Sql, { op, value }: Condition): Sql {
  if (op === "like") return sql`${column} like ${fixTrailingBackslash(value)}::text`;
  if (op === "in") return sql`${column} = any(${value.filter((operand) => typeof operand === "string")}::text[])`;
  return typeof value === "string" ? sql`${column} ${OPERATORS[op]} ${value}::text` : sql`false`;
}

function compilePropertyCondition({ field, op, value }: Condition): Sql {
  const fieldValue = selectField(field);
  if (op === "like")
    return sql`jsonb_typeof(${fieldValue}) = 'string' and ${jsonbToText(fieldValue)} like ${fixTrailingBackslash(value)}::text`;
  const isDate = DATE_FIELDS.includes(field);
  const comparableValue = isDate ? sql`coalesce(dates -> ${field}::text, ${fieldValue})` : fieldValue;
  const toComparable = (operand: FieldValue): FieldValue => (isDate ? (toIndexedDate(operand) ?? operand) : operand);
  if (op === "=" || op === "in") {
    const values = [value].flat().map(toComparable);
    const isAmong = sql`${comparableValue} = any(${toJsonbArray(values)})`;
    if (isDate || field === CLOUD_COVER) return isAmong;
    // The test for containment is redundant, but it is the only one that can use the GIN index on the properties.
    const containedObjects = listKeyPaths(field).flatMap((keys) =>
      values.map((operand) => keys.reduceRight<unknown>((inner, key) => ({ [key]: inner }), operand)),
    );
    return sql`properties @> any(${toJsonbArray(containedObjects)}) and ${isAmong}`;
  }
  const bound = toComparable(value);
  const comparison =
    typeof bound === "string"
      ? sql`${jsonbToText(comparableValue)} ${OPERATORS[op]} ${bound}::text`
      : sql`${comparableValue} ${OPERATORS[op]} ${toJsonb(bound)}`;
  return sql`jsonb_typeof(${comparableValue}) = ${typeof bound}::text and ${comparison}`;
}

/** Returns whether a condition searches all of an item's text. */
export const isTextSearch = (condition: Condition): condition is Condition & { op: "like" } =>
  condition.field === FULL_TEXT_FIELD && condition.op === "like";

/** The first test is looser than the second, but it is the one that can use the trigram index. */
function compileTextSearch(text: string): Sql {
  const pattern = fixTrailingBackslash(text);
  // In the indexed JSON, a quote, a backslash and a control character each take several characters.
  const loosePattern = pattern.replace(/\\?./gsu, (token) => (/^_$|["\\\p{Cc}]$/u.test(token) ? "%" : token));
  return sql`${INDEXED_TEXT} like lower(${`%${loosePattern}%`}::text) and exists (
    select from jsonb_path_query(properties, 'strict $.** ? (@.type() == "string")') as text
    where lower(text #>> '{}') like lower(${pattern}::text))`;
}

/** Compiles one condition on a field to SQL. */
export function compileCondition(condition: Condition): Sql {
  if (isTextSearch(condition)) return compileTextSearch(condition.value);
  const column = TEXT_COLUMNS.get(condition.field);
  return column ? compileColumnCondition(column, condition) : compilePropertyCondition(condition);
}

/**
 * Returns the SQL boxes to compare with the `area` column. An area starts between -180 and 180 and may extend up to 360
 * degrees further east, so each box is also shifted by 360 degrees.
 */
export function toSqlBoxes(bbox: Bbox): Sql[] {
  return splitAtAntimeridian(bbox)
    .flatMap(([west, south, east, north]) =>
      [0, 360, ...(east === 180 ? [-360] : [])].map((shift) => String([west + shift, south, east + shift, north])),
    )
    .map((box) => sql`${box}::text::box`);
}

/**
 * Compiles a filter to an SQL condition. It is exact except for `bbox`, which it tests against each item's bounding box
 * rather than its geometry.
 */
export function compileFilter({ archived, ids, collections, bbox, during, where }: ItemFilter): Sql {
  const isDuring = during && sql`during && tstzrange(${toTimestamp(during[0])}, ${toTimestamp(during[1])}, '[]')`;
  const parts = [
    archived ? sql`archived is not null` : sql`archived is null`,
    ids && sql`id = any(${ids}::text[])`,
    collections && sql`collection = any(${collections}::text[])`,
    bbox && joinWithOr(toSqlBoxes(bbox).map((box) => sql`area && ${box}`)),
    isDuring,
    ...where.map(compileCondition),
  ];
  return joinWithAnd(parts.filter((part) => part !== undefined));
}
