import { readZipDirectory } from "../../formats/zip/zip-directory.js";
import { splitFragment } from "../../store/address.js";
import { createBlobStore } from "../../store/local/supplied-stores.js";
import { holdsOnlyVectors, VECTOR_NAME } from "../../vector/names.js";
import type { ViewState } from "../state/view-state.js";

/** Returns whether some files, whose `local:` address is `url`, are vectors. Only a zip's directory is read. */
export async function areVectorFiles(url: string, files: ReadonlyMap<string, Blob>): Promise<boolean> {
  const zip = [...files].find(([path]) => /\.zip$/i.test(path))?.[1];
  if (!zip || !/\.zip$/i.test(url)) return VECTOR_NAME.test(url);
  // A zip that cannot be read gets its error when it is opened as a raster.
  const entries = await readZipDirectory(createBlobStore(url, () => zip)).catch(() => undefined);
  return holdsOnlyVectors([...(entries?.keys() ?? [])]);
}

/** Returns a view with vector files added: as the zones or the points of the panel that is open, or else as outlines. */
export function addVectorFiles(view: ViewState, url: string): ViewState {
  if (view.panel === "zones" || view.panel === "series") {
    const key = `${view.panel}.url`;
    const isAwaited = splitFragment(view[key] ?? "").address === url;
    return isAwaited ? view : { ...view, [key]: url, ...(view.panel === "zones" && { "zones.shape": undefined }) };
  }
  // Outlines are of little use alone, so they go over what is on the map.
  const numbers = Object.keys(view).map((key) => Number(/^l(\d+)\./.exec(key)?.[1] ?? 1));
  return { ...view, [`l${Math.max(...numbers) + 1}.url`]: url };
}
