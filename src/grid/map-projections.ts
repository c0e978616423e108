import { DEGREES_PER_RADIAN } from "../crs/definition.js";
import type { Transformation } from "../crs/transformation.js";
import { wrapLongitude } from "../crs/web-mercator.js";
import type { Point } from "../model/grid.js";
import { isProjected, type ProjectedSurface, type Surface, splitSurface } from "./surfaces.js";

/**
 * The projection of a projected surface. `forward` goes from WGS 84 degrees to fractions of the surface's square, and
 * `inverse` goes back, or gives null off the map.
 */
export interface MapProjection extends Transformation {
  /** The central meridian. The map is cut open along the opposite one. */
  readonly meridian: number;
  /** Whether it is made to show the whole Earth. */
  readonly isGlobal: boolean;
  /** The side of its square, in lengths of the equator. Some projections need more room than one. */
  readonly side: number;
  /** If its parallels are straight and evenly divided, this returns the width of the map at a y, or 0 beyond a pole. */
  measureWidth?(y: number): number;
}

// The coefficients of Equal Earth (Šavrič, Patterson and Jenny 2018; EPSG method 1078).
const [A1, A2, A3, A4] = [1.340264, -0.081106, 0.000893, 0.003796];
const SIN_60 = Math.sqrt(3) / 2;
/** The length of Equal Earth's equator on the unit sphere. */
const EQUATOR_LENGTH = (2 * Math.PI) / (SIN_60 * A1);

const computeNorthing = (theta: number): number => theta * (A1 + A2 * theta ** 2 + theta ** 6 * (A3 + A4 * theta ** 2));
const computeSlope = (theta: number): number => A1 + 3 * A2 * theta ** 2 + theta ** 6 * (7 * A3 + 9 * A4 * theta ** 2);
/** Returns the length of a parallel as a fraction of the equator's. */
const computeWidth = (theta: number): number => (A1 * Math.cos(theta)) / computeSlope(theta);
/** Returns a latitude less its authalic latitude on WGS 84, in radians (Snyder 1987, equation 3-14). */
const computeAuthalicOffset = (phi: number): number =>
  2.2392096e-3 * Math.sin(2 * phi) - 2.13077e-6 * Math.sin(4 * phi) + 2.53e-9 * Math.sin(6 * phi);

/** A parallel of a projection that draws it as a straight line, with evenly spaced meridians. */
interface Parallel {
  readonly lat: number;
  /** Its height above the equator, and its length, as fractions of the equator's length. */
  readonly height: number;
  readonly width: number;
}

/** Finds the parallels of such a projection. `atHeight` gives none beyond a pole. */
interface Parallels {
  atLatitude(lat: number): Parallel;
  atHeight(height: number): Parallel | undefined;
}

/** This is the ellipsoidal form, as in EPSG:8857. */
const EQUAL_EARTH: Parallels = {
  atLatitude(lat) {
    const phi = lat / DEGREES_PER_RADIAN;
    const theta = Math.asin(SIN_60 * Math.sin(phi - computeAuthalicOffset(phi)));
    return { lat, height: computeNorthing(theta) / EQUATOR_LENGTH, width: computeWidth(theta) };
  },
  atHeight(height) {
    const northing = height * EQUATOR_LENGTH;
    if (Math.abs(northing) > computeNorthing(Math.PI / 3) + 1e-12) return undefined;
    let theta = northing / A1;
    for (let step = 0; step < 5; step++) theta -= (computeNorthing(theta) - northing) / computeSlope(theta);
    const authalic = Math.asin(Math.max(-1, Math.min(1, Math.sin(theta) / SIN_60)));
    let phi = authalic;
    for (let step = 0; step < 5; step++) phi = authalic + computeAuthalicOffset(phi);
    return { lat: phi * DEGREES_PER_RADIAN, height, width: computeWidth(theta) };
  },
};

const PLATE_CARREE: Parallels = {
  atLatitude: (lat) => ({ lat, height: lat / 360, width: 1 }),
  atHeight: (height) => (Math.abs(height) <= 1 / 4 ? { lat: height * 360, height, width: 1 } : undefined),
};

function createWorldProjection(parallels: Parallels, meridian: number): MapProjection {
  // A tile is projected row by row, so the last parallel is usually the next one too.
  let last: Parallel | undefined;
  const findParallel = (y: number): Parallel | undefined => {
    if (last?.height !== 0.5 - y) last = parallels.atHeight(0.5 - y);
    return last;
  };
  return {
    meridian,
    isGlobal: true,
    side: 1,
    forward([lon, lat]): Point {
      const { height, width } = parallels.atLatitude(lat);
      return [0.5 + (width * wrapLongitude(lon - meridian)) / 360, 0.5 - height];
    },
    inverse([x, y]) {
      const parallel = findParallel(y);
      if (!parallel || Math.abs(x - 0.5) > parallel.width / 2) return null;
      return [wrapLongitude(meridian + (360 * (x - 0.5)) / parallel.width), parallel.lat];
    },
    measureWidth: (y) => findParallel(y)?.width ?? 0,
  };
}

const projections = new Map<Surface, MapProjection>();

/** Returns a surface's projection. Those of EPSG codes are undefined until `loadMapProjection` has loaded them. */
export function findMapProjection(surface: Surface): MapProjection | undefined {
  if (isProjected(surface) && !projections.has(surface)) {
    const { name, meridian = 0 } = splitSurface(surface);
    const parallels = name === "lonlat" ? PLATE_CARREE : name === "equal-earth" && EQUAL_EARTH;
    if (parallels) projections.set(surface, createWorldProjection(parallels, meridian));
  }
  return projections.get(surface);
}

/** Loads a surface's projection into this thread. It throws for an EPSG code that cannot be a map of the Earth. */
export async function loadMapProjection(surface: ProjectedSurface): Promise<void> {
  if (findMapProjection(surface)) return;
  const { createEpsgProjection } = await import("./epsg-projection.js");
  projections.set(surface, await createEpsgProjection(surface));
}
