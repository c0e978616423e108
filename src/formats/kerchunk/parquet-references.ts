// Kerchunk references in Parquet, as fsspec's LazyReferenceMapper lays them out. `.zmetadata` has all the metadata.
// An array's chunks are numbered in C order, and `ARRAY/refs.N.parq` has a row for each of `record_size` of them.
import { parquetMetadata, parquetReadObjects } from "hyparquet";
import { computeOffset, computeStrides } from "../../array/shape.js";
import { loadParquetDecompressors } from "../../codec/parquet.js";
import { corruptError, reportAsCorrupt } from "../../model/error.js";
import { limitError, MAX_REFERENCES_BYTES } from "../../model/limits.js";
import { asList, asObject, decodeText, type JsonObject } from "../../model/text/json.js";
import type { CacheLoader } from "../../store/cache.js";
import { createSubStore, joinKey, type Store } from "../../store/store.js";
import type { OpenContext } from "../context.js";
import { isZarrMarker, ZARRAY, ZMETADATA } from "../zarr/metadata-keys.js";
import { createReferenceStore, type ReferenceSet } from "./reference-store.js";

/** The most references in one Parquet file. Kerchunk and VirtualiZarr write 100,000 by default. */
const MAX_RECORD_SIZE = 2 ** 20;
/** What one parsed row is taken to cost in the cache, apart from its own bytes. */
const ROW_BYTES = 128;

const COLUMNS = ["path", "offset", "size", "raw"];

/** A chunk has its own bytes in `raw`, or is in the file at `path`, or is absent. */
interface ReferenceRow {
  readonly path?: unknown;
  readonly offset?: unknown;
  readonly size?: unknown;
  readonly raw?: unknown;
}

async function parseRecord(bytes: Uint8Array, what: string, recordSize: number): Promise<ReferenceRow[]> {
  const file = new Uint8Array(bytes).buffer;
  const metadata = parquetMetadata(file);
  const { row_groups: groups } = metadata;
  const sum = (numbers: readonly (bigint | undefined)[]): number => numbers.reduce((a, b) => a + Number(b), 0);
  if (!(sum(groups.map((group) => group.num_rows)) <= recordSize)) throw new Error("it has more rows than record_size");
  const columns = groups.flatMap((group) => group.columns.map((column) => column.meta_data));
  const names = columns.map((column) => String(column?.path_in_schema));
  if (!names.includes("path") && !names.includes("raw")) throw new Error("it has neither a path nor a raw column");
  if (sum(columns.map((column) => column?.total_uncompressed_size)) > MAX_REFERENCES_BYTES)
    throw limitError(`${what} unpacks to`, MAX_REFERENCES_BYTES, "bytes", "Write it with a smaller record_size.");
  const compressors = await loadParquetDecompressors(metadata, what);
  // hyparquet leaves a rejection unhandled if several column chunks are damaged, so it is given one at a time.
  const rows: ReferenceRow[] = [];
  for (const group of groups) {
    const rowStart = rows.length;
    const part = { file, metadata, compressors, utf8: false, rowStart, rowEnd: rowStart + Number(group.num_rows) };
    for (const name of COLUMNS.filter((one) => names.includes(one))) {
      for (const [index, row] of (await parquetReadObjects({ ...part, columns: [name] })).entries())
        rows[rowStart + index] = Object.assign(rows[rowStart + index] ?? {}, row);
    }
  }
  return rows;
}

function toReference({ path, offset, size, raw }: ReferenceRow): Uint8Array | unknown[] | undefined {
  if (raw instanceof Uint8Array) return raw;
  if (path === null || path === undefined) return undefined;
  const url = path instanceof Uint8Array ? decodeText(path) : path;
  // An offset and a size of 0 stand for the whole file.
  return offset || size ? [url, Number(offset), Number(size)] : [url];
}

