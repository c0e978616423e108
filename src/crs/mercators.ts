// Transverse Mercator, which includes UTM, and Mercator on a sphere. Most projected rasters are in one of these two, and
// having them here spares their first view the 33 KB of proj4.

import { DEGREES_PER_RADIAN } from "./definition.js";
import type { ProjOptions } from "./proj-options.js";
import type { Transformation } from "./transformation.js";
import { wrapLongitude } from "./web-mercator.js";

/**
 * Krüger's series from the conformal sphere to the plane and back (Karney 2011, "Transverse Mercator with an accuracy of
 * a few nanometers", equations 35 and 36). Each row is a polynomial in the third flattening, from its first power up.
 */
const TO_PLANE = [
  [1 / 2, -2 / 3, 5 / 16, 41 / 180, -127 / 288, 7891 / 37800],
  [0, 13 / 48, -3 / 5, 557 / 1440, 281 / 630, -1983433 / 1935360],
  [0, 0, 61 / 240, -103 / 140, 15061 / 26880, 167603 / 181440],
  [0, 0, 0, 49561 / 161280, -179 / 168, 6601661 / 7257600],
  [0, 0, 0, 0, 34729 / 80640, -3418889 / 1995840],
  [0, 0, 0, 0, 0, 212378941 / 319334400],
];
const TO_SPHERE = [
  [-1 / 2, 2 / 3, -37 / 96, 1 / 360, 81 / 512, -96199 / 604800],
  [0, -1 / 48, -1 / 15, 437 / 1440, -46 / 105, 1118711 / 3870720],
  [0, 0, -17 / 480, 37 / 840, 209 / 4480, -5569 / 90720],
  [0, 0, 0, -4397 / 161280, 11 / 504, 830251 / 7257600],
  [0, 0, 0, 0, -4583 / 161280, 108847 / 3991680],
  [0, 0, 0, 0, 0, -20648693 / 638668800],
];
/** PROJ projects nothing that is further from the central meridian than this, in radii. */
const MAX_EASTING = 2.623395162778;
const MAX_ITERATIONS = 30;

/** Returns z + Σ cⱼ sin 2jz for the complex number z = north + i east, by Clenshaw's recurrence. */
function addSineSeries(coefficients: readonly number[], north: number, east: number): [north: number, east: number] {
  const [sin, cos, sinh, cosh] = [Math.sin(2 * north), Math.cos(2 * north), Math.sinh(2 * east), Math.cosh(2 * east)];
  const [factorRe, factorIm] = [2 * cos * cosh, -2 * sin * sinh];
  let [re, im, lastRe, lastIm] = [0, 0, 0, 0];
  for (let term = coefficients.length - 1; term >= 0; term--) {
    const nextRe = coefficients[term] + factorRe * re - factorIm * im - lastRe;
    const nextIm = factorRe * im + factorIm * re - lastIm;
    lastRe = re;
    lastIm = im;
    re = nextRe;
    im = nextIm;
  }
  return [north + re * sin * cosh - im * cos * sinh, east + re * cos * sinh + im * sin * cosh];
}

/** Rounding must not carry the edge of the map round to its other edge. */
const wrapOutsideMap = (lon: number): number => (Math.abs(lon) < 180 + 1e-9 ? lon : wrapLongitude(lon));

function createTransverseMercator(a: number, b: number, lon0: number, lat0: number, scale: number): Transformation {
  const n = (a - b) / (a + b);
  const eccentricity = Math.sqrt(1 - (b / a) ** 2);
  const radius = ((scale * a) / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64 + n ** 6 / 256);
  const [toPlane, toSphere] = [TO_PLANE, TO_SPHERE].map((rows) =>
    rows.map((row) => row.reduceRight((sum, coefficient) => n * (sum + coefficient), 0)),
  );
  /** What the ellipsoid takes off the sphere's isometric latitude, at a latitude with this sine. */
  const flatten = (sinLat: number): number => eccentricity * Math.atanh(eccentricity * sinLat);

  function project(lon: number, lat: number): [north: number, east: number] {
    const [lambda, phi] = [(lon - lon0) / DEGREES_PER_RADIAN, lat / DEGREES_PER_RADIAN];
    const tanConformal = Math.sinh(Math.asinh(Math.tan(phi)) - flatten(Math.sin(phi)));
    const east = Math.asinh(Math.sin(lambda) / Math.hypot(tanConformal, Math.cos(lambda)));
    return addSineSeries(toPlane, Math.atan2(tanConformal, Math.cos(lambda)), east);
  }

  const [originNorth] = project(lon0, lat0);
  return {
    forward([lon, lat]) {
      const [north, east] = project(lon, lat);
      return Math.abs(east) <= MAX_EASTING && Math.abs(lat) <= 90
        ? [radius * east, radius * (north - originNorth)]
        : null;
    },
    inverse([x, y]) {
      if (!(Math.abs(x / radius) <= MAX_EASTING && Number.isFinite(y))) return null;
      const [north, east] = addSineSeries(toSphere, y / radius + originNorth, x / radius);
      const conformal = Math.asinh(Math.sin(north) / Math.hypot(Math.sinh(east), Math.cos(north)));
      let isometric = conformal;
      for (let count = 0, change = 1; count < MAX_ITERATIONS && Math.abs(change) > 1e-14; count++) {
        change = conformal + flatten(Math.tanh(isometric)) - isometric;
        isometric += change;
      }
      const lon = lon0 + Math.atan2(Math.sinh(east), Math.cos(north)) * DEGREES_PER_RADIAN;
      return [wrapOutsideMap(lon), Math.atan(Math.sinh(isometric)) * DEGREES_PER_RADIAN];
    },
  };
}

function createSphericalMercator(radius: number): Transformation {
  const metresPerDegree = radius / DEGREES_PER_RADIAN;
  return {
    forward: ([lon, lat]) =>
      Math.abs(lat) < 90 && Number.isFinite(lon)
        ? [lon * metresPerDegree, radius * Math.asinh(Math.tan(lat / DEGREES_PER_RADIAN))]
        : null,
    inverse: ([x, y]) =>
      Number.isFinite(x + y)
        ? [wrapOutsideMap(x / metresPerDegree), Math.atan(Math.sinh(y / radius)) * DEGREES_PER_RADIAN]
        : null,
  };
}

/** Returns the projection for some PROJ options and an ellipsoid's semi-axes, if it is one of ours with no further option. */
export function createMercator({ proj, ...options }: ProjOptions, a: number, b: number): Transformation | undefined {
  const { lon_0 = 0, lat_0 = 0, k = 1, k_0 = k, ...others } = options;
  if (proj === "merc" && a === b && Object.keys(options).length === 0) return createSphericalMercator(a);
  const numbers = [lon_0, lat_0, k_0].map(Number) as [number, number, number];
  const isPlain = proj === "tmerc" && Object.keys(others).length === 0 && numbers.every(Number.isFinite) && b <= a;
  return isPlain ? createTransverseMercator(a, b, ...numbers) : undefined;
}
