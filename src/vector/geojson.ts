import { getErrorMessage } from "../model/error.js";
import { asObject, isObject, type JsonObject, parseJson } from "../model/text/json.js";
import { createVectorError, type LayerContent } from "./layer.js";

/** What to do with a file in a format that is not read. */
export const CONVERSION_ADVICE = "Convert it, as with: ogr2ogr -t_srs EPSG:4326 converted.geojson FILE";

/** Parses the text of GeoJSON, or of a GeoJSON sequence. `noun` says what it holds in messages, such as "zones". */
export function parseGeoJsonText(text: string, noun: string): unknown {
  try {
    return parseJson(text.trim());
  } catch (error) {
    try {
      // A GeoJSON sequence has one feature on each line, or one after each record separator (RFC 8142).
      const records = text.split(text.includes("\x1e") ? "\x1e" : /[\r\n]+/).filter((record) => record.trim());
      return records.map((record) => parseJson(record.trim()));
    } catch {
      throw createVectorError(
        `The ${noun} are not valid JSON (${getErrorMessage(error)}). Check that the file is GeoJSON, and whole.`,
      );
    }
  }
}

/** Returns the features of a collection, a sequence or a single feature. A bare geometry is wrapped as a feature. */
function listFeatures(json: unknown, noun: string): JsonObject[] {
  const { type, features, geometryType } = asObject(json);
  if (Array.isArray(json) && json.every(isObject)) return json.flatMap((item) => listFeatures(item, noun));
  if (type === "Topology" || geometryType)
    throw createVectorError(`The ${noun} are ${type ? "TopoJSON" : "Esri JSON"}. ${CONVERSION_ADVICE}`);
  if (Array.isArray(features))
    return features.map((feature) => (asObject(feature).coordinates ? { geometry: feature } : asObject(feature)));
  if (typeof type !== "string" || type === "FeatureCollection")
    throw createVectorError(
      `The ${noun} are JSON, but not GeoJSON. Give a FeatureCollection, a Feature or a geometry.`,
    );
  return [type === "Feature" ? asObject(json) : { geometry: json }];
}

/**
 * Returns the features of parsed GeoJSON, with the `crs` member of 2008's GeoJSON, which RFC 7946 dropped but GDAL still
 * writes. As in GDAL, x comes first whatever order of axes that member names.
 */
export function readGeoJson(json: unknown, noun: string): LayerContent {
  const features = listFeatures(json, noun);
  const member = asObject(json).crs ?? features[0]?.crs ?? asObject(features[0]?.geometry).crs;
  if (member === undefined || member === null) return { features };
  const { name, code, href } = asObject(asObject(member).properties);
  return { features, crs: name ?? code ?? href ?? member };
}
