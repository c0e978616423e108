import { type Dimension, findTidxAxis, omitMeshRow } from "./dimension.js";
import { RasterLensError } from "./error.js";

/**
 * Chooses part of a variable by index, like xarray's `isel`. Each dimension that it names has an index or a half-open
 * range. A dimension that is left out is taken whole.
 *
 * @example
 * ```js
 * await variable.read({ time: 0, lat: [100, 200] });
 * ```
 */
export type Selection = Readonly<Record<string, number | readonly [start: number, stop: number] | undefined>>;

/** A rectangular part of an N-dimensional array, as a first index and a size for each dimension. */
export interface Window {
  readonly start: readonly number[];
  readonly shape: readonly number[];
}

/** Converts a selection to a window of an array of the given shape. Throws `bad-selection` if it does not fit. */
export function selectionToWindow(selection: Selection, dims: readonly Dimension[], shape: readonly number[]): Window {
  for (const name of Object.keys(selection)) findAxisByName(name, dims);
  const ranges = dims.map(({ name }, axis) => {
    const size = shape[axis];
    const chosen = Object.hasOwn(selection, name) ? selection[name] : undefined;
    if (chosen === undefined) return [0, size];
    const [start, stop] = Array.isArray(chosen) ? chosen : [chosen, Number(chosen) + 1];
    if (Number.isInteger(start) && Number.isInteger(stop) && start >= 0 && start <= stop && stop <= size) {
      return [start, stop];
    }
    const advice = `Give an index from 0 to ${size - 1}, or a range [start, stop] within [0, ${size}].`;
    throw new RasterLensError("bad-selection", `${JSON.stringify(chosen)} is not on "${name}". ${advice}`);
  });
  return { start: ranges.map(([start]) => start), shape: ranges.map(([start, stop]) => stop - start) };
}

/** Returns the position of a dimension. Throws `bad-selection` if there is none of that name. */
export function findAxisByName(name: string, dims: readonly Dimension[]): number {
  const axis = dims.findIndex((dim) => dim.name === name);
  if (axis >= 0) return axis;
  const names = omitMeshRow(dims, dims)
    .map((dim) => dim.name)
    .join(", ");
  throw new RasterLensError("bad-selection", `There is no dimension "${name}". The dimensions are: ${names}.`);
}

/**
 * Returns the index that the keys `tidx` and `sel.NAME` choose on each dimension. Permalinks, the element's attributes
 * and a source's fragment all use these keys. An index that does not exist is an error, because showing the nearest
 * slice would show wrong values silently.
 */
export function parseSliceKeys(
  keys: Readonly<Record<string, string | undefined>>,
  dims: readonly Dimension[],
): Record<string, number> {
  const entries: [string, number][] = [];
  for (const [key, text] of Object.entries(keys)) {
    if (!key.startsWith("sel.") || text === undefined) continue;
    const dim = dims[findAxisByName(matchDimensionName(dims, key.slice(4)), dims)];
    entries.push([dim.name, parseIndex(key, text, dim)]);
  }
  if (keys.tidx !== undefined) {
    const dim = dims[findTidxAxis(dims)];
    if (dim) entries.push([dim.name, parseIndex("tidx", keys.tidx, dim)]);
    else parseIndex("tidx", keys.tidx, { name: "this variable", size: 1, role: "other" });
  }
  return Object.fromEntries(entries);
}

/** Tells whether keys choose among a file's own bands, and not along the dimensions unfolded from those bands. */
export function selectsPlainBands(
  keys: Readonly<Record<string, string | undefined>>,
  dims: readonly Dimension[],
): boolean {
  const given = Object.keys(keys).filter((key) => keys[key] !== undefined);
  const namesSlice = given.some((key) => key === "tidx" || (key.startsWith("sel.") && key !== "sel.band"));
  const hasOwnBands = dims.some(({ role }) => role === "band");
  return !namesSlice && (given.includes("bands") || (given.includes("sel.band") && !hasOwnBands));
}

/** Finds a dimension's own spelling of a name. HTML lower-cases attribute names, so `sel.Z` arrives as `sel.z`. */
function matchDimensionName(dims: readonly Dimension[], name: string): string {
  const names = dims.map((dim) => dim.name);
  return names.includes(name) ? name : (names.find((other) => other.toLowerCase() === name.toLowerCase()) ?? name);
}

function parseIndex(key: string, text: string, { name, size }: Dimension): number {
  if (/^\d+$/.test(text) && Number(text) < size) return Number(text);
  const fault = /^-?\d+$/.test(text) ? "is out of range" : "is not an index";
  const choice = size === 1 ? "one slice, at index 0" : `${size} slices, so give a whole number from 0 to ${size - 1}`;
  throw new RasterLensError("bad-selection", `${key}=${text} ${fault}: ${name} has ${choice}.`);
}
