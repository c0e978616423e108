// A virtual chunk may record its file's ETag or date. Its offset means nothing in any other version of that file.

import { RasterLensError } from "../../../model/error.js";
import type { FileVersion } from "../../../store/file-versions.js";
import type { Store } from "../../../store/store.js";
import type { VirtualChunkRef } from "../files/manifest.js";

const NOT_MODIFIED = 304;
const PRECONDITION_FAILED = 412;
/** A host that has not answered a conditional request by then is taken not to support one. */
const CONDITIONAL_TIMEOUT_MS = 20_000;

/** Writers record an ETag with or without its quotes, and a host that compresses its replies marks it as weak. */
const stripEtag = (etag: string): string => etag.replace(/^W\//, "").replace(/^"(.*)"$/, "$1");

/** Returns whether a file was modified after a time in seconds. HTTP's dates have no fractions of a second. */
function isModifiedAfter({ modified }: FileVersion, seconds: number): boolean {
  return Math.floor(Date.parse(modified ?? "") / 1000) > seconds;
}

/**
 * Asks a host whether a file has an ETag, and returns undefined if it does not say. A host that honours the conditions
 * answers 412 or 304 (RFC 9110, section 13.2.2), and so cannot be mistaken for one that ignores them. The request has
 * no credentials.
 */
async function askHostForMatch(url: string, etag: string): Promise<boolean | undefined> {
  const headers = { "if-match": `"${etag}"`, "if-none-match": `"${etag}"`, range: "bytes=0-1" };
  try {
    const reply = await fetch(url, { headers, cache: "no-store", signal: AbortSignal.timeout(CONDITIONAL_TIMEOUT_MS) });
    await reply.body?.cancel();
    return reply.status === NOT_MODIFIED || (reply.status === PRECONDITION_FAILED ? false : undefined);
  } catch {
    // The host's CORS rules do not allow these headers.
    return undefined;
  }
}

/** Checks that the file of some virtual chunks is still the one that they were made from. */
export class ChecksumGuard {
  readonly #file: Store;
  readonly #commitSeconds: number;
  /** What the host has said about each ETag, so that it is asked once. */
  readonly #answers = new Map<string, Promise<boolean | undefined>>();

  /** `commitDate` is that of the snapshot that is open. */
  constructor(file: Store, commitDate: string) {
    this.#file = file;
    this.#commitSeconds = Date.parse(commitDate) / 1000;
  }

  /**
   * Throws if the file has changed. Call it after a read, since it goes by the headers of the store's first reply. The
   * store itself makes sure that all its later replies are of that same version. It returns false if the chunk has a
   * checksum and the host gives nothing to check it by.
   */
  async check({ etag, lastModified }: VirtualChunkRef): Promise<boolean> {
    const version = this.#file.getVersion?.();
    if (!version || (etag === undefined && lastModified === undefined)) return true;
    if (lastModified !== undefined && isModifiedAfter(version, lastModified))
      throw this.#changedError(`it was modified on ${version.modified}`);
    const isMatch = etag !== undefined && (await this.#checkEtag(stripEtag(etag), version));
    return isMatch || version.modified !== undefined;
  }

  /** Throws if the file has changed, and returns whether its ETag is known to match. */
  async #checkEtag(etag: string, version: FileVersion): Promise<boolean> {
    // A browser hides the ETag of another origin, unless that exposes it.
    if (version.etag === undefined && !this.#answers.has(etag))
      this.#answers.set(etag, askHostForMatch(this.#file.name, etag));
    const isMatch = version.etag === undefined ? await this.#answers.get(etag) : stripEtag(version.etag) === etag;
    if (isMatch === false) throw this.#changedError("its ETag is another");
    // Last-Modified is never hidden.
    if (isMatch === undefined && isModifiedAfter(version, this.#commitSeconds))
      throw this.#changedError("it is newer than the snapshot, and its host does not expose the ETag");
    return isMatch === true;
  }

  #changedError(evidence: string): RasterLensError {
    const fault = `${this.#file.name} has changed since the repository referred to it (${evidence}).`;
    return new RasterLensError("changed", `${fault} Restore the file, or write its virtual chunks again.`);
  }
}
