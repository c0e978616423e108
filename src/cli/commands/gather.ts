import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { ConcatInput } from "../../analysis/derived/concatenate.js";
import { createVariable } from "../../array/raster-variable.js";
import { getExtension, isStoreFolder } from "../../drives/file-types.js";
import { libraryContext } from "../../formats/library-context.js";
import { findRasterFormatByPath } from "../../formats/media-types.js";
import { openSource } from "../../formats/open-source.js";
import { getErrorMessage, RasterLensError, reportAsCorrupt } from "../../model/error.js";
import type { Command } from "../command.js";
import { consentFlags } from "../flags/common.js";
import { checkOutputIsNotSource, exportToPath, outputFlags } from "../flags/export-output.js";

const STORE_EXTENSIONS = ["zarr", "zip"];

async function listPartPaths(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((cause: unknown) => {
    const fault = `${folder} could not be listed (${getErrorMessage(cause)}).`;
    throw new RasterLensError("not-found", `${fault} Give the folder that holds the parts.`, { cause });
  });
  const paths = names
    .filter((name) => !name.startsWith("."))
    .map((name) => join(folder, name))
    .filter(
      (path) => findRasterFormatByPath(path) || STORE_EXTENSIONS.includes(getExtension(path)) || isStoreFolder(path),
    );
  if (paths.length > 0 && !isStoreFolder(folder)) return paths.sort();
  throw new RasterLensError("not-found", `${folder} is not a folder of rasters. Give the one with the parts.`);
}

/** The `gather` command, which is the last step of workflows/stack.cwl. */
export const gatherCommand: Command = {
  help: `rasterlens gather FOLDER OUT
Joins cubes that have one grid and different dates into one cube, in order of date.

Every TIFF, NetCDF, HDF5, GRIB or zip file in FOLDER is a part, and so is every Zarr or Icechunk store.
An OUT that ends in .tif is a multidimensional COG.

  --var NAME        The variable of each part. By default, the first
${outputFlags.help}
${consentFlags.help}`,
  positionals: ["FOLDER", "OUT"],
  options: { var: { type: "string" }, ...outputFlags.options, ...consentFlags.options },

  async run([folder, out], flags) {
    const parts: ConcatInput[] = [];
    for (const source of await listPartPaths(folder)) {
      if (flags.overwrite) await checkOutputIsNotSource(pathToFileURL(source).href, out);
      // The parts share the library's one cache, because there may be thousands of them.
      const rasters = await openSource(pathToFileURL(source), libraryContext);
      parts.push({
        source,
        raster: await reportAsCorrupt(source, () => rasters.openRaster(flags.var as string | undefined)),
      });
    }
    const { concatenateAlongTime } = await import("../../analysis/derived/concatenate.js");
    await exportToPath(createVariable(await concatenateAlongTime(parts), {}), out, flags, {
      tiffFormat: "multidim-cog",
    });
  },
};
