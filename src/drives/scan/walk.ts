import type { Stats } from "node:fs";
import { lstat, readdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { forEachConcurrently } from "../../array/concurrency.js";
import type { FormatDefinition } from "../../formats/format-definition.js";
import { findFormatByMarker } from "../../formats/registry.js";
import { isPlacedPicture, listSidecarPaths } from "../../formats/sidecars/names.js";
import type { SidecarRecord } from "../db/scan-records.js";
import { getExtension, mayBeGeospatial } from "../file-types.js";

/** A file that may be geospatial, or a store: a folder that is a single dataset, as in Zarr. */
export interface DriveEntry {
  /** The path from the drive's root, with forward slashes. "." is the root itself. */
  readonly path: string;
  /** The format of a folder that is a single dataset. It is undefined for a file. */
  readonly storeFormat: FormatDefinition | undefined;
  /** The size in bytes. For a store it is the sum over its files. */
  readonly size: number;
  /** The modification time, in milliseconds since 1970. For a store it is the latest among its files. */
  readonly modified: number;
  /** The files that lie beside a raster and amend it, such as its world file. */
  readonly sidecars?: readonly SidecarRecord[];
}

/** A path that a scan could not read, and why. */
export interface ScanProblem {
  readonly path: string;
  readonly error: unknown;
}

/** What is on a drive, as far as its directories tell. */
export interface DriveListing {
  readonly entries: DriveEntry[];
  /** The files and folders that could not be examined. Nothing is known about what is in them. */
  readonly problems: ScanProblem[];
  /** The folders that are on another file system than their parents. */
  readonly mounts: string[];
  /** The number of symbolic links, which are not followed. */
  links: number;
}

/** How one phase of a scan is cancelled, and how it reports its progress. */
export interface ScanProgress {
  readonly signal: AbortSignal;
  onProgress(progress: { done: number; total: number }): void;
}

/** Hidden files, and the folders that operating systems and network drives keep for themselves. */
const SYSTEM_NAMES = /^(\..*|lost\+found|\$RECYCLE\.BIN|System Volume Information|__MACOSX|@eaDir)$/is;
const STATS_AT_ONCE = 64;

/**
 * Yields the files of a store, depth first and in the order of their names. Stored fingerprints depend on which files
 * are yielded and in which order, so neither may change.
 */
export async function* walkStoreFiles(folder: string, signal: AbortSignal): AsyncGenerator<[string, Stats]> {
  // Hidden files are skipped, except those that start as Zarr v2's metadata files do.
  const names = (await readdir(folder)).filter((name) => !SYSTEM_NAMES.test(name) || name.startsWith(".z")).sort();
  for (let start = 0; start < names.length; start += STATS_AT_ONCE) {
    signal.throwIfAborted();
    const paths = names.slice(start, start + STATS_AT_ONCE).map((name) => join(folder, name));
    for (const [index, stats] of (await Promise.all(paths.map((path) => lstat(path)))).entries()) {
      if (stats.isDirectory()) yield* walkStoreFiles(paths[index], signal);
      else if (stats.isFile()) yield [paths[index], stats];
    }
  }
}

async function statEntry(
  root: string,
  path: string,
  storeFormat: FormatDefinition | undefined,
  signal: AbortSignal,
): Promise<DriveEntry> {
  const fullPath = join(root, path);
  let [size, modified] = [0, -Infinity];
  for await (const [, stats] of storeFormat
    ? walkStoreFiles(fullPath, signal)
    : [[fullPath, await lstat(fullPath)] as const]) {
    size += stats.size;
    modified = Math.max(modified, Math.floor(stats.mtimeMs));
  }
  return { path, storeFormat, size, modified };
}

async function statFile(
  root: string,
  path: string,
  sidecarNames: readonly string[],
  signal: AbortSignal,
): Promise<DriveEntry> {
  const entry = await statEntry(root, path, undefined, signal);
  const statSidecar = async (name: string): Promise<SidecarRecord> => {
    const { size, mtimeMs } = await lstat(join(root, dirname(path), name));
    return { name, size, modified: new Date(Math.floor(mtimeMs)).toISOString() };
  };
  return sidecarNames.length > 0 ? { ...entry, sidecars: await Promise.all(sidecarNames.map(statSidecar)) } : entry;
}

/**
 * Lists a drive without opening any file. Symbolic links are not followed, because a search would show a link as a
 * duplicate of its target.
 */
export async function walkDrive(
  root: string,
  jobs: number,
  { signal, onProgress }: ScanProgress,
): Promise<DriveListing> {
  const listing: DriveListing = { entries: [], problems: [], mounts: [], links: 0 };
  const queue: { path: string; isFolder: boolean; parentDevice?: number; sidecarNames?: string[] }[] = [
    { path: ".", isFolder: true },
  ];
  let done = 0;

  async function listFolder(path: string, parentDevice: number | undefined): Promise<void> {
    const { dev } = await lstat(join(root, path));
    if (dev !== (parentDevice ?? dev)) listing.mounts.push(path);
    const members = await readdir(join(root, path), { withFileTypes: true });
    const storeFormat = findFormatByMarker((marker) => members.some(({ name }) => name === marker));
    if (storeFormat) {
      listing.entries.push(await statEntry(root, path, storeFormat, signal));
      return;
    }
    const names = new Set(members.map(({ name }) => name));
    for (const member of members.filter(({ name }) => !SYSTEM_NAMES.test(name))) {
      const memberPath = path === "." ? member.name : `${path}/${member.name}`;
      if (member.isSymbolicLink()) listing.links++;
      else if (member.isDirectory()) queue.push({ path: memberPath, isFolder: true, parentDevice: dev });
      else if (member.isFile() && (mayBeGeospatial(getExtension(memberPath)) || isPlacedPicture(member.name, names))) {
        const sidecarNames = listSidecarPaths(member.name).filter((name) => names.has(name));
        queue.push({ path: memberPath, isFolder: false, sidecarNames });
      }
    }
  }

  const visit = async ({ path, isFolder, parentDevice, sidecarNames = [] }: (typeof queue)[number]): Promise<void> => {
    try {
      if (isFolder) await listFolder(path, parentDevice);
      else listing.entries.push(await statFile(root, path, sidecarNames, signal));
    } catch (error) {
      // Node lists a name that is not UTF-8 with U+FFFD for its invalid bytes, and then cannot find the file by that
      // name.
      const isGarbled = path.includes("\uFFFD") && (error as NodeJS.ErrnoException).code === "ENOENT";
      listing.problems.push({ path, error: isGarbled ? "Its name is not UTF-8. Rename it, as convmv does." : error });
    }
    signal.throwIfAborted();
    onProgress({ done: ++done, total: queue.length });
  };
  await forEachConcurrently(queue, visit, { limit: jobs });
  // Files are read in the order of their paths, because a spinning disk is fastest on neighbouring files.
  listing.entries.sort((a, b) => (a.path < b.path ? -1 : 1));
  return listing;
}
