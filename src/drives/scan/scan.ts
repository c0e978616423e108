import { setMaxListeners } from "node:events";
import { realpath, stat } from "node:fs/promises";
import { forEachConcurrently } from "../../array/concurrency.js";
import type { Item } from "../../catalog/types.js";
import { RasterLensError } from "../../model/error.js";
import type { Database } from "../db/database.js";
import { type Device, listDevices, readFolderIdentity } from "../db/devices.js";
import { beginScan, finishScan, type IndexedFile, listIndexedFiles, saveFiles } from "../db/scan-records.js";
import { readFileContent } from "./file-content.js";
import { createFileItem } from "./file-item.js";
import { type DriveEntry, type DriveListing, type ScanProblem, type ScanProgress, walkDrive } from "./walk.js";

// Items are saved whenever either limit is reached, so a scan that is killed loses no more work than this.
const SAVE_EVERY_ITEMS = 200;
const SAVE_EVERY_MS = 1000;

interface ScanOptions {
  /** The name of the drive in the index. */
  readonly device: string;
  /** How many files to read at once. */
  readonly jobs: number;
  /** Whether to read the files that seem unchanged too. */
  readonly reread?: boolean;
  /** Whether to accept the folder as the drive, however few of the drive's files it holds. */
  readonly force?: boolean;
  /** Runs one phase of the scan, and shows its progress under a label. */
  withProgress<T>(label: string, run: (progress: ScanProgress) => Promise<T>): Promise<T>;
  /** Reports a file that was left out ("skipped"), or that was recorded without its metadata ("listed"). */
  onProblem(problem: ScanProblem, outcome: "skipped" | "listed"): void;
}

type ScanCounts = Record<"added" | "updated" | "unchanged" | "archived" | "unreadable" | "links", number>;

const isUnder = (path: string, folder: string): boolean => folder === "." || `${path}/`.startsWith(`${folder}/`);

/** Returns a text that changes whenever a file does, or any of the files beside it. */
function describeState({ size, modified, sidecars = [] }: IndexedFile): string {
  return JSON.stringify([size, modified, sidecars.map((file) => [file.name, file.size, file.modified])]);
}

/** Returns the real path of the folder to scan. It throws if there is no such folder. */
export async function resolveDriveRoot(folder: string): Promise<string> {
  const root = await realpath(folder).catch(() => undefined);
  if (root === undefined)
    throw new RasterLensError("not-found", `${folder} was not found. Is the drive plugged in? Nothing was changed.`);
  if (!(await stat(root)).isDirectory()) throw new RasterLensError("bad-url", `${folder} is a file. Give a folder.`);
  return root;
}

/**
 * Says why a folder looks like a bare mount point or another drive, rather than this drive with files deleted. The text
 * continues a sentence that starts with the folder. It is undefined if there is no such doubt.
 */
function explainWrongDrive(
  device: Device,
  identity: string,
  indexed: ReadonlyMap<string, IndexedFile>,
  { entries }: DriveListing,
) {
  if (indexed.size === 0) return undefined;
  if (entries.length === 0)
    return `holds none of the ${indexed.size} files of ${device.name}. Is the drive plugged in?`;
  if (identity !== "" && identity === device.identity) return undefined;
  const found = entries.filter(({ path, size }) => indexed.get(path)?.size === size).length;
  if (2 * found >= indexed.size) return undefined;
  const fact = `holds only ${found} of the ${indexed.size} files of ${device.name}, which was scanned in ${device.root}.`;
  return `${fact} Is it the same folder of the same drive?`;
}

/** Returns the folders of a drive on which another drive was mounted, and which no longer hold any of its files. */
function findUnpluggedMounts(
  device: Device | undefined,
  indexed: ReadonlyMap<string, IndexedFile>,
  { entries }: DriveListing,
): string[] {
  return (device?.mounts ?? []).filter(
    (mount) =>
      !entries.some(({ path }) => isUnder(path, mount) && indexed.has(path)) &&
      [...indexed.keys()].some((path) => isUnder(path, mount)),
  );
}

