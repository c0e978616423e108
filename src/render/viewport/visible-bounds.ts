import { wrapLongitude } from "../../crs/web-mercator.js";
import type { Bounds, Point } from "../../model/grid.js";
import type { ProjectedViewport } from "./projected-viewport.js";

/** The screen is sampled at this many steps across and down. */
const SCREEN_STEPS = 32;
/** The edges of the map are sampled at this many steps from pole to pole, and twice as many from west to east. */
const EDGE_STEPS = 180;
const HALF_TURN_DEGREES = 180 - 1e-7;

/** Returns the bounds of what a projected viewport shows, or undefined if that is none of the Earth. */
export function findProjectedBounds(viewport: ProjectedViewport): Bounds | undefined {
  const { size, projection, camera } = viewport;
  const listFractions = (steps: number): number[] => Array.from({ length: steps + 1 }, (_, step) => step / steps);
  const underScreen = listFractions(SCREEN_STEPS).flatMap((down) =>
    listFractions(SCREEN_STEPS).map((across) =>
      projection.inverse(viewport.fromScreen([across * size.width, down * size.height])),
    ),
  );
  // The furthest places are at the edges of the screen, or else at the poles or along the meridian where the map is cut.
  const onEdges = [-1, 1].flatMap((side) => [
    ...listFractions(EDGE_STEPS).map((up): Point => [projection.meridian + side * HALF_TURN_DEGREES, 180 * up - 90]),
    ...listFractions(2 * EDGE_STEPS).map((east): Point => [360 * east - 180, 90 * side]),
  ]);
  const isInView = (lonLat: Point): boolean => {
    const [x = -1, y = -1] = viewport.project({ lonLat }) ?? [];
    return x >= 0 && y >= 0 && x <= size.width && y <= size.height;
  };
  const places = [...underScreen.filter((place) => place !== null), ...onEdges.filter(isInView)];
  if (places.length === 0) return undefined;
  const middleLon = projection.isGlobal ? projection.meridian : camera.lon;
  const [lons, lats] = [
    places.map(([lon]) => middleLon + wrapLongitude(lon - middleLon)),
    places.map(([, lat]) => lat),
  ];
  const [west, east] = [Math.min(...lons), Math.max(...lons)];
  const [south, north] = [Math.min(...lats), Math.max(...lats)];
  if (east - west >= 358) return { west: -180, south, east: 180, north };
  return { west: wrapLongitude(west), south, east: wrapLongitude(west) + east - west, north };
}
