import { guessRoleFromName, parsePositive, type Role } from "../../model/dimension.js";
import type { CfCoordinate } from "./coordinates.js";

/** The spellings of the units of latitude and longitude (CF conventions 4.1 and 4.2). */
const DEGREES_EAST = /^degrees?_?e(ast)?$/i;
const DEGREES_NORTH = /^degrees?_?n(orth)?$/i;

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

/** Returns the role that a coordinate's attributes give it (CF conventions 4). */
function findRoleInAttributes(coordinate: CfCoordinate | undefined): Role | undefined {
  if (!coordinate) return undefined;
  const { axis, standard_name: standardName, units, positive } = coordinate.attributes;
  const stated = rolesByStandardName.find(([, pattern]) => pattern.test(String(standardName)))?.[0];
  const role = stated ?? rolesByAxis.get(String(axis).toUpperCase());
  if (role) return role;
  if (DEGREES_EAST.test(String(units))) return "x";
  if (DEGREES_NORTH.test(String(units))) return "y";
  if (coordinate.isTime) return "time";
  return parsePositive(positive).positive && "vertical";
}

/**
 * Returns "x" for a coordinate that is true longitude, and "y" for true latitude. It is undefined for any other, such
 * as that of a projection or of a rotated pole.
 */
export function identifyLonLat({ name, attributes }: Pick<CfCoordinate, "name" | "attributes">): "x" | "y" | undefined {
  const { units, standard_name: standardName } = attributes;
  if (/^(grid|projection)_/.test(String(standardName))) return undefined;
  if (DEGREES_EAST.test(String(units))) return "x";
  if (DEGREES_NORTH.test(String(units))) return "y";
  // A name is believed only if the unit is an angle, or is not given.
  if (units !== undefined && !/^(deg|rad|$)/i.test(String(units))) return undefined;
  const isNamed = (pattern: RegExp): boolean => [standardName, name].some((text) => pattern.test(String(text)));
  if (isNamed(/^(nav_|x)?(lon|long|longitude)(_[muv])?$/i)) return "x";
  return isNamed(/^(nav_|x)?(lat|latitude)(_[muv])?$/i) ? "y" : undefined;
}

/**
 * Returns the role of each dimension. Only one dimension can be x, y, time or band, so each goes to the dimension with
 * the strongest evidence for it. There may be no evidence for x and y.
 *
 * @param spatialDimensions GeoZarr's `spatial:dimensions`, which ends with y and x.
 * @param geolocationDimensions The dimensions of the array's 2-D longitudes and latitudes.
 */
export function assignRoles(
  names: readonly string[],
  coordinates: readonly (CfCoordinate | undefined)[],
  spatialDimensions: readonly unknown[],
  geolocationDimensions: readonly unknown[],
): Role[] {
  const [yName, xName] = spatialDimensions.slice(-2);
  const isGeolocated = (name: string): boolean => geolocationDimensions.includes(name);
  const rulesByStrength: ((axis: number) => Role | undefined)[] = [
    (axis) => (names[axis] === xName ? "x" : names[axis] === yName ? "y" : undefined),
    // Where several dimensions hold dates, the one named "time" is the time.
    (axis) => (names[axis] === "time" && coordinates[axis]?.isTime ? "time" : undefined),
    (axis) => findRoleInAttributes(coordinates[axis]),
    (axis) => guessRoleFromName(names[axis]) ?? guessRoleFromName(coordinates[axis]?.name ?? ""),
    // Of the two geolocated dimensions, the later is x and the other is y, unless one of them has a role already.
    (axis) => (axis === names.findLastIndex(isGeolocated) ? "x" : undefined),
    (axis) => (isGeolocated(names[axis]) ? "y" : undefined),
    (axis) => (isGeolocated(names[axis]) ? "x" : undefined),
  ];
  const roles: Role[] = names.map(() => "other");
  for (const findRole of rulesByStrength) {
    for (const axis of names.keys()) {
      const role = roles[axis] === "other" ? findRole(axis) : undefined;
      if (role && (role === "vertical" || !roles.includes(role))) roles[axis] = role;
    }
  }
  return roles;
}
