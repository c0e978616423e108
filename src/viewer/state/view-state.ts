import { splitFragment } from "../../store/address.js";
import { isViewKey, type KeyName, type KeyResult, type KeyValue, splitLayerKey } from "./key-lookup.js";
import { KEYS, type KeyOptions } from "./keys.js";
import type { ValueType } from "./value-types.js";
import { chooseVersion, hasVersionKey } from "./version-keys.js";

/**
 * All the viewer's settings, as the keys and texts of a permalink. The URL, the element's attributes and the panels
 * all read and write this one object. As a set of changes, it removes each key whose value is undefined.
 */
export type ViewState = Readonly<Record<string, string | undefined>>;

/** Returns the keys of a view that pass a test. */
export function filterKeys(view: ViewState, isKept: (key: string) => unknown): ViewState {
  return Object.fromEntries(Object.entries(view).filter(([key]) => isKept(key)));
}

/** Builds a view from keys and texts. Unknown keys and empty texts are dropped. */
export function createView(entries: Iterable<[string, string | undefined]>): ViewState {
  return Object.fromEntries([...entries].filter(([key, text]) => isViewKey(key) && text));
}

/** Returns a view with some keys set or removed. */
export function applyChanges(view: ViewState, changes: ViewState): ViewState {
  // HTML lower-cases attribute names, so `sel.z` must replace `sel.Z`.
  const changed = Object.keys(changes).map((key) => key.toLowerCase());
  const kept = Object.entries(view).filter(([key]) => !changed.includes(key.toLowerCase()));
  return createView([...kept, ...Object.entries(changes)]);
}

/** Returns the changes that remove some keys. */
export function clearKeys(keys: readonly string[]): ViewState {
  return Object.fromEntries(keys.map((key) => [key, undefined]));
}

/** Returns a view with a prefix in front of each key. */
export function prefixKeys(prefix: string, view: ViewState): ViewState {
  return Object.fromEntries(Object.entries(view).map(([key, text]) => [prefix + key, text]));
}

/** Returns the address of each layer that has one of its own, without any fragment. */
export function listSourceUrls(view: ViewState): string[] {
  return Object.entries(view).flatMap(([key, url]) =>
    url && splitLayerKey(key)[1] === "url" ? splitFragment(url).address : [],
  );
}

/**
 * Moves the keys in a source's own fragment, as in `cube.zarr#var=sst&tidx=20`, into the view. Where both set a key,
 * the view wins. Where the two name different variables, the fragment's keys are dropped, but for its version.
 */
export function expandSourceFragment(view: ViewState): ViewState {
  // The keys of a vector file, such as `layer`, are not those of a view.
  if (view.url === undefined || /\.(shp|gpkg|km[lz]|fgb|[ct]sv)#|#layer=\D/i.test(view.url)) return view;
  const { address, keys } = splitFragment(view.url);
  const isSameVariable = view.var === undefined || keys.var === undefined || view.var === keys.var;
  const version = chooseVersion(hasVersionKey(view) ? view : keys);
  // A whole permalink may have been pasted as the source. Its fragment then has a `url` key of its own.
  return applyChanges(isSameVariable ? createView(Object.entries(keys)) : {}, {
    ...view,
    ...version,
    url: keys.url ?? address,
  });
}

/** Returns the notice for a key whose text is not valid. */
export function describeInvalidKey(view: ViewState, key: string, { expected }: ValueType<unknown>): string {
  return `${key}=${view[key]} is not ${expected}.`;
}

/**
 * Reads a key as a given type, for a panel's key whose valid values depend on the data. Returns undefined if the key
 * is absent or invalid, and adds a notice if it is invalid.
 */
export function readValue<Value>(
  view: ViewState,
  key: string,
  type: ValueType<Value>,
  notices?: string[],
): Value | undefined {
  const text = view[key];
  if (text === undefined) return undefined;
  const value = type.parse(text);
  if (value === undefined) notices?.push(describeInvalidKey(view, key, type));
  return value;
}

/** Returns the typed value of a key, or its default if it is absent or invalid. An invalid text adds a notice. */
export function readKey<Name extends KeyName>(view: ViewState, name: Name, notices?: string[]): KeyResult<Name> {
  const row: ValueType<unknown> & KeyOptions<unknown> = KEYS[name];
  return (readValue(view, name, row, notices) ?? row.default) as KeyResult<Name>;
}

/** Returns the changes that give keys typed values. A key is removed if its value is undefined or its default. */
export function printKeys(values: { readonly [Name in KeyName]?: KeyValue<Name> }): ViewState {
  const entries = Object.entries(values).map(([name, value]) => {
    const row: ValueType<unknown> & KeyOptions<unknown> = KEYS[name as KeyName];
    return [name, value === undefined || value === row.default ? undefined : row.print(value)];
  });
  return Object.fromEntries(entries);
}
