import { type CrsDefinition, computeSemiMinorAxis, createUnknownCrsError, toDegreesPerUnit } from "../definition.js";
import { findParameter, normalizeName, type ProjectionParameters } from "../projection-parameters.js";
import { type CrsDescription, resolveCrsDescription, toPositionVectorShift } from "./description.js";
import { parseProjString } from "./proj-string.js";

// proj4 has a WKT parser, but it is not used. It puts a default in place of whatever it does not understand, which can
// move the data by kilometres with no error.

/** One `KEYWORD[value, ..., CHILD[...], ...]` of WKT. */
interface WktNode {
  readonly keyword: string;
  readonly values: string[];
  readonly children: WktNode[];
}

/** Returns the outermost node of some WKT, or undefined if its brackets do not balance. */
function parseWktTree(text: string): WktNode | undefined {
  const root: WktNode = { keyword: "", values: [], children: [] };
  const open = [root];
  // A token is quoted text, a bare word with the bracket that it may open, or a closing bracket.
  for (const [, quoted, word, opens, closes] of text.matchAll(/"((?:[^"]|"")*)"|([^\s,"[\]()]+)\s*([[(])?|([\])])/g)) {
    const parent = open.at(-1);
    if (closes) open.pop();
    else if (!opens) parent?.values.push(quoted ?? word);
    else {
      const node = { keyword: word.toUpperCase(), values: [], children: [] };
      parent?.children.push(node);
      open.push(node);
    }
  }
  return open.length === 1 ? root.children[0] : undefined;
}

/** Returns the children that have one of some keywords, which are separated by spaces. */
function findChildren(node: WktNode | undefined, keywords: string): WktNode[] {
  return node?.children.filter(({ keyword }) => keywords.split(" ").includes(keyword)) ?? [];
}

function findChild(node: WktNode | undefined, keywords: string): WktNode | undefined {
  return findChildren(node, keywords)[0];
}

/** Returns the metres or radians in a node's unit. WKT 2 may give the unit on each axis instead. */
function readUnitFactor(node: WktNode | undefined): number | undefined {
  const unit =
    findChild(node, "UNIT LENGTHUNIT ANGLEUNIT SCALEUNIT") ??
    findChild(findChild(node, "AXIS"), "UNIT LENGTHUNIT ANGLEUNIT");
  return unit && Number(unit.values[1]);
}

function readAuthorityCode(node: WktNode | undefined): number | undefined {
  const id = findChildren(node, "AUTHORITY ID").find(({ values }) => /^(EPSG|ESRI)$/i.test(values[0]));
  return id && Number(id.values[1]);
}

/**
 * The codes of the systems whose parameters in ESRI's WKT, which has no codes, do not say all: it has a Krovak of its own,
 * and drops mirrored axes and spherical methods. GDAL also knows them by name. The names are normalized.
 */
const CODES_BY_ESRI_NAME = new Map([
  ["sjtskkrovakeastnorth", 5514],
  ["sjtskkrovak", 5513],
  ["sjtskferrokrovakeastnorth", 5221],
  ["sjtskferrokrovak", 2065],
  ["sjtskjtsk03krovakeastnorth", 8353],
  ["sjtskjtsk03krovak", 8352],
  ["gusterberggridferro", 8044],
  ["ststephengridferro", 8045],
  ["nad27usnationalatlasequalarea", 9311],
]);

const GEOGRAPHIC = "GEOGCS GEOGCRS GEODCRS GEOGRAPHICCRS GEODETICCRS BASEGEOGCRS BASEGEODCRS";
const HORIZONTAL = `${GEOGRAPHIC} PROJCS PROJCRS PROJECTEDCRS`;

