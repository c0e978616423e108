import { createFileSystemStore } from "#platform/store/local/file-system";
import { viewAsBytes } from "../model/data-type.js";
import { RasterLensError } from "../model/error.js";
import { getProtocol, parseHttpUrl, splitFragment } from "./address.js";
import { type BucketOptions, isBucketProtocol, resolveBucketUrl } from "./http/buckets.js";
import { withKeptBytes } from "./http/file-keeper.js";
import { createHttpStore, type HttpOptions } from "./http/http-store.js";
import {
  adaptReadableStore,
  createBlobStore,
  createBytesStore,
  createDirectoryStore,
  createFilesStore,
  type ReadableStore,
  withStoreErrors,
} from "./local/supplied-stores.js";
import { withMergedRanges } from "./merged-ranges.js";
import { createRegisteredStore } from "./registry.js";
import { createSubStore, joinKey, type Store } from "./store.js";
import type { Traffic } from "./traffic.js";

/**
 * What `open` can read: a URL, a path in Node, a `File`, the files of a folder, a folder's handle, the bytes of a file,
 * or a zarrita store. A list of sources, or an address with braces such as `sst.{2019..2021}.nc`, is one time series.
 */
export type Source =
  | string
  | URL
  | Blob
  | ArrayLike<File>
  | ReadonlyMap<string, Blob>
  | FileSystemDirectoryHandle
  | ArrayBuffer
  | Uint8Array
  | ReadableStore
  | readonly Source[];

/**
 * The shared resources and the settings that any store may need.
 * @internal
 */
export interface StoreOptions extends HttpOptions, BucketOptions {
  /** Which of some files that were given together to open, in place of the one that is most likely a raster. */
  readonly mainPath?: string;
  /** Whether a series opens all its files at the start, and predicts nothing. */
  readonly openAll?: boolean;
}

/**
 * The store that holds a source's bytes, and the way to the files that the source refers to.
 * @internal
 */
export interface ResolvedSource {
  readonly store: Store;
  /** The protocol, without its colon. It is `file` for a path, and `memory` for a source that has no address. */
  readonly protocol: string;
  /** Returns a file that the source refers to. It gets the source's credentials only if it is on the same origin. */
  resolveReference(address: string): Store;
}

/**
 * What the formats know about paths, and a store does not.
 * @internal
 */
interface PathRules {
  /** Returns the address of the source that an address, as the user typed it, stands for. */
  normalizeAddress(address: string): string;
  /** Returns the path of the file or folder to open, among the paths of some files that were given together. */
  findMainPath(paths: readonly string[]): string;
}

function createSuppliedStore(source: Exclude<Source, string | URL>, rules: PathRules): Store {
  if (source instanceof Blob)
    return createBlobStore("name" in source ? String(source.name) : "the file", (key) => (key ? undefined : source));
  if (source instanceof ArrayBuffer || source instanceof Uint8Array)
    return createBytesStore(viewAsBytes(source instanceof ArrayBuffer ? new Uint8Array(source) : source));
  if (source instanceof Map && source.values().next().value instanceof Blob)
    return createFilesStore(source, rules.findMainPath);
  if (typeof source === "object" && source !== null) {
    if ("getFileHandle" in source) return withStoreErrors(createDirectoryStore(source));
    if ("get" in source) return withStoreErrors(adaptReadableStore(source as ReadableStore));
    const files = Array.from(source as ArrayLike<File>);
    if (files[0] instanceof Blob)
      return createFilesStore(
        new Map(files.map((file) => [file.webkitRelativePath || file.name, file])),
        rules.findMainPath,
      );
  }
  throw new RasterLensError(
    "bad-url",
    "The source must be a URL, a path, a File, a folder, bytes, a store or a list of those.",
  );
}

interface LocatedStore {
  readonly store: Store;
  readonly protocol: string;
  readonly url?: URL;
  readonly settings?: BucketOptions;
}

/** Returns the store at an address. `parent` is the source whose metadata gave the address, if one did. */
function locateStore(address: string, options: StoreOptions, parent?: LocatedStore): LocatedStore {
  const protocol = getProtocol(address) ?? "file";
  const registered = createRegisteredStore(protocol, address);
  if (registered) return { store: withStoreErrors(registered), protocol };
  // Only a local file may refer to another, so that a remote source cannot read this machine's files.
  const mayBeLocal = protocol === "file" && address !== "" && (parent?.protocol ?? "file") === "file";
  const local = mayBeLocal ? createFileSystemStore(address) : undefined;
  if (local) return { store: local, protocol };
  // A source in a bucket passes its settings on to the buckets that it refers to, but only within the same cloud.
  const inherited =
    parent && isBucketProtocol(parent.protocol) ? (parent.protocol === protocol ? parent.settings : {}) : options;
  const { url, settings } = isBucketProtocol(protocol)
    ? resolveBucketUrl(address, inherited)
    : { url: parseHttpUrl(address, parent ? parent.url?.href : globalThis.location?.href), settings: undefined };
  // The source's headers and query may be credentials, so they go only to its own origin.
  const isSameOrigin = !parent || parent.url?.origin === url.origin;
  if (isSameOrigin && parent?.url) url.search ||= parent.url.search;
  const store = createHttpStore(url, {
    ...options,
    bucket: settings,
    headers: isSameOrigin ? options.headers : undefined,
  });
  return { store, url, settings, protocol: getProtocol(address) ?? url.protocol.slice(0, -1) };
}

/**
 * Returns a store that records which parts of the source's own file are read. It also counts the bytes, unless the
 * store is an HTTP one, which counts its own as they arrive.
 */
function withTrafficCount({ store, url }: LocatedStore, traffic: Traffic): Store {
  return {
    ...store,
    async get(key, range, ...rest) {
      const bytes = await store.get(key, range, ...rest);
      if (bytes && !url) traffic.bytes += bytes.length;
      if (bytes && !key && range && "offset" in range) traffic.addSpan(range.offset, range.offset + bytes.length);
      return bytes;
    },
  };
}

/** A read looks among the bytes that are kept from earlier visits, and then joins the nearby ranges in one request. */
const addReadLayers = (store: Store): Store => withKeptBytes(withMergedRanges(store));

/**
 * Returns the store that holds a source's bytes. It reads nothing.
 * @internal
 */
export function locateSource(source: Source, options: StoreOptions, rules: PathRules): ResolvedSource {
  try {
    if (options.headers !== undefined) new Headers(options.headers);
  } catch {
    // The platform's own message would quote the header's value, which may be a secret.
    throw new RasterLensError("bad-url", "One of the headers has a name or a value that cannot be sent.");
  }
  const located: LocatedStore =
    typeof source === "string" || source instanceof URL
      ? locateStore(rules.normalizeAddress(splitFragment(String(source)).address), options)
      : { store: createSuppliedStore(source, rules), protocol: "memory" };
  const store = addReadLayers(options.traffic ? withTrafficCount(located, options.traffic) : located.store);
  return {
    store,
    protocol: located.protocol,
    resolveReference: (address) =>
      getProtocol(address) || /^(\/|[a-z]:)/i.test(address)
        ? addReadLayers(locateStore(address, options, located).store)
        : createSubStore(store, joinKey("..", address)),
  };
}
