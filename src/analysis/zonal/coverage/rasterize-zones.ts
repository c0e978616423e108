import type { CoordinateAxis } from "../../../grid/axis.js";
import { getGridDefinition } from "../../../grid/definition.js";
import type { Box, Grid, Point } from "../../../model/grid.js";
import type { ZoneCollection } from "../geometry/geojson.js";
import {
  clipRings,
  computeCoverageFractions,
  type FlatRing,
  findUniformWinding,
  sumSignedAreas,
} from "../geometry/rings.js";
import { computeCellEdges, getCoordinateSpan, isEvenlySpaced } from "./cell-edges.js";
import { CENTRE_SAMPLE, type CellPatch, fitParallelogram, type ParallelogramFit, splitPatch } from "./patch.js";

// Finds the fraction of each cell that each zone covers, by splitting the grid in two recursively.
//
// 1. A patch of cells is sampled at nine points, and a parallelogram is fitted to them in the coordinates of the zones.
// 2. Each zone is clipped to the patch's box. If no edge is left, the patch is wholly in or out of the zone, and is
//    done.
// 3. Otherwise the patch is split. The first that is small enough is a "leaf", which holds a fraction for each of its
//    cells.
// 4. Within a leaf, once a patch matches its parallelogram, the clipped rings are mapped to cells and rasterised
//    exactly.
//
// Only the mapping from cells to the Earth is used. Unlike the inverse, it has no seam, no far side and no limit to its
// domain. So the antimeridian, the poles and a zone far larger than a UTM scene need no special cases.

/** A patch is treated as its parallelogram once it is within this many cells of it. */
const MAX_FIT_ERROR_CELLS = 2e-4;
/** The largest width and height of a leaf. */
const MAX_LEAF_CELLS = 32;
/** A patch that has a parallelogram is not split below this size, however curved it is. */
const MIN_FITTED_CELLS = 1 / 16;
/** A patch that has none, as at a pole, is not split below this size. */
const MIN_UNFITTED_CELLS = 1 / 64;
/**
 * Nine samples are trusted to describe up to this many cells of a curvilinear grid, or to show that they are off the
 * Earth.
 */
const MAX_SAMPLED_CELLS = 16;
// Where an edge runs along the cells, rounding leaves slivers of the cells beside it. A fraction within a tolerance of
// 0 or 1 is snapped to that. These are the bounds of the tolerance.
const MIN_SLIVER_FRACTION = 1e-7;
const MAX_SLIVER_FRACTION = 0.01;
/** How many projected points are remembered for the patches that share them. */
const MAX_REMEMBERED_POINTS = 2 ** 14;
// A point is tested against a zone by clipping the zone to a tiny square round it.
const PROBE_HALF_WIDTH = 1e-7;
const PROBE_AREA = 4e-14;

/** A rectangle of whole cells, each of which one zone covers the same fraction of. */
export interface CoveredPatch extends CellPatch {
  readonly zoneIndex: number;
  readonly fraction: number;
}

/** The part of a zone that lies in the box of a patch. */
interface ClippedZone {
  readonly zoneIndex: number;
  readonly rings: readonly FlatRing[];
  /** The area of the whole zone, in the coordinates of its rings. */
  readonly area: number;
  /** Within a leaf, the signed fraction of each of the leaf's cells that the zone has been found to cover so far. */
  readonly fractions?: Float64Array;
}

/** What a patch inherits from the patches that it was split from. */
interface SubdivisionState {
  /**
   * The box that the zones were last clipped to. Until there is one, a ring stands for all its copies round the world.
   */
  readonly box?: Box;
  /** The leaf that the patch lies in, if it is in one. */
  readonly leaf?: CellPatch;
}

/**
 * Chooses the coordinates to work in, which are usually WGS 84. Zones in the grid's own coordinate system are used as
 * they are, so that an edge along the cells stays exactly on them.
 */