/** Returns the horizontal CRS of WKT 1, in GDAL's or ESRI's dialect, or of WKT 2 (ISO 19162). */
export async function parseWkt(text: string): Promise<CrsDefinition> {
  let node = parseWktTree(text);
  let toWgs84: number[] | undefined;
  while (node && /^(COMPD_CS|COMPOUNDCRS|BOUNDCRS)$/.test(node.keyword)) {
    toWgs84 ??= readAbridgedTransformation(findChild(node, "ABRIDGEDTRANSFORMATION"));
    node = (findChild(node, "SOURCECRS") ?? node).children[0];
  }
  const unknownError = createUnknownCrsError(`The coordinate system "${node?.values[0] ?? text.slice(0, 40)}"`);
  if (!node || !HORIZONTAL.split(" ").includes(node.keyword)) throw unknownError;
  // GDAL adds a PROJ string as an EXTENSION where WKT 1 cannot describe the CRS in full.
  const extension = findChildren(node, "EXTENSION").find(({ values }) => values[0] === "PROJ4");
  if (extension && !readAuthorityCode(node))
    return { ...(await parseProjString(extension.values[1])), name: node.values[0] };
  const described = describeWktCrs(node);
  if (!described) throw unknownError;
  return resolveCrsDescription({ ...described, toWgs84: toWgs84 ?? described.toWgs84 });
}

function readAbridgedTransformation(node: WktNode | undefined): number[] | undefined {
  const values = findChildren(node, "PARAMETER").map((parameter) => Number(parameter.values[1]));
  // An abridged transformation gives the scale difference as a ratio, and not in parts per million (ISO 19162).
  if (values.length === 7) values[6] = (values[6] - 1) * 1e6;
  return toPositionVectorShift(findChild(node, "METHOD")?.values[0] ?? "", values);
}

function describeWktCrs(node: WktNode): CrsDescription | undefined {
  const base = findChild(node, GEOGRAPHIC) ?? node;
  const datum = findChild(base, "DATUM GEODETICDATUM TRF ENSEMBLE");
  const ellipsoid = findChild(datum, "SPHEROID ELLIPSOID");
  const conversion = findChild(node, "CONVERSION DERIVINGCONVERSION") ?? node;
  const method = findChild(conversion, "PROJECTION METHOD")?.values[0];
  const isProjected = node.keyword.startsWith("PROJ");
  const isGeocentric = !isProjected && /cartesian/i.test(findChild(node, "CS")?.values[0] ?? "");
  if (!datum || !ellipsoid || isGeocentric || (base !== node && !method)) return undefined;

  const a = Number(ellipsoid.values[1]) * (readUnitFactor(ellipsoid) ?? 1);
  const unit = isProjected ? (readUnitFactor(node) ?? 1) : toDegreesPerUnit(readUnitFactor(node));
  const parameters: ProjectionParameters = {};
  for (const parameter of findChildren(conversion, "PARAMETER")) {
    const known = findParameter(parameter.values[0]);
    if (!known) continue;
    // WKT 1 gives a parameter no unit of its own: an angle is in that of the base CRS, and a length in that of the CRS.
    const ownUnit = readUnitFactor(parameter);
    const factor = {
      angle: toDegreesPerUnit(ownUnit ?? readUnitFactor(base)),
      length: ownUnit ?? unit,
      scale: ownUnit ?? 1,
    }[known.kind];
    parameters[known.key] = Number(parameter.values[1]) * factor;
  }
  const meridian = findChild(base, "PRIMEM PRIMEMERIDIAN");
  // ESRI has one method for both sweep axes of a geostationary satellite, and sets "Option" to 1 for x.
  const sweepsX = findChildren(conversion, "PARAMETER").some(
    ({ values }) => values[0] === "Option" && Number(values[1]) === 1,
  );
  return {
    name: node.values[0],
    code: readAuthorityCode(node) ?? CODES_BY_ESRI_NAME.get(normalizeName(node.values[0] ?? "")),
    baseCode: readAuthorityCode(base),
    datumName: datum.values[0],
    a,
    b: computeSemiMinorAxis(a, Number(ellipsoid.values[2])),
    meridian: Number(meridian?.values[1] ?? 0) * toDegreesPerUnit(readUnitFactor(meridian)),
    toWgs84: findChild(datum, "TOWGS84")?.values.map(Number),
    method: sweepsX ? `${method} (Sweep X)` : method,
    parameters,
    unit,
    directions: findChildren(node, "AXIS").map(({ values }) => values[1].toLowerCase()),
  };
}
