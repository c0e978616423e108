// Version 2 of the specification keeps the branches, tags, history and configuration in one file ("Repo Info File").

import { RasterLensError, reportAsCorrupt } from "../../../model/error.js";
import type { Commit, HistoryPage, VersionRefs } from "../../../model/history.js";
import { limitError, MAX_METADATA_BYTES } from "../../../model/limits.js";
import type { Store } from "../../../store/store.js";
import { parseMetadataFile } from "../files/metadata-file.js";
import { OBJECT_ID_BYTES, parseObjectId, readObjectId } from "../files/object-id.js";
import { formatTimestamp, readSnapshot } from "../files/snapshot.js";
import { type FlatTable, requireField, searchSorted } from "../files/table.js";
import { MAX_LISTED_REFS } from "../limits.js";
import { parseFlexBuffersConfig } from "../virtual/config-v2.js";
import { deletedTagError, noSuchRefError, type RefKind, type Repository } from "./repository.js";

// The positions of the fields in the tables of repo.fbs.
const REPO = { tag: 1, branch: 2, deletedTags: 3, snapshots: 4, status: 5, config: 9 };
const REF = { name: 0, snapshotIndex: 1 };
const SNAPSHOT_INFO = { id: 0, parentIndex: 1, flushedAt: 2, message: 3 };
const STATUS = { availability: 0, reason: 2 };
/** The `RepoAvailability` of a repository whose owner has closed it to readers. */
const OFFLINE = 2;

const COMMITS_IN_A_PAGE = 50;

function readTarget(root: FlatTable, ref: FlatTable): string {
  return readObjectId(root.tables(REPO.snapshots).at(ref.uint32(REF.snapshotIndex)), SNAPSHOT_INFO.id);
}

function listRefs(root: FlatTable): VersionRefs {
  const lists = [root.tables(REPO.branch), root.tables(REPO.tag)];
  const [branches, tags] = lists.map((refs) =>
    Array.from({ length: Math.min(refs.length, MAX_LISTED_REFS) }, (_, index) => {
      const ref = refs.at(index);
      return [requireField(ref.text(REF.name)), readTarget(root, ref)] as const;
    }),
  );
  return { branches, tags, isComplete: lists.every(({ length }) => length <= MAX_LISTED_REFS) };
}

function resolveRef(root: FlatTable, kind: RefKind, name: string, repository: string): string {
  const ref = searchSorted(root.tables(REPO[kind]), new TextEncoder().encode(name), (table) => table.bytes(REF.name));
  if (ref) return readTarget(root, ref);
  if (kind === "tag" && root.texts(REPO.deletedTags, MAX_LISTED_REFS).includes(name))
    throw deletedTagError(repository, name);
  throw noSuchRefError(repository, kind, name, listRefs(root));
}

/** Returns a page of the history, or undefined if the repository does not list the snapshot. */
function readPage(root: FlatTable, id: string): HistoryPage | undefined {
  const snapshots = root.tables(REPO.snapshots);
  let info = searchSorted(snapshots, parseObjectId(id), (table) => table.struct(SNAPSHOT_INFO.id, OBJECT_ID_BYTES));
  if (!info) return undefined;
  const commits: Commit[] = [];
  while (info && commits.length < COMMITS_IN_A_PAGE) {
    const commit = {
      id: readObjectId(info, SNAPSHOT_INFO.id),
      message: info.shortenedText(SNAPSHOT_INFO.message),
      date: formatTimestamp(info.uint64(SNAPSHOT_INFO.flushedAt)),
    };
    if (commits.some((later) => later.id === commit.id)) throw new Error("its history is a loop");
    commits.push(commit);
    const parentIndex: number = info.int32(SNAPSHOT_INFO.parentIndex);
    info = parentIndex < 0 ? undefined : snapshots.at(parentIndex);
  }
  return { commits, next: info && readObjectId(info, SNAPSHOT_INFO.id) };
}

/** Opens a repository of version 2, given the bytes of its file `repo`. */
export async function openRepoInfo(store: Store, bytes: Uint8Array): Promise<Repository> {
  const what = `The file "repo" of ${store.name}`;
  if (bytes.length >= MAX_METADATA_BYTES)
    throw limitError(`${what} is`, MAX_METADATA_BYTES, "bytes", "Expire its old snapshots.");
  const root = await reportAsCorrupt(what, () => parseMetadataFile(bytes, "repo info", what));
  const parse = <T>(work: () => T): Promise<T> => reportAsCorrupt(what, async () => work());
  await parse(() => {
    const status = requireField(root.table(REPO.status));
    if (status.uint8(STATUS.availability) !== OFFLINE) return;
    const reason = status.shortenedText(STATUS.reason) || "it gives no reason";
    throw new RasterLensError("not-found", `${store.name} has been taken offline (${reason}). Ask its owner.`);
  });
  return {
    specVersion: 2,
    resolveRef: (kind, name) => parse(() => resolveRef(root, kind, name, store.name)),
    listRefs: () => parse(() => listRefs(root)),
    // A snapshot that has expired is in no history, but it can be read until its files are collected.
    readPage: async (id, signal) =>
      (await parse(() => readPage(root, id))) ?? { commits: [(await readSnapshot(store, id, signal)).commit] },
    readContainers: () => parse(() => parseFlexBuffersConfig(root.bytes(REPO.config))),
  };
}
