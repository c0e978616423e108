// Version 1 of the specification keeps each branch and tag in a file of its own ("Reference Files"), and each snapshot
// names its parent.

import { corruptError, hasCode, reportAsCorrupt } from "../../../model/error.js";
import type { Commit, HistoryPage, VersionRefs } from "../../../model/history.js";
import { asObject, decodeText, parseJson } from "../../../model/text/json.js";
import { percentDecode } from "../../../store/address.js";
import type { Store } from "../../../store/store.js";
import { isObjectId } from "../files/object-id.js";
import { readSnapshot } from "../files/snapshot.js";
import { MAX_CONFIG_BYTES, MAX_LISTED_REFS } from "../limits.js";
import { deletedTagError, noSuchRefError, type RefKind, type Repository } from "./repository.js";

/** A page is short, because each of its commits takes a round trip. */
const COMMITS_IN_A_PAGE = 10;

interface FetchedRef {
  readonly id: string;
  readonly isDeleted: boolean;
}

/** Returns undefined for a refusal, which is how some hosts say that a file is absent, and throws any other error. */
export function ignoreHiddenAbsence(error: unknown): undefined {
  if (!hasCode(error, "forbidden", "cors")) throw error;
}

/** Returns whether a host has sent a web page, as some do in place of any file that they do not have. */
const isWebPage = (bytes: Uint8Array): boolean => decodeText(bytes.subarray(0, 64)).trimStart().startsWith("<");

/** Returns whether some bytes are, or start as, the content of a `ref.json`. */
export function isRefFile(bytes: Uint8Array | undefined): bytes is Uint8Array {
  return bytes !== undefined && /^\s*\{\s*"snapshot"/.test(decodeText(bytes.subarray(0, 64)));
}

/**
 * Returns the ways in which a ref's name may be spelled in its folder's. Icechunk writes it as it is to S3. Elsewhere it
 * writes through Rust's object_store, which escapes some punctuation and all that is not ASCII.
 */
function listSpellings(name: string): string[] {
  const escapeByte = (byte: number): string => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  const escapeText = (text: string): string => Array.from(new TextEncoder().encode(text), escapeByte).join("");
  return [...new Set([name, name.replace(/[^ -}]+|[\\{^}%`\]">[<#|*?]/g, escapeText)])];
}

/** Returns the id of the snapshot in a `ref.json`. */
function parseRefFile(bytes: Uint8Array, what: string): Promise<string> {
  return reportAsCorrupt(what, async () => {
    const { snapshot } = asObject(parseJson(decodeText(bytes)));
    if (!isObjectId(snapshot)) throw new Error("it names no snapshot");
    return snapshot;
  });
}

async function readPage(store: Store, id: string, signal?: AbortSignal): Promise<HistoryPage> {
  const commits: Commit[] = [];
  let next: string | undefined = id;
  while (next !== undefined && commits.length < COMMITS_IN_A_PAGE) {
    if (commits.some((later) => later.id === next)) throw corruptError(store.name, "its history is a loop");
    const { commit, parentId } = await readSnapshot(store, next, signal);
    commits.push(commit);
    next = parentId;
  }
  return { commits, next };
}

/** Opens a repository of version 1, given the bytes of the `ref.json` of its branch `main`. */
export async function openRefFiles(store: Store, mainRefFile: Uint8Array): Promise<Repository> {
  const mainId = await parseRefFile(mainRefFile, `The branch "main" of ${store.name}`);

  async function readIfPresent(key: string, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    // A range bypasses the browser's cache, which could hold an earlier state of the file.
    const bytes = await store.get(key, { offset: 0, length: MAX_CONFIG_BYTES }, signal).catch(ignoreHiddenAbsence);
    return bytes && !isWebPage(bytes) ? bytes : undefined;
  }

  async function fetchRef(kind: RefKind, name: string, signal?: AbortSignal): Promise<FetchedRef | undefined> {
    const key = `refs/${kind}.${name}/ref.json`;
    // A deleted tag keeps its file, and gains a tombstone beside it.
    const [bytes, tombstone] = await Promise.all([
      readIfPresent(key, signal),
      kind === "tag" ? readIfPresent(`${key}.deleted`, signal) : undefined,
    ]);
    return bytes && { id: await parseRefFile(bytes, `The ${kind} "${name}" of ${store.name}`), isDeleted: !!tombstone };
  }

  // Each ref is read once, so that the history that is listed is that of the version that was opened.
  const knownRefs = new Map<string, FetchedRef | undefined>([["branch.main", { id: mainId, isDeleted: false }]]);
  async function readRef(kind: RefKind, name: string, signal?: AbortSignal): Promise<FetchedRef | undefined> {
    const folder = `${kind}.${name}`;
    if (!knownRefs.has(folder)) {
      const spellings = listSpellings(name).filter((spelling) => !/[/\\]/.test(spelling));
      const refs = await Promise.all(spellings.map((spelling) => fetchRef(kind, spelling, signal)));
      knownRefs.set(folder, refs.find(Boolean));
    }
    return knownRefs.get(folder);
  }

  async function listRefs(signal?: AbortSignal): Promise<VersionRefs> {
    const listed = (await store.list?.("refs", signal)) ?? [];
    const folders = [...new Set([...knownRefs.keys(), ...listed.map(percentDecode)])].sort();
    const listKind = async (kind: RefKind): Promise<[string, string][]> => {
      const names = folders.flatMap((folder) => (folder.startsWith(`${kind}.`) ? folder.slice(kind.length + 1) : []));
      const refs = await Promise.all(names.slice(0, MAX_LISTED_REFS).map((name) => readRef(kind, name, signal)));
      return refs.flatMap((ref, index) => (ref && !ref.isDeleted ? [[names[index], ref.id]] : []));
    };
    const [branches, tags] = await Promise.all([listKind("branch"), listKind("tag")]);
    return { branches, tags, isComplete: listed.includes("branch.main") && folders.length <= MAX_LISTED_REFS };
  }

  return {
    specVersion: 1,
    listRefs,
    readPage: (id, signal) => readPage(store, id, signal),
    async resolveRef(kind, name, signal) {
      const ref = await readRef(kind, name, signal);
      if (ref?.isDeleted) throw deletedTagError(store.name, name);
      if (ref) return ref.id;
      const refs = await listRefs(signal);
      throw noSuchRefError(store.name, kind, name, refs.isComplete ? refs : undefined);
    },
    async readContainers(signal) {
      const [bytes, { parseYamlConfig }] = await Promise.all([
        readIfPresent("config.yaml", signal),
        import("../virtual/config-v1.js"),
      ]);
      return reportAsCorrupt(`The configuration of ${store.name}`, async () => parseYamlConfig(bytes));
    },
  };
}
