import type { VariableSpec } from "../../analysis/derived/derive.js";
import { parseSelection } from "../../analysis/parse-selection.js";
import { parseReduction, type Reduction } from "../../analysis/reduce/reduction.js";
import { createVariable } from "../../array/raster-variable.js";
import { libraryContext } from "../../formats/library-context.js";
import { openSource } from "../../formats/open-source.js";
import { reportAsCorrupt } from "../../model/error.js";
import { CACHE_BYTES } from "../../model/limits.js";
import type { RasterSet } from "../../model/raster.js";
import { parseSliceKeys, type Selection, selectsPlainBands } from "../../model/selection.js";
import type { Variable } from "../../model/variable.js";
import { splitFragment } from "../../store/address.js";
import { Cache } from "../../store/cache.js";
import { type Flags, UsageError } from "../command.js";
import { printNotices } from "../progress.js";
import { parseHeaderFlags } from "./common.js";

interface OpenVariableOptions {
  /** The size of the block cache. Work that reads each block once needs far less than the default. */
  readonly cacheBytes?: number;
  /** The data type of the result of an expression or a reduction. */
  readonly dataType?: "float32" | "float64";
  readonly signal?: AbortSignal;
}

/**
 * Opens a path or an address, or several as one series, with `--crs` and `--header`. A command has no first view to
 * hurry for and cannot try again, so it opens every file of a series at the start.
 */
export function openSourceFromFlags(
  sources: readonly string[],
  flags: Flags,
  options: OpenVariableOptions = {},
): Promise<RasterSet> {
  const cache = new Cache(options.cacheBytes ?? CACHE_BYTES, true);
  const crs = (flags.crs as string | undefined) ?? splitFragment(sources[0]).keys.crs;
  const settings = { ...libraryContext, cache, headers: parseHeaderFlags(flags), crs, openAll: true };
  return openSource(sources.length === 1 ? sources[0] : sources, settings, options.signal);
}

/**
 * Opens the variable that `--var`, `--expr` and `--reduce` describe. The source's fragment supplies any of them that is
 * not given. The variable's `selection` combines the fragment's slice with `--sel`.
 */
export async function openVariableFromFlags(
  source: readonly string[] | Pick<RasterSet, "names" | "openRaster">,
  flags: Flags,
  options: OpenVariableOptions = {},
): Promise<Variable> {
  const rasters = "openRaster" in source ? source : await openSourceFromFlags(source, flags, options);
  const fragment = "openRaster" in source ? {} : splitFragment(source[0]).keys;
  // The fragment is ignored if it names another variable than `--var` does.
  const keys = flags.var === undefined || flags.var === (fragment.var ?? flags.var) ? fragment : {};
  const { reduce, ...spec }: VariableSpec = Object.fromEntries(
    ["var", "expr", "reduce"].map((key) => [key, flags[key] ?? keys[key]]),
  );
  const selFlags = (flags.sel ?? []) as string[];
  const { signal } = options;
  const reduction = reduce === undefined ? undefined : parseReduction(reduce);
  const found =
    spec.expr === undefined
      ? await reportAsCorrupt("The variable's metadata", () => rasters.openRaster(spec.var, signal))
      : await (await import("../../analysis/derived/derive.js")).deriveRaster(
          rasters,
          spec,
          reduction ? { signal } : options,
        );
  if (spec.var === undefined && spec.expr === undefined && rasters.names.length > 1)
    printNotices([`This is "${found.name}", the first of ${rasters.names.length} variables. Choose one with --var.`]);
  const selectedKeys = { ...keys, ...Object.fromEntries(selFlags.map((text) => [`sel.${text.split("=")[0]}`, ""])) };
  const fullRaster = (selectsPlainBands(selectedKeys, found.dims) && found.plainBands) || found;
  const selected = await parseSelection(selFlags, fullRaster, signal);
  if (!reduction) return createVariable(fullRaster, { ...parseSliceKeys(keys, fullRaster.dims), ...selected });

  const { createReducedRaster } = await import("../../analysis/reduce/reduced-raster.js");
  const raster = await createReducedRaster(
    fullRaster,
    restrictReduction(reduction, selected[reduction.dimension]),
    options,
  );
  // A fragment's `tidx` counts along the reduced variable only if the fragment has the `reduce` too.
  const slice = parseSliceKeys(keys, (keys.reduce === undefined ? fullRaster : raster).dims);
  const { [reduction.dimension]: _, ...selection } = { ...slice, ...selected };
  return createVariable(raster, selection);
}

/** Applies a `--sel` on the dimension that is reduced, which chooses the slices that go into the reduction. */
function restrictReduction(reduction: Reduction, slices: Selection[string]): Reduction {
  if (slices === undefined) return reduction;
  if (reduction.method === "diff" || reduction.range)
    throw new UsageError(`--reduce and --sel both choose slices of "${reduction.dimension}". Choose them in one.`);
  return { ...reduction, range: typeof slices === "number" ? [slices, slices + 1] : slices };
}
