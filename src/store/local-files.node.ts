import { open, readdir } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, RasterLensError } from "../model/error.js";
import { type ByteRange, type ByteSuffix, type Store, spanOf } from "./store.js";

/** A file, or a folder of files, on this machine. */
export function localStore(pathOrFileUrl: string): Store | undefined {
  const root = pathOrFileUrl.startsWith("file:") ? fileURLToPath(pathOrFileUrl) : resolve(pathOrFileUrl);
  return {
    name: root,
    async get(key, range, signal) {
      signal?.throwIfAborted();
      return readRange(join(root, key), range).catch(absentOrThrow);
    },
    list: (key) => readdir(join(root, key)).catch(absentOrThrow),
  };
}

async function readRange(path: string, range?: ByteRange | ByteSuffix): Promise<Uint8Array | undefined> {
  const file = await open(path);
  try {
    const status = await file.stat();
    if (!status.isFile()) return undefined;
    const [start, end] = spanOf(range, status.size);
    const bytes = new Uint8Array(end - start);
    const { bytesRead } = await file.read(bytes, 0, bytes.length, start);
    return bytes.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

function absentOrThrow(error: NodeJS.ErrnoException): undefined {
  if (error.code === "ENOENT" || error.code === "ENOTDIR" || error.code === "EISDIR") return undefined;
  throw new RasterLensError("forbidden", `A file could not be read: ${messageOf(error)}.`, { cause: error });
}
