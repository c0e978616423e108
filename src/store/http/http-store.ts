import { MAX_BLOCK_BYTES } from "../../model/limits.js";
import { toDisplayUrl } from "./errors.js";
import type { KeepingStore } from "./file-keeper.js";
import { createFileReader, type HttpOptions } from "./file-reader.js";
import { HeadStart, hasSixConnections } from "./head-start.js";
import { createFolderLister } from "./listing.js";

export type { HttpOptions };

/** Returns a store that reads a file, or a folder of files, on a web host. The URL's query is sent with every key. */
export function createHttpStore(base: URL, options: HttpOptions): KeepingStore {
  const { queue } = options;
  const reader = createFileReader(base, options);
  const { keeper } = reader;
  const headStart = hasSixConnections(base) ? new HeadStart() : undefined;

  function resolveKey(key: string): URL {
    const url = new URL(base);
    if (key) url.pathname = `${base.pathname.replace(/\/$/, "")}/${key.split("/").map(encodeURIComponent).join("/")}`;
    return url;
  }

  const list = createFolderLister((url, limit, signal) => queue.run(() => reader.getWhole(url, limit, signal), signal));
  return {
    name: toDisplayUrl(base),

    get(key, range, signal, limit = MAX_BLOCK_BYTES, onStart) {
      const url = resolveKey(key);
      const send = (): Promise<Uint8Array | undefined> => {
        if (!range) return reader.getWhole(url, limit, signal);
        if ("suffixLength" in range) return reader.getSuffix(url, range, signal);
        return reader.getRange(url, range, signal, onStart);
      };
      if (!headStart) return queue.run(send, signal);
      // The key of a Zarr chunk ends in its index. Ranges need no order, since they are merged into few requests.
      const isChunk = !range && /(^|[./])\d+$/.test(key);
      return queue.run(() => (isChunk ? headStart.sendInTurn(send) : headStart.time(send)), signal);
    },

    getKept: keeper && ((key, range, signal) => keeper.read(resolveKey(key), range, signal)),

    list: (key, signal) => list(resolveKey(key), signal),

    size: (signal) => queue.run(() => reader.getSize(base, signal), signal),

    describeFile: async (key) => reader.describe(resolveKey(key)),

    getVersion: () => reader.getVersion(base),

    has: (key, signal) => queue.run(() => reader.has(resolveKey(key), signal), signal),
  };
}
