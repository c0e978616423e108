// Writes to paths in Node. Output is written beside its path, under a name that ends in ".partial", and renamed once it
// is complete. So a reader never meets half of it, and what it replaces stays intact until then.
import { randomBytes } from "node:crypto";
import {
  type FileHandle,
  link,
  lstat,
  mkdir,
  open,
  readdir,
  readFile,
  realpath,
  rename,
  rm,
  rmdir,
  writeFile,
} from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { listOwnSidecarPaths } from "../../formats/sidecars/names.js";
import type { WritableStore } from "../../formats/writing/options.js";
import type { Destination, FileSink, FolderSink } from "../../formats/writing/sink.js";
import { ZARR_METADATA_KEYS } from "../../formats/zarr/metadata-keys.js";
import { RasterLensError } from "../../model/error.js";
import { createExistsError, createNotAStoreError } from "./errors.js";

/** A file's first bytes are written last, so that the partial file of a process that is killed does not open. */
const SIGNATURE_BYTES = 4;
/** A temporary name keeps only this much of the real one, to stay within a file system's limit. */
const MAX_KEPT_NAME_LENGTH = 100;

function toAbsolutePath(pathOrFileUrl: string): string {
  return /^file:/i.test(pathOrFileUrl) ? fileURLToPath(pathOrFileUrl) : resolve(pathOrFileUrl);
}

/** Returns a temporary path in the same folder, because a rename cannot cross from one disk to another. */
function createSiblingPath(path: string, suffix: string): string {
  const name = basename(path).slice(0, MAX_KEPT_NAME_LENGTH);
  return join(dirname(path), `${name}.${randomBytes(4).toString("hex")}.${suffix}`);
}

function ignoreNotFound(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** Writes all of `bytes` at an offset of a file. One call of Node's own `write` may write only some of them. */
export async function writeAt(file: FileHandle, bytes: Uint8Array, offset: number): Promise<void> {
  for (let done = 0; done < bytes.length; )
    done += (await file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
}

/** Returns whether something is at a path, and throws if it may not be replaced by a new file or folder. */
async function checkReplaceable(path: string, kind: "file" | "folder", overwrite: boolean): Promise<boolean> {
  const status = await lstat(path).catch(ignoreNotFound);
  if (!status) return false;
  if (status.isDirectory()) {
    const names = await readdir(path);
    if (kind === "folder" && names.length === 0) return true;
    if (kind === "file" || !names.some((name) => ZARR_METADATA_KEYS.includes(name))) throw createNotAStoreError(path);
  } else if (!status.isFile() && !status.isSymbolicLink()) {
    throw new RasterLensError("exists", `${path} is a device or a pipe. Give the name of a file.`);
  }
  if (!overwrite) throw createExistsError(path);
  return true;
}

/** Creates the folders above a path, and returns a function that removes those that were not there before. */
async function createParents(path: string): Promise<() => Promise<void>> {
  const topmostCreated = await mkdir(dirname(path), { recursive: true });
  return async () => {
    if (!topmostCreated) return;
    for (let folder = dirname(path); folder.length >= topmostCreated.length; folder = dirname(folder))
      await rmdir(folder);
  };
}

/** Tries the write first, because most files of a store go into a folder that an earlier one has created. */
async function writeFileWithParents(path: string, bytes: Uint8Array): Promise<void> {
  await writeFile(path, bytes).catch(async (error: NodeJS.ErrnoException) => {
    ignoreNotFound(error);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, bytes);
  });
}

/** The `.aux.xml`, overviews and mask of a file that is replaced would be taken for the new one's, so GDAL deletes them. */
async function removeSidecars(paths: readonly string[]): Promise<void> {
  for (const sidecar of paths.flatMap(listOwnSidecarPaths))
    if ((await lstat(sidecar).catch(() => undefined))?.isDirectory() === false) await rm(sidecar, { force: true });
}

/** `givenPath` is the name by which the file was asked for, which may be a symbolic link to `path`. */
async function openFileSink(path: string, givenPath: string, overwrite: boolean): Promise<FileSink> {
  await checkReplaceable(path, "file", overwrite);
  const removeParents = await createParents(path);
  const partialPath = createSiblingPath(path, "partial");
  const file = await open(partialPath, "wx");
  const signature: number[] = [];
  let length = 0;
  return {
    async write(bytes) {
      const withheld = bytes.subarray(0, SIGNATURE_BYTES - signature.length);
      signature.push(...withheld);
      const offset = length + withheld.length;
      length += bytes.length;
      await writeAt(file, bytes.subarray(withheld.length), offset);
    },
    async commit() {
      await writeAt(file, Uint8Array.from(signature), 0);
      await file.close();
      if (overwrite) return rename(partialPath, path).then(() => removeSidecars([path, givenPath]));
      // Unlike a rename, a hard link fails if the name has been taken meanwhile. Some file systems have no hard links,
      // so a failure falls back to a check and a rename.
      await link(partialPath, path).then(
        () => rm(partialPath),
        () => checkReplaceable(path, "file", false).then(() => rename(partialPath, path)),
      );
    },
    async discard() {
      await file.close();
      await rm(partialPath, { force: true });
      await removeParents();
    },
  };
}

async function openFolderSink(path: string, overwrite: boolean): Promise<FolderSink> {
  await checkReplaceable(path, "folder", overwrite);
  const removeParents = await createParents(path);
  const partialPath = createSiblingPath(path, "partial");
  await mkdir(partialPath);
  return {
    startsEmpty: true,
    set: (key, bytes) => writeFileWithParents(join(partialPath, key), bytes),
    async commit() {
      const isTaken = await checkReplaceable(path, "folder", overwrite);
      if (!isTaken) return rename(partialPath, path);
      // A rename cannot replace a folder that has files, so the old one is moved aside, and back again on a failure.
      const oldPath = createSiblingPath(path, "replaced");
      await rename(path, oldPath);
      try {
        await rename(partialPath, path);
      } catch (error) {
        await rename(oldPath, path);
        throw error;
      }
      await rm(oldPath, { recursive: true });
    },
    async discard() {
      await rm(partialPath, { recursive: true, force: true });
      await removeParents();
    },
  };
}

/** Returns a destination that writes a file or a folder at a path. If the path is a symbolic link, it is followed. */
export function createPathDestination(pathOrFileUrl: string): Destination | undefined {
  const path = toAbsolutePath(pathOrFileUrl);
  const followLinks = (): Promise<string> => realpath(path).catch(() => path);
  return {
    name: path,
    tempFolder: dirname(path),
    openFile: async (overwrite) => openFileSink(await followLinks(), path, overwrite),
    openFolder: async (overwrite) => openFolderSink(await followLinks(), overwrite),
  };
}

/** Returns a store whose keys are the files under a path. Each file is replaced in one step. */
export function createPathStore(pathOrFileUrl: string): WritableStore | undefined {
  const root = toAbsolutePath(pathOrFileUrl);
  return {
    get: (key) => readFile(join(root, key)).catch(ignoreNotFound),
    async set(key, bytes) {
      const partialPath = createSiblingPath(join(root, key), "partial");
      try {
        await writeFileWithParents(partialPath, bytes);
        await rename(partialPath, join(root, key));
      } catch (error) {
        await rm(partialPath, { force: true }).catch(() => undefined);
        throw error;
      }
    },
    delete: (key) => rm(join(root, key), { force: true }),
  };
}
