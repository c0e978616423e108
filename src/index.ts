import { decodeBlock } from "./formats/decode.js";
import { openSource } from "./formats/open-source.js";
import { CACHE_BYTES, REQUESTS_AT_ONCE } from "./model/limits.js";
import { namedSlice } from "./model/selection.js";
import { type Variable, variableOf } from "./model/variable.js";
import { Cache } from "./store/cache.js";
import { Queue } from "./store/queue.js";
import { type Source, splitFragment } from "./store/source.js";

export type { Dimension, Label, Role } from "./model/dimension.js";
export { type ErrorCode, RasterLensError } from "./model/error.js";
export type { Selection } from "./model/selection.js";
export type { Variable } from "./model/variable.js";
export type { Source } from "./store/source.js";

export interface Dataset {
  /** The data variables; nested ones as "group/name". Empty for a Zarr group that cannot be listed. */
  readonly variableNames: readonly string[];
  /** With no name: the one in the source's fragment, else the array that the source points at, else the first. */
  variable(name?: string, options?: { signal?: AbortSignal }): Promise<Variable>;
}

export interface OpenOptions {
  /** Cancels the opening. Each later call takes a signal of its own. */
  readonly signal?: AbortSignal;
  /** Sent with every request. */
  readonly headers?: Readonly<Record<string, string>> | Headers;
}

// Every dataset shares these, so that memory and connections stay bounded however many are open.
const cache = new Cache(CACHE_BYTES);
const queue = new Queue(REQUESTS_AT_ONCE);

/** Opens a COG, a multidimensional COG or a Zarr store. Only its metadata is read. */
export async function open(source: Source, { signal, headers }: OpenOptions = {}): Promise<Dataset> {
  const rasters = await openSource(source, { headers, cache, queue, decode: decodeBlock }, signal);
  const keys = typeof source === "string" || source instanceof URL ? splitFragment(String(source)).keys : {};
  return {
    variableNames: [...rasters.names],
    async variable(name = keys.var, options = {}) {
      const raster = await rasters.raster(name, options.signal);
      const isNamedBySource = keys.var === undefined || name === keys.var;
      return variableOf(raster, isNamedBySource ? namedSlice(keys, raster.dims) : {});
    },
  };
}
