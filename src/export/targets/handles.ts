// Writes to streams, and to the files and folders that a user picks in a browser (the File System API).
import { listOwnSidecarPaths } from "../../formats/sidecars/names.js";
import type { WritableStore } from "../../formats/writing/options.js";
import type { Destination, FileSink, FolderSink } from "../../formats/writing/sink.js";
import { ZARR_METADATA_KEYS } from "../../formats/zarr/metadata-keys.js";
import { RasterLensError } from "../../model/error.js";
import { createDirectoryStore } from "../../store/local/supplied-stores.js";
import { createExistsError, createNotAStoreError } from "./errors.js";

/** The DOM types that this project compiles against lack a directory handle's `keys` method. */
type ListableDirectory = FileSystemDirectoryHandle & { keys(): AsyncIterable<string> };

async function listEntryNames(directory: FileSystemDirectoryHandle): Promise<string[]> {
  const names: string[] = [];
  for await (const name of (directory as ListableDirectory).keys()) names.push(name);
  return names;
}

async function removeEntries(directory: FileSystemDirectoryHandle, names: Iterable<string>): Promise<void> {
  for (const name of names) await directory.removeEntry(name, { recursive: true });
}

function createStreamSink(stream: WritableStream<Uint8Array>): FileSink {
  const writer = stream.getWriter();
  return { write: (bytes) => writer.write(bytes), commit: () => writer.close(), discard: () => writer.abort() };
}

/** A browser replaces the file only when the stream is closed, so a failed export leaves the file as it was. */
async function openFileHandleSink(handle: FileSystemFileHandle, overwrite: boolean): Promise<FileSink> {
  // A save dialog creates the file that the user names, so an empty file counts as free.
  if (!overwrite && (await handle.getFile()).size > 0) throw createExistsError(handle.name);
  return createStreamSink(await handle.createWritable());
}

async function openFileInDirectory(
  directory: FileSystemDirectoryHandle,
  name: string,
  overwrite: boolean,
): Promise<FileSink> {
  const names = await listEntryNames(directory);
  const isNew = !names.includes(name);
  // The `.aux.xml`, overviews and mask of a file that is replaced would be taken for the new one's.
  const sidecars = overwrite ? listOwnSidecarPaths(name).filter((sidecar) => names.includes(sidecar)) : [];
  const sink = await openFileHandleSink(await directory.getFileHandle(name, { create: true }), overwrite);
  return {
    ...sink,
    commit: () => sink.commit().then(() => removeEntries(directory, sidecars)),
    discard: () => sink.discard().finally(() => removeEntries(directory, isNew ? [name] : [])),
  };
}

/** A directory handle cannot be renamed, so a store that is overwritten is deleted before the new one is written. */
async function openDirectorySink(directory: FileSystemDirectoryHandle, overwrite: boolean): Promise<FolderSink> {
  const names = await listEntryNames(directory);
  const metadataNames = names.filter((name) => ZARR_METADATA_KEYS.includes(name));
  if (names.length > 0 && metadataNames.length === 0) throw createNotAStoreError(directory.name);
  if (names.length > 0 && !overwrite) throw createExistsError(directory.name);
  // The metadata goes first, so that a store that is half deleted does not open.
  await removeEntries(directory, new Set([...metadataNames, ...names]));
  const store = createDirectoryHandleStore(directory);
  const writtenNames = new Set<string>();
  return {
    startsEmpty: true,
    async set(path, bytes) {
      writtenNames.add(path.split("/")[0]);
      await store.set(`/${path}`, bytes);
    },
    commit: async () => undefined,
    discard: () => removeEntries(directory, [...writtenNames].reverse()),
  };
}

/** Returns a store whose keys are the paths of files within a directory. */
export function createDirectoryHandleStore(root: FileSystemDirectoryHandle): WritableStore {
  const files = createDirectoryStore(root);
  async function openParent(key: string): Promise<{ parent: FileSystemDirectoryHandle; name: string }> {
    const parts = key.split("/").slice(1);
    let parent = root;
    for (const part of parts.slice(0, -1)) parent = await parent.getDirectoryHandle(part, { create: true });
    return { parent, name: parts[parts.length - 1] };
  }
  return {
    get: (key) => files.get(key.slice(1)),
    async set(key, bytes) {
      const { parent, name } = await openParent(key);
      const sink = await openFileHandleSink(await parent.getFileHandle(name, { create: true }), true);
      await sink.write(bytes);
      await sink.commit();
    },
    delete: (key) => openParent(key).then(({ parent, name }) => parent.removeEntry(name)),
  };
}

/** Returns a destination that writes one file to a stream, and aborts the stream if the export fails. */
export function createStreamDestination(stream: WritableStream<Uint8Array>): Destination {
  return { name: "The stream", openFile: async () => createStreamSink(stream) };
}

/** Returns a destination that writes to a file that the user picked. */
export function createFileHandleDestination(handle: FileSystemFileHandle): Destination {
  return { name: handle.name, openFile: (overwrite) => openFileHandleSink(handle, overwrite) };
}

/** Returns a destination for which a directory is either the Zarr store itself, or the parent of the one file. */
export function createDirectoryDestination(directory: FileSystemDirectoryHandle): Destination {
  return {
    name: directory.name,
    openFile: (overwrite, suggestedName) => openFileInDirectory(directory, suggestedName, overwrite),
    openFolder: (overwrite) => openDirectorySink(directory, overwrite),
  };
}

/** Returns a destination that creates the file or the folder `name` within a directory. It never overwrites. */
export function createDestinationInDirectory(parent: FileSystemDirectoryHandle, name: string): Destination {
  async function checkNameIsFree(): Promise<void> {
    // Many disks ignore case.
    if ((await listEntryNames(parent)).some((other) => other.toLowerCase() === name.toLowerCase()))
      throw new RasterLensError("exists", `${name} is already in that folder. Choose another name.`);
  }
  return {
    name,
    async openFile() {
      await checkNameIsFree();
      return openFileInDirectory(parent, name, false);
    },
    async openFolder() {
      await checkNameIsFree();
      const sink = await openDirectorySink(await parent.getDirectoryHandle(name, { create: true }), false);
      return { ...sink, discard: () => removeEntries(parent, [name]) };
    },
  };
}
