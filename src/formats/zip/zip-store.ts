// The zip reader (this file and zip-directory.ts) is our own because a zipped Zarr store is read over a network, one
// member for each chunk, and the libraries cost too many round trips for that. It follows PKWARE's APPNOTE.TXT.
//
// - unzipit 2.1 and zip.js 2.25 both need the file's size before their first read, and then read the end record and the
//   directory separately. Here, one request for the last bytes opens most zips.
// - Both read a member's local header and then its data, which is two round trips for each chunk. Here it is one.
// - unzipit verifies no CRC-32, so it returns a damaged chunk's values silently. It reads only stored and Deflate
//   members, and takes no AbortSignal. zarrita's ZipFileStore is a wrapper around it.
// - The core of zip.js is over 100 KB minified, about twenty times this reader. fflate has no random access: it needs
//   the whole file, or a stream from its start.
import { computeMaxEncodedBytes } from "../../codec/decoder.js";
import { verifyChecksum } from "../../codec/filters/checksum.js";
import { codecRegistry } from "../../codec/registry.js";
import { RasterLensError, reportAsCorrupt } from "../../model/error.js";
import { limitError, MAX_BLOCK_BYTES, MAX_WHOLE_FILE_BYTES } from "../../model/limits.js";
import { clampRange, fileTooLargeError, listChildNames, type Store } from "../../store/store.js";
import type { ReadContext } from "../context.js";
import { toDataView, type ZipEntry } from "./zip-directory.js";

const STORED = 0;
/** The fixed part of a local file header (APPNOTE 4.3.7). A name and an extra field follow it, and then the data. */
const HEADER_BYTES = 30;
const HEADER_SIGNATURE = 0x04034b50;
/** The directory does not give the length of a local header's extra field. This many bytes nearly always cover it. */
const LIKELY_EXTRA_BYTES = 64;

/** The codecs of the compression methods that are read (APPNOTE 4.4.5). Method 95 is .xz. */
const codecsByMethod: Record<number, string | undefined> = { 8: "zlib", 12: "bz2", 93: "zstd", 95: "lzma" };
const unreadMethodNames: Record<number, string | undefined> = { 9: "Deflate64", 14: "LZMA", 98: "PPMd" };

function checkReadable(name: string, { method, isEncrypted }: ZipEntry): void {
  if (!isEncrypted && (method === STORED || codecsByMethod[method])) return;
  const feature = isEncrypted ? "encryption" : `${unreadMethodNames[method] ?? `method ${method}`} compression`;
  throw new RasterLensError("unsupported", `${name} uses ${feature}, which is not read. Zip it again with: zip -0 -r`);
}

/** Returns a store of the members of a zip, which are read by range. It throws if any member cannot be decoded. */
export function createZipStore({ store, cache }: ReadContext, entries: ReadonlyMap<string, ZipEntry>): Store {
  const scope = cache.newScope();
  for (const entry of entries.values()) checkReadable(store.name, entry);

  /** Reads `length` bytes of the zip, and up to `extraLength` more if the file has them. */
  async function readBytes(offset: number, length: number, signal?: AbortSignal, extraLength = 0): Promise<Uint8Array> {
    const bytes =
      length + extraLength > 0
        ? await store.get("", { offset, length: length + extraLength }, signal)
        : new Uint8Array();
    if (!bytes || bytes.length < length) throw new Error("the zip ends before it does");
    return bytes;
  }

  function measureLocalHeader(header: Uint8Array): number {
    const view = toDataView(header);
    if (view.getUint32(0, true) !== HEADER_SIGNATURE) throw new Error("it is not where the zip's directory says");
    return HEADER_BYTES + view.getUint16(26, true) + view.getUint16(28, true);
  }

  /** Reads, decompresses and verifies a whole member. */
  async function readMember(entry: ZipEntry, signal?: AbortSignal): Promise<Uint8Array> {
    const { headerOffset, compressedSize, size, nameBytes, method } = entry;
    if (compressedSize > computeMaxEncodedBytes(size)) throw new Error("its sizes are impossible");
    const reply = await readBytes(headerOffset, HEADER_BYTES + nameBytes + compressedSize, signal, LIKELY_EXTRA_BYTES);
    const start = measureLocalHeader(reply);
    const isCovered = start + compressedSize <= reply.length;
    const compressed = isCovered
      ? reply.subarray(start, start + compressedSize)
      : await readBytes(headerOffset + start, compressedSize, signal);
    const codec = size > 0 ? codecsByMethod[method] : undefined;
    const options = { limit: size, configuration: { isBare: true } };
    const bytes = codec ? await (await codecRegistry.load(codec))(compressed, options) : compressed.subarray(0, size);
    verifyChecksum("crc32", bytes, entry.crc);
    return bytes;
  }

  /** Reads a range of a member. A compressed member has no random access, so it is decompressed whole and cached. */
  async function readMemberRange(
    key: string,
    entry: ZipEntry,
    [start, end]: [number, number],
    signal?: AbortSignal,
  ): Promise<Uint8Array> {
    if (entry.method === STORED) {
      const load = async (loadSignal: AbortSignal): Promise<{ value: number; bytes: number }> => ({
        value: measureLocalHeader(await readBytes(entry.headerOffset, HEADER_BYTES, loadSignal)),
        bytes: 0,
      });
      const dataOffset = entry.headerOffset + (await cache.get(scope + key, load, signal));
      return readBytes(dataOffset + start, end - start, signal);
    }
    if (entry.size > MAX_WHOLE_FILE_BYTES) {
      throw limitError(
        `${key} in ${store.name} is compressed, and`,
        MAX_WHOLE_FILE_BYTES,
        "bytes",
        "Zip it again with: zip -0 -r",
      );
    }
    const load = async (loadSignal: AbortSignal): Promise<{ value: Uint8Array; bytes: number }> => ({
      value: await readMember(entry, loadSignal),
      bytes: entry.size,
    });
    return (await cache.get(scope + key, load, signal)).subarray(start, end);
  }

  return {
    name: store.name,
    async get(key, range, signal, limit = MAX_BLOCK_BYTES) {
      const entry = entries.get(key);
      if (!entry) return undefined;
      const what = `${key} in ${store.name}`;
      if (!range && entry.size > limit) throw fileTooLargeError(what, limit);
      return reportAsCorrupt(what, () =>
        range ? readMemberRange(key, entry, clampRange(range, entry.size), signal) : readMember(entry, signal),
      );
    },
    async describeFile(key) {
      const entry = entries.get(key);
      return entry && { size: entry.size, hasRanges: entry.method === STORED };
    },
    list: async (key) => listChildNames(entries.keys(), key),
  };
}
