import { findEntryAt } from "../../render/color/color-maps.js";
import { toMapPosition } from "../../render/color/color-scale.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import { findTableEntry, type LayerStyle } from "../layers/style.js";

/** Returns the RGBA bytes that the map gives a value of one band, before any hillshade and opacity. */
export function findValueColor({ coloring }: LayerStyle, range: ValueRange | undefined, value: number): Uint8Array {
  const { mode, table, breaks } = coloring;
  let entry: number;
  if (breaks) entry = breaks.slice(1, -1).filter((edge) => Math.fround(value) >= Math.fround(edge)).length;
  else if (mode === "scale" && range) entry = findEntryAt(table, toMapPosition(coloring, range, value));
  else entry = findTableEntry(coloring, value);
  return table.subarray(4 * entry, 4 * entry + 4);
}
