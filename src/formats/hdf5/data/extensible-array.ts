// Searches an extensible array, which indexes the chunks of a dataset with one unlimited dimension (specification,
// VII.D). Its index block holds the first records, and the others are in data blocks. Those come in groups, which
// double in turn the size of their blocks and their number. The index block points to the data blocks of the first
// groups, and to a secondary block for each later one.
import { type FieldReader, UNDEFINED } from "../file/fields.js";
import type { MetadataReader } from "../file/hdf5-file.js";
import { type ChunkSearch, findInPages, getIndexPart, parseListedChunk, type StoredChunk } from "./chunk-record.js";

const WHAT = "its chunk index";

const countBlocksInGroup = (group: number): number => 2 ** Math.floor(group / 2);

function readAddresses(fields: FieldReader, count: number): number[] {
  return Array.from({ length: count }, () => fields.address());
}

/** Returns the header's settings, and what the index block holds. */
async function readIndexBlock(reader: MetadataReader, address: number) {
  const { addressBytes, lengthBytes } = reader.sizes;
  const header = await reader.readVerified(address, 7 + 6 * lengthBytes + addressBytes, "EAHD", WHAT);
  const [recordBytes, indexBits, ownRecordCount, minBlockRecords, minGroupBlocks, pageBits] = header.skip(1).take(6);
  const blockAddress = header.skip(6 * lengthBytes).address();
  if (blockAddress === UNDEFINED) return undefined;
  const directGroupCount = 2 * Math.log2(minGroupBlocks);
  const secondaryCount = 1 + indexBits - Math.log2(minBlockRecords) - directGroupCount;
  if (!Number.isInteger(secondaryCount) || secondaryCount < 0) throw new Error(`${WHAT} has an impossible shape`);
  const addressCount = 2 * (minGroupBlocks - 1) + secondaryCount;
  const bodyBytes = 1 + addressBytes + ownRecordCount * recordBytes + addressCount * addressBytes;
  const block = await reader.readVerified(blockAddress, bodyBytes, "EAIB", WHAT);
  const ownRecords = block.skip(1 + addressBytes).take(ownRecordCount * recordBytes);
  return {
    recordBytes,
    minBlockRecords,
    recordsPerPage: 2 ** pageBits,
    /** The fields of a secondary or a data block between its version and its contents. */
    prefixBytes: 1 + addressBytes + Math.ceil(indexBits / 8),
    ownRecordCount,
    ownRecords,
    directGroups: Array.from({ length: directGroupCount }, (_, group) =>
      readAddresses(block, countBlocksInGroup(group)),
    ),
    secondaryAddresses: readAddresses(block, secondaryCount),
  };
}

/** Finds the chunk at an index in an extensible array. */
export async function findInExtensibleArray(search: ChunkSearch, index: number): Promise<StoredChunk | undefined> {
  const array = await getIndexPart(search, "extensible array", (reader) => readIndexBlock(reader, search.address));
  if (!array) return undefined;
  const { recordBytes, minBlockRecords, recordsPerPage, prefixBytes, directGroups } = array;
  if (index < array.ownRecordCount) return parseListedChunk(array.ownRecords, index, recordBytes, search);

  const pastOwn = index - array.ownRecordCount;
  const group = Math.floor(Math.log2(Math.floor(pastOwn / minBlockRecords) + 1));
  const recordCount = minBlockRecords * 2 ** Math.ceil(group / 2);
  const indexInGroup = pastOwn - minBlockRecords * (2 ** group - 1);
  const [block, indexInBlock] = [Math.floor(indexInGroup / recordCount), indexInGroup % recordCount];
  const pageCount = recordCount > recordsPerPage ? recordCount / recordsPerPage : 0;

  async function readSecondaryBlock(reader: MetadataReader, address: number) {
    const blockCount = countBlocksInGroup(group);
    const bitmapBytes = blockCount * Math.ceil(pageCount / 8);
    const bodyBytes = prefixBytes + bitmapBytes + blockCount * reader.sizes.addressBytes;
    const fields = await reader.readVerified(address, bodyBytes, "EASB", WHAT);
    return { bitmap: fields.skip(prefixBytes).take(bitmapBytes), addresses: readAddresses(fields, blockCount) };
  }

  const secondaryAddress = array.secondaryAddresses[group - directGroups.length];
  if (secondaryAddress === UNDEFINED) return undefined;
  const secondary =
    group < directGroups.length
      ? undefined
      : await getIndexPart(search, `group ${group}`, (reader) => readSecondaryBlock(reader, secondaryAddress));
  const address = (secondary?.addresses ?? directGroups[group])[block];
  if (address === UNDEFINED) return undefined;

  if (secondary && pageCount > 0) {
    // The pages follow the block's signature, version, prefix and checksum.
    const pages = { firstPageAddress: address + 5 + prefixBytes + 4, recordCount, recordsPerPage, recordBytes };
    return findInPages(search, { ...pages, bitmap: secondary.bitmap, firstBit: block * pageCount }, indexInBlock);
  }
  const records = await getIndexPart(search, `group ${group} block ${block}`, async (reader) => {
    const fields = await reader.readVerified(address, prefixBytes + recordCount * recordBytes, "EADB", WHAT);
    return fields.skip(prefixBytes).take(fields.remaining);
  });
  return parseListedChunk(records, indexInBlock, recordBytes, search);
}
