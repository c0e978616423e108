// Reads the global heap, which holds variable-length text and the lists of dimension scales (specification, III.E).
import { type FieldReader, padTo8 } from "./fields.js";
import type { MetadataReader } from "./hdf5-file.js";

/** Returns the objects of one collection, by their indices. */
async function readCollection(reader: MetadataReader, address: number): Promise<Map<number, Uint8Array>> {
  const { lengthBytes } = reader.sizes;
  // The collection's header and that of each object are equally long.
  const headerBytes = padTo8(8 + lengthBytes);
  const header = (await reader.read(address, headerBytes)).expectSignature("GCOL", "a global heap");
  header.expectVersion("a global heap", 1);
  const fields = await reader.read(address + headerBytes, header.skip(3).length() - headerBytes);
  const objects = new Map<number, Uint8Array>();
  while (fields.remaining >= headerBytes) {
    const objectHeader = fields.takeFields(headerBytes);
    const index = objectHeader.uint(2);
    // Object 0 is the free space at the end.
    if (index === 0) break;
    const size = objectHeader.skip(6).length();
    objects.set(index, fields.take(size));
    fields.skip(Math.min(fields.remaining, padTo8(size) - size));
  }
  return objects;
}

/** Returns the bytes of a variable-length value, given its stored count and heap ID, and the size of one element. */
export async function readVariableLength(
  reader: MetadataReader,
  stored: FieldReader,
  elementBytes: number,
): Promise<Uint8Array> {
  const [size, address, index] = [stored.uint(4) * elementBytes, stored.address(), stored.uint(4)];
  if (size === 0) return new Uint8Array(0);
  const object = (await reader.loadOnce(`collection ${address}`, () => readCollection(reader, address))).get(index);
  if (!object || object.length < size) throw new Error("a value is missing from the global heap");
  reader.charge(size);
  return object.subarray(0, size);
}
