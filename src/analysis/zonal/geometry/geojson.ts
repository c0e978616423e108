import type { Crs } from "../../../crs/crs.js";
import type { Point } from "../../../model/grid.js";
import { MAX_NESTING } from "../../../model/limits.js";
import { asList, asObject, type JsonObject } from "../../../model/text/json.js";
import { createVectorError } from "../../../vector/layer.js";
import { type FeatureSet, readVector, type VectorOptions } from "../../../vector/read-vector.js";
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

/** The properties that name a zone by default, in order of preference and in any case. */
const NAME_PROPERTIES = ["name", "zone", "title", "label"];
const WIDE_EDGE_NOTICES: Record<WideEdgeReading, string> = {
  "crosses-antimeridian":
    "is taken to cross the antimeridian, since it has an edge of over 180°. If that edge is meant the long way round, put a corner in its middle.",
  "as-written":
    "has an edge of over 180°, which is taken as written. To cross the antimeridian, let longitudes run past 180, as in 120 to 280.",
};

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
    throw createVectorError(`${subject} has ${excerpt} where two numbers should be. A Polygon is [[[lon, lat], ...]].`);
  });
  const distinct = corners.filter(([x, y], i) => {
    const next = corners[(i + 1) % corners.length];
    return x !== next[0] || y !== next[1];
  });
  if (distinct.length < 3) throw createVectorError(`${subject} has a ring with fewer than three corners.`);
  return distinct;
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
      : [entries.find(([key]) => key === nameProperty)?.[1] ?? getIgnoringCase(nameProperty.toLowerCase())];
  return candidates.find(
    (name): name is string | number => typeof name === "number" || (typeof name === "string" && name !== ""),
  );
}

/** Makes a zone of a geometry, and adds to `notices` what had to be guessed. Returns undefined if it has no polygon. */
function parseZone(
  name: string | number,
  geometry: unknown,
  { crs, checkDegrees }: FeatureSet,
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
      checkDegrees(corners, subject);
      const { ring, wideEdge } = isDegrees
        ? unwrapRing(corners, isHole)
        : { ring: corners.flat(), wideEdge: undefined };
      if (wideEdge) notices.add(`${subject} ${WIDE_EDGE_NOTICES[wideEdge]}`);
      const lonLatRing = crs ? unprojectRing(ring, crs) : ring;
      if (!lonLatRing) throw createVectorError(`${subject} lies outside ${crs?.name}, which is its coordinate system.`);
      rings.push(orientRing(lonLatRing, isHole));
      if (crs) nativeRings.push(orientRing(ring, isHole));
    }
  }
  return rings.length > 0 ? { name, rings, nativeRings: crs && nativeRings } : undefined;
}

/** Lists the types of the geometries of some features, for a message. */
export function describeGeometries(features: readonly JsonObject[]): string {
  const kinds = new Set(features.map(({ geometry }) => String(asObject(geometry).type ?? "no geometry")));
  return [...kinds].slice(0, 6).join(", ") || "no features";
}

/**
 * Reads zones from any source that `readVector` takes. Each feature that has a polygon is a zone.
 *
 * @param nameProperty - The feature property that names the zones. A zone that has no name is named by its index.
 */
export async function readZones(
  source: unknown,
  nameProperty?: string,
  options?: VectorOptions,
): Promise<ZoneCollection> {
  const [layer] = await readVector(source, "zones", options);
  const { features, crs } = layer;
  if (nameProperty !== undefined && features.every((feature) => findZoneName(feature, nameProperty) === undefined)) {
    const known = Object.keys(asObject(features[0]?.properties)).join(", ") || "none";
    throw createVectorError(`No zone has the property "${nameProperty}". The first one's properties are: ${known}.`);
  }
  const notices = new Set(layer.notices);
  const zones = features.flatMap(
    (feature, index) => parseZone(findZoneName(feature, nameProperty) ?? index, feature.geometry, layer, notices) ?? [],
  );
  if (zones.length === 0) {
    throw createVectorError(
      `A zone must be a Polygon or a MultiPolygon, but the file has ${describeGeometries(features)}.`,
    );
  }
  if (zones.length < features.length)
    notices.add(`${features.length - zones.length} of the ${features.length} features have no area, and are left out.`);
  if (new Set(zones.map(({ name }) => name)).size < zones.length)
    notices.add("Some zones share a name. Each has rows of its own, in the order of the file.");
  return { zones, crs, notices: [...notices] };
}
