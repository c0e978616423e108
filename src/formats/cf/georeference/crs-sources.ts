import type { CrsDefinition } from "../../../crs/definition.js";
import { parseCfGridMapping } from "../../../crs/parse/cf-grid-mapping.js";
import { parseCrs } from "../../../crs/parse/parse-crs.js";
import { hasCode } from "../../../model/error.js";
import { asList, asObject, isObject, type JsonObject } from "../../../model/text/json.js";
import { getBaseName } from "../../../store/store.js";
import { parseNameList } from "../node-tree.js";
import type { ArrayInTree } from "./input.js";

/** One statement of a coordinate system, which is parsed only if those before it are not understood. */
type CrsCandidate = () => Promise<CrsDefinition>;

/** Returns a candidate for each value that could be a code, WKT, PROJJSON or a PROJ string. */
function toCandidates(...values: unknown[]): CrsCandidate[] {
  const given = values.filter(
    (value) => isObject(value) || typeof value === "number" || (typeof value === "string" && value),
  );
  return given.map((value) => () => parseCrs(value));
}

/** Returns the first candidate that is understood. If there are some and none is, it throws the first failure. */
async function parseFirstUnderstood(candidates: readonly CrsCandidate[]): Promise<CrsDefinition | undefined> {
  let failure: unknown;
  for (const parse of candidates) {
    try {
      return await parse();
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
      failure ??= error;
    }
  }
  if (failure) throw failure;
  return undefined;
}

/** Returns the candidates in GDAL's `_CRS` attribute and in the `proj:` attributes of GeoZarr and STAC. */
function listConventionCandidates(attributes: JsonObject): CrsCandidate[] {
  const { url, wkt, projjson } = asObject(attributes._CRS);
  const projValues = ["code", "epsg", "wkt2", "projjson"].map((key) => attributes[`proj:${key}`]);
  return toCandidates(url, wkt, projjson, ...projValues);
}

/**
 * Returns the name in a `grid_mapping` attribute. Its extended form, as in "crsA: x y crsB: lat lon", has a grid mapping
 * for each set of coordinates. The one for `axisNames` is chosen, or else the first.
 */
function chooseGridMappingName(attribute: unknown, axisNames: readonly string[]): string | undefined {
  const entries = asList(attribute)
    .join(" ")
    .split(/\s+(?=[^\s:]+\s*:)/)
    .map(parseNameList)
    .filter((names) => names.length > 0);
  const forAxes = entries.find(([, ...names]) => names.some((name) => axisNames.includes(getBaseName(name))));
  return (forAxes ?? entries[0])?.[0];
}

/**
 * Returns the attributes of an array's grid mapping variable (CF conventions 5.6), or none if it has no such thing.
 * `axisNames` are the names of its x and y coordinates.
 */
export async function findGridMapping(
  { tree, array, signal }: ArrayInTree,
  axisNames: readonly string[] = [],
): Promise<JsonObject> {
  const { grid_mapping: stated, coordinates } = array.attributes;
  // rioxarray may keep its grid mapping only as a scalar coordinate.
  const name =
    chooseGridMappingName(stated, axisNames) ??
    parseNameList(coordinates).find((other) => other === "spatial_ref" || other === "crs");
  if (name === undefined) return {};
  return (await tree.findArray(array, name, signal))?.attributes ?? {};
}

/**
 * Returns the coordinate system that an array, its grid mapping or a group above it declares. If the nearest
 * declaration is not understood it throws, because one further away may describe something else.
 * `metresPerUnit` is the unit of the x coordinate, in which a grid mapping gives its false easting and northing.
 */
export async function findDeclaredCrs(
  { tree, array, signal }: ArrayInTree,
  gridMapping: JsonObject,
  metresPerUnit: number,
): Promise<CrsDefinition | undefined> {
  const own = await parseFirstUnderstood([
    ...listConventionCandidates(array.attributes),
    ...toCandidates(gridMapping.crs_wkt, gridMapping.spatial_ref),
    ...(gridMapping.grid_mapping_name ? [() => parseCfGridMapping(gridMapping, metresPerUnit)] : []),
    ...toCandidates(gridMapping.epsg_code, gridMapping.proj4, gridMapping.proj4_params, array.attributes.crs),
  ]);
  if (own) return own;
  for await (const { attributes } of tree.iterateAncestors(array, signal)) {
    const inherited = await parseFirstUnderstood([
      ...listConventionCandidates(attributes),
      ...toCandidates(attributes.crs),
    ]);
    if (inherited) return inherited;
  }
  return undefined;
}
