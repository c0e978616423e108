import { realpath } from "node:fs/promises";
import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import { estimateDecodedCost } from "../../analysis/cost/read-cost.js";
import { getRaster } from "../../array/raster-variable.js";
import { parseSizes, SIZES_ADVICE } from "../../export/parse-sizes.js";
import type { ExportOptions, Sizes } from "../../formats/writing/options.js";
import { hasCode, RasterLensError } from "../../model/error.js";
import { describeBytes } from "../../model/limits.js";
import type { Variable } from "../../model/variable.js";
import { splitFragment } from "../../store/address.js";
import { type Flags, toPrintable, UsageError } from "../command.js";
import { confirmLargeRead, printNotices, withProgress } from "../progress.js";

/** The flags that say how to write an output, with their lines of help. */
export const outputFlags = {
  options: {
    format: { type: "string" },
    name: { type: "string" },
    type: { type: "string" },
    codec: { type: "string" },
    chunks: { type: "string" },
    shards: { type: "string" },
    pyramid: { type: "boolean" },
    "no-pyramid": { type: "boolean" },
    resampling: { type: "string" },
    overwrite: { type: "boolean" },
  },
  help: `  --format F        cog, multidim-cog, netcdf, zarr2 or zarr3. By default, by the ending of OUT: .tif,
                    .nc, .zarr (zarr2, or zarr3 with --shards), or any of them with .zip after it
  --name NAME       What the variable is called in the output
  --type T          float32 or float64: physical values, instead of stored ones with their scale
  --codec C         deflate (the default), zstd or none. For Zarr also blosc. NetCDF has none
  --chunks SIZES    Tiles or chunks: 256 for x and y, or time=12,y=128,x=128, or 12,128,128
  --shards SIZES    For zarr3: whole multiples of the chunks, given in the same way
  --pyramid         Add coarser levels to Zarr. A COG has them unless --no-pyramid is given
  --resampling R    For coarser levels: average, or nearest (the default for classes and palettes)
  --overwrite       Replace a file or a Zarr store at OUT, once the new one is whole`,
} as const;

/** The export options that a command sets itself, rather than through `outputFlags`. */
interface ExportChoices extends Pick<ExportOptions, "bbox" | "level" | "toCrs" | "resolution"> {
  /** The format that a name ending in .tif stands for. */
  readonly tiffFormat?: string;
}

function parseSizesFlag(flag: string, text: Flags[string]): Sizes | undefined {
  if (typeof text !== "string") return undefined;
  const sizes = parseSizes(text);
  if (sizes !== undefined) return sizes;
  throw new UsageError(`"${text}" does not suit --${flag}. ${SIZES_ADVICE}`);
}

/** Converts `outputFlags` to the options of an export to the path `out`. */
export function parseExportFlags(out: string, flags: Flags, { tiffFormat, ...choices }: ExportChoices): ExportOptions {
  if (flags.pyramid && flags["no-pyramid"]) throw new UsageError("Give --pyramid or --no-pyramid, not both.");
  return {
    ...choices,
    ...({ name: flags.name, dataType: flags.type, codec: flags.codec, resampling: flags.resampling } as ExportOptions),
    format: (flags.format as string | undefined) ?? (/\.tiff?(\.zip)?$/i.test(out) ? tiffFormat : undefined),
    chunks: parseSizesFlag("chunks", flags.chunks),
    shards: parseSizesFlag("shards", flags.shards),
    pyramid: flags["no-pyramid"] ? false : (flags.pyramid as boolean | undefined),
    overwrite: flags.overwrite === true,
  };
}

/**
 * Writes a variable's selection to a path, as `outputFlags` say. It asks first if the read is large, and shows its
 * progress.
 */
export async function exportToPath(
  variable: Variable,
  out: string,
  flags: Flags,
  choices: ExportChoices = {},
): Promise<void> {
  const { toDestination, planExport } = await import("../../export/plan-export.js");
  const options = { ...parseExportFlags(out, flags, choices), selection: variable.selection };
  await withProgress("Exporting", async (progress) => {
    const { subset, format, run } = await planExport(getRaster(variable), { ...options, ...progress }, out);
    const { bytes, notices } = await run(toDestination(out), () =>
      confirmLargeRead(estimateDecodedCost(subset.reads), flags),
    );
    printNotices(notices);
    const shape = subset.dims.map(({ name, size }) => `${name} ${size}`).join(" × ");
    console.error(
      toPrintable(`Wrote ${out}: ${format.name}, ${shape}, ${subset.cube.dataType}, ${describeBytes(bytes)}.`),
    );
  }).catch((error: unknown) => {
    if (!hasCode(error, "exists")) throw error;
    throw new RasterLensError("exists", error.message.replace("ask to overwrite it", "give --overwrite"));
  });
}

/**
 * Throws if `out` is one of the files of a series. It also throws if `out` is named like them, since a shell has then
 * most likely put it last in a list such as `day*.tif`, and the real OUT was forgotten.
 */
export async function checkOutputIsNotInSeries(sources: readonly string[], out: string): Promise<void> {
  const [{ expandPattern }, { differOnlyInNumbers }] = await Promise.all([
    import("../../formats/series/names/braces.js"),
    import("../../formats/series/names/name-labels.js"),
  ]);
  for (const source of sources.flatMap((one) => [one, ...(expandPattern(one) ?? [])]))
    await checkOutputIsNotSource(source, out);
  if (sources.length > 1 && differOnlyInNumbers([...sources, out]))
    throw new UsageError(`${out} is named like the sources, so it is not overwritten. Give OUT after them.`);
}

/**
 * Throws if `out` is the source or contains it. Overwriting it would lose whatever part of the source is not exported.
 */
export async function checkOutputIsNotSource(source: string, out: string): Promise<void> {
  const toRealPath = async (path: string): Promise<string> =>
    realpath(/^file:/i.test(path) ? fileURLToPath(path) : path);
  const [sourcePath, outPath] = await Promise.all(
    [splitFragment(source).address, out].map((path) => toRealPath(path).catch(() => undefined)),
  );
  if (sourcePath && outPath && `${sourcePath}${sep}`.startsWith(`${outPath}${sep}`))
    throw new UsageError(`${out} holds the source, so it is not overwritten. Export to another name.`);
}
