// Finds the fraction of each cell of a mesh that a zone covers. Most cells are settled by their boxes. For one that an
// edge of the zone passes, the zone is clipped to the cell's outline, in longitude and latitude.

import { DEGREES_PER_RADIAN } from "../../../crs/definition.js";
import type { Box, CellOutline, Mesh, Point } from "../../../model/grid.js";
import { limitError, MAX_COORDINATE_VALUES } from "../../../model/limits.js";
import { closeLine, unwrapLongitude } from "../geometry/antimeridian.js";
import type { Zone, ZoneCollection } from "../geometry/geojson.js";
import { clipRings, type FlatRing, findUniformWinding, getRingBox } from "../geometry/rings.js";
import type { CoveredPatch } from "./rasterize-zones.js";

/** A curved edge is cut into straight ones that depart from it by no more than this fraction of its length. */
const EDGE_TOLERANCE = 2e-5;
const MAX_EDGE_SPLITS = 14;
/** A fraction that is this close to 0 or to 1 is an error of rounding, unless the zone itself is as small. */
const SLIVER_FRACTION = 1e-7;
/** The caller may pause after this many cells. */
const CELLS_PER_BATCH = 4096;

/** A square of a quadtree, with what lies of a zone in it and within half of its side round it. */
interface ZoneSquare {
  readonly rings: readonly FlatRing[];
  /** The zone's winding number, if that is the same throughout. */
  readonly winding?: number;
  readonly quarters: (ZoneSquare | undefined)[];
}

/**
 * Returns a function that gives a small part of a zone that is all of it within a box. The squares overlap, so that a
 * box is always within one that is not much larger. They are clipped when they are first needed.
 */
function createZoneQuadtree(zoneRings: readonly FlatRing[]): (box: Box) => ZoneSquare {
  const root: ZoneSquare = { rings: clipRings(zoneRings, [-361, -91, 361, 91], 360), quarters: [] };
  return ([west, south, east, north]) => {
    const [x, y, size] = [(west + east) / 2, (south + north) / 2, Math.max(east - west, north - south, 1e-9)];
    let square = root;
    for (let side = 180, left = -180, bottom = -180; side >= size && square.winding === undefined; side /= 2) {
      const [isRight, isTop] = [Number(x >= left + side), Number(y >= bottom + side)];
      left += isRight * side;
      bottom += isTop * side;
      let quarter = square.quarters[isRight + 2 * isTop];
      if (!quarter) {
        const padded: Box = [left - side / 2, bottom - side / 2, left + 1.5 * side, bottom + 1.5 * side];
        const rings = clipRings(square.rings, padded);
        quarter = { rings, winding: findUniformWinding(rings, padded), quarters: [] };
        square.quarters[isRight + 2 * isTop] = quarter;
      }
      square = quarter;
    }
    return square;
  };
}

/** Returns an outline as a ring of straight edges in longitude and latitude. One round a pole is closed along it. */
function traceOutline({ edgeCount, locate }: CellOutline): FlatRing {
  if (edgeCount < 3) return [];
  const line = [locate(0, 0)];
  const append = ([lon, lat]: Point): number => line.push([unwrapLongitude(lon, line[line.length - 1][0]), lat]);
  const measure = ([lon, lat]: Point, [otherLon, otherLat]: Point): number =>
    Math.hypot((unwrapLongitude(lon, otherLon) - otherLon) * Math.cos(lat / DEGREES_PER_RADIAN), lat - otherLat);
  for (let edge = 0; edge < edgeCount; edge++) {
    const length = measure(locate(edge, 0.5), locate(edge, 0)) * 2;
    const trace = (from: number, to: number, depth: number): void => {
      const [start, middle, end] = [line[line.length - 1], locate(edge, (from + to) / 2), locate(edge, to)];
      const straight: Point = [(start[0] + unwrapLongitude(end[0], start[0])) / 2, (start[1] + end[1]) / 2];
      // An edge across the equator bends like an S, whose middle is on the straight line.
      const isStraight = measure(middle, straight) <= EDGE_TOLERANCE * length + 1e-12 && measure(start, end) < 2;
      if (isStraight || depth === MAX_EDGE_SPLITS) append(end);
      else {
        trace(from, (from + to) / 2, depth + 1);
        trace((from + to) / 2, to, depth + 1);
      }
    };
    trace(0, 1, 0);
  }
  append(line[0]);
  return closeLine(line);
}

/** Returns the signed area of a ring on the unit sphere, times 180 / π. It is positive if the ring is anticlockwise. */
function measureArea(ring: FlatRing): number {
  // The area lies between each edge and the parallel of the first corner, so that a small ring keeps its precision.
  const firstSine = Math.sin(ring[1] / DEGREES_PER_RADIAN);
  let area = 0;
  for (let i = 0, previous = ring.length - 2; i < ring.length; previous = i, i += 2) {
    const half = (ring[i + 1] - ring[previous + 1]) / 2 / DEGREES_PER_RADIAN;
    const meanSine = Math.sin(ring[i + 1] / DEGREES_PER_RADIAN - half) * (Math.sin(half) / half || 1);
    area -= (ring[i] - ring[previous]) * (meanSine - firstSine);
  }
  return area;
}

