import { readdir, realpath, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Database } from "../../drives/db/database.js";
import { isDriveIndex, openDatabase } from "../../drives/db/open-database.js";
import { isStoreFolder } from "../../drives/file-types.js";
import { findRasterFormatByPath } from "../../formats/media-types.js";
import { isPlacedPicture } from "../../formats/sidecars/names.js";
import { API_PATH } from "./drive-index.js";
import { isServableName } from "./files.js";

const MAX_LISTED_RASTERS = 200;
const MAX_FOLDERS_SEARCHED = 500;

/** What the server serves besides the viewer: a file, a store, a folder, or an index of drives. */
export interface ServedContent {
  /** The real path of the file or folder, or the name of the index. */
  readonly root: string;
  /**
   * The name under which a single file or store is served. It is undefined for a folder, whose content is served at the
   * top.
   */
  readonly name?: string;
  readonly index?: Database;
  /** The percent-encoded URL paths that the viewer's start screen offers. */
  readonly rasters: readonly string[];
}

const isRasterFileName = (name: string): boolean => findRasterFormatByPath(name) !== undefined || /\.zip$/i.test(name);

/** Lists the URL paths of the rasters under a folder, the shallowest first. */
async function findRasters(root: string): Promise<string[]> {
  const found: string[] = [];
  const folders: string[][] = [[]];
  for (const parts of folders) {
    const entries = await readdir(join(root, ...parts), { withFileTypes: true }).catch(() => []);
    const names = new Set(entries.map(({ name }) => name));
    for (const entry of entries.filter(({ name }) => isServableName(name) && name !== "node_modules")) {
      const path = [...parts, entry.name];
      if (
        entry.isDirectory()
          ? isStoreFolder(join(root, ...path))
          : isRasterFileName(entry.name) || isPlacedPicture(entry.name, names)
      )
        found.push(path.map(encodeURIComponent).join("/"));
      else if (entry.isDirectory() && folders.length < MAX_FOLDERS_SEARCHED) folders.push(path);
    }
  }
  return found.slice(0, MAX_LISTED_RASTERS);
}

/** Finds out what a path or an index's URL is, and opens it for serving. */
export async function openContent(path: string): Promise<ServedContent> {
  if (isDriveIndex(path)) {
    const index = await openDatabase(path);
    // The database is closed before the process ends, so that PGlite has nothing to recover at its next start.
    for (const signal of ["SIGINT", "SIGTERM"])
      process.once(signal, () => index.close().finally(() => process.kill(process.pid, signal)));
    return { root: index.name, index, rasters: [`${API_PATH}/`] };
  }
  const root = await realpath(path).catch(() => Promise.reject(new Error(`${path} was not found.`)));
  const name = (await stat(root)).isFile() || isStoreFolder(root) ? basename(root) : undefined;
  return { root, name, rasters: name === undefined ? await findRasters(root) : [encodeURIComponent(name)] };
}
