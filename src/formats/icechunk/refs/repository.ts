import { RasterLensError } from "../../../model/error.js";
import type { VersionHistory, VersionRefs } from "../../../model/history.js";
import type { VirtualChunkContainer } from "../virtual/containers.js";

/** The two kinds of name for a snapshot. */
export type RefKind = "branch" | "tag";

/** The parts of a repository that can change, which each version of the specification stores in its own way. */
export interface Repository extends Omit<VersionHistory, "current"> {
  readonly specVersion: number;
  /** Returns the id of the snapshot that a branch or a tag points at. */
  resolveRef(kind: RefKind, name: string, signal?: AbortSignal): Promise<string>;
  /** Returns the virtual chunk containers in the repository's configuration. */
  readContainers(signal?: AbortSignal): Promise<VirtualChunkContainer[]>;
}

const NAMES_IN_A_MESSAGE = 12;

/** Returns the error for a branch or a tag that does not exist. It lists those that do, if they are known. */
export function noSuchRefError(repository: string, kind: RefKind, name: string, refs?: VersionRefs): RasterLensError {
  const [plural, others = []] = kind === "branch" ? ["branches", refs?.branches] : ["tags", refs?.tags];
  const names = others.slice(0, NAMES_IN_A_MESSAGE).map(([other]) => other);
  const more = others.length > names.length ? " and more" : "";
  const advice = names.length > 0 ? `Its ${plural} are: ${names.join(", ")}${more}.` : "Check its name.";
  return new RasterLensError("not-found", `${repository} has no ${kind} "${name}". ${advice}`);
}

/** Returns the error for a tag that has been deleted. */
export function deletedTagError(repository: string, name: string): RasterLensError {
  return new RasterLensError(
    "not-found",
    `The tag "${name}" of ${repository} has been deleted. Choose another version.`,
  );
}
