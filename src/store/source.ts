import { localStore } from "#local-files";
import { RasterLensError } from "../model/error.js";
import { adaptedStore, blobStore, type ReadableStore } from "./given-stores.js";
import { type HttpOptions, httpStore } from "./http-store.js";
import type { Store } from "./store.js";

/** A URL, a path in Node, a `File`, or a store. */
export type Source = string | URL | Blob | ReadableStore;

/**
 * Parts an address from the keys in its fragment, as in `cube.zarr#var=sst&tidx=20`.
 * A "#" that no `key=` follows stays: it can be part of a file's name.
 * @internal
 */
export function splitFragment(source: string): { address: string; keys: Record<string, string> } {
  const [, address = source, fragment] = /^(.*?)#([^#/=]+=[^#]*)$/s.exec(source.trim()) ?? [];
  return { address: address.trim(), keys: Object.fromEntries(new URLSearchParams(fragment)) };
}

/** @internal */
export function storeOf(source: Source, options: HttpOptions): Store {
  if (source instanceof Blob) return blobStore(source);
  if (typeof source === "object" && source !== null && "get" in source) return adaptedStore(source);
  if (typeof source !== "string" && !(source instanceof URL)) {
    throw new RasterLensError("bad-url", "The source must be a URL, a path, a File or a store.");
  }
  // People often copy the address of a store's metadata file instead of the store's own.
  const address = splitFragment(String(source)).address.replace(/\/(zarr\.json|\.z[a-z]{5,8})(?=\?|$)/, "");
  const isPath = address !== "" && (address.startsWith("file:") || !/^[a-z][a-z0-9+.-]+:/i.test(address));
  return (isPath ? localStore(address) : undefined) ?? httpStore(webUrl(address, globalThis.location?.href), options);
}

/** @internal */
export function webUrl(address: string, base?: string): URL {
  if (address === "" || !URL.canParse(address, base)) {
    const advice = "Give the whole address of a COG or a Zarr store, such as https://example.org/scene.tif.";
    throw new RasterLensError("bad-url", `"${address}" is not a URL. ${advice}`);
  }
  const url = new URL(address, base);
  if (url.protocol !== "http:" && url.protocol !== "https:") {
    const advice = "Give an address that starts with https:// or http://.";
    throw new RasterLensError("bad-url", `A URL that starts with "${url.protocol}" cannot be read. ${advice}`);
  }
  if (url.username || url.password) {
    throw new RasterLensError("bad-url", "A URL with a user name or password in it cannot be read. Use a signed URL.");
  }
  url.hash = "";
  return url;
}
