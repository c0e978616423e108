// Takes lines and polygons to a projected surface. They are cut where they cross the edge of the map, which is the
// meridian opposite the central one, and broken wherever else the projection fails or jumps.

import type { MapProjection } from "../../grid/map-projections.js";
import type { Atlas, Polyline } from "./atlas.js";
import { createFlatShape, type FlatShape, type Outlines, unwrapLine, unwrapPolygon } from "./flat-outlines.js";

const MAX_STEP_DEGREES = 0.5;
/** The outlines are shown only from far enough out for longer steps, which makes them quicker to project. */
const ATLAS_STEP_DEGREES = 2;
/** Lines stop this short of the edge, so that rounding cannot take them to the other side of the map. */
const HALF_TURN_DEGREES = 180 - 1e-7;
/** A step that is longer than this fraction of the square is a jump in the projection. */
const MAX_STEP_FRACTION = 0.05;
/** A ring that has been turned inside out covers more than this fraction of the square. */
const MIN_INVERTED_AREA = 0.05;
const ANTARCTIC_LATITUDE = -60;

/** Adds points along a line, so that it curves correctly in any projection. */
export function densify(line: Polyline, maxStep = MAX_STEP_DEGREES): Polyline {
  const dense: Polyline = [];
  for (let at = 0; at < line.length; at++) {
    const from = line[at];
    const to = line[at + 1] ?? from;
    const east = to[0] - from[0];
    const north = to[1] - from[1];
    const steps = Math.ceil(Math.min(720, Math.sqrt(east * east + north * north)) / maxStep);
    dense.push(from);
    for (let step = 1; step < steps; step++)
      dense.push([from[0] + (east * step) / steps, from[1] + (north * step) / steps]);
  }
  return dense;
}

/**
 * Returns the parts of a line in each turn of longitude that it reaches, moved onto the map. A ring has one part in each
 * turn, which runs along the edge wherever the ring is beyond it.
 */
function cutAtEdges(line: Polyline, meridian: number, isRing: boolean): Polyline[] {
  if (line.every((point) => Math.abs(point[0] - meridian) < HALF_TURN_DEGREES)) return [line];
  const turns = new Set(line.map(([lon]) => Math.round((lon - meridian) / 360)));
  return [...turns].flatMap((turn) => {
    const [west, east] = [-1, 1].map((side) => meridian + 360 * turn + side * HALF_TURN_DEGREES);
    const clampLon = (lon: number): number => Math.max(west, Math.min(east, lon));
    const parts: Polyline[] = [[]];
    for (let at = 0; at < line.length; at++) {
      const point = line[at];
      const last = line[at - 1] ?? point;
      const isInside = clampLon(point[0]) === point[0];
      const wasInside = clampLon(last[0]) === last[0];
      const part = parts[parts.length - 1];
      if (isInside !== wasInside) {
        const edge = clampLon(isInside ? last[0] : point[0]);
        part.push([edge, last[1] + ((point[1] - last[1]) * (edge - last[0])) / (point[0] - last[0])]);
      }
      if (isInside || isRing) part.push([clampLon(point[0]), point[1]]);
      else if (wasInside) parts.push([]);
    }
    return parts.filter((part) => part.length > 1);
  });
}

const isOnSquare = ([x, y]: readonly number[]): boolean => x >= 0 && x <= 1 && y >= 0 && y <= 1;

function measureSignedArea(ring: Polyline): number {
  const terms = ring.map(([x, y], at) => x * ring[(at + 1) % ring.length][1] - y * ring[(at + 1) % ring.length][0]);
  return terms.reduce((sum, term) => sum + term, 0) / 2;
}

/** Projects a line, and returns its unbroken pieces. */
function projectPieces(line: Polyline, projection: MapProjection): Polyline[] {
  const pieces: Polyline[] = [[]];
  for (const place of line) {
    const point = projection.forward([place[0], place[1]]);
    const last = pieces[pieces.length - 1].at(-1);
    const isJump = point && last && Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) > MAX_STEP_FRACTION;
    if (!point || (isJump && [point, last].some(isOnSquare))) pieces.push([]);
    if (point) pieces[pieces.length - 1].push([point[0], point[1]]);
  }
  return pieces;
}

/** Projects lines whose longitudes run on past ±180 where they cross the antimeridian. */
export function projectLines(lines: readonly Polyline[], projection: MapProjection, maxStep?: number): FlatShape[] {
  return lines
    .flatMap((line) => cutAtEdges(densify(line, maxStep), projection.meridian, false))
    .flatMap((line) => projectPieces(line, projection))
    .filter((piece) => piece.length > 1 && piece.some(isOnSquare))
    .map((piece) => createFlatShape([piece]));
}

/** Projects rings to be filled by the even-odd rule. Returns undefined if the projection breaks one that it shows. */
export function projectRings(
  rings: readonly Polyline[],
  projection: MapProjection,
  maxStep?: number,
): FlatShape[] | undefined {
  const shapes: FlatShape[] = [];
  for (const ring of rings.flatMap((one) => cutAtEdges(densify(one, maxStep), projection.meridian, true))) {
    const pieces = projectPieces(ring, projection);
    if (!pieces.some((piece) => piece.some(isOnSquare))) continue;
    // A ring round a place that projects to infinity is turned inside out, and would fill all the rest of the map.
    // The square's y runs down, so the two areas otherwise differ in sign.
    const area = projection.isGlobal ? 0 : measureSignedArea(pieces[0]);
    if (pieces.length > 1 || (Math.abs(area) > MIN_INVERTED_AREA && area * measureSignedArea(ring) > 0))
      return undefined;
    shapes.push(createFlatShape(pieces));
  }
  return shapes;
}

/** Projects an atlas. The land is left out in a projection that cannot fill all of it. */
export function projectOutlines({ land, coasts, borders }: Atlas, projection: MapProjection): Outlines<FlatShape[]> {
  const [west, east] = [-1, 1].map((side) => projection.meridian + side * HALF_TURN_DEGREES);
  const corners = [west, east, east, west, west].map((lon, at) => [lon, at === 2 || at === 3 ? -90 : 90]);
  const [coastShapes, borderShapes] = [coasts, borders].map((lines) =>
    projectLines(
      lines.map((line) => unwrapLine(line)),
      projection,
      ATLAS_STEP_DEGREES,
    ),
  );
  // A map of the north may break Antarctica, far out of sight, and can still fill the rest.
  const rings = land.flatMap(unwrapPolygon);
  const [rest, antarctic] = [false, true].map((isSouth) =>
    projectRings(
      rings.filter(([[, lat]]) => lat < ANTARCTIC_LATITUDE === isSouth),
      projection,
      ATLAS_STEP_DEGREES,
    ),
  );
  return {
    land: rest ? [...rest, ...(antarctic ?? [])] : [],
    coasts: coastShapes,
    borders: borderShapes,
    sea: projection.isGlobal ? projectRings([corners], projection) : undefined,
  };
}
