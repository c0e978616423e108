import { listBtree2Records } from "../file/btree-v2.js";
import { type FieldReader, UNDEFINED } from "../file/fields.js";
import { openFractalHeap } from "../file/fractal-heap.js";
import type { MetadataReader } from "../file/hdf5-file.js";

/** For each kind: the type of the records that index it by name, and the size of its counter of creation order. */
const KINDS = { links: { recordType: 5, counterBytes: 8 }, attributes: { recordType: 8, counterBytes: 2 } };

/**
 * Reads the links or the attributes that an object keeps in dense storage, which is a fractal heap with a B-tree that
 * indexes it. `info` is the link info or attribute info message. `parse` is given each record, and the heap's reader.
 */
export async function readDenseStorage<Item>(
  reader: MetadataReader,
  kind: keyof typeof KINDS,
  info: FieldReader,
  parse: (record: FieldReader, readObject: (id: FieldReader) => Promise<FieldReader>) => Promise<Item>,
): Promise<Item[]> {
  const { recordType, counterBytes } = KINDS[kind];
  const hasCounter = info.skip(1).uint(1) & 1;
  const [heapAddress, treeAddress] = [info.skip(hasCounter ? counterBytes : 0).address(), info.address()];
  if (heapAddress === UNDEFINED) return [];
  const [readObject, records] = await Promise.all([
    openFractalHeap(reader, heapAddress),
    listBtree2Records(reader, treeAddress, recordType),
  ]);
  return Promise.all(records.map((record) => parse(record, readObject)));
}
