import { RasterLensError } from "./error.js";

const MIB = 2 ** 20;

/** The largest decoded tile, strip or chunk. */
export const MAX_BLOCK_BYTES = 1024 * MIB;
/** The largest result of one `read`. */
export const MAX_READ_BYTES = 2047 * MIB;
/** The most blocks that one `read` may touch. */
export const MAX_READ_BLOCKS = 2 ** 22;
/** The largest piece of metadata, such as a TIFF tag, a Zarr document or a zip file's directory. */
export const MAX_METADATA_BYTES = 64 * MIB;
/** The largest Kerchunk reference file. */
export const MAX_REFERENCES_BYTES = 128 * MIB;
/** The most values in one coordinate, or labels on one dimension. */
export const MAX_COORDINATE_VALUES = 2 ** 25;
/** The most overviews and masks in a TIFF, or levels in a pyramid. */
export const MAX_LEVELS = 256;
/** The most dimensions that an array may have. */
export const MAX_DIMENSIONS = 32;
/** The deepest nesting of groups in groups, shards in shards, or stores in stores. */
export const MAX_NESTING = 16;
/** The most groups and arrays that listing a store may find. */
export const MAX_LISTED_NODES = 10_000;
/** The most inner chunks in one Zarr shard. */
export const MAX_SHARD_CHUNKS = 2 ** 22;
/** The most references that the `gen` rules of a Kerchunk file may expand to. */
export const MAX_GENERATED_REFERENCES = 2 ** 20;
/** The most IFDs in one TIFF. It is twice the 65,536 slices that a multidimensional COG may have. */
export const MAX_DIRECTORIES = 2 ** 17;
/** The largest file that is downloaded whole when its host ignores `Range`. */
export const MAX_WHOLE_FILE_BYTES = 128 * MIB;
/** The viewer asks before it draws a view whose decoded blocks are larger than this. */
export const VIEW_BUDGET_BYTES = 200 * MIB;
/** The size of the cache that holds decoded blocks, headers and warp lookups. */
export const CACHE_BYTES = 256 * MIB;
/** The most fetched bytes that the viewers of one site keep in the browser between visits. */
export const KEPT_BYTES = 256 * MIB;

/**
 * The most requests that the viewer has in flight. Further ones would only wait inside the browser, where we could no
 * longer choose their order.
 */
export const CONCURRENT_REQUESTS = 16;
/**
 * The most requests that the library has in flight. It is higher than the viewer's because the order of its reads does
 * not matter, and a series is many small requests that each take a round trip.
 */
export const LIBRARY_CONCURRENT_REQUESTS = 64;

/** Formats a size for a message, as in "1.5 MB". A KB is 1,024 bytes. */
export function describeBytes(bytes: number): string {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log2(bytes) / 10)));
  const value = bytes / 1024 ** power;
  return `${value.toFixed(power > 0 && value < 10 ? 1 : 0)} ${["bytes", "KB", "MB", "GB", "TB"][power]}`;
}

/**
 * Creates a `limit` error that reads "SUBJECT over LIMIT UNIT, which is the limit. ADVICE". With the unit "bytes", the
 * limit is formatted as a size.
 */
export function limitError(subject: string, limit: number, unit: string, advice: string): RasterLensError {
  const amount = unit === "bytes" ? describeBytes(limit) : `${limit.toLocaleString("en")} ${unit}`;
  return new RasterLensError("limit", `${subject} over ${amount}, which is the limit. ${advice}`);
}
