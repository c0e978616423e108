import { wrapLongitude } from "../../crs/web-mercator.js";
import type { Grid, Mesh, Point } from "../../model/grid.js";

/** Two grids are compared at this many cells along the diagonal, which meets as many columns and rows. */
const DIAGONAL_SAMPLES = 128;
/** Two meshes are compared at this many of their cells. */
const MESH_SAMPLES = 1024;
/** Cells may lie this far apart, in cell widths, as they do when one file has its coordinates in float32. */
const TOLERANCE_CELLS = 0.02;
/** The same in degrees, for a cell with no width, such as one at a pole. */
const MIN_TOLERANCE_DEGREES = 1e-9;

/** Returns evenly spaced numbers from 0 to 1. */
const listFractions = (count: number): number[] => Array.from({ length: count }, (_, at) => at / (count - 1 || 1));

/** Returns the cells to compare: a lattice of 5 by 5, and the diagonal. */
function listSampleCells({ x, y }: Grid): Point[] {
  const toCell = (across: number, down: number): Point => [
    Math.round(across * (x.size - 1)),
    Math.round(down * (y.size - 1)),
  ];
  return [
    ...listFractions(5).flatMap((down) => listFractions(5).map((across) => toCell(across, down))),
    ...listFractions(Math.min(DIAGONAL_SAMPLES, Math.max(x.size, y.size))).map((along) => toCell(along, along)),
  ];
}

/** Returns a point of a cell, given as fractions of its width and height, in degrees. It is null off the Earth. */
function locate(grid: Grid, [column, row]: Point, [across, down]: Point): Point | null {
  const { x, y } = grid;
  return grid.toLonLat([
    x.edge(column) * (1 - across) + x.edge(column + 1) * across,
    y.edge(row) * (1 - down) + y.edge(row + 1) * down,
  ]);
}

/** Returns the distance between two nearby places in degrees of arc. */
function measureDistance(a: Point, b: Point): number {
  return Math.hypot(wrapLongitude(a[0] - b[0]) * Math.cos((a[1] * Math.PI) / 180), a[1] - b[1]);
}

function isSameMesh(a: Mesh, b: Mesh): boolean {
  return listFractions(Math.min(MESH_SAMPLES, a.size)).every((along) => {
    const [box, other] = [a, b].map((mesh) => mesh.getBox(Math.round(along * (a.size - 1))));
    if (!box || !other) return box === other;
    const tolerance = Math.max(MIN_TOLERANCE_DEGREES, TOLERANCE_CELLS * (box[3] - box[1]));
    return [0, 2].every((at) => measureDistance([box[at], box[at + 1]], [other[at], other[at + 1]]) <= tolerance);
  });
}

/**
 * Returns a test of whether another grid of the same size has its cells in the same places. It compares places and not
 * definitions, because two formats seldom spell one coordinate system alike.
 */
export function createGridTest(reference: Grid): (other: Grid) => boolean {
  const { mesh } = reference;
  if (mesh) return (other) => other.mesh !== undefined && isSameMesh(mesh, other.mesh);
  const samples = listSampleCells(reference).map((cell) => {
    const centre = locate(reference, cell, [0.5, 0.5]);
    const sides = [locate(reference, cell, [0.75, 0.5]), locate(reference, cell, [0.5, 0.75])];
    const width = 4 * Math.min(...sides.map((side) => (centre && side ? measureDistance(centre, side) : 0)));
    return { cell, centre, tolerance: Math.max(MIN_TOLERANCE_DEGREES, TOLERANCE_CELLS * width) };
  });
  // A grid in a local coordinate system has no longitudes and latitudes to compare.
  if (samples.every(({ centre }) => !centre))
    return ({ crsName, nativeSpace }) =>
      crsName === reference.crsName && String(nativeSpace.box) === String(reference.nativeSpace.box);
  return (other) =>
    !other.mesh &&
    samples.every(({ cell, centre, tolerance }) => {
      const place = locate(other, cell, [0.5, 0.5]);
      return centre && place ? measureDistance(centre, place) <= tolerance : centre === place;
    });
}
