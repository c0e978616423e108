import { corruptError, getErrorMessage } from "../../model/error.js";
import { decodeText, parseJson } from "../../model/text/json.js";
import type { ArrayAsVariable, ContainerNode, StorageDetails } from "../cf/container.js";
import type { ReadContext } from "../context.js";
import { MissingKeyGuard } from "../zarr/chunks/missing-keys.js";
import { parseZarrNode, type ZarrNode } from "../zarr/metadata/nodes.js";
import { toContainerNode } from "../zarr/open-zarr.js";
import { type ChunkSources, createChunkStore } from "./chunk-store.js";
import type { Snapshot, SnapshotNode } from "./files/snapshot.js";

/** The open snapshot, and what it takes to read its arrays. */
export interface OpenSnapshot extends ChunkSources {
  readonly snapshot: Snapshot;
  readonly specVersion: number;
}

function parseNode({ path, metadata }: SnapshotNode): ZarrNode {
  const document = parseJson(decodeText(metadata));
  const node = parseZarrNode(path, () => document);
  if (!node?.document.node_type) throw new Error("its metadata is not that of Zarr v3");
  // A manifest finds a chunk by its position, so the keys that the writer chose are of no account.
  return { ...node, document: { ...node.document, chunk_key_encoding: "default", dimension_separator: undefined } };
}

function createNode(context: ReadContext, opened: OpenSnapshot, node: SnapshotNode): ContainerNode {
  const zarrNode = parseNode(node);
  const store = createChunkStore(opened, node);
  async function describe(variable: ArrayAsVariable): Promise<StorageDetails> {
    const { describeZarrArray } = await import("../zarr/details.js");
    const details = describeZarrArray(zarrNode, variable, store.name);
    return {
      ...details,
      format: `Icechunk v${opened.specVersion}`,
      commit: opened.snapshot.commit,
      // The commands that mend a Zarr store cannot open a repository.
      findings: details.findings?.map(({ fault }) => ({ fault })),
    };
  }
  // The manifests say which chunks are absent, so the guard has nothing to check.
  return toContainerNode({ ...context, store }, new MissingKeyGuard(store, "", []), zarrNode, describe);
}

/** Returns a snapshot's groups and arrays, which Zarr's reader reads. A damaged one is left out, with a notice. */
export function createNodes(
  context: ReadContext,
  opened: OpenSnapshot,
  snapshotNodes: readonly SnapshotNode[],
): { nodes: ContainerNode[]; notices: string[] } {
  const notices: string[] = [];
  const nodes = snapshotNodes.flatMap((node) => {
    try {
      return createNode(context, opened, node);
    } catch (error) {
      notices.push(corruptError(`"/${node.path}" in ${context.store.name}`, getErrorMessage(error)).message);
      return [];
    }
  });
  return { nodes, notices };
}
