// Keeps parts of files between visits, in the browser's Cache API. Each source has a cache of its own. All that is known
// of a part is in the query of its key, so listing a cache gives its index, and a part is written in one atomic step.
import { KEPT_BYTES } from "../../model/limits.js";
import type { FileVersion } from "../file-versions.js";

const SOURCE_PREFIX = "rasterlens source ";
/** The user's choice is the name of an empty cache, because a worker cannot read `localStorage`. */
const POLICY_PREFIX = "rasterlens keeps ";
/** A key has to be a URL. Nothing is ever fetched from this one. */
const KEY_BASE = "https://rasterlens.invalid/?";
/** A smaller part counts as this large, which limits the number of parts to what a browser can list. */
const MIN_COUNTED_BYTES = 32 * 1024;

/** Which sources are kept: none, those that are read without credentials, or all. */
export type KeepPolicy = "none" | "public" | "all";

/** Some bytes of one version of a file. */
export interface KeptPart {
  /** What names the source's cache. */
  readonly source: string;
  /** The path of the file's URL. */
  readonly path: string;
  readonly offset: number;
  readonly length: number;
  readonly version: FileVersion;
  /** When it was fetched, in milliseconds since 1970. */
  readonly fetchedAt: number;
}

const toKey = (part: KeptPart): string => KEY_BASE + encodeURIComponent(JSON.stringify(part));
const parseKey = ({ url }: Request): KeptPart => JSON.parse(decodeURIComponent(url.slice(KEY_BASE.length)));

/** Returns how much of the budget a part takes. */
export const countPart = ({ length }: KeptPart): number => Math.max(length, MIN_COUNTED_BYTES);

/** Returns the user's policy and the sources that have a cache. It rejects if the browser allows no storage. */
export async function readStorageState(): Promise<{ policy: KeepPolicy; sources: string[] }> {
  const names = await caches.keys();
  const listAfter = (prefix: string): string[] =>
    names.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
  return { policy: (listAfter(POLICY_PREFIX).at(-1) ?? "public") as KeepPolicy, sources: listAfter(SOURCE_PREFIX) };
}

/** Lists the parts of some sources. */
export async function listParts(sources: readonly string[]): Promise<KeptPart[]> {
  const keys = await Promise.all(sources.map(async (source) => (await caches.open(SOURCE_PREFIX + source)).keys()));
  return keys.flat().map(parseKey);
}

/** Returns the bytes of a part between two positions in its file, or undefined if it has gone or is damaged. */
export async function readPart(part: KeptPart, start: number, end: number): Promise<Uint8Array | undefined> {
  const blob = await (await caches.match(toKey(part), { cacheName: SOURCE_PREFIX + part.source }))?.blob();
  if (blob?.size !== part.length) return undefined;
  return new Uint8Array(await blob.slice(start - part.offset, end - part.offset).arrayBuffer());
}

/** Stores a part. It rejects if the browser has no room. */
export async function writePart(part: KeptPart, bytes: Uint8Array<ArrayBuffer>): Promise<void> {
  await (await caches.open(SOURCE_PREFIX + part.source)).put(toKey(part), new Response(bytes));
}

/** Removes a part. */
export async function deletePart(part: KeptPart): Promise<void> {
  await (await caches.open(SOURCE_PREFIX + part.source)).delete(toKey(part));
}

/** Removes the oldest parts until `wanted` bytes of the budget are free, and returns how many are then in use. */
export async function makeRoom(wanted: number): Promise<number> {
  const { sources } = await readStorageState();
  const parts = (await listParts(sources)).sort((a, b) => b.fetchedAt - a.fetchedAt);
  let used = parts.reduce((total, part) => total + countPart(part), 0);
  const removed: KeptPart[] = [];
  while (parts.length > 0 && used + wanted > KEPT_BYTES) {
    const [oldest] = parts.splice(-1);
    removed.push(oldest);
    used -= countPart(oldest);
  }
  await Promise.all(removed.map(deletePart));
  const emptied = new Set(removed.map(({ source }) => source));
  for (const { source } of parts) emptied.delete(source);
  await Promise.all(Array.from(emptied, (source) => caches.delete(SOURCE_PREFIX + source)));
  return used;
}

async function deleteCaches(prefix: string): Promise<void> {
  const names = (await caches.keys()).filter((name) => name.startsWith(prefix));
  await Promise.all(names.map((name) => caches.delete(name)));
}

/** Removes every part. The site's other caches are left alone. */
export const clearParts = (): Promise<void> => deleteCaches(SOURCE_PREFIX);

/** Stores the user's policy. Any choice but "all" also removes what has been kept, which may not be allowed under it. */
export async function setKeepPolicy(policy: KeepPolicy): Promise<void> {
  await deleteCaches(POLICY_PREFIX);
  await caches.open(POLICY_PREFIX + policy);
  if (policy !== "all") await clearParts();
}
