import { corruptError, RasterLensError } from "../../model/error.js";
import { MAX_BLOCK_BYTES } from "../../model/limits.js";
import { clampRange, fileTooLargeError, listChildNames, type Store } from "../../store/store.js";

/** A set of references, however it is stored. */
export interface ReferenceSet {
  readonly name: string;
  /** The keys that mark its groups and arrays. */
  readonly markerKeys: readonly string[];
  /** Returns what a key stands for: its own bytes, `[url]` or `[url, offset, length]`. It is undefined if absent. */
  find(key: string, signal?: AbortSignal): Promise<Uint8Array | readonly unknown[] | undefined>;
  /** Returns the file that the URL in a key's reference names. */
  openTarget(url: string, key: string): Store;
}

/** Returns the Zarr store that some references make up. */
export function createReferenceStore({ name, markerKeys, find, openTarget }: ReferenceSet): Store {
  return {
    name,
    async get(key, range, signal, limit = MAX_BLOCK_BYTES) {
      const reference = await find(key, signal);
      if (reference === undefined) return undefined;
      if (reference instanceof Uint8Array) return reference.subarray(...clampRange(range, reference.length));
      const what = `The reference for ${key} in ${name}`;
      const [url, offset, length] = reference as [unknown, number, number];
      const hasRange = reference.length > 1;
      if (typeof url !== "string" || (hasRange && ![offset, length].every((n) => Number.isSafeInteger(n) && n >= 0))) {
        throw corruptError(what, "it is neither [url] nor [url, offset, length]");
      }
      if (hasRange && !range && length > limit) throw fileTooLargeError(what, limit);
      const target = openTarget(url, key);
      const [start, end] = clampRange(range, length);
      const rangeInFile = hasRange ? { offset: offset + start, length: end - start } : range;
      const bytes = await target.get("", rangeInFile, signal, limit);
      // The reference says that the chunk exists, so a missing file is an error, and must not be shown as no data.
      if (!bytes) throw new RasterLensError("not-found", `${what} points at ${target.name}, which was not found.`);
      if (hasRange && bytes.length < end - start) throw corruptError(what, `${target.name} ends before it does`);
      return bytes;
    },
    async describeFile(key, signal) {
      const reference = await find(key, signal);
      if (reference === undefined) return undefined;
      if (reference instanceof Uint8Array) return { size: reference.length, hasRanges: true };
      // A reference that is damaged is reported by `get`.
      const [url, , length] = reference;
      if (reference.length > 1) return { size: Number(length), hasRanges: true };
      return typeof url === "string" ? openTarget(url, key).describeFile?.("", signal) : undefined;
    },
    list: async (key) => listChildNames(markerKeys, key),
  };
}
