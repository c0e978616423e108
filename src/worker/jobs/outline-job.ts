import { type OutlineSet, readOutlines } from "../../analysis/zonal/geometry/outlines.js";
import { resolveSource } from "../../formats/resolve-source.js";
import { readZipDirectory } from "../../formats/zip/zip-directory.js";
import type { Store } from "../../store/store.js";
import type { VectorKeys } from "../../vector/layer.js";
import { holdsOnlyVectors } from "../../vector/names.js";
import type { OpenRequest } from "../opened-source.js";
import type { JobContext } from "./job-context.js";

/** The page holds every corner of the outlines, and draws them again with each move. */
const MAX_OUTLINE_BYTES = 64 * 2 ** 20;
const HEAD = { offset: 0, length: 4096 };
const GEOJSON_MEMBER =
  /"type"\s*:\s*"(Feature|GeometryCollection|Topology|(Multi)?(Point|LineString|Polygon))|"features"\s*:/;

/** Returns whether a file starts as GeoJSON does, or is a zip of vector files, without reading all of it. */
async function holdsVectors(store: Store, signal: AbortSignal): Promise<boolean> {
  const head = new TextDecoder().decode(await store.get("", HEAD, signal));
  if (!head.startsWith("PK")) return GEOJSON_MEMBER.test(head);
  return holdsOnlyVectors([...(await readZipDirectory(store, signal)).keys()]);
}

/**
 * Reads a source as vectors for the page to draw. Returns undefined if it is something else. `isNamed` says that its
 * address has the extension of a vector format.
 */
export async function runOutlinesJob(
  { source, headers, s3Access, plugins, isNamed, keys }: OpenRequest & { isNamed: boolean; keys: VectorKeys },
  { sourceOptions, signal }: JobContext,
): Promise<OutlineSet | undefined> {
  // A plugin may add the source's protocol.
  if (plugins.length > 0) await (await import("../plugins.js")).loadPlugins(plugins);
  const options = { ...sourceOptions, ...s3Access, headers };
  // If even the start cannot be read, the error of opening the source as a raster stands.
  if (!isNamed && !(await holdsVectors(resolveSource(source, options).store, signal).catch(() => false)))
    return undefined;
  return readOutlines({ ...keys, source }, { sourceOptions: options, maxBytes: MAX_OUTLINE_BYTES, signal });
}
