import { corruptError, reportAsCorrupt } from "../../model/error.js";
import { MAX_BLOCK_BYTES } from "../../model/limits.js";
import { clampRange, fileTooLargeError, joinKey, type Store } from "../../store/store.js";
import { type ChunkRef, missingFileError } from "./files/manifest.js";
import type { ManifestRef, SnapshotNode } from "./files/snapshot.js";
import type { ManifestCache } from "./manifest-cache.js";
import type { VirtualFiles } from "./virtual/virtual-files.js";

/** The places that the chunks of a snapshot are read from. */
export interface ChunkSources {
  /** The repository's own files. */
  readonly store: Store;
  readonly manifests: ManifestCache;
  readonly virtualFiles: VirtualFiles;
}

function covers({ extents }: ManifestRef, position: readonly number[]): boolean {
  return position.every((index, axis) => index >= extents[2 * axis] && index < extents[2 * axis + 1]);
}

/**
 * Returns the chunks of one array as a Zarr store, whose keys are Zarr's default ones, such as `sst/c/0/1`. A shard is
 * a chunk to Icechunk, so a range of one can be read too.
 */
export function createChunkStore({ store, manifests, virtualFiles }: ChunkSources, node: SnapshotNode): Store {
  const prefix = joinKey(node.path, "c");
  let manifestRefs: ManifestRef[] | undefined;

  async function findChunk(key: string, what: string, signal?: AbortSignal): Promise<ChunkRef | undefined> {
    const position = key.slice(prefix.length).split("/").slice(1).map(Number);
    const manifestRef = await reportAsCorrupt(what, async () => {
      manifestRefs ??= node.listManifests(position.length);
      return manifestRefs.find((candidate) => covers(candidate, position));
    });
    return manifestRef && (await manifests.get(manifestRef.id, signal)).findChunk(node.id, position);
  }

  return {
    name: store.name,
    async get(key, range, signal, limit = MAX_BLOCK_BYTES) {
      const what = `Chunk ${key} of ${store.name}`;
      const ref = await findChunk(key, what, signal);
      if (!ref) return undefined;
      if (!range && ref.length > limit) throw fileTooLargeError(what, limit);
      const [start, end] = clampRange(range, ref.length);
      if (ref.kind === "inline") return ref.bytes.subarray(start, end);
      if (start === end) return new Uint8Array();
      const rangeInFile = { offset: ref.offset + start, length: end - start };
      if (ref.kind === "virtual") return virtualFiles.read(ref, rangeInFile, what, signal);
      const bytes = await store.get(`chunks/${ref.id}`, rangeInFile, signal);
      if (!bytes) throw missingFileError(`The file chunks/${ref.id} of ${store.name}`);
      if (bytes.length < rangeInFile.length) throw corruptError(what, `chunks/${ref.id} ends before it does`);
      return bytes;
    },
    async describeFile(key, signal) {
      const ref = await findChunk(key, `Chunk ${key} of ${store.name}`, signal);
      return { size: ref?.length, hasRanges: true };
    },
  };
}
