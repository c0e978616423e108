import type { Decode, DecodeJob } from "../codec/decode.js";
import type { PreparedDecode } from "../codec/pool/task.js";
import type { CrsDefinition } from "../crs/definition.js";
import type { TypedArray } from "../model/data-type.js";
import { reportAsCorrupt } from "../model/error.js";
import type { BlockArray, RasterSet } from "../model/raster.js";
import type { Cache } from "../store/cache.js";
import type { PagedFile } from "../store/paged-file.js";
import type { StoreOptions } from "../store/source.js";
import type { Store } from "../store/store.js";
import type { Traffic } from "../store/traffic.js";

/** What the caller of `openSource` supplies: the shared resources, and the user's settings. */
export interface SourceOptions extends StoreOptions {
  readonly decode: Decode;
  /** The coordinate system to use for data whose own is missing or unknown. */
  readonly crs?: string | number | object;
  /** The viewer's permalink keys that say what to search a catalog for, or which version of a repository to open. */
  readonly search?: Readonly<Record<string, string | undefined>>;
}

/** What a format needs in order to read the blocks of a source. */
export interface ReadContext {
  readonly store: Store;
  readonly cache: Cache;
  readonly decode: PreparedDecode;
  readonly traffic?: Traffic;
  /** The coordinate system that the user supplied, for data whose own is missing or unknown. */
  readonly crs?: CrsDefinition;
}

/** What a format is given when it is asked to open a source. */
export interface OpenContext extends ReadContext {
  /** The source as one file, for reading its header. The page that holds `head` is already in the cache. */
  readonly file: PagedFile;
  /** The file's first bytes. They are undefined for a folder, and while a format is tried for the name alone. */
  readonly head: Uint8Array | undefined;
  /** The path inside an archive that the address gave, such as `b.tif` for `a.zip/b.tif`. */
  readonly archiveMember?: string;
  /** The address as it was given, with its fragment. It is undefined for files, bytes and nested sources. */
  readonly address?: string;
  /** The keys in the address's fragment, such as `tag`. They pass on to a nested source. */
  readonly keys?: Readonly<Record<string, string | undefined>>;
  /** The caller's options, for a format that opens other sources. */
  readonly options: SourceOptions;
  /** Returns the store of a file that the source refers to by its address. */
  resolveReference(address: string): Store;
  /** Opens a source that lies inside this one, such as a file in a zip, in whichever format it is. */
  openNested(store: Store, signal?: AbortSignal): Promise<RasterSet>;
}

/** One block of an array, and the way to get its encoded bytes. */
export interface BlockRequest {
  /** The block's key in the cache. */
  readonly key: string;
  /** The block's name in messages. */
  readonly what: string;
  /** How the block will probably be decoded, if that is known, so that the decoders can get ready during the fetch. */
  readonly expectedJob?: DecodeJob;
  /** Returns the encoded bytes and how to decode them, or undefined if the block is absent. */
  fetch(signal: AbortSignal): Promise<{ bytes: Uint8Array; job: DecodeJob } | undefined>;
}

/**
 * Returns a block's values, or null if it is absent. A block that is not in the cache is fetched and decoded once,
 * however many callers ask for it meanwhile.
 */
export function readDecodedBlock(
  { cache, decode, traffic }: ReadContext,
  { key, what, expectedJob, fetch }: BlockRequest,
  signal?: AbortSignal,
): Promise<TypedArray | null> {
  const load = async (loadSignal: AbortSignal): Promise<{ value: TypedArray | null; bytes: number }> => {
    if (expectedJob) decode.prepare?.(expectedJob);
    const encoded = await fetch(loadSignal);
    if (!encoded) return { value: null, bytes: 0 };
    const value = await reportAsCorrupt(what, () => decode(encoded.job, encoded.bytes, loadSignal));
    return { value, bytes: value.buffer.byteLength };
  };
  if (traffic && cache.has(key)) traffic.cacheHits++;
  return cache.get(key, load, signal);
}

/** Where the blocks of an array come from, when each is just its decoded bytes. */
export interface EncodedBlockSource {
  readonly context: ReadContext;
  /** The strides of every decoded block. */
  readonly strides: readonly number[];
  /** Returns the request for the block at a position, or undefined if it is known to be absent. */
  describe(position: readonly number[]): BlockRequest | undefined;
}

/**
 * A `readBlock` that shows where its blocks come from, so that analysis can fetch one and decode it on the thread that
 * adds it up. The source is on the function, and not on the array, so an array that wraps `readBlock` does not have it.
 */
export type EncodedBlockReader = BlockArray["readBlock"] & { readonly source?: EncodedBlockSource };

/** Returns the `readBlock` of an array whose blocks need nothing but decoding. */
export function createBlockReader(source: EncodedBlockSource): EncodedBlockReader {
  const readBlock: BlockArray["readBlock"] = async (position, signal) => {
    const request = source.describe(position);
    const data = request && (await readDecodedBlock(source.context, request, signal));
    return data ? { data, strides: source.strides } : null;
  };
  return Object.assign(readBlock, { source });
}
