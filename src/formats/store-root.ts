import { joinKey } from "../store/store.js";
import { isZarrMarker } from "./zarr/metadata-keys.js";

/** Returns the folder that a file marks as a Zarr group or array, or as an Icechunk repository, if it marks one. */
export function findStoreRoot(path: string): string | undefined {
  if (isZarrMarker(path)) return joinKey(path, "..");
  return /(^|\/)snapshots\/[\dA-Z]{20}$/.test(path) ? joinKey(path, "../..") : undefined;
}
