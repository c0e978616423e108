import { RasterLensError } from "../../model/error.js";
import type { Box, Mesh, Point } from "../../model/grid.js";
import { lonLatToVector, type Vector3 } from "../surfaces.js";
import { boundCells, boundCircle } from "./cell-boxes.js";
import { SphericalKdTree } from "./kd-tree.js";
import { findRegularGridMesh } from "./rectangles.js";
import { chordToDegrees, measureChord, measureRingArea, ringToOutline, type SphericalRing } from "./sphere.js";
import { createVoronoiCell, measureReach, type NeighbourSearch } from "./voronoi.js";

/** Centres that are closer than this, which is a millimetre, are at one place. */
const SAME_PLACE = 1.6e-10;
/** What holds for all centres is judged from a square of places with this many to a side, and as many centres again. */
const SAMPLE_SIDE = 17;
/**
 * Centres are scattered if the nearest neighbour is typically closer than this fraction of the distance to the third.
 * The fraction is 0.54 for random places, and nearly 1 on a model's grid.
 */
const SCATTERED_RATIO = 0.68;

function findQuantile(values: readonly number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(fraction * values.length)];
}

/** Returns evenly spaced places in a box, including its edges. */
function sampleBox([west, south, east, north]: Box): Vector3[] {
  return Array.from({ length: SAMPLE_SIDE ** 2 }, (_, at) =>
    lonLatToVector([
      west + ((east - west) * (at % SAMPLE_SIDE)) / (SAMPLE_SIDE - 1),
      south + ((north - south) * Math.floor(at / SAMPLE_SIDE)) / (SAMPLE_SIDE - 1),
    ]),
  );
}

/** Returns the mesh in which a place belongs to the nearest centre, if it is within that centre's reach. */
function createVoronoiMesh(lons: Float64Array, lats: Float64Array): Mesh {
  const size = lats.length;
  const getCentre = (cell: number): Point => [lons[cell], lats[cell]];
  const getVector = (cell: number): Vector3 => lonLatToVector(getCentre(cell));
  const hasPlace = (cell: number): boolean => !Number.isNaN(lats[cell]);
  const centresBox = boundCells(size, (cell) =>
    hasPlace(cell) ? [lons[cell], lats[cell], lons[cell], lats[cell]] : null,
  );
  const tree = new SphericalKdTree(lons, lats);
  const findNeighbours: NeighbourSearch = (place, count) =>
    tree
      .findNearest(place, count + 1)
      .filter(({ distance }) => distance > SAME_PLACE)
      .map(({ id }) => getVector(id));

  // Sampling by index finds the fine cells, which are many. Sampling by place finds the coarse ones and the outer ones.
  const byPlace = sampleBox(centresBox).map((place) => tree.findNearest(place, 1)[0].id);
  const byIndex = byPlace.map((_, at) => Math.floor((at * size) / byPlace.length)).filter(hasPlace);
  const ratios = byIndex.map(getVector).map((centre) => {
    const distances = findNeighbours(centre, 3).map((neighbour) => measureChord(neighbour, centre));
    return distances[0] / distances[distances.length - 1] || 1;
  });
  const isScattered = findQuantile(ratios, 0.5) < SCATTERED_RATIO;
  const sample = [...new Set([...byPlace, ...byIndex])];
  const sampledReaches = sample.map((cell) => measureReach(getVector(cell), isScattered, findNeighbours));
  // Every reach is kept between these two. Most places are then settled without measuring that of their own centre.
  const minReach = findQuantile(sampledReaches, 0.05);
  const maxReach = 3 * Math.max(...sampledReaches);
  if (!(maxReach > 0))
    throw new RasterLensError("unsupported", "Its cells are all at one place, so they have no size.");
  const reaches = new Float32Array(size);

  function getReach(cell: number): number {
    // The margin keeps the corners of a Voronoi cell within its reach when that is rounded to 32 bits.
    reaches[cell] ||=
      1.0001 * Math.max(minReach, Math.min(maxReach, measureReach(getVector(cell), isScattered, findNeighbours)));
    return reaches[cell];
  }

  function getRing(cell: number): SphericalRing {
    // Of several centres at one place, only the one that a search finds has a cell.
    if (!hasPlace(cell) || tree.findNearest(getVector(cell), 1)[0].id !== cell) return [];
    return createVoronoiCell(getVector(cell), minReach, () => getReach(cell), findNeighbours);
  }

  const getBox = (cell: number): Box | null =>
    hasPlace(cell) ? boundCircle(getCentre(cell), 1.01 * chordToDegrees(getReach(cell))) : null;

  return {
    size,
    box: boundCells(sample.length + 1, (at) => (at < sample.length ? getBox(sample[at]) : centresBox)),
    getBox,
    getArea: (cell) => measureRingArea(getRing(cell)),
    getOutlines: (cell) => [ringToOutline(getRing(cell))],
    findCell(lon, lat) {
      const [nearest] = tree.findNearest(lonLatToVector([lon, lat]), 1, maxReach);
      return nearest && (nearest.distance <= minReach || nearest.distance <= getReach(nearest.id)) ? nearest.id : -1;
    },
    findCellsNear([west, south, east, north]) {
      const middle = lonLatToVector([(west + east) / 2, (south + north) / 2]);
      const toCorners = [south, north].map((lat) => measureChord(lonLatToVector([west, lat]), middle));
      // The furthest place in a box is a corner, unless the box is wider than a hemisphere.
      return tree.findWithin(middle, east - west > 180 ? Infinity : Math.max(...toCorners) + 1.01 * maxReach);
    },
  };
}

/** Returns the mesh for a plain list of cell centres, in degrees. A cell that has no place has the latitude NaN. */
export function createCentreMesh(lons: Float64Array, lats: Float64Array): Mesh {
  return findRegularGridMesh(lons, lats) ?? createVoronoiMesh(lons, lats);
}
