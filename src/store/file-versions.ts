import { RasterLensError } from "../model/error.js";

/** What a host says about the file that some bytes came from. It may hide any of it. */
export interface FileVersion {
  readonly size?: number;
  readonly etag?: string;
  readonly modified?: string;
  /** The origin that answered, after any redirects. */
  readonly origin?: string;
}

/** Returns the error for a file that changed while it was open. `how` completes "The file was ...". */
export function fileChangedError(name: string, how = "replaced"): RasterLensError {
  return new RasterLensError("changed", `${name} was ${how} while it was open. Open it again.`);
}

/** Returns whether two versions agree in their ETags, or else in their dates. What either one hides is taken to agree. */
export function hasSameValidator(a: FileVersion, b: FileVersion): boolean {
  if (a.etag && b.etag) return a.etag === b.etag;
  return a.modified === undefined || b.modified === undefined || a.modified === b.modified;
}

/**
 * Remembers the first version seen of each local file that is read in parts. Offsets from one version of a file would give
 * wrong values in another, so a change must be an error.
 */
export class FileVersions {
  readonly #seen = new Map<string, FileVersion>();

  /** Returns the first version seen of a file, if any. */
  get(name: string): FileVersion | undefined {
    return this.#seen.get(name);
  }

  /** Records a version, and throws if it differs from the first. `version` is undefined if the file is absent. */
  check(name: string, version: FileVersion | undefined): void {
    const first = this.#seen.get(name);
    if (first && !version) throw fileChangedError(name, "removed");
    if (first && version && (first.size !== version.size || !hasSameValidator(first, version)))
      throw fileChangedError(name);
    if (version && !first) this.#seen.set(name, version);
  }
}
