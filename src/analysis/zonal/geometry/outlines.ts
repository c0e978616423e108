import type { Crs } from "../../../crs/crs.js";
import { RasterLensError } from "../../../model/error.js";
import type { Bounds, Point } from "../../../model/grid.js";
import { MAX_NESTING } from "../../../model/limits.js";
import { asList, asObject } from "../../../model/text/json.js";
import { type FeatureSet, readVector, type VectorOptions } from "../../../vector/read-vector.js";
import { closeLine, unwrapLongitude, unwrapRing } from "./antimeridian.js";
import { findZoneName } from "./geojson.js";

/** An edge in a projection is curved in degrees, so it is split into parts of about this length. */
const PROJECTED_STEP_DEGREES = 0.1;
const MAX_STEPS_PER_EDGE = 64;

/** One polygon of a feature, for the cursor to name. */
export interface OutlineArea {
  readonly name: string;
  /** Its outer ring and its holes, in one copy of the world. A ring round a pole is closed along that pole. */
  readonly rings: Point[][];
  readonly bounds: Bounds;
}

/** The geometries of a vector file as lines and points to draw, in WGS 84. */
export interface OutlineSet {
  /** The lines and the rings. Longitudes run on past 180° where one crosses the antimeridian. */
  readonly lines: Point[][];
  readonly points: Point[];
  readonly areas: OutlineArea[];
  readonly bounds: Bounds;
  readonly notices: string[];
}

type PartKind = "point" | "line" | "ring" | "hole";

interface GeometryPart {
  readonly kind: PartKind;
  readonly corners: Point[];
}

/** For each type of geometry, what it is made of, and within how many arrays they lie (RFC 7946, section 3.1). */
const GEOMETRY_TYPES = new Map<unknown, [kind: PartKind, depth: number]>([
  ["point", ["point", 0]],
  ["multipoint", ["point", 1]],
  ["linestring", ["line", 0]],
  ["multilinestring", ["line", 1]],
  ["polygon", ["ring", 0]],
  ["multipolygon", ["ring", 1]],
]);

function parsePosition(position: unknown, subject: string): Point {
  if (Array.isArray(position) && Number.isFinite(position[0]) && Number.isFinite(position[1]))
    return [position[0], position[1]];
  const excerpt = JSON.stringify(position)?.slice(0, 60);
  throw new RasterLensError("bad-geojson", `${subject} has ${excerpt} where two numbers should be.`);
}

/** Returns the points, lines and rings of a geometry, including those within a GeometryCollection. */
export function listParts(geometry: unknown, subject: string, nesting = 0): GeometryPart[] {
  const { type, coordinates, geometries } = asObject(geometry);
  const [kind, depth = 0] = GEOMETRY_TYPES.get(String(type).toLowerCase()) ?? [];
  if (!kind)
    return nesting < MAX_NESTING ? asList(geometries).flatMap((part) => listParts(part, subject, nesting + 1)) : [];
  // An empty array is an empty geometry, as GDAL writes it.
  const isFilled = (part: unknown): boolean => !Array.isArray(part) || part.length > 0;
  const parseLine = (line: unknown): Point[] =>
    (Array.isArray(line) ? line : [line]).map((position) => parsePosition(position, subject));
  return [coordinates]
    .flat(depth)
    .filter(isFilled)
    .flatMap((part): GeometryPart[] => {
      if (kind !== "ring") return [{ kind, corners: parseLine(kind === "point" ? [part] : part) }];
      return [part]
        .flat()
        .filter(isFilled)
        .map((ring, at) => ({ kind: at === 0 ? "ring" : "hole", corners: parseLine(ring) }));
    });
}

function unwrapLine(line: readonly Point[]): Point[] {
  let previousLon = line[0][0];
  return line.map(([lon, lat]) => {
    previousLon = unwrapLongitude(lon, previousLon);
    return [previousLon, lat];
  });
}

/** Returns whether a line in degrees jumps from one side of the antimeridian to the other. Zones follow the same rule. */
function crossesAntimeridian(line: readonly Point[], kind: PartKind): boolean {
  const spans = line.slice(1).map(([lon], at) => Math.abs(lon - line[at][0]));
  if (!spans.some((span) => span > 180)) return false;
  if (kind !== "line") return unwrapRing(line.slice(0, -1), kind === "hole").wideEdge === "crosses-antimeridian";
  return spans.some((span) => span > 180 && span < 360);
}