function chooseZoneSpace(grid: Grid, { zones, crs }: ZoneCollection) {
  const definition = getGridDefinition(grid);
  const gridCrs = definition && "crs" in definition ? definition.crs : undefined;
  const isNative = crs && JSON.stringify(gridCrs?.definition) === JSON.stringify(crs.definition);
  return {
    period: isNative ? (crs.period ?? 0) : 360,
    fromPlane: (point: Point): Point | null => (isNative ? grid.nativeSpace.fromPlane(point) : grid.toLonLat(point)),
    wholeZones: zones.map((zone, zoneIndex): ClippedZone => {
      const rings = (isNative && zone.nativeRings) || zone.rings;
      return { zoneIndex, rings, area: Math.abs(sumSignedAreas(rings)) };
    }),
    curvilinearCentres: definition?.kind === "centres" ? definition.centres : undefined,
  };
}

/**
 * Returns a projection that remembers its latest results. A patch shares most of its samples with its parent and its
 * neighbours, and projecting a point is the slowest step.
 */
function rememberPoints(project: (point: Point) => Point | null): (x: number, y: number) => Point | null {
  const byY = new Map<number, Map<number, Point | null>>();
  let count = 0;
  return (x, y) => {
    const known = byY.get(y)?.get(x);
    if (known !== undefined) return known;
    if (++count % MAX_REMEMBERED_POINTS === 0) byY.clear();
    const projected = project([x, y]);
    byY.set(y, (byY.get(y) ?? new Map()).set(x, projected));
    return projected;
  };
}

/**
 * Returns the fraction of a cell that may be an error of rounding. Coordinates that are stored as float32 put an edge
 * that is meant to be at 60.8 a little to one side of it, by up to 2⁻²³ of the coordinate.
 */
function estimateSliverFraction({ centres, step }: CoordinateAxis): number {
  const values = Array.from(centres ?? []);
  const largest = values.reduce((max, centre) => Math.max(max, Math.abs(centre)), 0);
  // Multiples of 1/256, such as 0.25, are exact in a float32, so an axis of only those has not been rounded.
  const isRoundedToFloat32 =
    values.every((centre) => Math.fround(centre) === centre) && values.some((centre) => (centre * 256) % 1 !== 0);
  const rounding = isRoundedToFloat32 ? Math.min(MAX_SLIVER_FRACTION, (largest * 2 ** -23) / Math.abs(step)) : 0;
  return Math.max(MIN_SLIVER_FRACTION, rounding);
}

/**
 * Adds to a leaf's fractions for each cell of a patch. It adds `factor`, times the cell's entry in `covered` if that is
 * given, which has the patch's cells row by row.
 */
function addFractions(
  fractions: Float64Array,
  leaf: CellPatch,
  patch: CellPatch,
  factor: number,
  covered?: Float64Array,
): void {
  const width = Math.ceil(patch.width);
  const corner = (Math.floor(patch.y) - leaf.y) * leaf.width + Math.floor(patch.x) - leaf.x;
  for (let y = 0; y < patch.height; y++) {
    const rowOffset = corner + y * leaf.width;
    for (let x = 0; x < width; x++) fractions[rowOffset + x] += covered ? factor * covered[y * width + x] : factor;
  }
}

/** Returns how much of each of its cells a patch holds. That is 1, unless it is narrower or shorter than a cell. */
const getCellFraction = ({ width, height }: CellPatch): number => Math.min(1, width) * Math.min(1, height);

