// Reads the superblock (HDF5 File Format Specification 3.0, II.A).
import { RasterLensError } from "../../../model/error.js";
import type { OpenContext } from "../../context.js";
import { MAX_USER_BLOCK_BYTES } from "../limits.js";
import { FieldReader, type FieldSizes, UNDEFINED } from "./fields.js";

const SIGNATURE = "\x89HDF\r\n\x1a\n";
/** Every version fits in this, with addresses of up to 16 bytes. */
const SUPERBLOCK_BYTES = 128;

/** What a file's superblock says. */
export interface Superblock extends FieldSizes {
  readonly version: number;
  /** The position of the superblock in the file. Addresses count from here. */
  readonly baseOffset: number;
  /** The first address past the file's contents. */
  readonly endAddress: number;
  /** The address of the root group's object header. */
  readonly rootAddress: number;
  /** The address of the object header that holds further settings, or `UNDEFINED`. */
  readonly extensionAddress: number;
}

const isSuperblock = (bytes: Uint8Array | undefined): bytes is Uint8Array =>
  bytes !== undefined && String.fromCharCode(...bytes.subarray(0, 4)) === SIGNATURE.slice(0, 4);

function parseSuperblock(bytes: Uint8Array, baseOffset: number, fileName: string): Superblock {
  const version = bytes[SIGNATURE.length];
  const [addressBytes, lengthBytes] = bytes.subarray(version < 2 ? 13 : 9);
  const sizes = { addressBytes, lengthBytes };
  const fields = new FieldReader(bytes, sizes).expectSignature(SIGNATURE, "the rest of its signature").skip(1);
  if (version > 3) {
    const fault = `${fileName} has version ${version} of the HDF5 superblock, and only versions 0 to 3 are read.`;
    throw new RasterLensError("unsupported", `${fault} Rewrite it with h5repack.`);
  }
  if (![addressBytes, lengthBytes].every((size) => [2, 4, 8, 16].includes(size)))
    throw new Error("its superblock is cut short, or gives addresses an impossible size");
  fields.skip([15, 19, 3, 3][version]);
  // The stored base is stale if a user block was put in front later. It only says what the stored end counts from.
  const [storedBase, secondAddress, storedEnd] = [fields.address(), fields.address(), fields.address()];
  const rootAddress = fields.skip(version < 2 ? addressBytes + lengthBytes : 0).address();
  if (version >= 2) new FieldReader(bytes.subarray(0, fields.skip(4).position), sizes).stripChecksum("its superblock");
  const extensionAddress = version < 2 ? UNDEFINED : secondAddress;
  return { ...sizes, version, baseOffset, endAddress: storedEnd - storedBase, rootAddress, extensionAddress };
}

/** Finds and reads the superblock, which is at byte 0, 512, 1024, 2048 and so on. Returns undefined if there is none. */
export async function readSuperblock(
  { file, store }: OpenContext,
  signal?: AbortSignal,
): Promise<Superblock | undefined> {
  const offsets = [0];
  for (let offset = 512; offset <= MAX_USER_BLOCK_BYTES; offset *= 2) offsets.push(offset);
  const toRange = (offset: number) => ({ offset, length: SUPERBLOCK_BYTES });

  const first = await file.read(toRange(0), signal);
  let starts = offsets.map((offset) => (offset === 0 ? first : file.peek(toRange(offset))));
  if (!starts.some(isSuperblock)) {
    const size = (await store.size?.(signal)) ?? Number.POSITIVE_INFINITY;
    const within = offsets.filter((offset) => offset < size);
    starts = await Promise.all(within.map((offset, index) => starts[index] ?? store.get("", toRange(offset), signal)));
  }
  const index = starts.findIndex(isSuperblock);
  const bytes = starts[index];
  return bytes && parseSuperblock(bytes, offsets[index], store.name);
}
