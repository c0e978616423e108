import type { Coloring } from "../../render/raster/raster-shader.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";

const MAX_TABLE_ENTRIES = 2 ** 16;
/** The RGBA colour of a value that is in none of a variable's classes. */
const UNLISTED_CLASS_COLOR = [150, 150, 150, 255];

const classTables = new WeakMap<object, Map<Uint8Array, Uint8Array>>();

/**
 * Returns a palette that gives a variable's classes the colours of a categorical scheme in turn. It has a spare entry
 * at each end, to which values outside the classes are clamped. Returns undefined if the classes are bit flags, or span
 * too many values for a table.
 */
export function buildClassPalette(
  { classes }: VariableInfo,
  scheme: Uint8Array,
): Pick<Coloring, "table" | "firstValue"> | undefined {
  const values = classes.map(({ value }) => value);
  const firstValue = Math.min(...values) - 1;
  const count = Math.max(...values) + 2 - firstValue;
  if (classes.length === 0 || classes.some(({ mask }) => mask !== undefined) || !(count <= MAX_TABLE_ENTRIES))
    return undefined;
  const tables = classTables.get(classes) ?? new Map<Uint8Array, Uint8Array>();
  const table = tables.get(scheme) ?? Uint8Array.from({ length: 4 * count }, (_, at) => UNLISTED_CLASS_COLOR[at % 4]);
  for (const [at, value] of values.entries())
    table.set(scheme.subarray((4 * at) % scheme.length).subarray(0, 4), 4 * (value - firstValue));
  classTables.set(classes, tables.set(scheme, table));
  return { table, firstValue };
}
