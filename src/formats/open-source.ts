import { hasCode, RasterLensError } from "../model/error.js";
import type { RasterSet } from "../model/raster.js";
import type { HttpOptions } from "../store/http-store.js";
import { withMergedRanges } from "../store/merged-ranges.js";
import { PagedFile } from "../store/paged-file.js";
import { type Source, storeOf } from "../store/source.js";
import type { Decode } from "./decode.js";
import { kindOfFile, SIGNATURE_BYTES } from "./signatures.js";
import { Hierarchy } from "./zarr/hierarchy.js";

export interface SourceOptions extends HttpOptions {
  readonly decode: Decode;
}

/** Opens a source as whichever format its content shows it to be. Its name only says which to try first. */
export async function openSource(source: Source, options: SourceOptions, signal?: AbortSignal): Promise<RasterSet> {
  const store = withMergedRanges(storeOf(source, options));
  const context = { store, cache: options.cache, decode: options.decode };
  const file = new PagedFile(store, options.cache);
  let head: Uint8Array | undefined;
  let refusal: RasterLensError | undefined;

  // A host may refuse the address of a folder, or of a key under a file, so one refusal settles nothing.
  function keepRefusal(error: unknown): undefined {
    if (!hasCode(error, "forbidden", "cors", "network")) throw error;
    refusal ??= error;
  }

  async function asTiff(): Promise<RasterSet | undefined> {
    head = await file.read({ offset: 0, length: SIGNATURE_BYTES }, signal).catch(keepRefusal);
    if (!head || kindOfFile(head) !== "a TIFF") return undefined;
    return (await import("./cog/open-cog.js")).openCog(context, file, signal);
  }

  async function asZarr(): Promise<RasterSet | undefined> {
    const hierarchy = await Hierarchy.open(store, options.cache, signal).catch(keepRefusal);
    return hierarchy && (await import("./zarr/open-zarr.js")).openZarr(context, hierarchy, signal);
  }

  for (const attempt of /\.zarr(\/|$)/i.test(store.name) ? [asZarr, asTiff] : [asTiff, asZarr]) {
    const found = await attempt();
    if (found) return found;
  }
  if (head) {
    const kind = kindOfFile(head);
    const fault = `${store.name} is ${kind ? `${kind}, ` : ""}not a raster that rasterlens reads.`;
    throw new RasterLensError("not-raster", `${fault} Give the address of a GeoTIFF (COG) or of a Zarr store.`);
  }
  throw refusal ?? new RasterLensError("not-found", `${store.name} was not found. Check the address.`);
}
