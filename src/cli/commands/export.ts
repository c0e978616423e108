import { parseResolution, RESOLUTION_ADVICE } from "../../export/parse-sizes.js";
import type { ExportOptions } from "../../formats/writing/options.js";
import { type Command, type Flags, UsageError } from "../command.js";
import { consentFlags, parseNumbersFlag, sourceFlags, variableFlags } from "../flags/common.js";
import { checkOutputIsNotInSeries, exportToPath, outputFlags, parseExportFlags } from "../flags/export-output.js";
import { openVariableFromFlags } from "../flags/open-variable.js";

/** An export reads most blocks once, so the cache need only hold those that neighbouring batches share. */
const CACHE_BYTES = 64 * 2 ** 20;

function parseResolutionFlag(text: Flags[string]): ExportOptions["resolution"] {
  if (typeof text !== "string") return undefined;
  const resolution = parseResolution(text);
  if (resolution !== undefined) return resolution;
  throw new UsageError(`"${text}" does not suit --resolution. ${RESOLUTION_ADVICE}`);
}

const exportCommand: Command = {
  help: `rasterlens export SRC OUT [--var V] [--bbox W,S,E,N] [--expr E] [--reduce mean:time] [--format F]
Writes an area and a range of slices as a COG, a multidimensional COG, a Zarr store or a NetCDF file.

The cells are the source's own, unless --to-crs or --resolution is given. Values, no data, scale and
dates are kept. OUT appears only once it is whole. Several SRC are one time series.

What to export:
${variableFlags.help}
  --bbox W,S,E,N    Every cell that this box touches, in degrees of WGS 84. W above E crosses 180°
  --level N         A coarser level of the source. 0 is full resolution
${sourceFlags.help}

To reproject it, as gdalwarp does by nearest neighbour:
  --to-crs CRS      The output's coordinate system, like -t_srs. --bbox is then like -te with -te_srs
  --resolution R    A cell's side, or X,Y, in the output's units, like -tr. Alone, it keeps the CRS

How to write it:
${outputFlags.help}
${consentFlags.help}

Examples:
  rasterlens export scene.tif ndvi.tif --expr ndvi --type float32 --bbox 5.9,45.8,10.5,47.8
  rasterlens export cube.zarr mean.tif --var sst --reduce mean:time
  rasterlens export cube.zarr 2020.tif --var sst --sel time=2020-01/2020-12 --format multidim-cog
  rasterlens export forecast.grib2 europe.nc --var t2m --bbox=-10,35,30,60
  rasterlens export sst.nc arctic.tif --to-crs EPSG:3413 --resolution 25000 --bbox=-180,60,180,90
  rasterlens export scene.tif scene.zarr --format zarr3 --chunks 256 --shards 2048 --pyramid`,
  positionals: ["SRC", "OUT"],
  options: {
    ...variableFlags.options,
    bbox: { type: "string" },
    level: { type: "string" },
    "to-crs": { type: "string" },
    resolution: { type: "string" },
    ...sourceFlags.options,
    ...outputFlags.options,
    ...consentFlags.options,
  },
  async run(positionals, flags) {
    const [sources, out] = [positionals.slice(0, -1), positionals[positionals.length - 1]];
    const box = typeof flags.bbox === "string" ? parseNumbersFlag("bbox", "W,S,E,N", flags.bbox) : undefined;
    const [level] = typeof flags.level === "string" ? parseNumbersFlag("level", "N", flags.level) : [];
    const choices = {
      bbox: box as ExportOptions["bbox"],
      level,
      toCrs: flags["to-crs"] as string | undefined,
      resolution: parseResolutionFlag(flags.resolution),
    };
    // This checks the output flags before the source is opened, which may be slow.
    (await import("../../export/plan-export.js")).chooseExportFormat(parseExportFlags(out, flags, choices), out);
    if (flags.overwrite) await checkOutputIsNotInSeries(sources, out);
    await exportToPath(await openVariableFromFlags(sources, flags, { cacheBytes: CACHE_BYTES }), out, flags, choices);
  },
};

/** The `export` command. */
export const exportCommands: Record<string, Command> = { export: exportCommand };
