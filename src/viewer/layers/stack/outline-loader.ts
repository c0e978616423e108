import type { OutlineSet } from "../../../analysis/zonal/geometry/outlines.js";
import { asRasterLensError, hasCode, type RasterLensError } from "../../../model/error.js";
import { getLoadedValue, LoadCache, type LoadState } from "../../../render/load-cache.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { ReaderClient } from "../../../worker/rpc/reader-client.js";
import { resolveViewSource, type SourceAccess } from "../source-access.js";

const GEOJSON_NAME = /\.geojson[ls]?(\?|$)/i;

/** Returns whether an address has the extension of GeoJSON. */
export function hasGeoJsonName(url: string | undefined): boolean {
  return GEOJSON_NAME.test(url ?? "");
}

/**
 * Finds out whether a layer's source is GeoJSON, and reads it if so. JSON may also be a catalog or a set of references,
 * so a source without the extension is tried as a raster first. With the extension, it is a raster only if it is STAC.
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

  /** Whether the source is GeoJSON, or is being read to find out. */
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

  /** Starts to read a source if it may be GeoJSON. `rasterError` is why it did not open as a raster, if it did not. */
  update(url: string | undefined, access: SourceAccess, rasterError?: RasterLensError): void {
    if (url !== this.#url) this.close();
    this.#url = url;
    const isNamed = hasGeoJsonName(url);
    const isUnreadable = hasCode(rasterError, "network", "cors", "forbidden", "not-found", "bad-url");
    const isSuspected = rasterError && !isUnreadable && /json/i.test(url ?? "");
    if (url === undefined || !(isNamed || isSuspected || this.#load)) return;
    const { headers, plugins, generation } = access;
    const s3Access = access.s3Access?.get(url);
    this.#load = this.#loads.get(JSON.stringify([headers, s3Access, generation]), async (signal) => {
      const request = { source: resolveViewSource(url, access), headers, s3Access, plugins, isNamed };
      return runJob(this.#reader, "outlines", request, { signal });
    });
  }

  close(): void {
    this.#loads.clear();
    this.#load = undefined;
  }
}
