import { removeSecrets } from "../../store/address.js";
import { findKeyRow, KEY_ROWS, type KeyRow, splitLayerKey } from "./key-lookup.js";
import { createView, type ViewState } from "./view-state.js";

/** Returns the view in a permalink's fragment, which may start with "#". */
export function parsePermalink(text: string): ViewState {
  return createView(new URLSearchParams(text.replace(/^#/, "")));
}

/** Returns keys in the order of the key table. The keys of one family are in alphabetical order, and layers by number. */
export function sortKeys(keys: readonly string[]): string[] {
  const ranked = keys.map((key) => {
    const [prefix, ownKey] = splitLayerKey(key);
    // The keys of a numbered layer are in the order of the table too. Those of `vs.` have always been alphabetical.
    const number = Number(prefix.slice(1, -1)) || 0;
    const findRank = (name: string): number => KEY_ROWS.indexOf(findKeyRow(name) as KeyRow);
    return { key, rank: findRank(key), number, ownRank: number && findRank(ownKey) };
  });
  return ranked
    .sort((a, b) => a.rank - b.rank || a.number - b.number || a.ownRank - b.ownRank || (a.key < b.key ? -1 : 1))
    .map(({ key }) => key);
}

/** Percent-encodes a text, but leaves "/", ":" and "," readable, as RFC 3986 allows in a fragment (section 3.5). */
function encodeText(text: string): string {
  return encodeURIComponent(text).replace(/%(2F|3A|2C)/g, decodeURIComponent);
}

/** Returns the fragment of a link to a view, without the "#". Equal views give equal texts. */
export function formatPermalink(view: ViewState): string {
  return sortKeys(Object.keys(createView(Object.entries(view))))
    .map((key) => `${encodeText(key)}=${encodeText(String(view[key]))}`)
    .join("&");
}

/** Returns a permalink without the credentials in its URLs, so that sharing it gives nobody access. */
export function stripCredentials(permalink: string): string {
  const entries = Object.entries(parsePermalink(permalink)).map(([key, text = ""]) => {
    // Any member of a family that is called `url`, such as `zones.url`, is a URL too.
    const isUrl = findKeyRow(splitLayerKey(key)[1])?.isUrl || key.endsWith(".url");
    return [key, isUrl ? removeSecrets(text) : text];
  });
  return formatPermalink(Object.fromEntries(entries));
}
