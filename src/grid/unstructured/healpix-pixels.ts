// The geometry and the numbering of HEALPix (Górski and others, 2005, "HEALPix: a framework for high-resolution
// discretization and fast analysis of data distributed on the sphere", sections 4 and 5). Indices are decoded as
// BigInts, because those of the finest levels take 62 bits.

import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import type { Point } from "../../model/grid.js";
import { measureEastward } from "./cell-boxes.js";

/**
 * A pixel, as one of the twelve base pixels and a position in it. From the base pixel's southern corner, x counts to the
 * north-east and y to the north-west, each from 0 to nside - 1.
 */
export type HealpixPixel = readonly [face: number, x: number, y: number];

/** A ring of pixel centres, which all have one latitude. */
interface PixelRing {
  readonly lat: number;
  readonly count: number;
  /** The longitude of the first centre, as a fraction of the step between centres. */
  readonly offset: number;
}

// Latitude is measured here as a depth below the North Pole, in which the rings are 1 / nside apart. The polar caps end
// at the depths 1 and 3, and the South Pole is at 4.

function depthToLat(depth: number): number {
  if (depth > 2) return -depthToLat(4 - depth);
  return depth < 1
    ? 90 - 2 * Math.asin(depth / Math.sqrt(6)) * DEGREES_PER_RADIAN
    : Math.asin(((2 - depth) * 2) / 3) * DEGREES_PER_RADIAN;
}

/** Returns how many times nside rings lie between the North Pole and a latitude. */
export function latToDepth(lat: number): number {
  if (lat < 0) return 4 - latToDepth(-lat);
  const sine = Math.sin(lat / DEGREES_PER_RADIAN);
  return sine > 2 / 3 ? Math.sqrt(6) * Math.sin((90 - lat) / 2 / DEGREES_PER_RADIAN) : 2 - 1.5 * sine;
}

/** Returns the longitude of a base pixel's centre, in eighths of a turn. */
const getFaceEighths = (face: number): number => 2 * (face % 4) + (face >> 2 === 1 ? 0 : 1);
/** Returns the depth of a base pixel's southern corner. */
const getFaceDepth = (face: number): number => 2 + (face >> 2);

/** Returns the pixel that holds a place on the sphere. */
export function findPixel(nside: number, lon: number, lat: number): HealpixPixel {
  const quarters = (measureEastward(lon, 0) / 90) % 4;
  const fromPole = latToDepth(Math.abs(lat));
  if (fromPole < 1) {
    const quarter = Math.floor(quarters);
    const fromWest = Math.floor(nside * fromPole * (quarters - quarter));
    const fromEast = Math.floor(nside * fromPole * (1 - quarters + quarter));
    return lat > 0 ? [quarter, nside - 1 - fromEast, nside - 1 - fromWest] : [quarter + 8, fromWest, fromEast];
  }
  // Near the equator, the pixels' edges are two families of straight lines in longitude and the sine of latitude.
  const [middle, rise] = [nside * (0.5 + quarters), (nside * Math.sign(lat) * (2 - fromPole)) / 2];
  const [ascending, descending] = [Math.floor(middle - rise), Math.floor(middle + rise)];
  const [a, b] = [Math.floor(ascending / nside), Math.floor(descending / nside)];
  const face = a === b ? 4 + (a % 4) : a < b ? a % 4 : 8 + (b % 4);
  return [face, descending % nside, nside - 1 - (ascending % nside)];
}

/** Returns the place at fractions of a pixel's x and y. Its centre is at 0.5 and 0.5. */
export function locateInPixel(nside: number, [face, x, y]: HealpixPixel, alongX: number, alongY: number): Point {
  const [u, v] = [(x + alongX) / nside, (y + alongY) / nside];
  const depth = getFaceDepth(face) - u - v;
  const width = Math.min(1, depth, 4 - depth);
  return [45 * (getFaceEighths(face) + (width > 0 ? (u - v) / width : 0)), depthToLat(depth)];
}

