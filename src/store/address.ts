import { RasterLensError } from "../model/error.js";
import { resolvePageAddress } from "./page-addresses.js";

/**
 * Splits an address from the keys in its fragment, as in `cube.zarr#var=sst&tidx=20`. A "#" that is not followed by
 * `key=` stays in the address, because it can be part of a file's name.
 */
export function splitFragment(source: string): { address: string; keys: Record<string, string> } {
  const [, address = source, fragment] = /^(.*?)#([^#/=]+=[^#]*)$/s.exec(source.trim()) ?? [];
  return { address: address.trim(), keys: Object.fromEntries(new URLSearchParams(fragment)) };
}

/** Quotes, and the prefixes of GDAL's virtual file systems, each with what it is replaced by. Outermost first. */
const WRAPPERS: [RegExp, string][] = [
  [/^["'<](.*)["'>]$/, "$1"],
  [/^\/vsizip\//, ""],
  [/^\/vsicurl(_streaming)?\//, ""],
  [/^\/vsi(s3|gs|az)(_streaming)?\//, "$1://"],
];

/**
 * Returns an address without the quotes around it, with GDAL's prefixes, such as `/vsis3/`, turned into URLs, and with
 * a page about some data replaced by the data.
 */
export function unwrapAddress(address: string): string {
  return resolvePageAddress(
    WRAPPERS.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), address),
  );
}

/** Returns an address's protocol, in lower case and without its colon, or undefined for a path such as `C:\a.tif`. */
export function getProtocol(address: string): string | undefined {
  return /^([a-z][a-z0-9+.-]+):/i.exec(address)?.[1].toLowerCase();
}

/** Returns an http or https address as a URL with no fragment. It throws a `bad-url` error for any other address. */
export function parseHttpUrl(address: string, base?: string): URL {
  if (address === "" || !URL.canParse(address, base)) {
    const advice = "Give the whole address of a file or a store, such as https://example.org/scene.tif.";
    throw new RasterLensError("bad-url", `"${address.split("?")[0]}" is not a URL. ${advice}`);
  }
  const url = new URL(address, base);
  if (url.protocol !== "http:" && url.protocol !== "https:") {
    const advice = "Give an address that starts with https://, http://, s3://, gs:// or az://.";
    throw new RasterLensError("bad-url", `A URL that starts with "${url.protocol}" cannot be read. ${advice}`);
  }
  if (url.username || url.password) {
    throw new RasterLensError("bad-url", "A URL with a user name or password in it cannot be read. Use a signed URL.");
  }
  url.hash = "";
  return url;
}

/** The query keys that say which file is meant, and never who may read it. */
const PUBLIC_KEYS =
  /^(region|endpoint|account|version(id)?|generation|snapshot|v|download|dl|raw|alt|format|prefix|preview_file|\.\w+)$/i;

/**
 * Returns an address that is safe to share. A token can have any name, so the query keeps only the keys that are known
 * to be harmless.
 */
export function removeSecrets(address: string): string {
  const [, start, query = "", fragment] = /^([^?#]*)(?:\?([^#]*))?(.*)$/s.exec(address) ?? [];
  // A fragment that is a path, as in STAC Browser's links, holds another address, with a query of its own.
  const safeFragment = fragment.startsWith("#/") ? `#${removeSecrets(fragment.slice(1))}` : fragment;
  const kept = query.split("&").filter((pair) => PUBLIC_KEYS.test(pair.split("=")[0]));
  return (
    [start, kept.join("&")]
      .filter(Boolean)
      .join("?")
      .replace(/(https?:\/\/)[^/?&]*@/gi, "$1") + safeFragment
  );
}

/** Undoes the percent-escapes of a URL's path. Unlike `decodeURIComponent`, it accepts a "%" that starts no escape. */
export function percentDecode(text: string): string {
  return new URLSearchParams(`name=${text.replace(/[+&]/g, encodeURIComponent)}`).get("name") ?? "";
}
