import { type FileVersion, fileChangedError, hasSameValidator } from "../../file-versions.js";
import type { FileHistory, RangeSample, SampleReader } from "./replicas.js";

/** How much of each reply is kept as a checksum. It is the size of the first page, which holds most headers whole. */
const SAMPLE_BYTES = 32 * 1024;
/** The first samples are of the header and the index, which a replaced file is most likely to differ in. */
const MAX_SAMPLES = 4;

/** Returns a sample of some bytes of a file. `offset` is where they start, or undefined if they are its last. */
export function takeSample(bytes: Uint8Array, offset?: number): RangeSample {
  const part = offset === undefined ? bytes.subarray(-SAMPLE_BYTES) : bytes.subarray(0, SAMPLE_BYTES);
  // This is the 32-bit FNV-1a hash.
  let checksum = 0x811c9dc5;
  for (let at = 0; at < part.length; at++) checksum = Math.imul(checksum ^ part[at], 0x01000193);
  return { range: offset === undefined ? `-${part.length}` : `${offset}-${offset + part.length - 1}`, checksum };
}

/**
 * Makes sure that all the parts that are read of a file on a host come from one version of it. Offsets from one version
 * would give wrong values in another, so a change must be an error. A new ETag or date alone does not prove a change,
 * because the replicas behind one address may each have their own.
 */
export class VersionGuard {
  readonly #histories = new Map<string, FileHistory>();

  /** Returns the first version seen of a file, if any. */
  get(name: string): FileVersion | undefined {
    const history = this.#histories.get(name);
    return history && { ...history.versions[0], size: history.size };
  }

  /** Returns whether a file has been seen before, and this version is known to hold the same bytes. */
  isUnchanged(name: string, version: FileVersion): boolean {
    const { size = version.size, versions = [] } = this.#histories.get(name) ?? {};
    return size === (version.size ?? size) && versions.some((known) => hasSameValidator(known, version));
  }

  /** Records the size of a file that has been seen, and throws if it had another. */
  checkSize(name: string, size: number | undefined): void {
    const history = this.#histories.get(name);
    if (history) history.size ??= size;
    if (history && size !== undefined && size !== history.size) throw fileChangedError(name);
  }

  /** Throws if a file that is now absent has been seen before. */
  checkAbsent(name: string): void {
    if (this.#histories.has(name)) throw fileChangedError(name, "removed");
  }

  /** Records a reply, and rejects if it is of another file than the first was. `reread` is used only if that is unclear. */
  async check(
    name: string,
    version: FileVersion,
    sample: RangeSample | undefined,
    reread: SampleReader,
  ): Promise<void> {
    const history = this.#histories.get(name) ?? { versions: [version], samples: [], firstSeenAt: Date.now() };
    this.#histories.set(name, history);
    this.checkSize(name, version.size);
    if (!this.isUnchanged(name, version)) {
      const { isReplica } = await import("./replicas.js");
      if (!(await isReplica(history, version, sample, reread))) throw fileChangedError(name);
    }
    // Once there are enough samples, the last place goes to the latest reply.
    if (sample) history.samples[Math.min(history.samples.length, MAX_SAMPLES - 1)] = sample;
  }
}
