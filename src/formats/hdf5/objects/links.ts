// Reads the links of a group, from a symbol table, from its header or from dense storage (specification, III.B to D,
// and IV.A.2.c and g).
import { decodeChars } from "../../netcdf/conventions.js";
import { listBtree1Children } from "../file/btree-v1.js";
import { FieldReader } from "../file/fields.js";
import type { MetadataReader } from "../file/hdf5-file.js";
import { readDenseStorage } from "./dense-storage.js";
import { type HeaderMessage, MESSAGE } from "./object-header.js";

/** A name in a group. A hard link has an `address`, a soft link has a `target`, and a link to another file has neither. */
export interface GroupLink {
  readonly name: string;
  /** The order in which it was created, or 0 if that is not recorded. */
  readonly creationOrder: number;
  readonly address?: number;
  readonly target?: string;
}

const [HARD_LINK, SOFT_LINK] = [0, 1];
const [HAS_CREATION_ORDER, HAS_LINK_TYPE, HAS_CHARACTER_SET] = [4, 8, 16];
/** The cache type of a symbol table's entry for a soft link. */
const CACHES_SOFT_LINK = 2;

function parseLink(fields: FieldReader): GroupLink {
  fields.expectVersion("a link", 1);
  const flags = fields.uint(1);
  const type = flags & HAS_LINK_TYPE ? fields.uint(1) : HARD_LINK;
  const creationOrder = flags & HAS_CREATION_ORDER ? fields.uint(8) : 0;
  const nameBytes = fields.skip(flags & HAS_CHARACTER_SET ? 1 : 0).uint(1 << (flags & 3));
  const link = { name: decodeChars(fields.take(nameBytes)), creationOrder };
  if (type === HARD_LINK) return { ...link, address: fields.address() };
  return type === SOFT_LINK ? { ...link, target: decodeChars(fields.take(fields.uint(2))) } : link;
}

function listDenseLinks(reader: MetadataReader, info: FieldReader): Promise<GroupLink[]> {
  // A record is the hash of the link's name, and then its heap ID.
  return readDenseStorage(reader, "links", info, async (record, readObject) =>
    parseLink(await readObject(record.skip(4))),
  );
}

/** Returns the bytes of a local heap, which are the names in a symbol table. */
async function readLocalHeap(reader: MetadataReader, address: number): Promise<Uint8Array> {
  const { addressBytes, lengthBytes } = reader.sizes;
  const header = await reader.read(address, 8 + 2 * lengthBytes + addressBytes);
  const size = header.expectSignature("HEAP", "a local heap").skip(4).length();
  return (await reader.read(header.skip(lengthBytes).address(), size)).bytes;
}

async function listSymbolTable(reader: MetadataReader, message: FieldReader): Promise<GroupLink[]> {
  const { addressBytes, lengthBytes } = reader.sizes;
  const [treeAddress, heapAddress] = [message.address(), message.address()];
  const [nodeAddresses, names] = await Promise.all([
    listBtree1Children(reader, { nodeType: 0, keyBytes: lengthBytes }, treeAddress),
    readLocalHeap(reader, heapAddress),
  ]);

  function readName(offset: number): string {
    const bytes = new FieldReader(names, reader.sizes).skip(offset).takeUntilNul();
    reader.charge(bytes.length);
    return decodeChars(bytes);
  }

  async function listNode(nodeAddress: number): Promise<GroupLink[]> {
    const count = (await reader.read(nodeAddress, 8)).expectSignature("SNOD", "a symbol table").skip(2).uint(2);
    const entryBytes = lengthBytes + addressBytes + 24;
    const entries = await reader.read(nodeAddress + 8, count * entryBytes);
    return Array.from({ length: count }, () => {
      const entry = entries.takeFields(entryBytes);
      const [link, address] = [{ name: readName(entry.length()), creationOrder: 0 }, entry.address()];
      const isSoft = entry.uint(4) === CACHES_SOFT_LINK;
      return isSoft ? { ...link, target: readName(entry.skip(4).uint(4)) } : { ...link, address };
    });
  }

  return (await Promise.all(nodeAddresses.map(listNode))).flat();
}

/** Returns the links of a group in netCDF's order: that of their creation if it is recorded, and else by name. */
export async function readLinks(reader: MetadataReader, messages: readonly HeaderMessage[]): Promise<GroupLink[]> {
  const lists = await Promise.all(
    messages.map(async ({ type, fields }): Promise<GroupLink[]> => {
      if (type === MESSAGE.symbolTable) return listSymbolTable(reader, fields);
      if (type === MESSAGE.linkInfo) return listDenseLinks(reader, fields);
      return type === MESSAGE.link ? [parseLink(fields)] : [];
    }),
  );
  const links = lists.flat();
  if (links.some(({ name }) => name === "" || name.includes("/"))) throw new Error("a link has an impossible name");
  return links.sort((a, b) => a.creationOrder - b.creationOrder || (a.name < b.name ? -1 : 1));
}
