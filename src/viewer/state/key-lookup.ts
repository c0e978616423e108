import { KEYS, type KeyOptions } from "./keys.js";
import type { ValueType } from "./value-types.js";

type KeyTable = typeof KEYS;

/** The name of a single key, as opposed to a family such as `sel.*`. */
export type KeyName = Exclude<keyof KeyTable, `${string}*`>;

/** The type of a key's value. */
export type KeyValue<Name extends KeyName> = NonNullable<ReturnType<KeyTable[Name]["parse"]>>;

/** What reading a key gives: its value, or undefined if the key is not set and has no default. */
export type KeyResult<Name extends KeyName> = KeyTable[Name] extends { default: unknown }
  ? KeyValue<Name>
  : KeyValue<Name> | undefined;

/** The name of an attribute that the element also has as a property. */
export type AttributeName = {
  [Name in KeyName]: KeyTable[Name] extends { attribute: infer Attribute } ? Attribute : Name;
}[KeyName];

/** A row of the key table, with its name. */
export interface KeyRow extends ValueType<unknown>, KeyOptions<unknown> {
  readonly name: string;
  readonly prop?: Extract<KeyTable[keyof KeyTable], { prop: string }>["prop"];
}

/** The rows of the key table, in the order of a permalink. */
export const KEY_ROWS: readonly KeyRow[] = Object.entries(KEYS).map(([name, row]) => ({ name, ...row }));

/** The attributes that the element observes and also has as properties. */
export const ATTRIBUTE_NAMES = KEY_ROWS.flatMap(({ name, attribute, pattern }) => (pattern ? [] : (attribute ?? name)));

/** Returns the row that a key belongs to. For a key with a layer's prefix, that is the row of the prefix. */
export function findKeyRow(key: string): KeyRow | undefined {
  return KEY_ROWS.find(({ name, pattern }) => pattern?.test(key) ?? name === key);
}

/** Splits a key such as `vs.sel.depth` into its layer's prefix, which may be empty, and the rest. */
export function splitLayerKey(key: string): [prefix: string, ownKey: string] {
  const end = findKeyRow(key)?.scope === "prefix" ? key.indexOf(".") + 1 : 0;
  return [key.slice(0, end), key.slice(end)];
}

/** Returns whether a key can be part of a view, and so of a permalink. */
export function isViewKey(key: string): boolean {
  const [prefix, ownKey] = splitLayerKey(key);
  const scope = findKeyRow(ownKey)?.scope;
  return scope === "layer" || (scope === "map" && !prefix);
}

/** Returns whether a key chooses a slice, or records the label of the chosen one. */
export function isSliceKey(key: string): boolean {
  return key === "tidx" || key === "tlabel" || key.startsWith("sel.");
}

/**
 * Returns the attribute that holds a key, or undefined if a dimension's name in it has characters that HTML forbids.
 */
export function toAttributeName(key: string): string | undefined {
  return /^[\w.:-]+$/.test(key) ? (findKeyRow(key)?.attribute ?? key) : undefined;
}

/** Returns the key of a view that an attribute holds, or undefined for any other attribute. */
export function toViewKey(attribute: string): string | undefined {
  const key = KEY_ROWS.find((row) => row.attribute === attribute)?.name ?? attribute;
  return isViewKey(key) && (findKeyRow(key)?.attribute ?? key) === attribute ? key : undefined;
}
