// The page's own thread uses these rules, so this file must not import the registry, which would bring every format
// into the page's build.

import { unwrapAddress } from "../store/address.js";
import { findStoreRoot } from "./store-root.js";
import { ZARR_METADATA_KEYS } from "./zarr/metadata-keys.js";

/** The files that only describe another: indexes, overviews, world files, checksums, notes, and macOS's own files. */
export const SIDECAR_NAME =
  /\.(idx|index|xml|aux|ovr|msk|tfw|tiff?w|pgw|pngw|jgw|jpw|jpe?gw|j2w|jp2w|wld|rpb|prj|dbf|shx|cpg|qix|qmd|qml|qpj|sb[nx]|gpkg-\w+|md5|sha\d*|txt|md|DS_Store)$|(^|\/)\._/i;

/** Which of several files given together is opened, best first. The last pattern takes a file of any other format. */
const PREFERRED_NAMES = [
  /\.vrt$/i,
  /\.tiff?$/i,
  /\.jp2$/i,
  /\.zip$/i,
  /\.json$/i,
  /\.(nc4?|cdf|h5|hdf5|he5|gri?b\d?)$/i,
  /./,
];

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
  const data = byDepth.filter((path) => !SIDECAR_NAME.test(path));
  return PREFERRED_NAMES.map((pattern) => data.find((path) => pattern.test(path))).find(Boolean) ?? byDepth[0] ?? "";
}
