// How an HTTP store uses bytes that are kept between visits. Only the viewer keeps any, with the code in store/kept.
import type { FileVersion } from "../file-versions.js";
import type { ByteRange, ByteSuffix, Store } from "../store.js";

/** What a keeper needs from the store that it serves. */
export interface KeptHost {
  readonly base: URL;
  readonly headers: HeadersInit | undefined;
  readonly hasAccessKeys: boolean;
  /** Asks the host for a file's version. With `mayBeKnown`, that of an earlier read of a range will do. */
  findVersion(url: URL, mayBeKnown: boolean): Promise<FileVersion | undefined>;
  /** Shows a kept range to the version guard, as if it had been fetched. It rejects if other ranges were of another file. */
  checkRange(url: URL, version: FileVersion, bytes: Uint8Array, offset: number, signal?: AbortSignal): Promise<void>;
}

/** Keeps the bytes of one store's files. */
export interface FileKeeper {
  /** Returns a file or a range of it, if that has been kept and the file has not changed since. */
  read(url: URL, range?: ByteRange | ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined>;
  /** Offers bytes that have just been fetched. */
  keep(url: URL, offset: number, bytes: Uint8Array, version: FileVersion, cacheControl: string): void;
}

/** Returns the keeper for a store. */
export type OpenKeeper = (host: KeptHost) => FileKeeper;

/** A store that may have some of its bytes at hand from an earlier visit. */
export interface KeepingStore extends Store {
  getKept?(key: string, range?: ByteRange | ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined>;
}

/**
 * Returns a store that looks among its kept bytes first. This comes before ranges are merged, because the same blocks
 * may be merged in another way on each visit.
 */
export function withKeptBytes({ getKept, ...store }: KeepingStore): Store {
  if (!getKept) return store;
  return {
    ...store,
    async get(key, range, signal, limit, onStart) {
      const kept = await getKept(key, range, signal);
      const isUsable = kept && (range || kept.length <= (limit ?? Infinity));
      return isUsable ? kept : store.get(key, range, signal, limit, onStart);
    },
  };
}
