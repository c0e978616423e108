import { RasterLensError, reportAsCorrupt } from "../../../model/error.js";
import type { Commit } from "../../../model/history.js";
import { limitError } from "../../../model/limits.js";
import type { Store } from "../../../store/store.js";
import { MAX_ARRAY_MANIFESTS, MAX_NODES, MAX_SNAPSHOT_BYTES } from "../limits.js";
import { parseMetadataFile } from "./metadata-file.js";
import { formatObjectId, NODE_ID_BYTES, OBJECT_ID_BYTES, readObjectId } from "./object-id.js";
import { type FlatTable, requireField, type TableVector } from "./table.js";

// The positions of the fields in the tables of snapshot.fbs.
const SNAPSHOT = { id: 0, parentId: 1, nodes: 2, flushedAt: 3, message: 4 };
const NODE = { id: 0, path: 1, userData: 2, dataType: 3, data: 4 };
const ARRAY_DATA = { manifests: 2 };
const MANIFEST_REF = { id: 0, extents: 1 };
/** The member of the union `NodeData` that an array has. */
const ARRAY_DATA_TYPE = 1;

/** A manifest, and the part of an array's grid of chunks that it covers. */
export interface ManifestRef {
  readonly id: string;
  /** For each dimension in turn, the first index and the one past the last. */
  readonly extents: readonly number[];
}

/** A group or an array of a snapshot. */
export interface SnapshotNode {
  readonly id: Uint8Array;
  /** Its path, with no "/" at either end. */
  readonly path: string;
  /** The content of its `zarr.json`. */
  readonly metadata: Uint8Array;
  /** Returns the manifests of an array that has some number of dimensions. */
  listManifests(dimensionCount: number): ManifestRef[];
  /** Returns the id of an array's manifest, if it has exactly one. */
  findOnlyManifest(): string | undefined;
}

/** The state of a repository at one commit. */
export interface Snapshot {
  /** Its name in messages. */
  readonly what: string;
  readonly commit: Commit;
  /** The snapshot before it. Only version 1 of the specification records that here. */
  readonly parentId: string | undefined;
  listNodes(): SnapshotNode[];
}

/** Returns a time in microseconds since 1970 in ISO 8601. */
export function formatTimestamp(microseconds: number): string {
  return new Date(microseconds / 1000).toISOString();
}

function getManifestRefs(node: FlatTable): TableVector {
  if (node.uint8(NODE.dataType) !== ARRAY_DATA_TYPE) throw new Error("an array is recorded as a group");
  return requireField(node.table(NODE.data)).tables(ARRAY_DATA.manifests);
}

function findOnlyManifest(node: FlatTable): string | undefined {
  const refs = getManifestRefs(node);
  return refs.length === 1 ? readObjectId(refs.at(0), MANIFEST_REF.id) : undefined;
}

function listManifests(node: FlatTable, dimensionCount: number, what: string): ManifestRef[] {
  const refs = getManifestRefs(node);
  if (refs.length > MAX_ARRAY_MANIFESTS)
    throw limitError(`${what} splits an array into`, MAX_ARRAY_MANIFESTS, "manifests", "Make each of them larger.");
  return Array.from({ length: refs.length }, (_, index) => {
    const ref = refs.at(index);
    return { id: readObjectId(ref, MANIFEST_REF.id), extents: ref.uint32s(MANIFEST_REF.extents, dimensionCount, 2) };
  });
}

function listNodes(root: FlatTable, what: string): SnapshotNode[] {
  const nodes = root.tables(SNAPSHOT.nodes);
  if (nodes.length > MAX_NODES) throw limitError(`${what} has`, MAX_NODES, "groups and arrays", "Split it.");
  let textBytes = 0;
  return Array.from({ length: nodes.length }, (_, index) => {
    const node = nodes.at(index);
    const [path, metadata] = [requireField(node.text(NODE.path)), requireField(node.bytes(NODE.userData))];
    // Nodes that all pointed at the same bytes would cost far more to parse than the file's size suggests.
    textBytes += path.length + metadata.length;
    if (textBytes > root.bufferBytes) throw new Error("its nodes overlap");
    if (!path.startsWith("/") || /\/\.{0,2}(\/|$)/.test(path === "/" ? "" : path))
      throw new Error(`"${path}" is not the path of a node`);
    return {
      id: requireField(node.struct(NODE.id, NODE_ID_BYTES)),
      path: path.slice(1),
      metadata,
      listManifests: (dimensionCount) => listManifests(node, dimensionCount, what),
      findOnlyManifest: () => findOnlyManifest(node),
    };
  });
}

/** Fetches a snapshot of the repository in a store. */
export async function readSnapshot(store: Store, id: string, signal?: AbortSignal): Promise<Snapshot> {
  const what = `Snapshot ${id} of ${store.name}`;
  const bytes = await store.get(`snapshots/${id}`, undefined, signal, MAX_SNAPSHOT_BYTES);
  if (!bytes) throw new RasterLensError("not-found", `${what} was not found. Its id is wrong, or it has been removed.`);
  return reportAsCorrupt(what, async () => {
    const root = await parseMetadataFile(bytes, "snapshot", what);
    if (readObjectId(root, SNAPSHOT.id) !== id) throw new Error("it holds another snapshot");
    const parentId = root.struct(SNAPSHOT.parentId, OBJECT_ID_BYTES);
    const date = formatTimestamp(root.uint64(SNAPSHOT.flushedAt));
    return {
      what,
      commit: { id, message: root.shortenedText(SNAPSHOT.message), date },
      parentId: parentId && formatObjectId(parentId),
      listNodes: () => listNodes(root, what),
    };
  });
}
