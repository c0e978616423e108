import type { RasterLensError } from "../model/error.js";
import { limitError } from "../model/limits.js";
import type { FileVersion } from "./file-versions.js";

/** A range of bytes in a file. */
export interface ByteRange {
  /** The position of the first byte, counted from 0. */
  readonly offset: number;
  /** The number of bytes. */
  readonly length: number;
}

/** The last bytes of a file whose size is not known. */
export interface ByteSuffix {
  /** The number of bytes. */
  readonly suffixLength: number;
}

/** What a store knows of one of its files. */
export interface FileFacts {
  readonly size?: number;
  /** Whether a range of it costs less than all of it. It is undefined until a read has shown that. */
  readonly hasRanges?: boolean;
}

/**
 * The bytes of a source, by key. A key is a path relative to the source: "" is the source itself, and "../x" lies
 * beside it. An absent key gives undefined, and every other failure throws.
 */
export interface Store {
  /** The source's name in messages. It holds no credentials. */
  readonly name: string;
  /** Whether its files are on this machine, so that reading one again costs little. */
  readonly isLocal?: boolean;
  /**
   * Returns the bytes of a file, or of a range of it. A range that passes the end gives the bytes that there are. With
   * no range, a file longer than `limit` is an error. A store may call `onStart` with as much of the range as has
   * arrived so far, and those bytes will not change.
   */
  get(
    key: string,
    range?: ByteRange | ByteSuffix,
    signal?: AbortSignal,
    limit?: number,
    onStart?: (bytes: Uint8Array) => void,
  ): Promise<Uint8Array | undefined>;
  /** Returns the size of the source's own file. */
  size?(signal?: AbortSignal): Promise<number | undefined>;
  /**
   * Returns whether a file of metadata exists now, bypassing any cache. Only a store whose files can go away while it
   * is open has this method.
   */
  has?(key: string, signal?: AbortSignal): Promise<boolean>;
  /** Returns what the first read of a range learnt about the source's own file. Later reads are of that version. */
  getVersion?(): FileVersion | undefined;
  /** Returns what is known of a file without a request for it. A store that does not say is taken to have ranges. */
  describeFile?(key: string, signal?: AbortSignal): Promise<FileFacts | undefined>;
  /** Returns the names in a folder, or at least those of its folders. It is undefined if they cannot be listed. */
  list?(key: string, signal?: AbortSignal): Promise<string[] | undefined>;
}

/**
 * The range to ask for only to learn about a file. It is 2 bytes, as some hosts take the range 0-0 for the whole file.
 */
export const PROBE_RANGE: ByteRange = { offset: 0, length: 2 };

/** Returns where a range starts and ends in a file of `size` bytes. With no range, that is the whole file. */
export function clampRange(range: ByteRange | ByteSuffix | undefined, size: number): [start: number, end: number] {
  if (!range) return [0, size];
  if ("suffixLength" in range) return [Math.max(0, size - range.suffixLength), size];
  return [Math.min(size, range.offset), Math.min(size, range.offset + range.length)];
}

/** Joins paths into a key, resolving "." and "..". */
export function joinKey(...paths: string[]): string {
  const parts: string[] = [];
  for (const part of paths.flatMap((path) => path.split("/"))) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** Returns the last part of a path. */
export function getBaseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Returns the names directly in a folder, given the paths of all files. */
export function listChildNames(paths: Iterable<string>, folder: string): string[] {
  const prefix = folder && `${folder}/`;
  const names = new Set<string>();
  for (const path of paths) if (path.startsWith(prefix)) names.add(path.slice(prefix.length).split("/", 1)[0]);
  return [...names];
}

/** Returns a file or a folder of one store as a store of its own. */
export function createSubStore(store: Store, path: string): Store {
  return {
    isLocal: store.isLocal,
    name: path.startsWith("../")
      ? store.name.replace(/[^/]*$/, () => path.slice(3))
      : `${store.name}/${path}`.replace(/\/$/, ""),
    get: (key, ...rest) => store.get(joinKey(path, key), ...rest),
    describeFile: async (key, signal) => store.describeFile?.(joinKey(path, key), signal),
    list: async (key, signal) => store.list?.(joinKey(path, key), signal),
  };
}

/** Returns the error for a file that is longer than `limit` bytes. */
export function fileTooLargeError(name: string, limit: number): RasterLensError {
  return limitError(`${name} is`, limit, "bytes", "It is damaged, or must be rewritten in smaller pieces.");
}

/** Joins arrays of bytes. A single array is returned as it is, not copied. */
export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const joined = new Uint8Array(parts.reduce((total, part) => total + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
