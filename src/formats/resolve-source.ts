import { locateSource, type ResolvedSource, type Source, type StoreOptions } from "../store/source.js";
import { findMainPath, normalizeAddress } from "./source-paths.js";

/**
 * Returns the store that holds a source's bytes, by the formats' rules for what a path stands for. It reads nothing.
 */
export function resolveSource(source: Source, options: StoreOptions): ResolvedSource {
  return locateSource(source, options, {
    normalizeAddress,
    findMainPath: (paths) => options.mainPath ?? findMainPath(paths),
  });
}
