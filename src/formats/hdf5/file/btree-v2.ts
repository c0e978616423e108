// Reads version 2 B-trees, which index links, attributes, huge heap objects and chunks (specification, III.A.2).
import { MAX_TREE_DEPTH } from "../limits.js";
import { countBytesToHold, type FieldReader } from "./fields.js";
import type { MetadataReader } from "./hdf5-file.js";

/** A node's signature, version, type and checksum. */
const NODE_OVERHEAD_BYTES = 10;

/** Says where a node is. A node does not hold its own size, so its parent gives that. */
export interface Btree2Pointer {
  readonly address: number;
  readonly recordCount: number;
  /** The height above the leaves. It falls by one at each step, which rules out loops. */
  readonly depth: number;
}

/** The header of a version 2 B-tree. */
export interface Btree2 {
  readonly recordType: number;
  readonly recordBytes: number;
  readonly root: Btree2Pointer;
  /** The size of a pointer's count of the records in its child. */
  readonly countBytes: number;
  /** The size of a pointer's count of all the records below it, by the depth of its child. */
  readonly totalBytes: readonly number[];
}

/** One node. Unless it is a leaf, it has a child before each record and one after the last. */
export interface Btree2Node {
  readonly records: readonly FieldReader[];
  readonly children: readonly Btree2Pointer[];
}

/** Reads the header of a tree, whose records must be of one type. */
export async function readBtree2(reader: MetadataReader, address: number, recordType: number): Promise<Btree2> {
  const { addressBytes, lengthBytes } = reader.sizes;
  const fields = await reader.readVerified(address, 13 + addressBytes + lengthBytes, "BTHD", "a B-tree's header");
  if (fields.uint(1) !== recordType) throw new Error("a B-tree has records of another type");
  const [nodeBytes, recordBytes, depth] = [fields.uint(4), fields.uint(2), fields.uint(2)];
  if (recordBytes === 0 || depth > MAX_TREE_DEPTH) throw new Error("a B-tree has an impossible shape");
  const root = { address: fields.skip(2).address(), recordCount: fields.uint(2), depth };

  // Each count is as wide as the most records that it may have to count.
  let maxTotal = Math.floor((nodeBytes - NODE_OVERHEAD_BYTES) / recordBytes);
  const countBytes = countBytesToHold(maxTotal);
  const totalBytes = [0];
  for (let level = 1; level < depth; level++) {
    const pointerBytes = addressBytes + countBytes + totalBytes[level - 1];
    const maxCount = Math.floor((nodeBytes - NODE_OVERHEAD_BYTES - pointerBytes) / (recordBytes + pointerBytes));
    maxTotal = (maxCount + 1) * maxTotal + maxCount;
    totalBytes.push(countBytesToHold(maxTotal));
  }
  return { recordType, recordBytes, root, countBytes, totalBytes };
}

/** Reads one node of a tree. */
export async function readBtree2Node(
  reader: MetadataReader,
  { recordBytes, countBytes, totalBytes }: Btree2,
  { address, recordCount, depth }: Btree2Pointer,
): Promise<Btree2Node> {
  if (depth === 0 && recordCount === 0) return { records: [], children: [] };
  const childCount = depth === 0 ? 0 : recordCount + 1;
  const pointerBytes = reader.sizes.addressBytes + countBytes + (totalBytes[depth - 1] ?? 0);
  const bodyBytes = 1 + recordCount * recordBytes + childCount * pointerBytes;
  const fields = await reader.readVerified(address, bodyBytes, depth === 0 ? "BTLF" : "BTIN", "a B-tree's node");
  reader.charge(64 * (recordCount + childCount));
  fields.skip(1);
  const records = Array.from({ length: recordCount }, () => fields.takeFields(recordBytes));
  const children = Array.from({ length: childCount }, () => {
    const pointer = fields.takeFields(pointerBytes);
    return { address: pointer.address(), recordCount: pointer.uint(countBytes), depth: depth - 1 };
  });
  return { records, children };
}

/** Returns all the records of a tree, in no particular order. Each level is read at once. */
export async function listBtree2Records(
  reader: MetadataReader,
  address: number,
  recordType: number,
): Promise<FieldReader[]> {
  const tree = await readBtree2(reader, address, recordType);
  const levels: FieldReader[][] = [];
  for (let pointers = [tree.root]; pointers.length > 0; ) {
    if (new Set(pointers.map((pointer) => pointer.address)).size < pointers.length)
      throw new Error("a B-tree holds the same node twice");
    const nodes = await Promise.all(pointers.map((pointer) => readBtree2Node(reader, tree, pointer)));
    levels.push(nodes.flatMap(({ records }) => records));
    pointers = nodes.flatMap(({ children }) => children);
  }
  return levels.flat();
}