function intersectBoxes(a: Box, b: Box): Box {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

/**
 * Removes the slivers from a finished leaf, and returns its cells as runs of equal fraction along each row.
 *
 * @param cellArea - The rough area of one cell, in the coordinates of the zone.
 */
function encodeLeafRuns(
  { zoneIndex, area, fractions = new Float64Array() }: ClippedZone,
  leaf: CellPatch,
  sliver: number,
  cellArea: number,
): CoveredPatch[] {
  // A zone that is far smaller than a cell is no more than a sliver itself, so the tolerance shrinks with it.
  const minFraction = Math.max(1e-14, area < cellArea ? (sliver * area) / cellArea : sliver);
  for (let i = 0; i < fractions.length; i++) {
    // A ring that crosses itself gives some cells a negative fraction, and rings that overlap give some more than 1.
    const fraction = Math.abs(fractions[i]);
    fractions[i] = fraction > 1 - sliver ? 1 : fraction > minFraction ? fraction : 0;
  }
  const runs: CoveredPatch[] = [];
  for (let y = 0; y < leaf.height; y++) {
    for (let x = 0; x < leaf.width; ) {
      const fraction = fractions[y * leaf.width + x];
      let width = 1;
      while (x + width < leaf.width && fractions[y * leaf.width + x + width] === fraction) width++;
      if (fraction > 0) runs.push({ zoneIndex, fraction, x: leaf.x + x, y: leaf.y + y, width, height: 1 });
      x += width;
    }
  }
  return runs;
}

/** Adds the exact coverage of each cell of a patch that matches its parallelogram. */
function addExactCoverage(
  patch: CellPatch,
  { toCells, orientation }: ParallelogramFit,
  zones: readonly ClippedZone[],
  leaf: CellPatch,
): void {
  for (const { rings, fractions } of zones) {
    const ringsInCells = clipRings(rings.map(toCells), [0, 0, patch.width, patch.height]);
    const covered = computeCoverageFractions(ringsInCells, Math.ceil(patch.width), Math.ceil(patch.height));
    if (fractions) addFractions(fractions, leaf, patch, orientation, covered);
  }
}

/** Yields the cells that each zone covers, a few rectangles at a time, so that the caller can pause between them. */
export function* rasterizeZones(grid: Grid, collection: ZoneCollection): Generator<CoveredPatch[]> {
  const [columns, rows] = computeCellEdges(grid);
  const sliver = Math.max(estimateSliverFraction(grid.x), estimateSliverFraction(grid.y));
  const { period, fromPlane, wholeZones, curvilinearCentres } = chooseZoneSpace(grid, collection);
  const project = rememberPoints(fromPlane);
  /** The patches above the leaves that are still to be visited, last first. */
  const pending: Parameters<typeof visit>[] = [
    [{ x: 0, y: 0, width: grid.x.size, height: grid.y.size }, wholeZones, {}],
  ];
  /** The rectangles that have been found since the last were yielded. */
  let covered: CoveredPatch[] = [];

  /** Returns nine points of a patch in the zones' coordinates, in three rows of three. One off the Earth is null. */
  function samplePatch({ x, y, width, height }: CellPatch): (Point | null)[] {
    const xs = getCoordinateSpan(columns, x, width);
    const ys = getCoordinateSpan(rows, y, height);
    const samples: (Point | null)[] = [];
    for (const planeY of [ys[0], (ys[0] + ys[1]) / 2, ys[1]])
      samples.push(project(xs[0], planeY), project((xs[0] + xs[1]) / 2, planeY), project(xs[1], planeY));
    return samples;
  }

  /** Returns the stored centre of the cell that a patch starts in, if the grid is curvilinear. */
  function getStoredCentre({ x, y }: CellPatch): Point | undefined {
    if (!curvilinearCentres) return undefined;
    const index = Math.floor(y) * curvilinearCentres.width + Math.floor(x);
    return [curvilinearCentres.lons[index], curvilinearCentres.lats[index]];
  }

  /** Adds a patch that has no parallelogram to the zones that hold its centre. */
  function addCoverageByCentre(
    patch: CellPatch,
    centre: Point | null,
    zones: readonly ClippedZone[],
    leaf: CellPatch,
  ): void {
    const [x, y] = centre ?? getStoredCentre(patch) ?? [Number.NaN, Number.NaN];
    if (!Number.isFinite(x + y)) return;
    const probe: Box = [x - PROBE_HALF_WIDTH, y - PROBE_HALF_WIDTH, x + PROBE_HALF_WIDTH, y + PROBE_HALF_WIDTH];
    for (const { rings, fractions } of zones) {
      const winding = Math.round(sumSignedAreas(clipRings(rings, probe, period)) / PROBE_AREA);
      if (fractions) addFractions(fractions, leaf, patch, winding * getCellFraction(patch));
    }
  }

  function visit(patch: CellPatch, parentZones: readonly ClippedZone[], parent: SubdivisionState): void {
    const size = Math.max(patch.width, patch.height);
    const samples = samplePatch(patch);
    if (size <= MAX_SAMPLED_CELLS && !curvilinearCentres && samples.every((sample) => !sample)) return;
    const hasAllSamples = samples.every((sample) => sample !== null);
    const referenceX = parent.box && (parent.box[0] + parent.box[2]) / 2;
    const fit =
      hasAllSamples && (!curvilinearCentres || size <= MAX_SAMPLED_CELLS)
        ? fitParallelogram(patch, samples, period, referenceX)
        : undefined;

    // Settle the zones that hold all of the patch or none of it, and keep those with an edge in it.
    let { box, leaf } = parent;
    let zones = parentZones;
    if (fit) {
      box = intersectBoxes(fit.box, parent.box ?? fit.box);
      const crossing: ClippedZone[] = [];
      for (const zone of parentZones) {
        const rings = clipRings(zone.rings, box, parent.box ? 0 : period);
        const winding = findUniformWinding(rings, box);
        if (winding === undefined) crossing.push({ ...zone, rings });
        else if (!winding) continue;
        else if (leaf && zone.fractions) addFractions(zone.fractions, leaf, patch, winding * getCellFraction(patch));
        else covered.push({ zoneIndex: zone.zoneIndex, fraction: 1, ...patch });
      }
      zones = crossing;
    }
    if (zones.length === 0) return;

    // Without a parallelogram the zones have not been clipped, so most of them are far away. A leaf is then only one
    // cell, to keep their arrays of fractions small.
    const startsLeaf = !leaf && size <= (fit ? MAX_LEAF_CELLS : 1);
    if (startsLeaf) {
      leaf = patch;
      zones = zones.map((zone) => ({ ...zone, fractions: new Float64Array(patch.width * patch.height) }));
    }

    const hasEvenColumns = isEvenlySpaced(columns, patch.x, patch.width);
    const hasEvenRows = isEvenlySpaced(rows, patch.y, patch.height);
    const matchesFit = fit && (fit.errorInCells <= MAX_FIT_ERROR_CELLS || size <= MIN_FITTED_CELLS);
    if (leaf && matchesFit && hasEvenColumns && hasEvenRows) addExactCoverage(patch, fit, zones, leaf);
    else if (leaf && !fit && size <= (hasAllSamples ? MIN_UNFITTED_CELLS : 1))
      addCoverageByCentre(patch, samples[CENTRE_SAMPLE], zones, leaf);
    else {
      // If uneven spacing along one axis is all that stands in the way, that axis is split. Otherwise the longer one
      // is.
      const isOneAxisUneven = leaf && matchesFit && hasEvenColumns !== hasEvenRows;
      const splitsWidth = isOneAxisUneven ? !hasEvenColumns : patch.width >= patch.height;
      const halves = splitPatch(patch, splitsWidth);
      if (leaf) for (const half of halves) visit(half, zones, { box, leaf });
      else pending.push([halves[1], zones, { box }], [halves[0], zones, { box }]);
    }

    if (!startsLeaf) return;
    const cellArea = box ? ((box[2] - box[0]) * (box[3] - box[1])) / (patch.width * patch.height) : 0;
    for (const zone of zones) covered.push(...encodeLeafRuns(zone, patch, sliver, cellArea));
  }

  for (let next = pending.pop(); next; next = pending.pop()) {
    visit(...next);
    yield covered;
    covered = [];
  }
}
