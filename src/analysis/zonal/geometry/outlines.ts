import type { Crs } from "../../../crs/crs.js";
import { RasterLensError } from "../../../model/error.js";
import type { Point } from "../../../model/grid.js";
import { MAX_NESTING } from "../../../model/limits.js";
import { asList, asObject } from "../../../model/text/json.js";
import { unwrapLongitude, unwrapRing } from "./antimeridian.js";
import { checkDegrees, readFeatures } from "./geojson.js";

/** An edge in a projection is curved in degrees, so it is split into parts of about this length. */
const PROJECTED_STEP_DEGREES = 0.1;
const MAX_STEPS_PER_EDGE = 64;

/** The geometries of a GeoJSON file as lines and points to draw, in WGS 84. */
export interface OutlineSet {
  /** The lines and the rings. Longitudes run on past 180° where one crosses the antimeridian. */
  readonly lines: Point[][];
  readonly points: Point[];
  readonly notices: string[];
}

type PartKind = "point" | "line" | "ring";

/** For each type of geometry, what its parts are, and within how many arrays they lie (RFC 7946, section 3.1). */
const GEOMETRY_TYPES = new Map<unknown, [kind: PartKind, depth: number]>([
  ["point", ["point", 0]],
  ["multipoint", ["point", 1]],
  ["linestring", ["line", 0]],
  ["multilinestring", ["line", 1]],
  ["polygon", ["ring", 1]],
  ["multipolygon", ["ring", 2]],
]);

function parsePosition(position: unknown, subject: string): Point {
  if (Array.isArray(position) && Number.isFinite(position[0]) && Number.isFinite(position[1]))
    return [position[0], position[1]];
  const excerpt = JSON.stringify(position)?.slice(0, 60);
  throw new RasterLensError("bad-geojson", `${subject} has ${excerpt} where two numbers should be.`);
}

/** Returns the points, lines and rings of a geometry, including those within a GeometryCollection. */
function listParts(geometry: unknown, subject: string, nesting = 0): { kind: PartKind; corners: Point[] }[] {
  const { type, coordinates, geometries } = asObject(geometry);
  const [kind, depth = 0] = GEOMETRY_TYPES.get(String(type).toLowerCase()) ?? [];
  if (!kind)
    return nesting < MAX_NESTING ? asList(geometries).flatMap((part) => listParts(part, subject, nesting + 1)) : [];
  // An empty array is an empty geometry, as GDAL writes it.
  const parts = [coordinates].flat(depth).filter((part) => !Array.isArray(part) || part.length > 0);
  return parts.map((part) => {
    const positions = kind !== "point" && Array.isArray(part) ? part : [part];
    return { kind, corners: positions.map((position) => parsePosition(position, subject)) };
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
  if (kind === "ring") return unwrapRing(line.slice(0, -1), false).wideEdge === "crosses-antimeridian";
  return spans.some((span) => span > 180 && span < 360);
}

function unprojectLine(line: readonly Point[], crs: Crs, subject: string): Point[] {
  const unproject = (point: Point): Point => {
    const lonLat = crs.inverse(point);
    if (lonLat) return lonLat;
    throw new RasterLensError("bad-geojson", `${subject} lies outside ${crs.name}, which the file names as its "crs".`);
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

/** Reads the geometries of a GeoJSON file. Returns undefined for STAC items, which are a catalog and not outlines. */
export async function readOutlines(bytes: Uint8Array): Promise<OutlineSet | undefined> {
  const { features, crs } = await readFeatures(bytes, "outlines");
  if (features.some(({ stac_version, assets }) => stac_version && assets)) return undefined;
  const outlines: OutlineSet = { lines: [], points: [], notices: [] };
  let emptyCount = 0;
  for (const [index, { geometry }] of features.entries()) {
    const subject = `Feature ${index + 1}`;
    const parts = listParts(geometry, subject);
    if (parts.length === 0) emptyCount++;
    for (const { kind, corners } of parts) {
      if (!crs || crs.unit === "°") checkDegrees(corners, subject);
      const isOpenRing = kind === "ring" && String(corners[0]) !== String(corners.at(-1));
      const given = isOpenRing ? [...corners, corners[0]] : corners;
      const line = crs
        ? unprojectLine(given, crs, subject)
        : crossesAntimeridian(given, kind)
          ? unwrapLine(given)
          : given;
      if (line.length > 1) outlines.lines.push(line);
      else outlines.points.push(line[0]);
    }
  }
  if (emptyCount === features.length) throw new RasterLensError("bad-geojson", "The file has no geometry to draw.");
  if (emptyCount > 0)
    outlines.notices.push(`${emptyCount} of the ${features.length} features have no geometry to draw.`);
  return outlines;
}
