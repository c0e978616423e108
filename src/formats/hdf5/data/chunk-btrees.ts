// Searches the two kinds of B-tree that index chunks. Both are sorted by the chunks' positions, in C order.
import { readBtree1Node } from "../file/btree-v1.js";
import { type Btree2Pointer, readBtree2, readBtree2Node } from "../file/btree-v2.js";
import type { FieldReader } from "../file/fields.js";
import { type ChunkSearch, getIndexPart, parseChunkRecord, type StoredChunk } from "./chunk-record.js";

const [CHUNK_RECORD, FILTERED_CHUNK_RECORD] = [10, 11];

type KeyedEntry = { readonly key: readonly number[] };

function compareKeys(a: readonly number[], b: readonly number[]): number {
  const axis = a.findIndex((value, at) => value !== b[at]);
  return axis < 0 ? 0 : a[axis] - b[axis];
}

function readKey(fields: FieldReader, rank: number): number[] {
  return Array.from({ length: rank }, () => fields.uint(8));
}

/** A search of entries that are out of order would take a stored chunk for an absent one. */
function checkSorted(entries: readonly KeyedEntry[]): void {
  if (entries.some(({ key }, index) => index > 0 && compareKeys(entries[index - 1].key, key) >= 0))
    throw new Error("its chunk index is out of order");
}

/** Returns the index of the last entry that is not after a key, or -1 if they all are. */
function findLastAtOrBefore(entries: readonly KeyedEntry[], key: readonly number[]): number {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (compareKeys(entries[middle].key, key) <= 0) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Finds a chunk in a version 1 B-tree, whose key for it is the index of its first cell. */
export async function findInBtree1(search: ChunkSearch, origin: readonly number[]): Promise<StoredChunk | undefined> {
  // A key is a size, a filter mask, an offset along each dimension, and one more offset that is always 0.
  const kind = { nodeType: 1, keyBytes: 8 + 8 * (origin.length + 1) };
  const getNode = (address: number, parentLevel?: number) =>
    getIndexPart(search, `node ${address} ${parentLevel}`, async (reader) => {
      const { level, children } = await readBtree1Node(reader, kind, address, parentLevel);
      const entries = children.map((child) => ({
        chunk: { address: child.address, size: child.key.uint(4), filterMask: child.key.uint(4) },
        key: readKey(child.key, origin.length),
      }));
      checkSorted(entries);
      return { level, entries };
    });

  for (let node = await getNode(search.address); ; ) {
    const entry = node.entries[findLastAtOrBefore(node.entries, origin)];
    if (!entry) return undefined;
    if (node.level === 0) return compareKeys(entry.key, origin) === 0 ? entry.chunk : undefined;
    node = await getNode(entry.chunk.address, node.level);
  }
}

/** Finds a chunk in a version 2 B-tree, whose key for it is its position in the grid of chunks. */
export async function findInBtree2(search: ChunkSearch, position: readonly number[]): Promise<StoredChunk | undefined> {
  const recordType = search.hasFilters ? FILTERED_CHUNK_RECORD : CHUNK_RECORD;
  const tree = await getIndexPart(search, "B-tree", (reader) => readBtree2(reader, search.address, recordType));
  const getNode = (pointer: Btree2Pointer) =>
    getIndexPart(search, `depth ${pointer.depth} node ${pointer.address}`, async (reader) => {
      const { records, children } = await readBtree2Node(reader, tree, pointer);
      const entries = records.map((record) => ({
        chunk: parseChunkRecord(record.takeFields(record.remaining - 8 * position.length), search),
        key: readKey(record, position.length),
      }));
      checkSorted(entries);
      return { entries, children };
    });

  for (let node = await getNode(tree.root); ; ) {
    const index = findLastAtOrBefore(node.entries, position);
    if (index >= 0 && compareKeys(node.entries[index].key, position) === 0) return node.entries[index].chunk;
    if (node.children.length === 0) return undefined;
    node = await getNode(node.children[index + 1]);
  }
}
