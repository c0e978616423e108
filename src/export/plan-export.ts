// The entry to the export pipeline: choose a writer, cut the subset, and let the writer check it.
import { computeBlockBytes } from "../array/blocks.js";
import type { WriterEntry } from "../formats/writing/format-writer.js";
import { checkChoice, createOptionError } from "../formats/writing/option-errors.js";
import type { ExportOptions, ExportResult } from "../formats/writing/options.js";
import type { Destination } from "../formats/writing/sink.js";
import type { Subset } from "../formats/writing/subset.js";
import type { Raster } from "../model/raster.js";
import { writers } from "./registry.js";
import { runExport } from "./run-export.js";
import { asksForNewGrid, createSubset } from "./subset/create-subset.js";

// A caller that loads this file on first use gets all that it needs from the one import.
export { getTargetName, toDestination } from "./targets/destination.js";

/** An export that has been checked, but has not yet read a value or touched its target. */
export interface ExportPlan {
  readonly subset: Subset;
  readonly format: WriterEntry;
  /** The size of the values at full resolution, before compression. */
  readonly bytes: number;
  /** Writes the export. `confirm` is awaited once the destination is known to be free, and may throw to stop it. */
  run(destination: Destination, confirm?: () => Promise<void>): Promise<ExportResult>;
}

/** Returns the name of the writer that the options choose, or else of the first one that suits the target's name. */
export function chooseExportFormat({ format, shards }: ExportOptions, targetName: string): string {
  const entries = writers.entries().toReversed();
  const names = entries.map(({ name }) => name);
  const chosen = checkChoice("format", format, names);
  if (chosen !== undefined) return chosen;
  const fileName = targetName.toLowerCase().replace(/[\\/]+$/, "");
  const unzippedName = fileName.replace(/\.zip$/, "").replace(/\.tiff$/, ".tif");
  const byExtension = entries.find(({ extension }) => unzippedName.endsWith(extension.toLowerCase()));
  const implied = byExtension?.name ?? (fileName.endsWith(".zip") ? "zarr2" : undefined);
  if (!implied) {
    const endings = [...new Set(entries.map(({ extension }) => extension))].join(", ");
    throw createOptionError(`Choose a format (${names.join(", ")}), or a name that ends in ${endings} or .zip.`);
  }
  // Only Zarr v3 has shards.
  return implied === "zarr2" && shards !== undefined ? "zarr3" : implied;
}

/** Checks an export and prepares it. If the options choose no format, it follows from `targetName`. */
export async function planExport(raster: Raster, options: ExportOptions, targetName = ""): Promise<ExportPlan> {
  options.signal?.throwIfAborted();
  const formatName = chooseExportFormat(options, targetName);
  checkChoice("type of physical values", options.dataType, ["float32", "float64"]);
  checkChoice("way of resampling", options.resampling, ["average", "nearest"]);
  const writer = await writers.load(formatName);
  const format = writers.entries().find(({ name }) => name === formatName) as WriterEntry;
  // The writers know only rows and columns, so a mesh is resampled. That leaves one level, the one that was asked for.
  const regridded =
    raster.levels[0].grid?.mesh && !asksForNewGrid(options)
      ? (await import("../analysis/derived/regrid-mesh.js")).regridMesh(raster, options)
      : undefined;
  const subset = await createSubset(regridded ?? raster, regridded ? { ...options, level: 0 } : options, writer);
  const task = await writer.plan(subset, options);
  return {
    subset,
    format,
    bytes: computeBlockBytes({ dataType: subset.cube.dataType, blockShape: subset.cube.shape }),
    async run(destination, confirm) {
      const result = await runExport({ subset, format, task, options }, destination, confirm);
      // Reading the values may have added to the source's notices.
      return { ...result, notices: [...new Set([...result.notices, ...raster.notices])] };
    },
  };
}
