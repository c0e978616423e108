import { limitError, MAX_COORDINATE_VALUES } from "./limits.js";

/** What a dimension means to the map. A dimension that is none of the first five has the role `other`. */
export type Role = "x" | "y" | "time" | "band" | "vertical" | "other";

/** One dimension of a variable. */
export interface Dimension {
  /** The name that selections use, as in xarray. */
  readonly name: string;
  /** The number of indices at full resolution. */
  readonly size: number;
  /** What the dimension means to the map. The cells of an unstructured grid are x, and there is then no y. */
  readonly role: Role;
  /**
   * Which way the labels of a vertical dimension increase, if the file says so (CF conventions 4.3).
   * @internal
   */
  readonly positive?: "up" | "down";
}

/** The coordinate value at an index of a dimension: a number, a name, or a date as ISO 8601 text. */
export type Label = number | string;

/**
 * Inside the library, a variable on a mesh is one row of cells, so that all that works on rows and columns works on it.
 * This is the dimension of that row. It is not stored, and users never see it.
 */
export const MESH_ROW: Dimension = { name: "", size: 1, role: "y" };

/** Leaves the entry for `MESH_ROW` out of a list that has one for each dimension. */
export function omitMeshRow<Entry>(entries: readonly Entry[], dims: readonly Dimension[]): Entry[] {
  return entries.filter((_, axis) => dims[axis].name !== MESH_ROW.name);
}

const usualNames: [Role, RegExp][] = [
  ["x", /^(x|xc|lon|long|longitude|rlon|easting|col|cols|column|columns|nx)$/],
  ["y", /^(y|yc|lat|latitude|rlat|northing|row|rows|ny)$/],
  ["time", /^(t|time|times|date|datetime|valid_time|time_counter|ocean_time)$/],
  ["band", /^(band|bands|channel|channels)$/],
  ["vertical", /^(z|depth|height|altitude|lev|level|plev|pressure)$/],
];

/** Returns the role that a dimension of this name usually has, or undefined for an unusual name. */
export function guessRoleFromName(name: string): Role | undefined {
  return usualNames.find(([, pattern]) => pattern.test(name.toLowerCase()))?.[0];
}

/**
 * Parses CF's `positive` or GDAL's `DIRECTION`, in any case, into the member of a dimension that holds it.
 * @internal
 */
export function parsePositive(text: unknown): Pick<Dimension, "positive"> {
  const direction = String(text).trim().toLowerCase();
  return direction === "up" || direction === "down" ? { positive: direction } : {};
}

/** Returns the position of the first dimension that has a role, or -1 if none has it. */
export function findAxisByRole(dims: readonly Dimension[], role: Role): number {
  return dims.findIndex((dim) => dim.role === role);
}

/** Tells whether a dimension is x or y. */
export function isSpatial(dim: Dimension): boolean {
  return dim.role === "x" || dim.role === "y";
}

/**
 * Returns the position of the dimension that the `tidx` key indexes. That is time if there is one, and otherwise the
 * first dimension that is not x, y or band. Returns -1 if there is none.
 */
export function findTidxAxis(dims: readonly Dimension[]): number {
  const time = findAxisByRole(dims, "time");
  return time >= 0 ? time : dims.findIndex((dim) => !isSpatial(dim) && dim.role !== "band");
}

/** Gives the roles x and y, where they are missing, to the last dimensions whose role is `other`. */
export function assignSpatialRoles(given: readonly Role[]): Role[] {
  const roles = [...given];
  for (const role of ["x", "y"] as const) {
    const free = roles.lastIndexOf("other");
    if (roles.length >= 2 && !roles.includes(role) && free >= 0) roles[free] = role;
  }
  return roles;
}

/** Throws a `limit` error if a coordinate is too long to hold in memory. `subject` names it in the message. */
export function checkCoordinateSize(subject: string, size: number): void {
  if (size > MAX_COORDINATE_VALUES)
    throw limitError(`${subject} has`, MAX_COORDINATE_VALUES, "values", "Split the data.");
}

/** Returns the labels 0, 1, 2 and so on, for a dimension that has no coordinate. */
export function createIndexLabels(size: number): number[] {
  checkCoordinateSize("A dimension", size);
  return Array.from({ length: size }, (_, index) => index);
}
