import { badQueryError, CLOUD_COVER, parseItemFilter } from "./query/parse-query.js";
import { SCALING_MODES } from "./stack/asset-reader.js";
import { SCENE_GROUPINGS } from "./stack/scene-groups.js";
import type { StackSettings } from "./stack/stack.js";
import type { Bbox, Condition, FieldValue, Query } from "./types.js";

/** A search and the settings of its stack, as text: the command's flags, or a permalink's keys without `catalog.`. */
export type SearchText = Readonly<Record<string, string | undefined>>;

const KEY_PREFIX = "catalog.";

/** Returns the keys that start with `catalog.` and have a value, without that prefix. */
export function extractSearchText(keys: SearchText): SearchText {
  return Object.fromEntries(
    Object.entries(keys).flatMap(([key, text]) =>
      key.startsWith(KEY_PREFIX) && text ? [[key.slice(KEY_PREFIX.length), text]] : [],
    ),
  );
}

const parseList = (text: string | undefined): string[] | undefined => text?.split(",").map((word) => word.trim());
const parseNumber = (text: string): number => (text.trim() === "" ? Number.NaN : Number(text));

/** Reads a value as a number or a boolean if it looks like one. Quotes keep it as text, and so does a leading zero. */
function parseFieldValue(text: string): FieldValue {
  const quoted = /^(["'])(.*)\1$/s.exec(text)?.[2];
  if (quoted !== undefined) return quoted;
  if (text === "true" || text === "false") return text === "true";
  return /^-?(0|[1-9]\d*)?(\.\d+)?(e[+-]?\d+)?$/i.test(text) && Number.isFinite(parseNumber(text))
    ? Number(text)
    : text;
}

/**
 * Parses a condition such as `eo:cloud_cover<20`, `platform=landsat-8,landsat-9` or `id~S2A*`. A list after `=` matches
 * any of its values, and `~` matches a pattern with the wildcards `*` and `?`.
 */
export function parseCondition(text: string): Condition {
  const [, field, op, rest] = /^\s*([^<>=!~]*[^<>=!~\s])\s*(<=|>=|!=|==?|<|>|~)\s*([^<>=\s].*?)\s*$/s.exec(text) ?? [];
  if (!field)
    throw badQueryError(`"${text}" is not a condition. Write it like eo:cloud_cover<20, platform=a,b or id~S2A*.`);
  if (op === "~")
    return {
      field,
      op: "like",
      value: rest
        .replace(/[%_\\]/g, "\\$&")
        .replaceAll("*", "%")
        .replaceAll("?", "_"),
    };
  const isAlwaysText = field === "id" || field === "collection";
  const values = (op[0] === "=" ? (rest.match(/"[^"]*"|'[^']*'|[^,\s][^,]*/g) ?? []) : [rest]).map((part) =>
    isAlwaysText && !/^["']/.test(part) ? part.trim() : parseFieldValue(part.trim()),
  );
  return values.length === 1
    ? { field, op: op.replace("==", "=") as "=", value: values[0] }
    : { field, op: "in", value: values };
}

function parsePositiveNumber(key: string, text: string | undefined, mayBeZero: boolean): number | undefined {
  const number = text === undefined ? undefined : parseNumber(text);
  if (number === undefined || (Number.isFinite(number) && (number > 0 || (mayBeZero && number === 0)))) return number;
  throw badQueryError(`The ${key} must be a number ${mayBeZero ? "of 0 or more" : "above 0"}, not "${text}".`);
}

function parseChoice<Word extends string>(
  key: string,
  text: string | undefined,
  words: readonly Word[],
): Word | undefined {
  if (text === undefined || words.includes(text as Word)) return text as Word | undefined;
  throw badQueryError(`The ${key} must be one of ${words.join(", ")}, not "${text}".`);
}

/** Parses and checks the keys that filter items. The conditions of `where` are separated by semicolons. */
export function parseQueryText({ bbox, datetime, collections, ids, cloud, where }: SearchText): Query {
  const sides = parseList(bbox)?.map(parseNumber);
  if (sides?.some(Number.isNaN))
    throw badQueryError(`"${bbox}" is not a bounding box. Give WEST,SOUTH,EAST,NORTH in degrees.`);
  const maxCloudCover = parsePositiveNumber("cloud cover", cloud, true);
  const conditions = (where?.match(/(?:"[^"]*"|[^;])+/g) ?? []).map(parseCondition);
  const query: Query = {
    datetime,
    collections: parseList(collections),
    ids: parseList(ids),
    where:
      maxCloudCover === undefined
        ? conditions
        : [...conditions, { field: CLOUD_COVER, op: "<=", value: maxCloudCover }],
  };
  return { ...query, bbox: parseItemFilter({ ...query, bbox: sides as Bbox | undefined }).bbox };
}

/** Parses and checks the keys that choose the bands and the grid of a stack. */
export function parseStackSettings(text: SearchText): StackSettings {
  return {
    bbox: parseQueryText({ bbox: text.bbox }).bbox,
    assets: parseList(text.assets),
    crs: text.projection,
    resolution: parsePositiveNumber("resolution", text.resolution, false),
    scaling: parseChoice("scaling", text.scaling, SCALING_MODES),
    group: parseChoice("group", text.group, SCENE_GROUPINGS),
  };
}
