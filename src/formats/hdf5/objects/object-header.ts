// Reads object headers, whose messages describe a group or a dataset (specification, IV.A).
import { RasterLensError } from "../../../model/error.js";
import { limitError } from "../../../model/limits.js";
import type { FieldReader } from "../file/fields.js";
import { openFractalHeap } from "../file/fractal-heap.js";
import type { MetadataReader } from "../file/hdf5-file.js";
import { MAX_HEADER_MESSAGES } from "../limits.js";

/** The types of the messages that are read. */
export const MESSAGE = {
  dataspace: 1,
  linkInfo: 2,
  datatype: 3,
  oldFillValue: 4,
  fillValue: 5,
  link: 6,
  externalFiles: 7,
  layout: 8,
  filters: 11,
  attribute: 12,
  sharedTable: 15,
  continuation: 16,
  symbolTable: 17,
  attributeInfo: 21,
} as const;
const LAST_KNOWN_MESSAGE = 24;

/** The flag of a message whose body only says where the real one is. */
export const IS_SHARED = 2;
const MUST_BE_UNDERSTOOD = 128;
/** The flags of a version 2 header. */
const [HAS_CREATION_ORDER, HAS_STORAGE_LIMITS, HAS_TIMES] = [4, 16, 32];
const SHARED_IN_HEAP = 1;

/** One message of an object header. */
export interface HeaderMessage {
  readonly type: number;
  readonly flags: number;
  /** The order in which an attribute was created, or 0 if that is not recorded. */
  readonly creationOrder: number;
  readonly fields: FieldReader;
}

/** Returns the messages in the header's first block, and the header's flags, which only version 2 has. */
async function readFirstBlock(reader: MetadataReader, address: number) {
  const what = "an object header";
  const prefix = await reader.read(address, 16);
  if (prefix.bytes[0] === 1) return { block: await reader.read(address + 16, prefix.skip(8).uint(4)) };
  prefix.expectSignature("OHDR", what).expectVersion(what, 2);
  const headerFlags = prefix.uint(1);
  const sizeAt = 6 + (headerFlags & HAS_TIMES ? 16 : 0) + (headerFlags & HAS_STORAGE_LIMITS ? 4 : 0);
  const sizeBytes = 1 << (headerFlags & 3);
  const size = (await reader.read(address + sizeAt, sizeBytes)).uint(sizeBytes);
  const whole = await reader.read(address, sizeAt + sizeBytes + size + 4);
  return { block: whole.skip(sizeAt + sizeBytes).stripChecksum(what), headerFlags };
}

function splitMessages(reader: MetadataReader, block: FieldReader, headerFlags: number | undefined): HeaderMessage[] {
  const isOld = headerFlags === undefined;
  const orderBytes = !isOld && headerFlags & HAS_CREATION_ORDER ? 2 : 0;
  const messages: HeaderMessage[] = [];
  while (block.remaining >= (isOld ? 8 : 4 + orderBytes)) {
    const [type, size, flags] = [block.uint(isOld ? 2 : 1), block.uint(2), block.uint(1)];
    const creationOrder = block.skip(isOld ? 3 : 0).uint(orderBytes);
    if (type > LAST_KNOWN_MESSAGE && flags & MUST_BE_UNDERSTOOD) {
      const fault = `${reader.file.name} uses a newer feature of HDF5 than is read (header message ${type}).`;
      throw new RasterLensError("unsupported", `${fault} Rewrite it with h5repack.`);
    }
    if (messages.length === MAX_HEADER_MESSAGES)
      throw limitError(`A header of ${reader.file.name} has`, MAX_HEADER_MESSAGES, "messages", "It may be damaged.");
    reader.charge(0);
    messages.push({ type, flags, creationOrder, fields: block.takeFields(size) });
  }
  return messages;
}

/** Returns all the messages of the header at an address. Shared ones are left for `resolveMessage`. */
export async function readObjectHeader(reader: MetadataReader, address: number): Promise<HeaderMessage[]> {
  const { block, headerFlags } = await readFirstBlock(reader, address);
  const visited = new Set<number>();

  async function readContinuation({ fields }: HeaderMessage): Promise<FieldReader> {
    const what = "the rest of an object header";
    const nextAddress = fields.address();
    if (visited.has(nextAddress)) throw new Error("an object header has a loop");
    visited.add(nextAddress);
    const next = await reader.read(nextAddress, fields.length());
    return headerFlags === undefined ? next : next.expectSignature("OCHK", what).stripChecksum(what);
  }

  const rounds: HeaderMessage[][] = [];
  for (let blocks = [block]; blocks.length > 0; ) {
    const messages = blocks.flatMap((one) => splitMessages(reader, one, headerFlags));
    rounds.push(messages);
    blocks = await Promise.all(messages.filter(({ type }) => type === MESSAGE.continuation).map(readContinuation));
  }
  return rounds.flat();
}

/** Returns the heap of each of the file's indexes of shared messages, with the types that it holds (III.I). */
async function readSharedTable(reader: MetadataReader): Promise<{ typeFlags: number; heapAddress: number }[]> {
  const what = "the table of shared messages";
  const { extensionAddress, addressBytes } = reader.file.superblock;
  const message = (await readObjectHeader(reader, extensionAddress)).find(({ type }) => type === MESSAGE.sharedTable);
  if (!message) throw new Error(`${what} is missing`);
  const [address, count] = [message.fields.skip(1).address(), message.fields.uint(1)];
  const whole = await reader.read(address, 8 + count * (14 + 2 * addressBytes));
  const table = whole.expectSignature("SMTB", what).stripChecksum(what);
  return Array.from({ length: count }, () => ({
    typeFlags: table.skip(2).uint(2),
    heapAddress: table.skip(10 + addressBytes).address(),
  }));
}

/** Returns a message from the heap that the file keeps for shared messages of its type. */
export async function readSharedFromHeap(reader: MetadataReader, type: number, id: FieldReader): Promise<FieldReader> {
  const indexes = await reader.loadOnce("shared table", () => readSharedTable(reader));
  const typeFlag = 1 << (type === MESSAGE.oldFillValue ? MESSAGE.fillValue : type);
  const index = indexes.find(({ typeFlags }) => typeFlags & typeFlag);
  if (!index) throw new Error("a shared message has no heap");
  return (await openFractalHeap(reader, index.heapAddress))(id);
}

/** Returns the body of a message. That of a shared one is in a heap, or in the header of a named datatype (IV.A.2). */
export async function resolveMessage(
  reader: MetadataReader,
  { type, flags, fields }: Omit<HeaderMessage, "creationOrder">,
): Promise<FieldReader> {
  if (!(flags & IS_SHARED)) return fields;
  const version = fields.expectVersion("a shared message", 1, 2, 3);
  if (fields.uint(1) === SHARED_IN_HEAP && version === 3) return readSharedFromHeap(reader, type, fields.takeFields(8));
  const owner = await readObjectHeader(reader, fields.skip(version === 1 ? 6 + reader.sizes.lengthBytes : 0).address());
  const original = owner.find((message) => message.type === type && !(message.flags & IS_SHARED));
  if (!original) throw new Error("a shared message leads nowhere");
  return original.fields;
}
