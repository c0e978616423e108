// The page's own thread uses these rules, so this file must not import the registry, which would bring every format
// into the page's build.

import { unwrapAddress } from "../store/address.js";
import { findStoreRoot } from "./store-root.js";
import { ZARR_METADATA_KEYS } from "./zarr/metadata-keys.js";

/** Which of several files given together is opened, best first. The last pattern takes a file of any other format. */
const PREFERRED_NAMES = [/\.tiff?$/i, /\.zip$/i, /\.json$/i, /./];

/**
 * Returns an address without what people copy along with it: quotes, GDAL's prefixes, and the name of a Zarr store's
 * metadata file, which stands for the store.
 */
export function normalizeAddress(address: string): string {
  const bare = unwrapAddress(address.trim().replace(/^ZARR:"(.*)"$/i, "$1"));
  return bare.replace(/^([^?]*)\/([^/?]*)/, (path, folder, name) =>
    ZARR_METADATA_KEYS.includes(name) ? folder : path,
  );
}

/**
 * Returns the path to open among some files that were given together: the outermost store that they make up, or
 * else the file that is most likely a raster.
 */
export function findMainPath(paths: readonly string[]): string {
  const byDepth = paths.toSorted((a, b) => a.split("/").length - b.split("/").length || a.localeCompare(b));
  const root = byDepth.map(findStoreRoot).find((path) => path !== undefined);
  if (root !== undefined) return root;
  return PREFERRED_NAMES.map((pattern) => byDepth.find((path) => pattern.test(path))).find(Boolean) ?? "";
}
