import { corruptError, RasterLensError, reportAsCorrupt } from "../../model/error.js";
import { limitError } from "../../model/limits.js";
import type { Raster, RasterSet } from "../../model/raster.js";
import { decodeText } from "../../model/text/json.js";
import { fileChangedError } from "../../store/file-versions.js";
import { PagedFile } from "../../store/paged-file.js";
import { joinKey, type Store } from "../../store/store.js";
import type { OpenContext } from "../context.js";
import { jpeg2000Format } from "../jpeg2000/format.js";
import { pictureFormat } from "../picture/format.js";
import { parseXml } from "../sidecars/xml.js";
import { SIGNATURE_BYTES } from "../signatures.js";
import { createBandedRaster } from "../tiff/banded-raster.js";
import { tiffFormat } from "../tiff/format.js";
import { toRasterSet } from "../tiff/open-tiff.js";
import { describeVrt } from "./dataset.js";
import { createVrtError, parseVrtLayout } from "./document.js";
import { MAX_VRT_BYTES, MAX_VRT_NESTING } from "./limits.js";
import { createSourceLocator } from "./locate-source.js";
import { isVrt } from "./signature.js";

/** The formats whose bands and rows we number as GDAL does. GDAL reorders those of NetCDF and GRIB, for example. */
const SOURCE_FORMATS = [tiffFormat, jpeg2000Format, pictureFormat];
/** What an open source is taken to cost in the cache, apart from its blocks. */
const OPEN_SOURCE_BYTES = 16 * 1024;
const LONG_VRT_BYTES = 2 ** 20;

/** Throws if a source is one of the VRTs that it is a source of. */
function checkNotAncestor({ name }: Store, ancestors: readonly string[]): void {
  if (ancestors.includes(joinKey(name))) throw corruptError(name, "it is one of its own sources");
}

async function openSourceFile(
  parent: OpenContext,
  store: Store,
  ancestors: readonly string[],
  signal: AbortSignal,
): Promise<Raster> {
  const file = new PagedFile(store, parent.cache);
  const head = await file.read({ offset: 0, length: SIGNATURE_BYTES }, signal);
  if (!head) {
    const fault = `${store.name} was not found, and it is a source of ${parent.store.name}.`;
    throw new RasterLensError("not-found", `${fault} Give the VRT together with all its sources.`);
  }
  const context = { ...parent, store, file, head, crs: undefined };
  const format = SOURCE_FORMATS.find((candidate) => candidate.matches({ name: store.name, head }));
  const open = await format?.load();
  const rasters = await reportAsCorrupt(store.name, async () =>
    isVrt(head) ? openVrtWithin(context, ancestors, signal) : open?.(context, signal),
  );
  const whole = await rasters?.openRaster(undefined, signal);
  const raster = whole?.plainBands ?? whole;
  if (raster?.dims.length !== 3)
    throw createVrtError(`the source ${store.name}, which is not a plain TIFF, JPEG 2000, PNG, JPEG or VRT,`);
  return raster;
}

/** Opens a VRT. `outer` holds the names of the VRTs that it is a source of. */
async function openVrtWithin(context: OpenContext, outer: readonly string[], signal?: AbortSignal): Promise<RasterSet> {
  const { store, cache } = context;
  if (outer.length > MAX_VRT_NESTING)
    throw limitError(`${store.name} is nested`, MAX_VRT_NESTING, "VRTs deep", "Flatten them.");
  const bytes = await store.get("", undefined, signal, MAX_VRT_BYTES);
  if (!bytes) throw fileChangedError(store.name, "removed");
  const text = decodeText(bytes);
  // The parser would take seconds to find that a long file is cut short.
  if (bytes.length > LONG_VRT_BYTES && !/<\/VRTDataset\s*>/i.test(text))
    throw corruptError(store.name, "it is cut short");
  const root = parseXml(text);
  const layout = parseVrtLayout(root);
  const fileNames = [...layout.bands, ...(layout.mask ? [layout.mask] : [])].flatMap(({ sources }) =>
    sources.map(({ fileName }) => fileName),
  );
  // Every name is checked now, although a file is opened only when its cells are read.
  const locate = createSourceLocator(context, fileNames);
  const stores = new Map([...new Set(fileNames)].map((fileName) => [fileName, locate(fileName)]));
  const ancestors = [...outer, joinKey(store.name)];
  for (const source of stores.values()) checkNotAncestor(source, ancestors);

  const cacheScope = cache.newScope();
  function openFile(fileName: string, readSignal: AbortSignal): Promise<Raster> {
    const load = async (loadSignal: AbortSignal): Promise<{ value: Raster; bytes: number }> => ({
      value: await openSourceFile(context, stores.get(fileName) as Store, ancestors, loadSignal),
      bytes: OPEN_SOURCE_BYTES,
    });
    return cache.get(cacheScope + fileName, load, readSignal);
  }
  const dataset = await describeVrt(context, root, { name: store.name, layout, cache, openFile }, signal);
  return toRasterSet(context, await createBandedRaster(context, dataset));
}

/** Opens a VRT that mosaics or stacks other rasters. It reads the VRT alone, and none of its sources. */
export function openVrt(context: OpenContext, signal?: AbortSignal): Promise<RasterSet> {
  return openVrtWithin(context, [], signal);
}
