// Searches a fixed array, which indexes the chunks of a dataset with no unlimited dimension (specification, VII.C).
import { UNDEFINED } from "../file/fields.js";
import type { MetadataReader } from "../file/hdf5-file.js";
import { type ChunkSearch, findInPages, getIndexPart, parseListedChunk, type StoredChunk } from "./chunk-record.js";

/** Returns the header, and what its data block holds: the records themselves, or a bitmap of the pages that follow. */
async function readFixedArray(reader: MetadataReader, address: number) {
  const what = "its chunk index";
  const { addressBytes, lengthBytes } = reader.sizes;
  const header = await reader.readVerified(address, 3 + lengthBytes + addressBytes, "FAHD", what);
  const [recordBytes, recordsPerPage, recordCount] = [header.skip(1).uint(1), 2 ** header.uint(1), header.length()];
  const blockAddress = header.address();
  if (blockAddress === UNDEFINED) return undefined;
  const isPaged = recordCount > recordsPerPage;
  const contentBytes = isPaged ? Math.ceil(recordCount / recordsPerPage / 8) : recordCount * recordBytes;
  const block = await reader.readVerified(blockAddress, 1 + addressBytes + contentBytes, "FADB", what);
  const contents = block.skip(1 + addressBytes).take(contentBytes);
  const firstPageAddress = block.start + block.position + 4;
  return { recordBytes, recordsPerPage, recordCount, isPaged, contents, firstPageAddress };
}

/** Finds the chunk at an index in a fixed array. */
export async function findInFixedArray(search: ChunkSearch, index: number): Promise<StoredChunk | undefined> {
  const array = await getIndexPart(search, "fixed array", (reader) => readFixedArray(reader, search.address));
  if (!array) return undefined;
  if (index >= array.recordCount) throw new Error("its chunk index is too short");
  return array.isPaged
    ? findInPages(search, { ...array, bitmap: array.contents, firstBit: 0 }, index)
    : parseListedChunk(array.contents, index, array.recordBytes, search);
}
