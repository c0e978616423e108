import { joinKey } from "../../store/store.js";
import { findRasterFormatByPath } from "../media-types.js";
import { isPlacedPicture } from "../sidecars/names.js";
import { findStoreRoot } from "../store-root.js";
import { tiffFormat } from "../tiff/format.js";

/** Returns whether a path has one of the extensions of a TIFF. */
export function isTiffPath(path: string): boolean {
  return findRasterFormatByPath(path) === tiffFormat;
}

/**
 * Returns the rasters among the paths in a zip: the outermost folders that are stores, and the TIFFs outside those.
 * Files of the other formats count only if there is none of these, since products often keep ancillary data in them.
 */
export function findRasterPaths(paths: readonly string[]): string[] {
  const stores = new Set(paths.flatMap((path) => findStoreRoot(path) ?? []));
  const isInStore = (path: string): boolean => {
    const parent = joinKey(path, "..");
    return path !== "" && !path.startsWith("..") && (stores.has(parent) || isInStore(parent));
  };
  const preferred = [...stores, ...paths.filter(isTiffPath)].filter((path) => !isInStore(path));
  if (preferred.length > 0) return preferred.sort();
  const all = new Set(paths);
  return paths.filter((path) => findRasterFormatByPath(path) || isPlacedPicture(path, all)).sort();
}
