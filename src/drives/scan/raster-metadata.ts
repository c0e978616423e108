import { pathToFileURL } from "node:url";
import { Queue } from "../../array/queue.js";
import { libraryContext } from "../../formats/library-context.js";
import { openSource } from "../../formats/open-source.js";
import { createReport, type VariableReport } from "../../formats/report.js";
import { getGridDefinition } from "../../grid/definition.js";
import { findAxisByRole, type Label } from "../../model/dimension.js";
import { hasCode, RasterLensError, reportAsCorrupt } from "../../model/error.js";
import type { Grid } from "../../model/grid.js";
import { readCheapLabels } from "../../model/labels.js";
import type { Raster } from "../../model/raster.js";
import { Cache } from "../../store/cache.js";

const MAX_VARIABLES_OPENED = 64;
const CACHE_BYTES = 64 * 2 ** 20;

/** What a file's or a store's metadata says about its rasters. */
export interface ScannedMetadata {
  readonly variables: readonly string[];
  /** The report on the first variable. */
  readonly report: VariableReport;
  /** The names or numbers of the first variable's bands. */
  readonly bands: readonly Label[];
  /** The first variable's affine transform, for the corners of cells, if it has one. */
  readonly transform?: readonly number[];
  /** The grids of all the variables that were opened. */
  readonly grids: readonly Grid[];
  /** The dates of all the variables that were opened. */
  readonly dates: readonly Label[];
}

/**
 * A request queue that refuses every request. A scan must not use the network, whatever a file on the drive refers to,
 * and every HTTP request goes through the queue.
 */
class OfflineQueue extends Queue {
  override run<T>(): Promise<T> {
    return Promise.reject(
      new RasterLensError("unsupported", "It refers to data elsewhere, which a scan does not fetch."),
    );
  }
}

async function readDates(raster: Raster, signal: AbortSignal): Promise<Label[]> {
  const axis = findAxisByRole(raster.dims, "time");
  // Only the span of the dates is recorded, so the first and the last are enough.
  const dates = axis >= 0 ? await readCheapLabels(raster, axis, signal) : [await raster.date?.(signal)];
  return dates.filter((date) => date !== undefined);
}

/** One unreadable variable or time axis should not keep the rest of a file out of the index. */
function ignoreUnreadable(error: unknown): undefined {
  if (!hasCode(error, "unsupported", "corrupt", "limit")) throw error;
}

/** Reads the metadata and the coordinates of a local file or store, but none of its data values. */
export function readRasterMetadata(fullPath: string, signal: AbortSignal): Promise<ScannedMetadata> {
  return reportAsCorrupt(fullPath, async () => {
    const context = { decode: libraryContext.decode, cache: new Cache(CACHE_BYTES), queue: new OfflineQueue(0) };
    const rasters = await openSource(pathToFileURL(fullPath), context, signal);
    const first = await rasters.openRaster(undefined, signal);
    const opened = [first];
    const otherNames = rasters.names.filter((name) => name !== first.name).slice(0, MAX_VARIABLES_OPENED - 1);
    for (const name of otherNames) {
      const raster = await rasters.openRaster(name, signal).catch(ignoreUnreadable);
      if (raster) opened.push(raster);
    }
    const dates = await Promise.all(opened.map((raster) => readDates(raster, signal).catch(ignoreUnreadable)));
    const [bandAxis, { grid }] = [findAxisByRole(first.dims, "band"), first.levels[0]];
    const definition = grid && getGridDefinition(grid);
    return {
      bands: bandAxis < 0 ? [] : ((await first.labels(bandAxis, signal).catch(ignoreUnreadable)) ?? []),
      transform: definition?.kind === "affine" ? definition.transform : undefined,
      variables: rasters.names,
      report: await createReport(first, signal),
      grids: opened.flatMap(({ levels }) => levels[0].grid ?? []),
      dates: dates.flatMap((labels) => labels ?? []),
    };
  });
}
