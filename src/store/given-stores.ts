import { type Store, spanOf } from "./store.js";

type Reply = Promise<Uint8Array | undefined> | Uint8Array | undefined;

/** A store as zarrita defines one: bytes by a key that starts with "/". A `Map` will do. */
export interface ReadableStore {
  get(key: `/${string}`, options?: { signal?: AbortSignal }): Reply;
  getRange?(
    key: `/${string}`,
    range: { offset: number; length: number } | { suffixLength: number },
    options?: { signal?: AbortSignal },
  ): Reply;
}

/** @internal */
export function adaptedStore(given: ReadableStore): Store {
  return {
    name: "the store",
    async get(key, range, signal) {
      if (key === "" || key.startsWith("..")) return undefined;
      if (range && given.getRange) return given.getRange(`/${key}`, range, { signal });
      const bytes = await given.get(`/${key}`, { signal });
      return bytes?.subarray(...spanOf(range, bytes.length));
    },
    async list(key) {
      if (!(given instanceof Map)) return undefined;
      const prefix = key ? `/${key}/` : "/";
      const inside = [...given.keys()].filter((path) => String(path).startsWith(prefix));
      return [...new Set(inside.map((path) => String(path).slice(prefix.length).split("/")[0]))];
    },
  };
}

/** @internal */
export function blobStore(blob: Blob): Store {
  return {
    name: "name" in blob ? String(blob.name) : "the file",
    async get(key, range) {
      return key ? undefined : new Uint8Array(await blob.slice(...spanOf(range, blob.size)).arrayBuffer());
    },
  };
}
