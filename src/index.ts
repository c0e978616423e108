import { addIndexDriver } from "#platform/drives/index-driver";
import { createVariable } from "./array/raster-variable.js";
import { addCatalogFormat } from "./catalog/format.js";
import { libraryContext } from "./formats/library-context.js";
import { openSource } from "./formats/open-source.js";
import { preloadFormat } from "./formats/registry.js";
import { reportAsCorrupt } from "./model/error.js";
import { parseSliceKeys, selectsPlainBands } from "./model/selection.js";
import type { Variable } from "./model/variable.js";
import { splitFragment } from "./store/address.js";
import type { BucketOptions } from "./store/http/buckets.js";
import type { Source } from "./store/source.js";

export * from "./analysis/api.js";
export * from "./catalog/api.js";
export { type Codec, registerCodec } from "./codec/registry.js";
export * from "./export/api.js";
export type { Format, FormatReader, FormatVariable } from "./formats/custom/types.js";
export { registerFormat } from "./formats/registry.js";
export type { Dimension, Label, Role } from "./model/dimension.js";
export { type ErrorCode, RasterLensError } from "./model/error.js";
export type { Selection } from "./model/selection.js";
export type { Variable } from "./model/variable.js";
export { registerStore, type StoreKind } from "./store/registry.js";
export type { Source } from "./store/source.js";

/** An opened source, like an xarray Dataset. It holds one or more variables. */
export interface Dataset {
  /**
   * The names of the data variables. A nested one is named "group/name". The list is empty for a Zarr group that cannot
   * be listed.
   */
  readonly variableNames: readonly string[];
  /** Sentences that say which arrays cannot be read, and why. */
  readonly notices: readonly string[];
  /**
   * Opens a variable. Without a name, it opens the one that the source's fragment names, or else the array that the
   * source points at, or else the first.
   */
  variable(name?: string, options?: { signal?: AbortSignal }): Promise<Variable>;
}

/** The options of {@link open}. */
export interface OpenOptions extends BucketOptions {
  /** Cancels the opening. Each later call takes a signal of its own. */
  readonly signal?: AbortSignal;
  /** These headers are sent with every request to the source's own origin, and to no other. */
  readonly headers?: Readonly<Record<string, string>> | Headers;
  /**
   * The coordinate system to use if the data's own is missing or unknown. It may be a code such as `EPSG:32633`, WKT,
   * PROJJSON or a PROJ string.
   */
  readonly crs?: string | number | object;
  /**
   * For a series of files: opens every file before the time dimension is made. By default, a long series that looks
   * regular opens each file when it is first read, and the read fails if that file is missing or of another length.
   */
  readonly openAll?: boolean;
}

addCatalogFormat();
addIndexDriver();

/**
 * Loads the code of a remote file's likely format while its first bytes travel. The store sends its request from a
 * timer, so this waits for two. A browser is left alone, since it might download code that the file does not need.
 */
function preloadInNode(source: unknown): void {
  const address = typeof source === "string" || source instanceof URL ? String(source) : "";
  if (globalThis.origin === undefined && /^(?!file:)\w+:\/\//i.test(address))
    setTimeout(() => setTimeout(() => preloadFormat(address)));
}

/**
 * Opens a COG, a Zarr store, a source in any other registered format, or many files as one time series. Only metadata
 * is read.
 *
 * @example
 * ```js
 * const dataset = await open("https://example.org/winds.zarr");
 * const wind = await dataset.variable("eastward_wind");
 * ```
 */
export async function open(source: Source, { signal, ...options }: OpenOptions = {}): Promise<Dataset> {
  const first = Array.isArray(source) ? source[0] : source;
  const keys = typeof first === "string" || first instanceof URL ? splitFragment(String(first)).keys : {};
  const crs = options.crs ?? keys.crs;
  preloadInNode(first);
  const rasters = await openSource(source, { ...options, crs, ...libraryContext }, signal);
  return {
    variableNames: [...rasters.names],
    notices: [...(rasters.notices ?? [])],
    async variable(name = keys.var, { signal } = {}) {
      const isDerived = name === keys.var && (keys.expr !== undefined || keys.reduce !== undefined);
      const found = isDerived
        ? await (await import("./analysis/derived/derive.js")).deriveRaster(rasters, keys, { signal })
        : await reportAsCorrupt("The variable's metadata", () => rasters.openRaster(name, signal));
      const slice = keys.var === undefined || name === keys.var ? keys : {};
      const raster = (selectsPlainBands(slice, found.dims) && found.plainBands) || found;
      return createVariable(raster, parseSliceKeys(slice, raster.dims));
    },
  };
}
