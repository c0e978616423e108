import { type BigIntStats, close, fstat, open, read } from "node:fs";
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

// Plain descriptors cost less for each file than the handles of `fs/promises`.
const [openFile, statFile, readFile, closeFile] = [
  promisify(open),
  promisify(fstat),
  promisify(read),
  promisify(close),
];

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
    // Only regular files are opened, because opening a named pipe would wait for ever.
    const file = (await stat(path).catch(ignoreAbsence))?.isFile()
      ? await openFile(path, "r").catch(ignoreAbsence)
      : undefined;
    try {
      const status = file === undefined ? undefined : await statFile(file, { bigint: true });
      if (range) versions.check(path, status && describeVersion(status));
      if (file === undefined || !status) return undefined;
      const size = Number(status.size);
      if (!range && size > limit) throw fileTooLargeError(path, limit);
      const [start, end] = clampRange(range, size);
      const bytes = allocateForRead(end - start, signal);
      const { bytesRead } = await readFile(file, bytes, 0, bytes.length, start).catch(throwReadError);
      return bytesRead < bytes.length ? bytes.subarray(0, bytesRead) : bytes;
    } finally {
      if (file !== undefined) await closeFile(file);
    }
  }

  return {
    name: root,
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
