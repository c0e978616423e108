import { VERSION_KEYS } from "../../formats/icechunk/version-keys.js";

type Keys = Readonly<Record<string, string | undefined>>;

/** Returns the keys of a view that choose a version of a repository, in a fixed order. */
export function pickVersionKeys(view: Keys): Keys {
  return Object.fromEntries(VERSION_KEYS.flatMap((key) => (view[key] === undefined ? [] : [[key, view[key]]])));
}

/** Returns whether a view chooses a version. */
export function hasVersionKey(view: Keys): boolean {
  return VERSION_KEYS.some((key) => view[key] !== undefined);
}

/** Returns the changes that choose a version. The three keys are one setting, so those that are not given are removed. */
export function chooseVersion({ branch, tag, snapshot }: Keys): Keys {
  return { branch, tag, snapshot };
}
