import { type Role, roleFromName } from "../../model/dimension.js";
import type { Coordinate } from "./coordinate.js";

const EAST = /^degrees?_?e(ast)?$/i;
const NORTH = /^degrees?_?n(orth)?$/i;

const rolesByAxis = new Map<unknown, Role>([
  ["X", "x"],
  ["Y", "y"],
  ["T", "time"],
  ["Z", "vertical"],
]);

const rolesByStandardName: [Role, RegExp][] = [
  ["x", /^((grid_)?longitude|projection_x_(angular_)?coordinate)$/],
  ["y", /^((grid_)?latitude|projection_y_(angular_)?coordinate)$/],
  ["time", /^time$/],
  ["vertical", /^(depth|height|altitude|air_pressure)$/],
];

function roleFromCf(coordinate: Coordinate | undefined): Role | undefined {
  if (!coordinate) return undefined;
  const { axis, standard_name: standardName, units, positive } = coordinate.attributes;
  const stated = rolesByStandardName.find(([, pattern]) => pattern.test(String(standardName)))?.[0];
  const role = stated ?? rolesByAxis.get(String(axis).toUpperCase());
  if (role) return role;
  if (EAST.test(String(units))) return "x";
  if (NORTH.test(String(units))) return "y";
  if (coordinate.isTime) return "time";
  return positive === "up" || positive === "down" ? "vertical" : undefined;
}

/** Whether a coordinate says that it is true longitude or latitude, rather than a projection's or a rotated one. */
export function isLonOrLat({ name, attributes: { units, standard_name: standardName } }: Coordinate): boolean {
  if (standardName !== undefined && /^(grid|projection)_/.test(String(standardName))) return false;
  if (EAST.test(String(units)) || NORTH.test(String(units))) return true;
  const isNamedSo = [standardName, name].some((text) => /^(lon|long|longitude|lat|latitude)$/i.test(String(text)));
  return isNamedSo && (units === undefined || /^(deg|rad|$)/i.test(String(units)));
}

/**
 * What each dimension means. The evidence, strongest first: `spatial:dimensions`, CF attributes, usual names, and
 * for x and y alone, position. Only one dimension can be x, y, time or band.
 */
export function rolesOf(
  names: readonly string[],
  coordinates: readonly (Coordinate | undefined)[],
  spatialDimensions: readonly unknown[],
): Role[] {
  const roles: Role[] = names.map(() => "other");
  const [y, x] = spatialDimensions.slice(-2);
  const evidence: ((axis: number) => Role | undefined)[] = [
    (axis) => (names[axis] === x ? "x" : names[axis] === y ? "y" : undefined),
    (axis) => (names[axis] === "time" && coordinates[axis]?.isTime ? "time" : undefined),
    (axis) => roleFromCf(coordinates[axis]),
    (axis) => roleFromName(names[axis]) ?? roleFromName(coordinates[axis]?.name ?? ""),
  ];
  for (const roleAt of evidence) {
    for (const axis of names.keys()) {
      const role = roles[axis] === "other" ? roleAt(axis) : undefined;
      if (role && (role === "vertical" || !roles.includes(role))) roles[axis] = role;
    }
  }
  for (const role of ["x", "y"] as const) {
    const free = roles.lastIndexOf("other");
    if (names.length >= 2 && !roles.includes(role) && free >= 0) roles[free] = role;
  }
  return roles;
}
