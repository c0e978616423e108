import { hasCode } from "../../model/error.js";
import { noSuchVariableError, type RasterSet } from "../../model/raster.js";
import { createSubStore, joinKey } from "../../store/store.js";
import type { OpenContext } from "../context.js";
import { notRasterError } from "../signatures.js";
import { normalizeAddress } from "../source-paths.js";
import { findRasterPaths, isTiffPath } from "./raster-paths.js";
import { readZipDirectory } from "./zip-directory.js";
import { createZipStore } from "./zip-store.js";

/** Opening a compressed member downloads all of it, so of more files than this only the paths are listed. */
const MAX_FILES_OPENED = 16;

/**
 * Opens the rasters in a zip file. If there is only one, or the address names one, the zip opens as that source.
 * If there are several, each variable's name starts with its path in the zip.
 */
export async function openZip(context: OpenContext, signal?: AbortSignal): Promise<RasterSet> {
  const entries = await readZipDirectory(context.store, signal);
  const store = createZipStore(context, entries);
  const paths = context.archiveMember
    ? [joinKey(normalizeAddress(`/${context.archiveMember}`))]
    : findRasterPaths([...entries.keys()]);
  const opened = new Map<string, RasterSet>();
  const openMember = async (path: string, openSignal?: AbortSignal): Promise<RasterSet> => {
    const rasters = opened.get(path) ?? (await context.openNested(createSubStore(store, path), openSignal));
    opened.set(path, rasters);
    return rasters;
  };
  if (paths.length === 0) throw notRasterError(store.name, "a zip file with no raster in it");
  if (paths.length === 1) return { ...(await openMember(paths[0], signal)), fileSize: context.store.size };

  const notices: string[] = [];
  async function listVariableNames(path: string): Promise<string[]> {
    // The path of a file stands for its first variable, which is a TIFF's only one.
    const isFile = entries.has(path);
    if (isFile && (paths.length > MAX_FILES_OPENED || isTiffPath(path))) return [path];
    try {
      return (await openMember(path, signal)).names.map((name) => `${path}/${name}`);
    } catch (error) {
      if (!isFile || !hasCode(error, "not-raster", "unsupported", "corrupt", "limit")) throw error;
      notices.push(error.message);
      return [];
    }
  }
  const names = (await Promise.all(paths.map(listVariableNames))).flat();
  return {
    names,
    notices,
    fileSize: context.store.size,
    async openRaster(name = names[0], rasterSignal) {
      const path = paths.find((candidate) => name === candidate || name?.startsWith(`${candidate}/`));
      if (name === undefined) throw notRasterError(store.name, "a zip file with no readable raster in it");
      if (path === undefined) throw noSuchVariableError(name, names);
      const innerName = name.slice(path.length + 1) || undefined;
      return { ...(await (await openMember(path, rasterSignal)).openRaster(innerName, rasterSignal)), name };
    },
  };
}
