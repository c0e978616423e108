import type { OutlineSet } from "../../../analysis/zonal/geometry/outlines.js";
import { asRasterLensError, hasCode, type RasterLensError } from "../../../model/error.js";
import { getLoadedValue, LoadCache, type LoadState } from "../../../render/load-cache.js";
import { splitVectorAddress, VECTOR_NAME } from "../../../vector/names.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { ReaderClient } from "../../../worker/rpc/reader-client.js";
import { resolveViewSource, type SourceAccess } from "../source-access.js";

/**
 * Finds out whether a layer's source is a vector file, and reads it if so. JSON may also be a catalog or a set of
 * references, and a zip may hold rasters, so those are tried as rasters first. With the extension of a vector format, a
 * source is a raster only if it is STAC.
 */
export class OutlineLoader {
  readonly #reader: ReaderClient;
  readonly #loads: LoadCache<OutlineSet | undefined>;
  #load: LoadState<OutlineSet | undefined> | undefined;
  #url: string | undefined;

  constructor(reader: ReaderClient, onChange: () => void) {
    this.#reader = reader;
    this.#loads = new LoadCache(1, onChange);
  }

  /** Whether the source is a vector file, or is being read to find out. */
  get isActive(): boolean {
    return this.isLoading || this.shapes !== undefined || this.error !== undefined;
  }

  get isLoading(): boolean {
    return this.#load?.state === "loading";
  }

  get shapes(): OutlineSet | undefined {
    return getLoadedValue(this.#load);
  }

  get error(): RasterLensError | undefined {
    return this.#load?.state === "failed" ? asRasterLensError(this.#load.error) : undefined;
  }

  /**
   * Starts to read a source if it may be a vector file. `crs` is the layer's key of that name, and `rasterError` is why
   * the source did not open as a raster, if it did not.
   */
  update(url: string | undefined, crs: string | undefined, access: SourceAccess, rasterError?: RasterLensError): void {
    if (url !== this.#url) this.close();
    this.#url = url;
    const isNamed = VECTOR_NAME.test(url ?? "");
    const isUnreadable = hasCode(rasterError, "network", "cors", "forbidden", "not-found", "bad-url");
    const isSuspected = rasterError && !isUnreadable && /json|\.zip/i.test(url ?? "");
    if (url === undefined || !(isNamed || isSuspected || this.#load)) return;
    const { headers, plugins, generation } = access;
    const s3Access = access.s3Access?.get(url);
    this.#load = this.#loads.get(JSON.stringify([headers, s3Access, generation, crs]), async (signal) => {
      const { address, keys } = splitVectorAddress(url);
      const source = resolveViewSource(address, access);
      const request = { source, headers, s3Access, plugins, isNamed, keys: { crs, ...keys } };
      return runJob(this.#reader, "outlines", request, { signal });
    });
  }

  close(): void {
    this.#loads.clear();
    this.#load = undefined;
  }
}
