// Reads version 1 B-trees, which index old groups and most chunked datasets (specification, III.A.1).
import { MAX_TREE_DEPTH } from "../limits.js";
import type { FieldReader } from "./fields.js";
import type { MetadataReader } from "./hdf5-file.js";

/** What the nodes of a tree hold. */
export interface Btree1Kind {
  /** 0 for a group, and 1 for chunks. */
  readonly nodeType: number;
  readonly keyBytes: number;
}

/** One node of a version 1 B-tree. */
export interface Btree1Node {
  /** The height above the leaves, whose level is 0. */
  readonly level: number;
  /** The children in order, each with the key that says where it starts. */
  readonly children: readonly { readonly key: FieldReader; readonly address: number }[];
}

/** Reads one node. It must be one level below its parent, if it has one, which rules out loops. */
export async function readBtree1Node(
  reader: MetadataReader,
  { nodeType, keyBytes }: Btree1Kind,
  address: number,
  parentLevel?: number,
): Promise<Btree1Node> {
  const { addressBytes } = reader.sizes;
  const header = (await reader.read(address, 8)).expectSignature("TREE", "a B-tree's node");
  const [type, level, count] = [header.uint(1), header.uint(1), header.uint(2)];
  if (type !== nodeType) throw new Error("a B-tree has a node of another type");
  if (parentLevel === undefined ? level > MAX_TREE_DEPTH : level !== parentLevel - 1)
    throw new Error("a B-tree has a loop, or a node at the wrong level");
  const entries = await reader.read(address + 8 + 2 * addressBytes, count * (keyBytes + addressBytes));
  const readChild = () => ({ key: entries.takeFields(keyBytes), address: entries.address() });
  return { level, children: Array.from({ length: count }, readChild) };
}

/** Returns the addresses that all the leaves of a tree point to, in order. Each level is read at once. */
export async function listBtree1Children(reader: MetadataReader, kind: Btree1Kind, root: number): Promise<number[]> {
  let nodes = [await readBtree1Node(reader, kind, root)];
  for (let { level } = nodes[0]; ; level--) {
    const addresses = nodes.flatMap(({ children }) => children.map(({ address }) => address));
    if (new Set(addresses).size < addresses.length) throw new Error("a B-tree holds the same node twice");
    if (level === 0) return addresses;
    nodes = await Promise.all(addresses.map((address) => readBtree1Node(reader, kind, address, level)));
  }
}
