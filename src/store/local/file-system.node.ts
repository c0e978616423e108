import { type BigIntStats, closeSync, constants, fstatSync, open, read } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { allocateForRead } from "../../array/blockwise/byte-pool.js";
import { Queue } from "../../array/queue.js";
import { getErrorMessage, RasterLensError } from "../../model/error.js";
import { MAX_BLOCK_BYTES } from "../../model/limits.js";
import { type FileVersion, FileVersions } from "../file-versions.js";
import { type ByteRange, type ByteSuffix, clampRange, fileTooLargeError, type Store } from "../store.js";

/**
 * A few reads for each core keep the decoders busy, and more would only hold memory while they wait. The number of open
 * files also stays well under the limit of a process.
 */
const openFiles = new Queue(Math.min(64, Math.max(8, 4 * availableParallelism())));

// Each hand-over to Node's I/O threads costs more than reading a chunk that the system has cached. So only the two calls
// that may wait for a disk are asynchronous, and a file is described and closed at once.
const [openAsync, readAsync] = [promisify(open), promisify(read)];

/** Opens a file, or returns undefined if there is none. Without `O_NONBLOCK`, opening a named pipe would wait for ever. */
function openFile(path: string): Promise<number | undefined> {
  return openAsync(path, constants.O_RDONLY | constants.O_NONBLOCK).catch(async (error: NodeJS.ErrnoException) => {
    // A folder or a socket that cannot be opened is no file either.
    const isFile = error.code !== "ENOENT" && (await stat(path).catch(ignoreAbsence))?.isFile();
    return isFile ? throwReadError(error) : undefined;
  });
}

/** The ETag is the one that Rust's object_store gives a local file, and so the one that Icechunk records for it. */
function describeVersion({ ino, mtime, mtimeNs, size }: BigIntStats): FileVersion {
  const etag = [ino, mtimeNs / 1000n, size].map((part) => part.toString(16)).join("-");
  return { size: Number(size), etag, modified: mtime.toUTCString() };
}

/** Returns a store that reads a file or a folder on this machine. */
export function createFileSystemStore(pathOrFileUrl: string): Store | undefined {
  const root = /^file:/i.test(pathOrFileUrl) ? fileURLToPath(pathOrFileUrl) : resolve(pathOrFileUrl);
  const versions = new FileVersions();

  async function readRange(
    path: string,
    range: ByteRange | ByteSuffix | undefined,
    limit: number,
    signal: AbortSignal | undefined,
  ): Promise<Uint8Array | undefined> {
    const file = await openFile(path);
    try {
      const found = file === undefined ? undefined : fstatSync(file, { bigint: true });
      const status = found?.isFile() ? found : undefined;
      if (range) versions.check(path, status && describeVersion(status));
      if (file === undefined || !status) return undefined;
      const size = Number(status.size);
      if (!range && size > limit) throw fileTooLargeError(path, limit);
      const [start, end] = clampRange(range, size);
      const bytes = allocateForRead(end - start, signal);
      const { bytesRead } = await readAsync(file, bytes, 0, bytes.length, start).catch(throwReadError);
      return bytesRead < bytes.length ? bytes.subarray(0, bytesRead) : bytes;
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }

  return {
    name: root,
    isLocal: true,
    get: (key, range, signal, limit = MAX_BLOCK_BYTES) =>
      openFiles.run(() => readRange(join(root, key), range, limit, signal), signal),
    list: (key) => readdir(join(root, key)).catch(ignoreAbsence),
    getVersion: () => versions.get(root),
    has: async (key) => (await stat(join(root, key)).catch(ignoreAbsence)) !== undefined,
  };
}

function ignoreAbsence(error: NodeJS.ErrnoException): undefined {
  return error.code === "ENOENT" || error.code === "ENOTDIR" ? undefined : throwReadError(error);
}

function throwReadError(error: unknown): never {
  throw new RasterLensError("forbidden", `A file could not be read: ${getErrorMessage(error)}.`, { cause: error });
}
