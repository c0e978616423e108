import type { SourceOptions } from "../formats/context.js";
import { resolveSource } from "../formats/resolve-source.js";
import { hasCode, RasterLensError } from "../model/error.js";
import { limitError } from "../model/limits.js";
import { percentDecode } from "../store/address.js";
import { createBytesStore } from "../store/local/supplied-stores.js";
import { getBaseName, joinKey, type Store } from "../store/store.js";

/** A vector file, and the way to the files beside it. */
export interface VectorFile {
  /** Its name, without a folder. Bytes that came with none have a description, such as "the file of zones". */
  readonly name: string;
  read(): Promise<Uint8Array>;
  /** Reads a file by its path from this one's folder, in any letter case. It is absent if this file came alone. */
  readBeside?(path: string): Promise<Uint8Array | undefined>;
}

/** What reading vector files takes. */
export interface FileAccess {
  readonly sourceOptions: SourceOptions;
  readonly maxBytes: number;
  readonly signal?: AbortSignal;
}

/** Returns a file's name without its extension. */
export const removeExtension = (name: string): string => name.replace(/\.[^./]*$/, "");

/** Reads a whole file of a store, and gives advice that suits vector files if it is too large. */
async function readWhole(store: Store, key: string, access: FileAccess): Promise<Uint8Array | undefined> {
  return store.get(key, undefined, access.signal, access.maxBytes).catch((error: unknown) => {
    if (!hasCode(error, "limit")) throw error;
    const advice = "Keep only the features that you need, as with ogr2ogr -spat or -where.";
    throw limitError(`${getBaseName(key) || store.name} is`, access.maxBytes, "bytes", advice);
  });
}

/** Returns the files of a zip, a folder or a drop, which `store` holds by their paths. Hidden files are left out. */
export function listStoreFiles(store: Store, paths: readonly string[], access: FileAccess): VectorFile[] {
  const fold = (path: string): string => path.normalize().toLowerCase();
  const [exact, byFoldedPath] = [new Set(paths), new Map(paths.map((path) => [fold(path), path]))];
  const read = async (path: string): Promise<Uint8Array | undefined> => {
    const found = exact.has(path) ? path : byFoldedPath.get(fold(path));
    return found === undefined ? undefined : readWhole(store, found, access);
  };
  const shown = paths.filter((path) => !/(^|\/)(\.[^./]|__MACOSX\/)/.test(path));
  const names = shown.map(getBaseName);
  // Where files in different folders share a name, the folders tell them apart.
  const areNamesUnique = new Set(names).size === names.length;
  return shown.map((path, at) => ({
    name: areNamesUnique ? names[at] : path,
    read: async () => (await read(path)) ?? new Uint8Array(),
    readBeside: paths.length > 1 ? (other) => read(joinKey(path, "..", other)) : undefined,
  }));
}

/** Returns the members of a zip. */
export async function listZipFiles(name: string, bytes: Uint8Array, access: FileAccess): Promise<VectorFile[]> {
  const [{ readZipDirectory }, { createZipStore }] = await Promise.all([
    import("../formats/zip/zip-directory.js"),
    import("../formats/zip/zip-store.js"),
  ]);
  const store = { ...createBytesStore(bytes), name };
  const entries = await readZipDirectory(store, access.signal);
  const { cache, decode } = access.sourceOptions;
  return listStoreFiles(createZipStore({ store, cache, decode }, entries), [...entries.keys()], access);
}

/** Returns the file at a path or a URL, or the files of the folder that is there. */
export async function listAddressFiles(address: string, access: FileAccess): Promise<VectorFile | VectorFile[]> {
  // Any of a shapefile's parts stands for it.
  const mainAddress = address.replace(/\.(?:(dbf|shx|prj)|DBF|SHX|PRJ)$/, (_, lower) => (lower ? ".shp" : ".SHP"));
  const { store, protocol } = resolveSource(mainAddress, access.sourceOptions);
  const isLocal = protocol === "file";
  const bytes = await readWhole(store, "", access);
  if (!bytes) {
    const paths = isLocal ? await store.list?.("", access.signal) : undefined;
    if (paths) return listStoreFiles(store, paths, access);
    throw new RasterLensError("not-found", `${store.name} cannot be read: there is no such file.`);
  }
  const name = isLocal ? getBaseName(store.name.replaceAll("\\", "/")) : percentDecode(getBaseName(store.name));

  async function readBeside(path: string): Promise<Uint8Array | undefined> {
    // A folder on a host cannot be listed, so only the two usual cases of the extension are tried.
    const others = isLocal
      ? ((await store.list?.("..", access.signal)) ?? []).filter((other) => other.toLowerCase() === path.toLowerCase())
      : [path.replace(/\.\w+$/, (extension) => extension.toUpperCase())];
    for (const candidate of new Set([path, ...others])) {
      const found = await readWhole(store, `../${candidate}`, access).catch((error: unknown) => {
        // S3 answers 403 for a key that is absent, and many hosts send no CORS headers with an error.
        if (isLocal || !hasCode(error, "forbidden", "cors")) throw error;
      });
      // Some hosts answer with their home page for any file that they lack.
      if (found && !/^\s*<(!doctype )?html/i.test(String.fromCharCode(...found.subarray(0, 32)))) return found;
    }
    return undefined;
  }
  return { name, read: async () => bytes, readBeside };
}
