// Reads fractal heaps, which hold the links and attributes of objects that have many (specification, III.G).
import { RasterLensError } from "../../../model/error.js";
import { listBtree2Records } from "./btree-v2.js";
import { countBytesToHold, FieldReader } from "./fields.js";
import type { MetadataReader } from "./hdf5-file.js";
import { computeLookup3 } from "./lookup3.js";

/** The kinds of object, which are in the top four bits of a heap ID's first byte. */
const [MANAGED, HUGE, TINY] = [0, 1, 2];
const HAS_BLOCK_CHECKSUMS = 2;
const HUGE_OBJECT_RECORD = 1;

interface FractalHeap {
  readonly address: number;
  readonly hasBlockChecksums: boolean;
  readonly hugeTreeAddress: number;
  /** The number of blocks in each row of the doubling table. */
  readonly tableWidth: number;
  readonly firstBlockBytes: number;
  /** A larger block than this is an indirect one, which holds a table of its own. */
  readonly maxDirectBytes: number;
  readonly rootAddress: number;
  /** The rows in the root block's table, or 0 if the root is a direct block. */
  readonly rootRowCount: number;
  /** The sizes of the two fields of a managed object's ID. */
  readonly offsetBytes: number;
  readonly objectSizeBytes: number;
}

async function readHeader(reader: MetadataReader, address: number): Promise<FractalHeap> {
  const { addressBytes, lengthBytes } = reader.sizes;
  const start = (await reader.read(address, 9)).expectSignature("FRHP", "a fractal heap");
  if (start.skip(3).uint(2) > 0) {
    const fault = `${reader.file.name} has a group whose links are compressed, which is not read.`;
    throw new RasterLensError("unsupported", `${fault} Rewrite the file with nccopy.`);
  }
  const fields = await reader.readVerified(address, 17 + 12 * lengthBytes + 3 * addressBytes, "FRHP", "a fractal heap");
  const [flags, maxManagedBytes] = [fields.skip(4).uint(1), fields.uint(4)];
  const hugeTreeAddress = fields.skip(lengthBytes).address();
  const tableWidth = fields.skip(9 * lengthBytes + addressBytes).uint(2);
  const [firstBlockBytes, maxDirectBytes, offsetBits] = [fields.length(), fields.length(), fields.uint(2)];
  if (![tableWidth, firstBlockBytes, maxDirectBytes].every((size) => Number.isInteger(Math.log2(size))))
    throw new Error("a fractal heap has an impossible shape");
  return {
    address,
    hasBlockChecksums: (flags & HAS_BLOCK_CHECKSUMS) !== 0,
    hugeTreeAddress,
    tableWidth,
    firstBlockBytes,
    maxDirectBytes,
    rootAddress: fields.skip(2).address(),
    rootRowCount: fields.uint(2),
    offsetBytes: Math.ceil(offsetBits / 8),
    objectSizeBytes: Math.min(Math.ceil(Math.log2(maxDirectBytes) / 8), countBytesToHold(maxManagedBytes)),
  };
}

/** Returns the addresses of an indirect block's children, row by row. */
async function readIndirectBlock(reader: MetadataReader, heap: FractalHeap, address: number, rowCount: number) {
  const { addressBytes } = reader.sizes;
  const [prefixBytes, count] = [addressBytes + heap.offsetBytes, rowCount * heap.tableWidth];
  const fields = await reader.readVerified(address, prefixBytes + count * addressBytes, "FHIB", "a heap's table");
  fields.skip(prefixBytes);
  return Array.from({ length: count }, () => fields.address());
}

async function readDirectBlock(reader: MetadataReader, heap: FractalHeap, address: number, size: number) {
  const fields = (await reader.read(address, size)).expectSignature("FHDB", "a heap's block");
  if (heap.hasBlockChecksums) {
    // The checksum covers the whole block, with zeros in its own place.
    const { position } = fields.skip(1 + reader.sizes.addressBytes + heap.offsetBytes);
    if (computeLookup3(new Uint8Array(fields.bytes).fill(0, position, position + 4)) !== fields.uint(4))
      throw new Error("the checksum of a heap's block does not match");
  }
  return fields.bytes;
}

async function readManagedObject(reader: MetadataReader, heap: FractalHeap, id: FieldReader): Promise<FieldReader> {
  const { tableWidth, firstBlockBytes } = heap;
  const firstRowBytes = tableWidth * firstBlockBytes;
  let offset = id.uint(heap.offsetBytes);
  let { rootAddress: address, rootRowCount: rowCount } = heap;
  let blockBytes = firstBlockBytes;
  // The first two rows of a table have blocks of the first size, and each later row doubles it. A table within a table
  // has fewer rows, so the descent ends.
  while (rowCount > 0) {
    const row = offset < firstRowBytes ? 0 : Math.floor(Math.log2(offset / firstRowBytes)) + 1;
    if (row >= rowCount) throw new Error("an object lies outside its heap");
    blockBytes = firstBlockBytes * 2 ** Math.max(0, row - 1);
    const column = Math.floor(offset / blockBytes) - (row === 0 ? 0 : tableWidth);
    const children = await reader.loadOnce(`heap table ${heap.address} ${address} ${rowCount}`, () =>
      readIndirectBlock(reader, heap, address, rowCount),
    );
    address = children[row * tableWidth + column];
    offset %= blockBytes;
    rowCount = blockBytes <= heap.maxDirectBytes ? 0 : Math.min(row, Math.log2(blockBytes / firstRowBytes) + 1);
  }
  const block = await reader.loadOnce(`heap block ${address}`, () =>
    readDirectBlock(reader, heap, address, blockBytes),
  );
  const size = id.uint(heap.objectSizeBytes);
  reader.charge(size);
  return new FieldReader(block, reader.sizes, address).skip(offset).takeFields(size);
}

async function readHugeObject(reader: MetadataReader, heap: FractalHeap, id: FieldReader): Promise<FieldReader> {
  const { addressBytes, lengthBytes } = reader.sizes;
  if (id.remaining >= addressBytes + lengthBytes) return reader.read(id.address(), id.length());
  const objects = await reader.loadOnce(`huge objects ${heap.address}`, async () => {
    const records = await listBtree2Records(reader, heap.hugeTreeAddress, HUGE_OBJECT_RECORD);
    const parsed = records.map((record) => ({ address: record.address(), size: record.length(), id: record.length() }));
    return new Map(parsed.map((object) => [object.id, object]));
  });
  const object = objects.get(id.uint(Math.min(8, id.remaining)));
  if (!object) throw new Error("a heap has lost one of its objects");
  return reader.read(object.address, object.size);
}

/** Reads the header of a heap, and returns a function that reads an object given its heap ID. */
export async function openFractalHeap(
  reader: MetadataReader,
  address: number,
): Promise<(id: FieldReader) => Promise<FieldReader>> {
  const heap = await reader.loadOnce(`heap ${address}`, () => readHeader(reader, address));
  return async (id) => {
    const first = id.uint(1);
    if (first >> 4 === MANAGED) return readManagedObject(reader, heap, id);
    if (first >> 4 === HUGE) return readHugeObject(reader, heap, id);
    if (first >> 4 === TINY) return id.takeFields((first & 15) + 1);
    throw new Error("a heap ID is of an unknown kind");
  };
}
