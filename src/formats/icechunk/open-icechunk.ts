import { product } from "../../array/shape.js";
import { RasterLensError, reportAsCorrupt } from "../../model/error.js";
import type { RasterSet } from "../../model/raster.js";
import type { Store } from "../../store/store.js";
import type { ContainerNode } from "../cf/container.js";
import { openContainer } from "../cf/open-container.js";
import type { OpenContext } from "../context.js";
import { getRootName } from "../zarr/open-zarr.js";
import { isMetadataFile } from "./files/metadata-file.js";
import { isObjectId } from "./files/object-id.js";
import { readSnapshot, type SnapshotNode } from "./files/snapshot.js";
import { MAX_PREFETCHED_CHUNK_REFS } from "./limits.js";
import { ManifestCache } from "./manifest-cache.js";
import { createNodes, type OpenSnapshot } from "./nodes.js";
import { ignoreHiddenAbsence, isRefFile, openRefFiles } from "./refs/ref-files.js";
import { openRepoInfo } from "./refs/repo-info.js";
import type { Repository } from "./refs/repository.js";
import { VERSION_KEYS } from "./version-keys.js";
import { VirtualFiles } from "./virtual/virtual-files.js";

type EntryReply = Promise<Uint8Array | undefined>;

/** Returns the repository that the replies for its entry points show, if they show one. */
async function openRepository(
  store: Store,
  [repoInfo, mainRef]: readonly EntryReply[],
): Promise<Repository | undefined> {
  // Version 2 comes first, because a repository that was migrated may still have the files of version 1.
  const repoInfoBytes = await repoInfo.catch(ignoreHiddenAbsence);
  if (repoInfoBytes && isMetadataFile(repoInfoBytes)) return openRepoInfo(store, repoInfoBytes);
  const mainRefBytes = await mainRef.catch(ignoreHiddenAbsence);
  if (isRefFile(mainRefBytes)) return openRefFiles(store, mainRefBytes);
  // If the host refuses both, that is what the user needs to hear.
  await repoInfo.catch(() => mainRef);
  return undefined;
}

/** Returns the id of the snapshot that the keys `snapshot`, `tag` and `branch` choose, and says which it ignored. */
async function resolveVersion(
  repository: Repository,
  { keys, options }: OpenContext,
  signal?: AbortSignal,
): Promise<{ id: string; notices: string[] }> {
  const given = { ...options.search, ...keys };
  const [kind = "branch", ...ignored] = VERSION_KEYS.filter((key) => given[key]);
  const name = given[kind] || "main";
  const notices = ignored.map((key) => `${key}=${given[key]} is ignored, because ${kind}=${name} is given too.`);
  if (kind !== "snapshot") return { id: await repository.resolveRef(kind, name, signal), notices };
  const id = name.toUpperCase();
  if (isObjectId(id)) return { id, notices };
  const advice = "An id has 20 letters and digits, as in 1CECHNKREP0F1RSTCMT0.";
  throw new RasterLensError("not-found", `"${name}" is not the id of a snapshot. ${advice}`);
}

/**
 * Starts to fetch an array's manifest, if it has only one and that is small. It then arrives along with those of the
 * coordinates, instead of after them.
 */
async function prefetchManifest(
  manifests: ManifestCache,
  node: SnapshotNode | undefined,
  array: ContainerNode | undefined,
  signal?: AbortSignal,
): Promise<void> {
  if (!node || !array?.isArray) return;
  const { shape, blockShape } = array.openValues();
  const chunkCount = product(shape.map((size, axis) => Math.ceil(size / blockShape[axis])));
  const id = node.findOnlyManifest();
  if (id && chunkCount <= MAX_PREFETCHED_CHUNK_REFS) await manifests.get(id, signal);
}

/**
 * Opens the version of a repository that the source's keys name, by default the branch `main`. `entries` are the
 * replies for `repo` and for the `ref.json` of that branch. It returns undefined if the source is no repository.
 */
export async function openIcechunk(
  context: OpenContext,
  entries: readonly EntryReply[],
  signal?: AbortSignal,
): Promise<RasterSet | undefined> {
  const { store } = context;
  if (isMetadataFile(context.head)) {
    const advice = "Give the address of the repository, which is the folder that holds snapshots/ and manifests/.";
    throw new RasterLensError("not-raster", `${store.name} is one file of an Icechunk repository. ${advice}`);
  }
  const repository = await openRepository(store, entries);
  if (!repository) return undefined;
  const version = await resolveVersion(repository, context, signal);
  const snapshot = await readSnapshot(store, version.id, signal);
  const opened: OpenSnapshot = {
    store,
    snapshot,
    specVersion: repository.specVersion,
    manifests: new ManifestCache(store),
    virtualFiles: new VirtualFiles(context, repository, snapshot.commit.date),
  };
  const snapshotNodes = await reportAsCorrupt(snapshot.what, async () => snapshot.listNodes());
  const { nodes, notices } = createNodes(context, opened, snapshotNodes);
  const description = `an Icechunk repository at snapshot ${version.id}`;
  const rasters = await openContainer(
    { name: store.name, description, rootName: getRootName(store.name), nodes, notices },
    context,
  );
  return {
    ...rasters,
    notices: [...version.notices, ...(rasters.notices ?? [])],
    history: { current: snapshot.commit, listRefs: repository.listRefs, readPage: repository.readPage },
    async openRaster(name, rasterSignal) {
      const isNamed = ({ path }: { path: string }): boolean => path === (name ?? rasters.names[0]);
      // A failure is left for a read to report.
      prefetchManifest(opened.manifests, snapshotNodes.find(isNamed), nodes.find(isNamed), rasterSignal).catch(
        () => {},
      );
      const raster = await rasters.openRaster(name, rasterSignal);
      return {
        ...raster,
        get notices() {
          return [...raster.notices, ...opened.virtualFiles.notices];
        },
      };
    },
  };
}
