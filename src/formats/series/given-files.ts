// Decides whether some files that were dropped or picked together are a series. They may also be one store, one file
// with others beside it, or files that have nothing to do with each other.

import { hasCode } from "../../model/error.js";
import type { RasterSet } from "../../model/raster.js";
import { getBaseName } from "../../store/store.js";
import { findFormatByExtension } from "../registry.js";
import { findMainPath, SIDECAR_NAME } from "../source-paths.js";
import { findStoreRoot } from "../store-root.js";
import { readFileTimes } from "./file-times.js";
import type { Member } from "./names/members.js";
import { differOnlyInNumbers, findNameDates } from "./names/name-labels.js";

/** The band in the name of a file of a Landsat or Sentinel-2 scene. */
const BAND_IN_NAME = /(?<![a-z\d])B\d\d?(?![a-z\d])/i;

const getExtension = (path: string): string => /\.([^./]*)$/.exec(path)?.[1].toLowerCase() ?? "";

/** Returns what the names of one kind of file share. NCEP's GRIB files end in their step, as in `.f003`. */
function findKind(path: string): string {
  return findFormatByExtension(getExtension(path))?.name ?? getExtension(path).replace(/\d/g, "");
}

/** Returns the main path among some files, followed by the other files or stores that may be a series with it. */
export function findCandidatePaths(paths: readonly string[]): string[] {
  const main = findMainPath(paths);
  const roots = new Set(paths.flatMap((path) => findStoreRoot(path) ?? []));
  // Folders with no extension are the arrays or the levels of one store.
  if (roots.has(main) && getExtension(main) === "") return [main];
  const isInStore = (path: string): boolean =>
    path.split("/").some((_, depth, parts) => roots.has(parts.slice(0, depth).join("/")));
  const others = (roots.has(main) ? [...roots] : paths)
    .filter((path) => path !== main && !SIDECAR_NAME.test(path) && !isInStore(path))
    .sort();
  const isSameKind = (path: string): boolean => findKind(path) === findKind(main);
  // The other files that come with a VRT are its sources.
  if (getExtension(main) === "vrt") return [main, ...others.filter(isSameKind)];
  // Files in other formats are often copies, so they join only if every name has a date of its own.
  const rasters = [main, ...others.filter((path) => isSameKind(path) || findFormatByExtension(getExtension(path)))];
  return new Set(findNameDates(rasters)).size === rasters.length ? rasters : rasters.filter(isSameKind);
}

/** Tells whether the members' names have a date each, or differ in a number that is not a band's. */
export function areNamedAsSeries(members: readonly Member[]): boolean {
  if (members[0].nameDate) return new Set(members.map(({ nameDate }) => nameDate)).size === members.length;
  const names = members.map(({ name }) => getBaseName(name).replace(BAND_IN_NAME, ""));
  return differOnlyInNumbers(names) && typeof members[0].nameLabel === "number";
}

/** Tells whether two files have one variable at different times of a coordinate. */
export async function haveDifferentTimes(main: RasterSet, other: Member, signal?: AbortSignal): Promise<boolean> {
  try {
    const first = await main.openRaster(undefined, signal);
    const a = await readFileTimes(first, other, signal);
    if (a.origin !== "coordinate") return false;
    const b = await readFileTimes(await (await other.open(signal)).openRaster(first.name, signal), other, signal);
    return b.origin === "coordinate" && a.first !== b.first;
  } catch (error) {
    if (hasCode(error, "not-found", "not-raster", "unsupported", "needs-name")) return false;
    throw error;
  }
}
