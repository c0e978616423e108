import { viewAsBytes } from "../../model/data-type.js";
import { getErrorMessage, isAbort, RasterLensError } from "../../model/error.js";
import { fileChangedError } from "../file-versions.js";
import { clampRange, fileTooLargeError, joinKey, listChildNames, type Store } from "../store.js";

type Reply = Promise<Uint8Array | undefined> | Uint8Array | undefined;

/** A store as zarrita defines one, which gives bytes by a key that starts with "/". A `Map` is one. */
export interface ReadableStore {
  /** Returns the bytes at a key, or undefined if there are none. */
  get(key: `/${string}`, options?: { signal?: AbortSignal }): Reply;
  /** Returns a range of the bytes at a key. Without this method, the whole value is read and then cut. */
  getRange?(
    key: `/${string}`,
    range: { offset: number; length: number } | { suffixLength: number },
    options?: { signal?: AbortSignal },
  ): Reply;
}

/**
 * Returns a zarrita store, or a `Map` of bytes, as a `Store`.
 * @internal
 */
export function adaptReadableStore(given: ReadableStore): Store {
  return {
    name: "the store",
    async get(key, range, signal) {
      if (key === "" || key.startsWith("..")) return undefined;
      if (range && given.getRange) return given.getRange(`/${key}`, range, { signal });
      const bytes =
        given instanceof Map ? (given.get(`/${key}`) ?? given.get(key)) : await given.get(`/${key}`, { signal });
      return bytes?.subarray(...clampRange(range, bytes.length));
    },
    describeFile: async () => ({ hasRanges: given.getRange !== undefined || given instanceof Map }),
    list: async (key) =>
      given instanceof Map
        ? listChildNames(
            Array.from(given.keys(), (path) => joinKey(path)),
            key,
          )
        : undefined,
  };
}

/**
 * Returns a store that is one file in memory.
 * @internal
 */
export function createBytesStore(bytes: Uint8Array): Store {
  return {
    name: "the data",
    get: async (key, range) => (key ? undefined : bytes.subarray(...clampRange(range, bytes.length))),
  };
}

/**
 * Returns a store whose files are the blobs that a function gives for their keys.
 * @internal
 */
export function createBlobStore(
  name: string,
  getBlob: (key: string) => Blob | undefined | Promise<Blob | undefined>,
): Store {
  return {
    name,
    size: async () => (await getBlob(""))?.size,
    async get(key, range, _signal, limit = Infinity) {
      const blob = await getBlob(key);
      if (!blob) return undefined;
      if (!range && blob.size > limit) throw fileTooLargeError(key || name, limit);
      const buffer = await blob
        .slice(...clampRange(range, blob.size))
        .arrayBuffer()
        // A browser will not read a file that has changed on disk since it was picked.
        .catch(() => Promise.reject(fileChangedError(key || name, "changed or moved")));
      return new Uint8Array(buffer);
    },
  };
}

/**
 * Returns a store of some files by their paths. `findRoot` picks the file or folder among them that is the source.
 * @internal
 */
export function createFilesStore(
  files: ReadonlyMap<string, Blob>,
  findRoot: (paths: readonly string[]) => string,
): Store {
  const paths = [...files.keys()];
  const root = findRoot(paths);
  return {
    ...createBlobStore(root || "the files", (key) => files.get(joinKey(root, key))),
    list: async (key) => listChildNames(paths, joinKey(root, key)),
  };
}

/**
 * Returns a store that reads a folder through the File System API.
 * @internal
 */
export function createDirectoryStore(root: FileSystemDirectoryHandle): Store {
  const ignoreAbsence = (error: Error): undefined => {
    if (!["NotFoundError", "TypeMismatchError", "TypeError"].includes(error.name)) throw error;
  };
  async function getFolder(parts: readonly string[]): Promise<FileSystemDirectoryHandle | undefined> {
    let folder: FileSystemDirectoryHandle | undefined = root;
    for (const part of parts) folder = await folder?.getDirectoryHandle(part).catch(ignoreAbsence);
    return folder;
  }
  return {
    ...createBlobStore(root.name || "the folder", async (key) => {
      const parts = key.split("/");
      const folder = await getFolder(parts.slice(0, -1));
      return (await folder?.getFileHandle(parts[parts.length - 1]).catch(ignoreAbsence))?.getFile();
    }),
    async list(key) {
      const folder = (await getFolder(key ? key.split("/") : [])) as { keys(): AsyncIterable<string> } | undefined;
      const names: string[] = [];
      for await (const name of folder?.keys() ?? []) names.push(name);
      return names;
    },
  };
}

/**
 * Wraps a store that runs someone else's code, so that its failures are not taken for damage to the data.
 * @internal
 */
export function withStoreErrors(store: Store): Store {
  const throwNetworkError = (error: unknown): never => {
    if (error instanceof RasterLensError || isAbort(error)) throw error;
    throw new RasterLensError("network", `${store.name} could not be read: ${getErrorMessage(error)}`, {
      cause: error,
    });
  };
  return {
    name: store.name,
    async get(...args) {
      const bytes = await store.get(...args).catch(throwNetworkError);
      // Callers copy with `slice`, which on Node's Buffer does not copy, so they are given a plain Uint8Array.
      return bytes && viewAsBytes(bytes);
    },
    describeFile: store.describeFile,
    list: async (...args) => store.list?.(...args).catch(throwNetworkError),
  };
}