/**
 * Brings the index up to date with a drive, and returns how many files it added, updated and archived. Only files whose
 * size or time differs from the record are read, so running a stopped scan again resumes it. Missing files are archived
 * only at the very end, in one transaction.
 */
export async function scanDrive(database: Database, root: string, options: ScanOptions): Promise<ScanCounts> {
  const { device: name, jobs, reread, force, withProgress, onProblem } = options;
  const [{ dev }, identity] = [await stat(root), await readFolderIdentity(root)];
  const previous = (await listDevices(database.run)).find((device) => device.name === name);
  const indexed = previous ? await listIndexedFiles(database.run, previous.device) : new Map<string, IndexedFile>();
  const listing = await withProgress("Listing", (progress) => walkDrive(root, jobs, progress));
  const rootProblem = listing.problems.find(({ path }) => path === ".");
  if (rootProblem) throw rootProblem.error;
  const mismatch = previous && !force && explainWrongDrive(previous, identity, indexed, listing);
  if (mismatch)
    throw new RasterLensError("changed", `${root} ${mismatch} Nothing was changed. If they have gone, give --force.`);

  const device = await beginScan(database.run, name, root, identity);
  const isUnchanged = (entry: DriveEntry): boolean => {
    const record = indexed.get(entry.path);
    return record !== undefined && describeState(record) === describeState(entry);
  };
  const toRead = listing.entries.filter((entry) => reread || !isUnchanged(entry));
  const unchanged = listing.entries.length - toRead.length;
  const counts: ScanCounts = { added: 0, updated: 0, unchanged, archived: 0, unreadable: 0, links: listing.links };
  const skip = (problem: ScanProblem): void => {
    counts.unreadable++;
    onProblem(problem, "skipped");
  };
  const unplugged = force ? [] : findUnpluggedMounts(previous, indexed, listing);
  const unexamined = [
    ...listing.problems,
    ...unplugged.map((path) => ({
      path,
      error: "The drive that was mounted here is not. Its files stay in the index.",
    })),
  ];
  unexamined.forEach(skip);

  const present = new Set(listing.entries.map(({ path }) => path));
  await withProgress("Reading", async ({ signal, onProgress }) => {
    // Every read in progress listens to the signal, which may be more listeners than Node allows without a warning.
    setMaxListeners(0, signal);
    const pending: Item[] = [];
    let [done, savedAt] = [0, performance.now()];
    const save = (): Promise<void> => {
      savedAt = performance.now();
      return saveFiles(database.run, device, pending.splice(0));
    };
    const read = async (entry: DriveEntry): Promise<void> => {
      const { path } = entry;
      signal.throwIfAborted();
      try {
        const content = await readFileContent(root, entry, signal, (error) => onProblem({ path, error }, "listed"));
        if (content) {
          pending.push(createFileItem(name, entry, content));
          counts[indexed.has(path) ? "updated" : "added"]++;
        } else present.delete(path);
      } catch (error) {
        signal.throwIfAborted();
        skip({ path, error });
      }
      onProgress({ done: ++done, total: toRead.length });
      if (pending.length >= SAVE_EVERY_ITEMS || performance.now() - savedAt > SAVE_EVERY_MS) await save();
    };
    await forEachConcurrently(toRead, read, { limit: jobs }).finally(save);
  });

  const rootStats = await stat(root).catch(() => undefined);
  if (rootStats?.dev !== dev || (await readFolderIdentity(root)) !== identity) {
    const advice = "Nothing was archived. Plug the drive in, and scan it again.";
    throw new RasterLensError("changed", `${root} went away during the scan. ${advice}`);
  }
  const gone = [...indexed.keys()].filter(
    (path) => !present.has(path) && !unexamined.some((problem) => isUnder(path, problem.path)),
  );
  const hasChanged = gone.length + counts.added + counts.updated > 0 || previous?.unfinished !== false;
  await finishScan(database, device, { gone, mounts: [...new Set([...listing.mounts, ...unplugged])], hasChanged });
  return { ...counts, archived: gone.length };
}
