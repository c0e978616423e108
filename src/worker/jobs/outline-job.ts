import { type OutlineSet, readOutlines } from "../../analysis/zonal/geometry/outlines.js";
import { resolveSource } from "../../formats/resolve-source.js";
import { RasterLensError } from "../../model/error.js";
import type { OpenRequest } from "../opened-source.js";
import type { JobContext } from "./job-context.js";

/** The page holds every corner of the outlines, and draws them again with each move. */
const MAX_GEOJSON_BYTES = 64 * 2 ** 20;
/** A file without the extension is read whole only if its start shows it to be GeoJSON. */
const HEAD = { offset: 0, length: 4096 };
const GEOJSON_MEMBER =
  /"type"\s*:\s*"(Feature|GeometryCollection|Topology|(Multi)?(Point|LineString|Polygon))|"features"\s*:/;

/**
 * Reads a source as GeoJSON for the page to draw. Returns undefined if it is something else. `isNamed` says that its
 * address has the extension of GeoJSON.
 */
export async function runOutlinesJob(
  { source, headers, s3Access, plugins, isNamed }: OpenRequest & { isNamed: boolean },
  { sourceOptions, signal }: JobContext,
): Promise<OutlineSet | undefined> {
  // A plugin may add the source's protocol.
  if (plugins.length > 0) await (await import("../plugins.js")).loadPlugins(plugins);
  const { store } = resolveSource(source, { ...sourceOptions, ...s3Access, headers });
  // If even the start cannot be read, the error of opening the source as a raster stands.
  const head = isNamed ? undefined : await store.get("", HEAD, signal).catch(() => undefined);
  if (!isNamed && !GEOJSON_MEMBER.test(new TextDecoder().decode(head))) return undefined;
  const bytes = await store.get("", undefined, signal, MAX_GEOJSON_BYTES);
  if (!bytes) throw new RasterLensError("not-found", `There is no file at ${store.name}.`);
  return readOutlines(bytes);
}
