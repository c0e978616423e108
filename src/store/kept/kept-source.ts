import { untilAborted } from "../cache.js";
import type { FileVersion } from "../file-versions.js";
import type { FileKeeper, KeptHost, OpenKeeper } from "../http/file-keeper.js";
import { sleep } from "../http/retry.js";
import { type ByteRange, type ByteSuffix, clampRange } from "../store.js";
import { mayKeep, PartWriter } from "./part-writer.js";
import { deletePart, type KeptPart, listParts, readPart, readStorageState } from "./storage.js";

/** Asking whether a smaller file has changed costs as much as fetching it. */
const MIN_FILE_BYTES = 4096;
/** A date has whole seconds, so it does not tell two versions apart that were written just now (RFC 9110, 8.8.2.2). */
const MIN_AGE_MS = 2000;
/** Storage that takes longer than this to answer is left unread. */
const PATIENCE_MS = 250;
/** An Icechunk repository names these files by random ids, and never changes them. */
const IMMUTABLE_PATH = /\/(chunks|manifests|snapshots)\/[0-9A-HJKMNP-TV-Z]{20}$/;

/** Unlike `hasSameValidator`, this takes nothing on trust: an ETag or a date has to be there, and has to agree. */
function isSameVersion(kept: FileVersion, now: FileVersion | undefined): now is FileVersion {
  if (!now || (kept.size ?? now.size) !== (now.size ?? kept.size)) return false;
  return (kept.etag ?? kept.modified) !== undefined && kept.etag === now.etag && kept.modified === now.modified;
}

/** Returns where a range starts and ends in a part's file, if the part holds all of it. */
function locateInPart(part: KeptPart, range: ByteRange | ByteSuffix | undefined): [number, number] | undefined {
  const { size = range && "offset" in range ? Infinity : Number.NaN } = part.version;
  const [start, end] = clampRange(range, size);
  return start >= part.offset && start < end && end <= part.offset + part.length ? [start, end] : undefined;
}

/** Returns the name of a source's cache. Its query and headers may be secrets, so only their hash is stored. */
async function nameSource({ origin, pathname, search }: URL, headers: HeadersInit | undefined): Promise<string> {
  const secrets = search + [...new Headers(headers)].join();
  const hash = secrets && (await crypto.subtle.digest("SHA-256", new TextEncoder().encode(secrets)));
  return origin + pathname + (hash && ` ${btoa(String.fromCharCode(...new Uint8Array(hash)))}`);
}

/** One writer serves all sources, since they share the budget. */
const writer = new PartWriter();

/** The parts of one source that earlier visits have kept, and the way to keep more. */
class KeptSource implements FileKeeper {
  readonly #host: KeptHost;
  readonly #isPrivate: boolean;
  readonly #partsByPath = new Map<string, KeptPart[]>();
  /** What the host has said of each file that is read in ranges. The version guard watches it from then on. */
  readonly #versions = new Map<string, Promise<FileVersion | undefined>>();
  readonly #listed: Promise<unknown>;
  /** The name of the source's cache. It stays undefined if nothing may be kept. */
  #name: string | undefined;

  constructor(host: KeptHost, state: ReturnType<typeof readStorageState>) {
    this.#host = host;
    this.#isPrivate = host.hasAccessKeys || host.base.search !== "" || [...new Headers(host.headers)].length > 0;
    this.#listed = Promise.race([this.#list(state).catch(() => undefined), sleep(PATIENCE_MS)]);
  }

  async read(url: URL, range?: ByteRange | ByteSuffix, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    await this.#listed;
    const part = this.#partsByPath.get(url.pathname)?.findLast((one) => locateInPart(one, range));
    const span = part && locateInPart(part, range);
    if (!part || !span) return undefined;
    const [start, end] = span;
    const reading = readPart(part, start, end).catch(() => undefined);
    if (IMMUTABLE_PATH.test(url.pathname)) return reading;
    const version = await untilAborted(this.#findVersion(url, range !== undefined), signal);
    if (!isSameVersion(part.version, version)) return this.#forget(url.pathname, version);
    const bytes = await reading;
    if (bytes && range) await this.#host.checkRange(url, version, bytes, start, signal);
    return bytes;
  }

  keep({ pathname: path }: URL, offset: number, bytes: Uint8Array, version: FileVersion, cacheControl: string): void {
    const [source, fetchedAt] = [this.#name, Date.now()];
    const canCheck = version.etag || fetchedAt - Date.parse(version.modified ?? "") >= MIN_AGE_MS;
    const isWorthKeeping = IMMUTABLE_PATH.test(path) || (canCheck && (version.size ?? Infinity) >= MIN_FILE_BYTES);
    if (!source || !isWorthKeeping || /no-store/i.test(cacheControl) || !writer.hasRoom(bytes.length)) return;
    const part = { source, path, offset, length: bytes.length, version, fetchedAt };
    // A cookie cannot be seen from here, but a host that asks for one usually marks its replies as private.
    writer.add({ part, bytes: bytes.slice(), isPrivate: this.#isPrivate || /private/i.test(cacheControl) });
    this.#index(part);
  }

  async #list(state: ReturnType<typeof readStorageState>): Promise<void> {
    const { policy, sources } = await state;
    if (!mayKeep(policy, this.#isPrivate)) return;
    const name = await nameSource(this.#host.base, this.#host.headers);
    this.#name = name;
    for (const part of sources.includes(name) ? await listParts([name]) : []) this.#index(part);
  }

  #index(part: KeptPart): void {
    const parts = this.#partsByPath.get(part.path) ?? [];
    parts.push(part);
    this.#partsByPath.set(part.path, parts);
  }

  /** A failure gives no version, so the bytes are fetched as usual, and that request reports what is wrong. */
  #findVersion(url: URL, isForRange: boolean): Promise<FileVersion | undefined> {
    const known = isForRange ? this.#versions.get(url.pathname) : undefined;
    const version = known ?? this.#host.findVersion(url, isForRange).catch(() => undefined);
    if (isForRange) this.#versions.set(url.pathname, version);
    return version;
  }

  /** Stops using a file's outdated parts. They are removed only if the host has answered, and so has another version. */
  #forget(path: string, version: FileVersion | undefined): undefined {
    const parts = this.#partsByPath.get(path) ?? [];
    const current = parts.filter((part) => isSameVersion(part.version, version));
    this.#partsByPath.set(path, current);
    for (const part of parts) if (version && !current.includes(part)) deletePart(part).catch(() => undefined);
  }
}

/** Returns what gives the stores of one source their kept parts. Storage that is full or forbidden only costs speed. */
export function createKeeperOpener(): OpenKeeper {
  const state = readStorageState();
  state.catch(() => undefined);
  return (host) => new KeptSource(host, state);
}