/** Returns the path of the array that a chunk's key belongs to, and the chunk's number, unless it is no such key. */
function numberChunk(metadata: JsonObject, key: string): { arrayPath: string; chunkNumber: number } | undefined {
  // With "/" as the dimension separator, the position takes up several parts of the key.
  const parts = key.split("/");
  const depth = parts.findLastIndex((_, count) => joinKey(...parts.slice(0, count), ZARRAY) in metadata);
  const position = parts.slice(depth).join(".").split(".");
  if (depth < 0 || !position.every((index) => /^\d+$/.test(index))) return undefined;
  const arrayPath = parts.slice(0, depth).join("/");
  const { shape, chunks } = asObject(metadata[joinKey(arrayPath, ZARRAY)]);
  const counts = asList(shape).map((size, axis) => Math.ceil(Number(size) / Number(asList(chunks)[axis])));
  return {
    arrayPath,
    chunkNumber: counts.length > 0 ? computeOffset(position.map(Number), computeStrides(counts)) : 0,
  };
}

/**
 * Returns the Zarr store that a folder of Parquet references makes up. `document` is its `.zmetadata`. `getIfPresent`
 * reads a file of the folder, and returns undefined only if that is surely absent.
 */
export function createParquetReferenceStore(
  { store, cache, resolveReference }: OpenContext,
  document: JsonObject,
  getIfPresent: Store["get"],
): Store {
  const metadata = asObject(document.metadata);
  const recordSize = Number(document.record_size);
  if (!Number.isSafeInteger(recordSize) || recordSize < 1)
    throw corruptError(store.name, "its record_size is not a positive integer");
  if (recordSize > MAX_RECORD_SIZE)
    throw limitError(
      `${store.name} has files of`,
      MAX_RECORD_SIZE,
      "references",
      "Write it with a smaller record_size.",
    );
  const cacheScope = cache.newScope();
  const targets = new Map<string, Store>();

  function readRecord(key: string, signal?: AbortSignal): Promise<ReferenceRow[]> {
    const what = `${key} in ${store.name}`;
    const load: CacheLoader<ReferenceRow[]> = async (loadSignal) => {
      const bytes = await getIfPresent(key, undefined, loadSignal, MAX_REFERENCES_BYTES);
      // No file is written for a record whose chunks are all absent.
      const rows = bytes ? await reportAsCorrupt(what, () => parseRecord(bytes, what, recordSize)) : [];
      const measure = ({ raw }: ReferenceRow): number => ROW_BYTES + (raw instanceof Uint8Array ? raw.length : 0);
      return { value: rows, bytes: rows.reduce((total, row) => total + measure(row), ROW_BYTES) };
    };
    return cache.get(cacheScope + key, load, signal);
  }

  const find: ReferenceSet["find"] = async (key, signal) => {
    // The metadata is served without `record_size`, so that the store opens as plain Zarr.
    if (key === ZMETADATA) return new TextEncoder().encode(JSON.stringify({ metadata }));
    const chunk = numberChunk(metadata, key);
    if (!chunk) return undefined;
    const record = Math.floor(chunk.chunkNumber / recordSize);
    const rows = await readRecord(joinKey(chunk.arrayPath, `refs.${record}.parq`), signal);
    return toReference(rows[chunk.chunkNumber % recordSize] ?? {});
  };

  /** GDAL resolves a relative path against the array's folder. Otherwise it lies beside the references, as for JSON. */
  function openRelative(path: string, arrayPath: string): Store {
    const [inFolder, beside] = [createSubStore(store, joinKey(arrayPath, path)), resolveReference(path)];
    let found: Store | undefined;
    const get: Store["get"] = async (...request) => {
      for (const candidate of found ? [found] : [inFolder, beside]) {
        const bytes = await candidate.get(...request);
        if (!bytes) continue;
        found = candidate;
        return bytes;
      }
      return undefined;
    };
    return { name: beside.name, get };
  }

  function openTarget(url: string, key: string): Store {
    const arrayPath = /^([a-z][\w+.-]*:|\/)/i.test(url) ? undefined : numberChunk(metadata, key)?.arrayPath;
    const id = `${arrayPath}:${url}`;
    const target = targets.get(id) ?? (arrayPath === undefined ? resolveReference(url) : openRelative(url, arrayPath));
    targets.set(id, target);
    return target;
  }

  const markerKeys = Object.keys(metadata).filter(isZarrMarker);
  return createReferenceStore({ name: store.name, markerKeys, find, openTarget });
}
