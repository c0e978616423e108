import { DEGREES_PER_RADIAN } from "../../crs/definition.js";
import { RasterLensError } from "../../model/error.js";
import type { Box, Mesh, Point } from "../../model/grid.js";
import { boundCells, boundCircle, createBoxSearch } from "./cell-boxes.js";
import {
  describeRing,
  findPixel,
  fromNestedIndex,
  fromRingIndex,
  type HealpixPixel,
  latToDepth,
  locateInPixel,
  toNestedIndex,
  toRingIndex,
} from "./healpix-pixels.js";

/** The parameters of a HEALPix grid. */
export interface HealpixLayout {
  /** The number of pixels along the side of a base pixel, which is 2 to the power of the refinement level. */
  readonly nside: number;
  readonly scheme: "nested" | "ring";
  /** The flattening of the ellipsoid on whose authalic sphere the grid lies, or 0 if it lies on a plain sphere. */
  readonly flattening: number;
}

/** The area of the WGS 84 ellipsoid, in square metres. */
const EARTH_AREA = 5.10065621724089e14;
/** No part of a pixel is further from its centre than this many degrees, divided by nside. */
const MAX_PIXEL_RADIUS = 63;
/** A pixel's corners, as fractions of its x and y. The first is repeated. */
const CORNERS = [0, 0, 1, 0, 1, 1, 0, 1, 0, 0];

/** Returns the authalic latitude for a geodetic one, by its series in the third flattening, to within 0.1 mm. */
function toAuthalic(lat: number, flattening: number): number {
  if (flattening === 0) return lat;
  const [n, twice] = [flattening / (2 - flattening), (2 * lat) / DEGREES_PER_RADIAN];
  const shift =
    n * (-4 / 3 + n * (-4 / 45 + (n * 88) / 315)) * Math.sin(twice) +
    n ** 2 * (34 / 45 + (n * 8) / 105) * Math.sin(2 * twice) -
    n ** 3 * (1532 / 2835) * Math.sin(3 * twice);
  return lat + shift * DEGREES_PER_RADIAN;
}

function toGeodetic(authalic: number, flattening: number): number {
  let lat = authalic;
  for (let step = 0; step < 5; step++) lat += authalic - toAuthalic(lat, flattening);
  return lat;
}

/** Returns the members of a mesh that follow from the pixel of each of its cells. */
function describePixels(
  { nside, flattening }: HealpixLayout,
  getPixel: (cell: number) => HealpixPixel,
): Pick<Mesh, "getBox" | "getArea" | "getOutlines"> {
  function locate(pixel: HealpixPixel, alongX: number, alongY: number): Point {
    const [lon, lat] = locateInPixel(nside, pixel, alongX, alongY);
    return [lon, toGeodetic(lat, flattening)];
  }
  return {
    getBox: (cell) => boundCircle(locate(getPixel(cell), 0.5, 0.5), MAX_PIXEL_RADIUS / nside),
    // The pixels have equal areas by design, and users expect the weighted mean to be the plain one.
    getArea: () => EARTH_AREA / (12 * nside ** 2),
    getOutlines(cell) {
      const pixel = getPixel(cell);
      const along = (at: number, fraction: number): number => CORNERS[at] + (CORNERS[at + 2] - CORNERS[at]) * fraction;
      return [
        {
          edgeCount: 4,
          locate: (edge, fraction) => locate(pixel, along(2 * edge, fraction), along(2 * edge + 1, fraction)),
        },
      ];
    },
  };
}

/** Yields the pixels whose centres are within a pixel's radius of a box. */
function* iteratePixelsNear({ nside, flattening }: HealpixLayout, box: Box): Generator<HealpixPixel> {
  const [west, south, east, north] = box;
  const radius = MAX_PIXEL_RADIUS / nside;
  const toRing = (lat: number): number => nside * latToDepth(toAuthalic(Math.max(-90, Math.min(90, lat)), flattening));
  const lastRing = Math.min(4 * nside - 1, toRing(south - radius));
  for (let ring = Math.max(1, Math.ceil(toRing(north + radius))); ring <= lastRing; ring++) {
    const { lat, count, offset } = describeRing(nside, ring);
    const margin = boundCircle([0, lat], radius)[2];
    const first = Math.ceil(((west - margin) * count) / 360 - offset);
    const last = Math.min(first + count - 1, ((east + margin) * count) / 360 - offset);
    for (let position = first; position <= last; position++)
      yield findPixel(nside, (360 * (position + offset)) / count, lat);
  }
}

/** Returns the mesh of a whole HEALPix sphere, whose cells are in the order of their indices. */
export function createHealpixMesh(layout: HealpixLayout): Mesh {
  const { nside, scheme, flattening } = layout;
  const [toIndex, fromIndex] = scheme === "ring" ? [toRingIndex, fromRingIndex] : [toNestedIndex, fromNestedIndex];
  return {
    ...describePixels(layout, (cell) => fromIndex(nside, BigInt(cell))),
    size: 12 * nside ** 2,
    box: [-180, -90, 180, 90],
    findCell: (lon, lat) => toIndex(nside, findPixel(nside, lon, toAuthalic(lat, flattening))),
    *findCellsNear(box) {
      for (const pixel of iteratePixelsNear(layout, box)) yield toIndex(nside, pixel);
    },
  };
}

/** Returns the mesh of some pixels of a HEALPix sphere, which may be in any order. */
export function createHealpixSubsetMesh(layout: HealpixLayout, indices: BigInt64Array): Mesh {
  const { nside, scheme, flattening } = layout;
  const size = indices.length;
  const pixelCount = 12n * BigInt(nside) ** 2n;
  const pixels = new Uint32Array(3 * size);
  // This is a hash table with linear probing. A Map would take many times the memory, and holds only 2²⁴ keys.
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * size))).fill(-1);

  /** Returns the slot that holds a pixel's cell, or else the empty one in which it belongs. */
  function findSlot([face, x, y]: HealpixPixel): number {
    const hash = Math.imul(Math.imul(x, 0x9e3779b1) ^ (y + (face << 28)), 0x85ebca6b);
    for (let slot = hash >>> Math.clz32(slots.length - 1); ; slot = (slot + 1) % slots.length) {
      const at = 3 * slots[slot];
      if (at < 0 || (pixels[at] === face && pixels[at + 1] === x && pixels[at + 2] === y)) return slot;
    }
  }

  for (let cell = 0; cell < size; cell++) {
    const index = indices[cell];
    if (index < 0n || index >= pixelCount)
      throw new RasterLensError("corrupt", `There is no cell ${index} in a HEALPix grid whose nside is ${nside}.`);
    const pixel = (scheme === "ring" ? fromRingIndex : fromNestedIndex)(nside, index);
    const slot = findSlot(pixel);
    if (slots[slot] >= 0) throw new RasterLensError("corrupt", `The HEALPix cell ${index} is listed twice.`);
    slots[slot] = cell;
    pixels.set(pixel, 3 * cell);
  }

  const cells = describePixels(layout, (cell) => [pixels[3 * cell], pixels[3 * cell + 1], pixels[3 * cell + 2]]);
  return {
    ...cells,
    size,
    box: boundCells(size, cells.getBox),
    findCell: (lon, lat) => slots[findSlot(findPixel(nside, lon, toAuthalic(lat, flattening)))],
    findCellsNear: createBoxSearch(size, cells.getBox),
  };
}
