import { type Crs, createCrs } from "../../../crs/crs.js";
import { parseCrs } from "../../../crs/parse/parse-crs.js";
import { getErrorMessage, RasterLensError } from "../../../model/error.js";
import type { Point } from "../../../model/grid.js";
import { MAX_NESTING } from "../../../model/limits.js";
import { asList, asObject, decodeText, isObject, type JsonObject, parseJson } from "../../../model/text/json.js";
import { unprojectRing, unwrapRing, type WideEdgeReading } from "./antimeridian.js";
import { type FlatRing, orientRing } from "./rings.js";

/** A named area to take statistics of. */
export interface Zone {
  readonly name: string | number;
  /** The outer rings and holes of all its polygons, in WGS 84. Longitudes run on past 180° where they cross it. */
  readonly rings: readonly FlatRing[];
  /** The same rings in the file's own coordinate system, if that is not WGS 84. */
  readonly nativeRings?: readonly FlatRing[];
}

/** The zones of one file. */
export interface ZoneCollection {
  readonly zones: readonly Zone[];
  /** The coordinate system of the zones' `nativeRings`. It is undefined for WGS 84. */
  readonly crs?: Crs;
  readonly notices: readonly string[];
}

const CONVERSION_ADVICE = "Convert it, as with: ogr2ogr -t_srs EPSG:4326 zones.geojson FILE";
/** How the other formats that people keep zones in begin, so that an error can name them. */
const OTHER_FORMAT_SIGNATURES: [RegExp, string][] = [
  [/^PK.{2}/s, "a zip file"],
  [/^SQLite format/, "a GeoPackage"],
  [/^\0\0'\n/, "a shapefile"],
  [/^\s*</, "XML, such as KML, GML or a web page"],
  [/^\s*(SRID=\d+;)?(MULTI)?POLYGON/i, "WKT"],
];
/** The properties that name a zone by default, in order of preference and in any case. */
const NAME_PROPERTIES = ["name", "zone", "title", "label"];
const WIDE_EDGE_NOTICES: Record<WideEdgeReading, string> = {
  "crosses-antimeridian":
    "is taken to cross the antimeridian, since it has an edge of over 180°. If that edge is meant the long way round, put a corner in its middle.",
  "as-written":
    "has an edge of over 180°, which is taken as written. To cross the antimeridian, let longitudes run past 180, as in 120 to 280.",
};

const createGeoJsonError = (message: string): RasterLensError => new RasterLensError("bad-geojson", message);

/**
 * Parses GeoJSON text. `signature` is the file's first bytes, one to a character, since decoding may have changed them.
 */
function parseGeoJsonText(text: string, noun: string, signature = text): unknown {
  const otherFormat = OTHER_FORMAT_SIGNATURES.find(([pattern]) => pattern.test(signature) || pattern.test(text))?.[1];
  if (otherFormat) throw createGeoJsonError(`The ${noun} are ${otherFormat}, not GeoJSON. ${CONVERSION_ADVICE}`);
  if (/^[^{[\n]+\.(geo)?json$/i.test(text))
    throw createGeoJsonError(`The ${noun} are the name of a file. Read or fetch it, and give what it holds.`);
  if (text.trim() === "") throw createGeoJsonError(`The file of ${noun} is empty.`);
  try {
    return parseJson(text.trim());
  } catch (error) {
    try {
      // A GeoJSON sequence has one feature on each line, or one after each record separator (RFC 8142).
      const records = text.split(text.includes("\x1e") ? "\x1e" : /[\r\n]+/).filter((record) => record.trim());
      return records.map((record) => parseJson(record.trim()));
    } catch {
      throw createGeoJsonError(
        `The ${noun} are not valid JSON (${getErrorMessage(error)}). Check that the file is GeoJSON, and whole.`,
      );
    }
  }
}

/**
 * Parses the `crs` member of 2008's GeoJSON, which RFC 7946 dropped but GDAL still writes. Returns undefined if there
 * is none, or if its coordinates are those of WGS 84.
 */
async function parseCrsMember(member: unknown, noun: string): Promise<Crs | undefined> {
  if (member === undefined || member === null) return undefined;
  const { name, code, href } = asObject(asObject(member).properties);
  const identifier = typeof member === "string" ? member : (name ?? code ?? href);
  try {
    const crs = await createCrs(await parseCrs(identifier ?? JSON.stringify(member)));
    const { projection, datum, unit } = crs.definition;
    const differsFromWgs84 = projection || datum.shifts.length > 0 || datum.meridian !== 0 || unit !== 1;
    return differsFromWgs84 ? crs : undefined;
  } catch (error) {
    throw createGeoJsonError(`The "crs" of the ${noun} cannot be used. ${getErrorMessage(error)} ${CONVERSION_ADVICE}`);
  }
}

/** Returns the features of a collection, a sequence or a single feature. A bare geometry is wrapped as a feature. */
function listFeatures(json: unknown, noun: string): JsonObject[] {
  const { type, features, geometryType } = asObject(json);
  if (Array.isArray(json) && json.every(isObject)) return json.flatMap((item) => listFeatures(item, noun));
  if (type === "Topology" || geometryType)
    throw createGeoJsonError(`The ${noun} are ${type ? "TopoJSON" : "Esri JSON"}. ${CONVERSION_ADVICE}`);
  if (Array.isArray(features))
    return features.map((feature) => (asObject(feature).coordinates ? { geometry: feature } : asObject(feature)));
  if (typeof type !== "string" || type === "FeatureCollection")
    throw createGeoJsonError(
      `The ${noun} are JSON, but not GeoJSON. Give a FeatureCollection, a Feature, a Polygon or a MultiPolygon.`,
    );
  return [type === "Feature" ? asObject(json) : { geometry: json }];
}

/** Returns the coordinates of each polygon in a geometry, including those within a GeometryCollection. */
function listPolygons(geometry: unknown, depth = 0): readonly unknown[] {
  const { type, coordinates, geometries } = asObject(geometry);
  const kind = String(type).toLowerCase();
  if (kind === "polygon") return [coordinates];
  if (kind === "multipolygon") return asList(coordinates);
  return depth < MAX_NESTING ? asList(geometries).flatMap((part) => listPolygons(part, depth + 1)) : [];
}

/** Returns a ring's corners, without repeats and without the closing one. `subject` names the zone in messages. */
function parseCorners(ring: unknown, subject: string): Point[] {
  const corners = asList(ring).map((position): Point => {
    if (Array.isArray(position) && Number.isFinite(position[0]) && Number.isFinite(position[1]))
      return [position[0], position[1]];
    const excerpt = JSON.stringify(position)?.slice(0, 60);
    throw createGeoJsonError(
      `${subject} has ${excerpt} where two numbers should be. A Polygon is [[[lon, lat], ...]].`,
    );
  });
  const distinct = corners.filter((corner, i) => String(corner) !== String(corners[(i + 1) % corners.length]));
  if (distinct.length < 3) throw createGeoJsonError(`${subject} has a ring with fewer than three corners.`);
  return distinct;
}

/** Throws if a corner cannot be in degrees, with a guess at whether the axes are swapped or the file is projected. */
export function checkDegrees(corners: readonly Point[], subject: string): void {
  const invalid = corners.find(([lon, lat]) => Math.abs(lon) > 720 || Math.abs(lat) > 90.000001);
  if (!invalid) return;
  const advice =
    Math.abs(invalid[0]) <= 90 && Math.abs(invalid[1]) <= 360
      ? "GeoJSON has the longitude first."
      : 'If the file is in a projection, add a member such as "crs": {"type": "name", "properties": {"name": "EPSG:32633"}}.';
  throw createGeoJsonError(
    `${subject} has the corner ${invalid.join(", ")}, which is not a longitude and a latitude. ${advice}`,
  );
}

/** Returns the value of `nameProperty`. If none is given, returns the first of the usual properties, else the id. */
export function findZoneName(
  { id, properties }: JsonObject,
  nameProperty: string | undefined,
): string | number | undefined {
  const entries = Object.entries(asObject(properties));
  const getIgnoringCase = (key: string): unknown => entries.find(([other]) => other.toLowerCase() === key)?.[1];
  const candidates =
    nameProperty === undefined
      ? [...NAME_PROPERTIES.map(getIgnoringCase), id, getIgnoringCase("id")]
      : [entries.find(([key]) => key === nameProperty)?.[1]];
  return candidates.find(
    (name): name is string | number => typeof name === "number" || (typeof name === "string" && name !== ""),
  );
}

/** Makes a zone of a geometry, and adds to `notices` what had to be guessed. Returns undefined if it has no polygon. */
function parseZone(
  name: string | number,
  geometry: unknown,
  crs: Crs | undefined,
  notices: Set<string>,
): Zone | undefined {
  const subject = `Zone ${JSON.stringify(name)}`;
  const isDegrees = !crs || crs.unit === "°";
  const rings: FlatRing[] = [];
  const nativeRings: FlatRing[] = [];
  for (const polygon of listPolygons(geometry)) {
    for (const [index, positions] of asList(polygon).entries()) {
      const isHole = index > 0;
      const corners = parseCorners(positions, subject);
      if (isDegrees) checkDegrees(corners, subject);
      const { ring, wideEdge } = isDegrees
        ? unwrapRing(corners, isHole)
        : { ring: corners.flat(), wideEdge: undefined };
      if (wideEdge) notices.add(`${subject} ${WIDE_EDGE_NOTICES[wideEdge]}`);
      const lonLatRing = crs ? unprojectRing(ring, crs) : ring;
      if (!lonLatRing)
        throw createGeoJsonError(`${subject} lies outside ${crs?.name}, which the file names as its "crs".`);
      rings.push(orientRing(lonLatRing, isHole));
      if (crs) nativeRings.push(orientRing(ring, isHole));
    }
  }
  return rings.length > 0 ? { name, rings, nativeRings: crs && nativeRings } : undefined;
}

/** Parses text or the bytes of a file. Anything else is taken to be parsed already. */
async function toJson(geoJson: unknown, noun: string): Promise<unknown> {
  if (typeof geoJson === "string") return parseGeoJsonText(geoJson, noun);
  const buffer = geoJson instanceof Blob ? await geoJson.arrayBuffer() : geoJson;
  const bytes = buffer instanceof ArrayBuffer ? new Uint8Array(buffer) : buffer;
  if (!(bytes instanceof Uint8Array)) return geoJson;
  return parseGeoJsonText(decodeText(bytes), noun, String.fromCharCode(...bytes.subarray(0, 16)));
}

/** Returns the features of GeoJSON, and its coordinate system if that is not WGS 84. `noun` names them in messages. */
export async function readFeatures(
  geoJson: unknown,
  noun: "zones" | "outlines",
): Promise<{ features: JsonObject[]; crs: Crs | undefined }> {
  const json = await toJson(geoJson, noun);
  const features = listFeatures(json, noun);
  const member = asObject(json).crs ?? features[0]?.crs ?? asObject(features[0]?.geometry).crs;
  return { features, crs: await parseCrsMember(member, noun) };
}

/**
 * Reads zones from GeoJSON, given as an object, as text or as the bytes of a file. Each feature that has a polygon is a
 * zone.
 *
 * @param nameProperty - The feature property that names the zones. A zone that has no name is named by its index.
 */
export async function readZones(geoJson: unknown, nameProperty?: string): Promise<ZoneCollection> {
  const { features, crs } = await readFeatures(geoJson, "zones");
  if (nameProperty !== undefined && features.every((feature) => findZoneName(feature, nameProperty) === undefined)) {
    const known = Object.keys(asObject(features[0]?.properties)).join(", ") || "none";
    throw createGeoJsonError(`No zone has the property "${nameProperty}". The first one's properties are: ${known}.`);
  }
  const notices = new Set<string>();
  const zones = features.flatMap(
    (feature, index) => parseZone(findZoneName(feature, nameProperty) ?? index, feature.geometry, crs, notices) ?? [],
  );
  if (zones.length === 0) {
    const kinds = [...new Set(features.map(({ geometry }) => String(asObject(geometry).type ?? "no geometry")))];
    throw createGeoJsonError(
      `A zone must be a Polygon or a MultiPolygon, but the file has ${kinds.slice(0, 6).join(", ") || "no features"}.`,
    );
  }
  if (zones.length < features.length)
    notices.add(`${features.length - zones.length} of the ${features.length} features have no area, and are left out.`);
  if (new Set(zones.map(({ name }) => name)).size < zones.length)
    notices.add("Some zones share a name. Each has rows of its own, in the order of the file.");
  return { zones, crs, notices: [...notices] };
}
