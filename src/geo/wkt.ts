import { type CrsDefinition, degreesIn, semiMinorAxis, unknownCrs } from "./crs-definition.js";
import { boundShift, type DescribedCrs, fromDescription } from "./described-crs.js";
import { fromProjString } from "./proj-string.js";
import { type Parameters, parameterNamed } from "./projection-methods.js";

// proj4 reads WKT too, but takes what it does not understand for a default, and so lands kilometres off in silence.

interface Node {
  readonly keyword: string;
  readonly values: string[];
  readonly children: Node[];
}

function parse(text: string): Node | undefined {
  const root: Node = { keyword: "", values: [], children: [] };
  const open = [root];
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

function children(node: Node | undefined, keywords: string): Node[] {
  return node?.children.filter(({ keyword }) => keywords.split(" ").includes(keyword)) ?? [];
}

function child(node: Node | undefined, keywords: string): Node | undefined {
  return children(node, keywords)[0];
}

/** Metres or radians in the node's own unit. */
function unitOf(node: Node | undefined): number | undefined {
  const unit =
    child(node, "UNIT LENGTHUNIT ANGLEUNIT SCALEUNIT") ?? child(child(node, "AXIS"), "UNIT LENGTHUNIT ANGLEUNIT");
  return unit && Number(unit.values[1]);
}

function codeOf(node: Node | undefined): number | undefined {
  const id = children(node, "AUTHORITY ID").find(({ values }) => /^(EPSG|ESRI)$/i.test(values[0]));
  return id && Number(id.values[1]);
}

const GEOGRAPHIC = "GEOGCS GEOGCRS GEODCRS GEOGRAPHICCRS GEODETICCRS BASEGEOGCRS BASEGEODCRS";
const HORIZONTAL = `${GEOGRAPHIC} PROJCS PROJCRS PROJECTEDCRS`;

/** From WKT 1, in GDAL's or ESRI's dialect, or WKT 2. */
export async function fromWkt(text: string): Promise<CrsDefinition> {
  let node = parse(text);
  let toWgs84: number[] | undefined;
  while (node && /^(COMPD_CS|COMPOUNDCRS|BOUNDCRS)$/.test(node.keyword)) {
    toWgs84 ??= abridgedShift(child(node, "ABRIDGEDTRANSFORMATION"));
    node = (child(node, "SOURCECRS") ?? node).children[0];
  }
  const refusal = unknownCrs(`The coordinate system "${node?.values[0] ?? text.slice(0, 40)}"`);
  if (!node || !HORIZONTAL.split(" ").includes(node.keyword)) throw refusal;
  // GDAL adds a PROJ string where WKT 1 cannot say the whole truth.
  const extension = children(node, "EXTENSION").find(({ values }) => values[0] === "PROJ4");
  if (extension && !codeOf(node)) return { ...(await fromProjString(extension.values[1])), name: node.values[0] };
  const described = describe(node);
  if (!described) throw refusal;
  return fromDescription({ ...described, toWgs84: toWgs84 ?? described.toWgs84 });
}

function abridgedShift(node: Node | undefined): number[] | undefined {
  const values = children(node, "PARAMETER").map((parameter) => Number(parameter.values[1]));
  // This one node gives the scale as a factor, not in parts per million.
  if (values.length === 7) values[6] = (values[6] - 1) * 1e6;
  return boundShift(child(node, "METHOD")?.values[0] ?? "", values);
}

function describe(node: Node): DescribedCrs | undefined {
  const base = child(node, GEOGRAPHIC) ?? node;
  const datum = child(base, "DATUM GEODETICDATUM TRF ENSEMBLE");
  const ellipsoid = child(datum, "SPHEROID ELLIPSOID");
  const conversion = child(node, "CONVERSION DERIVINGCONVERSION") ?? node;
  const method = child(conversion, "PROJECTION METHOD")?.values[0];
  const isProjected = node.keyword.startsWith("PROJ");
  const isGeocentric = !isProjected && /cartesian/i.test(child(node, "CS")?.values[0] ?? "");
  if (!datum || !ellipsoid || isGeocentric || (base !== node && !method)) return undefined;

  const a = Number(ellipsoid.values[1]) * (unitOf(ellipsoid) ?? 1);
  const unit = isProjected ? (unitOf(node) ?? 1) : degreesIn(unitOf(node));
  const parameters: Parameters = {};
  for (const parameter of children(conversion, "PARAMETER")) {
    const known = parameterNamed(parameter.values[0]);
    if (!known) continue;
    const own = unitOf(parameter);
    const factor = { angle: degreesIn(own ?? unitOf(base)), length: own ?? unit, scale: own ?? 1 }[known.kind];
    parameters[known.key] = Number(parameter.values[1]) * factor;
  }
  const meridian = child(base, "PRIMEM PRIMEMERIDIAN");
  const sweepsX = children(conversion, "PARAMETER").some(
    ({ values }) => values[0] === "Option" && Number(values[1]) === 1,
  );
  return {
    name: node.values[0],
    code: codeOf(node),
    baseCode: codeOf(base),
    datumName: datum.values[0],
    a,
    b: semiMinorAxis(a, Number(ellipsoid.values[2])),
    meridian: Number(meridian?.values[1] ?? 0) * degreesIn(unitOf(meridian)),
    toWgs84: child(datum, "TOWGS84")?.values.map(Number),
    method: sweepsX ? `${method} (Sweep X)` : method,
    parameters,
    unit,
    directions: children(node, "AXIS").map(({ values }) => values[1].toLowerCase()),
  };
}