function unprojectLine(line: readonly Point[], crs: Crs, subject: string): Point[] {
  const unproject = (point: Point): Point => {
    const lonLat = crs.inverse(point);
    if (lonLat) return lonLat;
    throw new RasterLensError("bad-geojson", `${subject} lies outside ${crs.name}, which is its coordinate system.`);
  };
  const corners = unwrapLine(line.map(unproject));
  const dense = line.flatMap(([x, y], at) => {
    const next = Math.min(at + 1, line.length - 1);
    const degrees = Math.hypot(corners[next][0] - corners[at][0], corners[next][1] - corners[at][1]);
    const steps = Math.max(1, Math.min(MAX_STEPS_PER_EDGE, Math.ceil(degrees / PROJECTED_STEP_DEGREES)));
    const [dx, dy] = [(line[next][0] - x) / steps, (line[next][1] - y) / steps];
    return Array.from({ length: steps }, (_, step) => (step ? unproject([x + step * dx, y + step * dy]) : corners[at]));
  });
  return unwrapLine(dense);
}

/** Returns the corners of a part in WGS 84. A ring ends at its first corner. */
export function toLonLatLine(
  { kind, corners }: GeometryPart,
  { crs, checkDegrees }: FeatureSet,
  subject: string,
): Point[] {
  checkDegrees(corners, subject);
  const isOpenRing = (kind === "ring" || kind === "hole") && String(corners[0]) !== String(corners.at(-1));
  const line = isOpenRing ? [...corners, corners[0]] : corners;
  if (crs) return unprojectLine(line, crs, subject);
  return crossesAntimeridian(line, kind) ? unwrapLine(line) : line;
}

function findBounds(places: readonly Point[]): Bounds {
  const bounds = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (const [lon, lat] of places) {
    [bounds.west, bounds.east] = [Math.min(bounds.west, lon), Math.max(bounds.east, lon)];
    [bounds.south, bounds.north] = [Math.min(bounds.south, lat), Math.max(bounds.north, lat)];
  }
  return bounds;
}

/** Adds a ring to the areas: as a new one, or as a hole in the last. */
function addRing(areas: OutlineArea[], name: string, line: Point[], isHole: boolean): void {
  const flat = Math.abs(line[0][0] - line[line.length - 1][0]) > 180 ? closeLine(line) : undefined;
  const ring = flat
    ? Array.from({ length: flat.length / 2 }, (_, at): Point => [flat[2 * at], flat[2 * at + 1]])
    : line;
  const outer = isHole ? areas.at(-1) : undefined;
  if (!outer) {
    areas.push({ name, rings: [ring], bounds: findBounds(ring) });
    return;
  }
  const shift = unwrapLongitude(ring[0][0], (outer.bounds.west + outer.bounds.east) / 2) - ring[0][0];
  outer.rings.push(shift ? ring.map(([lon, lat]) => [lon + shift, lat]) : ring);
}

/** Reads the geometries of every layer of a file. Returns undefined for STAC items, which are a catalog and not outlines. */
export async function readOutlines(source: unknown, options?: VectorOptions): Promise<OutlineSet | undefined> {
  const layers = await readVector(source, "outlines", options);
  const features = layers.flatMap((layer) => layer.features.map((feature) => ({ feature, layer })));
  if (features.some(({ feature }) => feature.stac_version && feature.assets)) return undefined;
  const [lines, points, areas]: [Point[][], Point[], OutlineArea[]] = [[], [], []];
  let emptyCount = 0;
  for (const [index, { feature, layer }] of features.entries()) {
    const subject = `Feature ${index + 1}`;
    const parts = listParts(feature.geometry, subject);
    const name = String(findZoneName(feature, undefined) ?? subject);
    if (parts.length === 0) emptyCount++;
    for (const part of parts) {
      const line = toLonLatLine(part, layer, subject);
      if (line.length > 1) lines.push(line);
      else points.push(line[0]);
      if (part.kind === "ring" || part.kind === "hole") addRing(areas, name, line, part.kind === "hole");
    }
  }
  if (emptyCount === features.length) throw new RasterLensError("bad-geojson", "The file has no geometry to draw.");
  const notices = [...new Set(layers.flatMap((layer) => layer.notices))];
  if (emptyCount > 0) notices.push(`${emptyCount} of the ${features.length} features have no geometry to draw.`);
  return { lines, points, areas, bounds: findBounds([...lines.flat(), ...points]), notices };
}