/**
 * Returns the signed area that a zone shares with a ring of any shape. The ring is the signed sum of the trapezoids
 * under its edges. Each of those is sheared into a box, to which the zone can be clipped.
 */
function measureOverlap(zoneRings: readonly FlatRing[], ring: FlatRing): number {
  const box = getRingBox(ring);
  const inBox = clipRings(zoneRings, box, 360);
  let area = 0;
  for (let i = 0, previous = ring.length - 2; i < ring.length; previous = i, i += 2) {
    const [x, y, width] = [ring[previous], ring[previous + 1], ring[i] - ring[previous]];
    if (Math.abs(width) <= 1e-9 * (box[2] - box[0])) continue;
    const shear = (part: FlatRing, sign: number): FlatRing =>
      part.map((value, at) => (at % 2 ? value + sign * (y + ((part[at - 1] - x) / width) * (ring[i + 1] - y)) : value));
    const inColumn = clipRings(inBox, [Math.min(x, ring[i]), -Infinity, Math.max(x, ring[i]), Infinity]);
    const underEdge = clipRings(
      inColumn.map((part) => shear(part, -1)),
      [-Infinity, -Infinity, Infinity, 0],
    );
    for (const part of underEdge) area -= Math.sign(width) * measureArea(shear(part, 1));
  }
  return area;
}

/** Returns a function that gives the fraction of a cell that a zone covers. */
function createCoverage(mesh: Mesh, { rings }: Zone): (cell: number) => number {
  const findSquare = createZoneQuadtree(rings);
  const zoneArea = Math.abs(rings.reduce((area, ring) => area + measureArea(ring), 0));
  return (cell) => {
    const given = mesh.getBox(cell);
    if (!given) return 0;
    const shift = -360 * Math.round((given[0] + given[2]) / 720);
    const box: Box = [given[0] + shift - 1e-9, given[1] - 1e-9, given[2] + shift + 1e-9, given[3] + 1e-9];
    const square = findSquare(box);
    if (square.winding !== undefined) return Math.abs(Math.sign(square.winding));
    const inBox = clipRings(square.rings, box);
    const winding = findUniformWinding(inBox, box);
    if (winding !== undefined) return Math.abs(Math.sign(winding));
    let [covered, whole] = [0, 0];
    for (const ring of mesh.getOutlines(cell).map(traceOutline)) {
      const area = measureArea(ring);
      whole += Math.abs(area);
      // The parts of a zone in a box that is a whole turn wide would be found twice.
      if (area) covered += Math.sign(area) * measureOverlap(box[2] - box[0] < 360 ? inBox : rings, ring);
    }
    const fraction = Math.abs(covered) / whole;
    if (fraction > 1 - SLIVER_FRACTION) return 1;
    return fraction > SLIVER_FRACTION * Math.min(1, zoneArea / whole) ? fraction : 0;
  };
}

/** Returns the cells that may meet a zone, in order. */
function listCellsNear(mesh: Mesh, { name, rings }: Zone): Float64Array {
  if (rings.length === 0) return new Float64Array();
  const [west, south, east, north] = rings
    .map(getRingBox)
    .reduce((a, b) => [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])]);
  const cells: number[] = [];
  for (const cell of mesh.findCellsNear([west, south, Math.min(east, west + 360), north])) {
    if (cells.push(cell) <= MAX_COORDINATE_VALUES) continue;
    throw limitError(`Zone ${JSON.stringify(name)} spans`, MAX_COORDINATE_VALUES, "cells", "Split the zone.");
  }
  return Float64Array.from(cells).sort();
}

/** Yields the cells that each zone covers, as runs along the one row of a mesh, a few at a time. */
export function* coverMesh(mesh: Mesh, { zones }: ZoneCollection): Generator<CoveredPatch[]> {
  for (const [zoneIndex, zone] of zones.entries()) {
    const measureCoverage = createCoverage(mesh, zone);
    const cells = listCellsNear(mesh, zone);
    for (let start = 0; start < cells.length; start += CELLS_PER_BATCH) {
      const runs: CoveredPatch[] = [];
      for (const cell of cells.subarray(start, start + CELLS_PER_BATCH)) {
        const fraction = measureCoverage(cell);
        const last = runs.at(-1);
        if (last?.fraction === fraction && last.x + last.width === cell)
          runs[runs.length - 1] = { ...last, width: last.width + 1 };
        else if (fraction > 0) runs.push({ zoneIndex, fraction, x: cell, y: 0, width: 1, height: 1 });
      }
      yield runs;
    }
  }
}
