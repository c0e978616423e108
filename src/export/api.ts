// The library's functions for writing. Each loads its code on first use, so that a page that only reads pays nothing.
import { getRaster } from "../array/raster-variable.js";
import type { ExportOptions, ExportResult, ExportTarget, StoreTarget } from "../formats/writing/options.js";
import type { CreateZarrOptions, ZarrEditor } from "../formats/zarr/writer/editor/types.js";
import type { Variable } from "../model/variable.js";

export type { ExportOptions, ExportResult, ExportTarget } from "../formats/writing/options.js";
export type { ZarrEditor } from "../formats/zarr/writer/editor/types.js";
export type { Writer } from "./custom/types.js";
export { registerWriter } from "./registry.js";

/**
 * Writes a variable, or an area and some slices of it, as a COG, a Zarr store, a NetCDF file or a registered format.
 * The cells are the source's own, unless `toCrs` or `resolution` asks for others. An export that fails or is cancelled
 * leaves nothing that opens as if it were complete.
 *
 * @example
 * ```js
 * const wind = await (await open("winds.zarr")).variable("eastward_wind");
 * const { notices } = await exportVariable(wind, "atlantic.tif", { bbox: [-60, 20, 0, 60], selection: { time: 0 } });
 * ```
 */
export async function exportVariable(
  variable: Variable,
  target: ExportTarget,
  { selection = variable.selection, ...options }: ExportOptions = {},
): Promise<ExportResult> {
  const { getTargetName, planExport, toDestination } = await import("./plan-export.js");
  const plan = await planExport(getRaster(variable), { ...options, selection }, getTargetName(target));
  return plan.run(toDestination(target));
}

/**
 * Starts a Zarr store that holds only its root group, and returns an editor that adds groups and arrays to it.
 *
 * @example
 * ```js
 * const store = await createZarr("rain.zarr", { version: 3 });
 * await store.createArray("rain", { dims: { lat: 1, lon: 3 }, dataType: "int16", values: [1, 2, 3] });
 * ```
 */
export async function createZarr(target: StoreTarget, options: CreateZarrOptions = {}): Promise<ZarrEditor> {
  return (await import("./edit-zarr.js")).createZarrAtTarget(target, options);
}

/**
 * Returns an editor for a Zarr group that already exists. Nothing locks the store against another editor.
 *
 * @example
 * ```js
 * const store = await editZarr("rain.zarr");
 * await store.append("time", { time: ["2020-03-02"], rain: [7, 8, 9] });
 * ```
 */
export async function editZarr(target: StoreTarget): Promise<ZarrEditor> {
  return (await import("./edit-zarr.js")).editZarrAtTarget(target);
}