/** Describes a ring. They are numbered from 1 in the north to 4 × nside - 1 in the south. */
export function describeRing(nside: number, ring: number): PixelRing {
  const perQuarter = Math.min(nside, ring, 4 * nside - ring);
  const startsAtMeridian = perQuarter === nside && (ring - nside) % 2 === 1;
  return { lat: depthToLat(ring / nside), count: 4 * perQuarter, offset: startsAtMeridian ? 0 : 0.5 };
}

/** Returns a pixel's index in the ring scheme. It is exact up to level 24. */
export function toRingIndex(nside: number, [face, x, y]: HealpixPixel): number {
  const ring = getFaceDepth(face) * nside - x - y - 1;
  const perQuarter = Math.min(nside, ring, 4 * nside - ring);
  const position = Math.floor((getFaceEighths(face) * perQuarter + x - y) / 2);
  const inRing = position < 0 ? position + 4 * perQuarter : position;
  if (ring < nside) return 2 * ring * (ring - 1) + inRing;
  if (ring > 3 * nside) return 12 * nside ** 2 - 2 * perQuarter * (perQuarter + 1) + inRing;
  return 2 * nside * (nside - 1) + 4 * nside * (ring - nside) + inRing;
}

/** Returns the ring, counted from the pole, of the pixel at an index in a polar cap, and the pixel's position in it. */
function splitCapIndex(index: bigint): Point {
  // The square root of a double is only an estimate, and may be one too large.
  let ring = BigInt(Math.floor((1 + Math.sqrt(1 + 2 * Number(index))) / 2)) + 1n;
  while (2n * ring * (ring - 1n) > index) ring--;
  return [Number(ring), Number(index - 2n * ring * (ring - 1n))];
}

/** Returns the pixel at an index of the ring scheme. */
export function fromRingIndex(nside: number, index: bigint): HealpixPixel {
  const n = BigInt(nside);
  const [capSize, fromEnd] = [2n * n * (n - 1n), 12n * n * n - 1n - index];
  let [ring, position] = [nside + Number((index - capSize) / (4n * n)), Number((index - capSize) % (4n * n))];
  if (index < capSize) [ring, position] = splitCapIndex(index);
  else if (fromEnd < capSize) {
    const [fromPole, fromLast] = splitCapIndex(fromEnd);
    [ring, position] = [4 * nside - fromPole, 4 * fromPole - 1 - fromLast];
  }
  const { lat, count, offset } = describeRing(nside, ring);
  return findPixel(nside, (360 * (position + offset)) / count, lat);
}

/** Moves the lowest 16 bits of a number to the even positions of 32. */
function spreadBits(value: number): number {
  let bits = value & 0xffff;
  bits = (bits | (bits << 8)) & 0x00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x33333333;
  return (bits | (bits << 1)) & 0x55555555;
}

/** The inverse of `spreadBits`. */
function gatherBits(value: number): number {
  let bits = value & 0x55555555;
  bits = (bits | (bits >> 1)) & 0x33333333;
  bits = (bits | (bits >> 2)) & 0x0f0f0f0f;
  bits = (bits | (bits >> 4)) & 0x00ff00ff;
  return (bits | (bits >> 8)) & 0xffff;
}

/** Returns a pixel's index in the nested scheme, in which the bits of x and y alternate. It is exact up to level 24. */
export function toNestedIndex(nside: number, [face, x, y]: HealpixPixel): number {
  const high = spreadBits(x >>> 16) + 2 * spreadBits(y >>> 16);
  return face * nside ** 2 + high * 2 ** 32 + spreadBits(x) + 2 * spreadBits(y);
}

/** Returns the pixel at an index of the nested scheme. */
export function fromNestedIndex(nside: number, index: bigint): HealpixPixel {
  const perFace = BigInt(nside) ** 2n;
  const inFace = index % perFace;
  const [high, low] = [Number(inFace >> 32n), Number(inFace & 0xffffffffn)];
  return [
    Number(index / perFace),
    gatherBits(high) * 2 ** 16 + gatherBits(low),
    gatherBits(high >>> 1) * 2 ** 16 + gatherBits(low >>> 1),
  ];
}
