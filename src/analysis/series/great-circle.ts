import { geoDistance, geoInterpolate } from "d3-geo";
import { RasterLensError } from "../../model/error.js";
import { EARTH_RADIUS, type Point } from "../../model/grid.js";

/** A place on a line, and how far along the line it is. */
export interface LinePoint {
  readonly lonLat: Point;
  /** The distance from the line's start in metres, on a sphere of the Earth's mean radius. */
  readonly distance: number;
}

/** Two places closer than this many radians, or 6 mm, are the same. */
const SAME_PLACE = 1e-9;
/** Two places this close to being opposite have no one shortest way between them. */
const OPPOSITE = 1e-6;

/**
 * Returns about `count` points along the great circles from each vertex to the next. Every vertex is one of them, and
 * the others are evenly spaced between the vertices. Throws if the line has no length, or joins opposite places.
 */
export function sampleGreatCircles(vertices: readonly Point[], count: number): LinePoint[] {
  const legs = vertices
    .slice(1)
    .map(([lon, lat], at) => {
      const ends: [[number, number], [number, number]] = [[...vertices[at]], [lon, lat]];
      return { end: ends[1], angle: geoDistance(...ends), interpolate: geoInterpolate(...ends) };
    })
    .filter(({ angle }) => angle > SAME_PLACE);
  if (legs.length === 0) throw new RasterLensError("bad-selection", "A line needs two different points.");
  if (legs.some(({ angle }) => angle > Math.PI - OPPOSITE)) {
    const problem = "Two points of the line are on opposite sides of the Earth, so no one great circle joins them.";
    throw new RasterLensError("bad-selection", `${problem} Add a point between them.`);
  }
  const totalAngle = legs.reduce((total, { angle }) => total + angle, 0);
  const points: LinePoint[] = [{ lonLat: vertices[0], distance: 0 }];
  for (const { end, angle, interpolate } of legs) {
    const start = points[points.length - 1].distance;
    const steps = Math.max(1, Math.round(((count - 1) * angle) / totalAngle));
    for (let step = 1; step <= steps; step++) {
      // Rounding removes the noise of the trigonometry, which would make a line along a cell's edge jump across it.
      const [lon, lat] = interpolate(step / steps).map((degrees) => Number(degrees.toFixed(9)) + 0);
      points.push({
        lonLat: step === steps ? end : [lon, lat],
        distance: start + (EARTH_RADIUS * angle * step) / steps,
      });
    }
  }
  return points;
}
