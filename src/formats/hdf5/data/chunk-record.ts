// What the kinds of chunk index have in common.
import { FieldReader, UNDEFINED } from "../file/fields.js";
import type { Hdf5File, MetadataReader } from "../file/hdf5-file.js";

/** Says where a chunk is stored. */
export interface StoredChunk {
  readonly address: number;
  readonly size: number;
  /** Has a bit for each of the dataset's filters, which is set if this chunk was stored without it. */
  readonly filterMask: number;
}

/** One search of a dataset's chunk index. */
export interface ChunkSearch {
  readonly file: Hdf5File;
  /** The address of the index. */
  readonly address: number;
  /** The size of a chunk before any filter. */
  readonly chunkBytes: number;
  readonly hasFilters: boolean;
  readonly signal: AbortSignal | undefined;
}

/** Returns a part of an index from the cache, or else from `load`. `key` tells it from the index's other parts. */
export function getIndexPart<T>(
  { file, address, signal }: ChunkSearch,
  key: string,
  load: (reader: MetadataReader) => Promise<T>,
): Promise<T> {
  return file.getCached(`${address} ${key}`, load, signal);
}

/** Parses a chunk's address and, if the dataset has filters, the size and the mask that fill the rest of `record`. */
export function parseChunkRecord(record: FieldReader, search: ChunkSearch): StoredChunk | undefined {
  const address = record.address();
  if (address === UNDEFINED) return undefined;
  if (!search.hasFilters) return { address, size: search.chunkBytes, filterMask: 0 };
  return { address, size: record.uint(record.remaining - 4), filterMask: record.uint(4) };
}

/** Parses one of the records that lie side by side in a fixed or an extensible array. */
export function parseListedChunk(
  records: Uint8Array,
  index: number,
  recordBytes: number,
  search: ChunkSearch,
): StoredChunk | undefined {
  const fields = new FieldReader(records, search.file.superblock).skip(index * recordBytes);
  return parseChunkRecord(fields.takeFields(recordBytes), search);
}

/** The records of a long block of a fixed or an extensible array. They are in pages, each with its own checksum. */
interface PagedRecords {
  readonly firstPageAddress: number;
  readonly recordCount: number;
  readonly recordsPerPage: number;
  readonly recordBytes: number;
  /** Has a bit for each page, from the highest of the first byte, which is set once the page has been written. */
  readonly bitmap: Uint8Array;
  /** The bit of the block's first page. */
  readonly firstBit: number;
}

/** Returns the chunk at an index in a paged block, reading only the page that lists it. */
export async function findInPages(
  search: ChunkSearch,
  { firstPageAddress, recordCount, recordsPerPage, recordBytes, bitmap, firstBit }: PagedRecords,
  index: number,
): Promise<StoredChunk | undefined> {
  const page = Math.floor(index / recordsPerPage);
  const bit = firstBit + page;
  if (!(bitmap[Math.floor(bit / 8)] & (0x80 >> (bit % 8)))) return undefined;
  const address = firstPageAddress + page * (recordsPerPage * recordBytes + 4);
  const size = Math.min(recordsPerPage, recordCount - page * recordsPerPage) * recordBytes;
  const records = await getIndexPart(
    search,
    `page ${address}`,
    async (reader) => (await reader.read(address, size + 4)).stripChecksum("a page of its chunk index").bytes,
  );
  return parseListedChunk(records, index % recordsPerPage, recordBytes, search);
}
