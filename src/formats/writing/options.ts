import type { Selection } from "../../model/selection.js";
import type { ReadableStore } from "../../store/local/supplied-stores.js";

/**
 * A store that can be written, as zarrita defines one: it holds bytes under keys that start with "/". A `Map` is one.
 */
export interface WritableStore extends ReadableStore {
  /** Stores bytes under a key, replacing any that are there. It may return a promise. */
  set(key: `/${string}`, bytes: Uint8Array): unknown;
  /** Removes a key. It is needed only to overwrite a store and to clean up after a failure. It may return a promise. */
  delete?(key: `/${string}`): unknown;
}

/** A place for a Zarr store: a path or a `file:` URL in Node, a folder that the user picked, or a store object. */
export type StoreTarget = string | URL | FileSystemDirectoryHandle | WritableStore;

/** A place for an export. A file handle or a stream receives a Zarr store as a zip file. */
export type ExportTarget = StoreTarget | FileSystemFileHandle | WritableStream<Uint8Array>;

/** The shape of a chunk or a shard: one size for both x and y, a size for each dimension in order, or sizes by name. */
export type Sizes = number | readonly number[] | Readonly<Record<string, number>>;

/** A compression method for tiles or chunks. Only Zarr takes `blosc`. */
export type CodecName = "deflate" | "gzip" | "zstd" | "blosc" | "none";

/** The options of `exportVariable`. */
export interface ExportOptions {
  /**
   * The format to write: `cog`, `multidim-cog`, `zarr2`, `zarr3`, `netcdf`, or the name of a registered writer. By
   * default it follows from the ending of the target's name.
   */
  readonly format?: string;
  /**
   * The area to export, in degrees of WGS 84. Every cell that the box touches is kept. If west is greater than east,
   * the box crosses the antimeridian.
   */
  readonly bbox?: readonly [west: number, south: number, east: number, north: number];
  /**
   * The slices to export. A dimension that is selected by one index is kept, with a size of 1. The default is the
   * variable's own `selection`.
   */
  readonly selection?: Selection;
  /**
   * Reprojects to this coordinate system by nearest neighbour, like gdalwarp's `-t_srs`. It is a code such as
   * `EPSG:3413`, WKT, PROJJSON or a PROJ string. `bbox` then sets the output's extent, like `-te` with `-te_srs`.
   */
  readonly toCrs?: string;
  /**
   * Resamples to cells of this side, or of this width and height, like gdalwarp's `-tr`. It is in the units of `toCrs`,
   * or else of the source's coordinate system.
   */
  readonly resolution?: number | readonly [x: number, y: number];
  /**
   * The source's resolution level to read. The default is 0, the finest, or with `resolution` the overview that
   * gdalwarp would read.
   */
  readonly level?: number;
  /** The variable's name in the output. The default is its name in the source. */
  readonly name?: string;
  /** Writes physical values of this type, with NaN for no data, instead of the stored values. */
  readonly dataType?: "float32" | "float64";
  /** The compression of tiles or chunks. The default is `deflate`. NetCDF is written with none. */
  readonly codec?: CodecName;
  /** The shape of Zarr's chunks or of a TIFF's tiles. In the output, y and x are the last two dimensions. */
  readonly chunks?: Sizes;
  /** The shape of the shards of `zarr3`. Each size must be a whole multiple of the chunk's. */
  readonly shards?: Sizes;
  /** Whether to add overviews, each half the size of the last. By default a COG has them and a Zarr store does not. */
  readonly pyramid?: boolean;
  /** How overviews are computed. The default is `nearest` for classes and palettes, and `average` for other data. */
  readonly resampling?: "average" | "nearest";
  /** Whether to replace a file or a Zarr store that is already at the target. A folder of other files never is. */
  readonly overwrite?: boolean;
  /** Cancels the export. */
  readonly signal?: AbortSignal;
  /** Is called as the export advances. `done` reaches `total` only when the output is complete. */
  readonly onProgress?: (progress: { done: number; total: number }) => void;
}

/** The `bbox` option of an export: west, south, east and north, in degrees of WGS 84. */
export type ExportBbox = NonNullable<ExportOptions["bbox"]>;

/** The outcome of an export that succeeded. */
export interface ExportResult {
  /** The number of bytes that were written to the target. */
  readonly bytes: number;
  /** Sentences for the user that say what the format could not hold, and what was written instead. */
  readonly notices: readonly string[];
}
