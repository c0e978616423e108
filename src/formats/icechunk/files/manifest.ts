import { codecRegistry } from "../../../codec/registry.js";
import { RasterLensError, reportAsCorrupt } from "../../../model/error.js";
import type { ByteRange, Store } from "../../../store/store.js";
import { MAX_MANIFEST_BYTES } from "../limits.js";
import { parseMetadataFile } from "./metadata-file.js";
import { formatObjectId, NODE_ID_BYTES, OBJECT_ID_BYTES, readObjectId } from "./object-id.js";
import { type FlatTable, requireField, searchSorted } from "./table.js";
import { decompressWithDictionary, parseZstdDictionary, type ZstdDictionary } from "./zstd-dictionary.js";

// The positions of the fields in the tables of manifest.fbs.
const MANIFEST = { id: 0, arrays: 1, locationDictionary: 2, compressionAlgorithm: 3 };
const ARRAY_MANIFEST = { nodeId: 0, refs: 1 };
const CHUNK_REF = {
  index: 0,
  inline: 1,
  offset: 2,
  length: 3,
  chunkId: 4,
  location: 5,
  etag: 6,
  lastModified: 7,
  compressedLocation: 8,
};
/** The `compression_algorithm` of locations that are compressed with a Zstd dictionary, which is the default. */
const ZSTD_DICTIONARY = 1;

/** A chunk that is a range of a file outside the repository. */
export interface VirtualChunkRef extends ByteRange {
  readonly kind: "virtual";
  /** The file's URL. */
  readonly location: string;
  /** The ETag that the file must still have. */
  readonly etag: string | undefined;
  /** The time, in seconds since 1970, after which the file must not have been modified. */
  readonly lastModified: number | undefined;
}

/** Where a chunk's bytes are: in the manifest itself, in a file of the repository, or in a file outside it. */
export type ChunkRef =
  | { readonly kind: "inline"; readonly bytes: Uint8Array; readonly length: number }
  | ({ readonly kind: "native"; readonly id: string } & ByteRange)
  | VirtualChunkRef;

/** A manifest. It may list millions of chunks, so it stays as its bytes, and is searched for each chunk in turn. */
export class Manifest {
  readonly #root: FlatTable;
  readonly #what: string;
  #dictionary: ZstdDictionary | undefined;

  /** Fetches a manifest of the repository in a store. */
  static async read(store: Store, id: string, signal?: AbortSignal): Promise<Manifest> {
    const what = `Manifest ${id} of ${store.name}`;
    const bytes = await store.get(`manifests/${id}`, undefined, signal, MAX_MANIFEST_BYTES);
    if (!bytes) throw missingFileError(what);
    return reportAsCorrupt(what, async () => {
      const root = await parseMetadataFile(bytes, "manifest", what);
      if (readObjectId(root, MANIFEST.id) !== id) throw new Error("it holds another manifest");
      return new Manifest(root, what);
    });
  }

  private constructor(root: FlatTable, what: string) {
    this.#root = root;
    this.#what = what;
  }

  /** The memory that it takes. */
  get byteLength(): number {
    return this.#root.bufferBytes;
  }

  /** Returns the reference of a chunk of an array, or undefined if that chunk was never written. */
  findChunk(nodeId: Uint8Array, position: readonly number[]): Promise<ChunkRef | undefined> {
    return reportAsCorrupt(this.#what, async () => {
      const arrays = this.#root.tables(MANIFEST.arrays);
      const array = searchSorted(arrays, nodeId, (table) => table.struct(ARRAY_MANIFEST.nodeId, NODE_ID_BYTES));
      const readPosition = (table: FlatTable): number[] => table.uint32s(CHUNK_REF.index, position.length);
      const ref = array && searchSorted(array.tables(ARRAY_MANIFEST.refs), position, readPosition);
      return ref && this.#parseChunkRef(ref);
    });
  }

  async #parseChunkRef(ref: FlatTable): Promise<ChunkRef> {
    const range = { offset: ref.uint64(CHUNK_REF.offset), length: ref.uint64(CHUNK_REF.length) };
    const chunkId = ref.struct(CHUNK_REF.chunkId, OBJECT_ID_BYTES);
    if (chunkId) return { kind: "native", id: formatObjectId(chunkId), ...range };
    const compressed = ref.bytes(CHUNK_REF.compressedLocation);
    const location = compressed ? await this.#decompressLocation(compressed) : ref.text(CHUNK_REF.location);
    if (location !== undefined) {
      const lastModified = ref.uint32(CHUNK_REF.lastModified) || undefined;
      return { kind: "virtual", location, etag: ref.text(CHUNK_REF.etag), lastModified, ...range };
    }
    const bytes = requireField(ref.bytes(CHUNK_REF.inline));
    return { kind: "inline", bytes, length: bytes.length };
  }

  async #decompressLocation(compressed: Uint8Array): Promise<string> {
    const algorithm = this.#root.uint8(MANIFEST.compressionAlgorithm, ZSTD_DICTIONARY);
    if (algorithm !== ZSTD_DICTIONARY) {
      const fault = `${this.#what} compresses its locations with the unknown algorithm ${algorithm}.`;
      throw new RasterLensError("unsupported", `${fault} Rewrite it with a Zstd dictionary, or with none.`);
    }
    this.#dictionary ??= parseZstdDictionary(requireField(this.#root.bytes(MANIFEST.locationDictionary)));
    const location = await decompressWithDictionary(compressed, this.#dictionary, await codecRegistry.load("zstd"));
    return new TextDecoder().decode(location);
  }
}

/** Returns the error for a file that a snapshot refers to. It is absent, so its values must not pass for no data. */
export function missingFileError(what: string): RasterLensError {
  const advice = "Check that the repository was copied whole, and that this snapshot has not expired.";
  return new RasterLensError("not-found", `${what} was not found. ${advice}`);
}
