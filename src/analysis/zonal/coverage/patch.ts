import type { Box, Point } from "../../../model/grid.js";
import type { FlatRing } from "../geometry/rings.js";

/** A rectangle of a grid, in cells. It holds whole cells, or is a part of a single cell. */
export interface CellPatch {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** The parallelogram that best matches a patch in the coordinates of the zones. */
export interface ParallelogramFit {
  /** A box that holds all of the patch, with a margin for its curvature. */
  readonly box: Box;
  /** How far the worst sample of the patch is from the parallelogram. */
  readonly errorInCells: number;
  /** 1, or -1 if `toCells` mirrors rings, and so changes the sign of their areas. */
  readonly orientation: number;
  /** Converts a ring to cells from the patch's corner, as if the patch were exactly the parallelogram. */
  toCells(ring: FlatRing): FlatRing;
}

/** If a patch curves by more than this fraction of its size, nine samples do not tell where it lies. */
const MAX_RELATIVE_ERROR = 0.1;
/** Nor do they if it reaches over this fraction of a full turn from its centre, as it does round a pole. */
const MAX_TURN_FRACTION = 1 / 8;
/** The index of the centre among the nine samples of a patch, which come in three rows of three. */
export const CENTRE_SAMPLE = 4;

/** Fits one coordinate of the nine samples as a linear function of the position in the patch. */
function fitCoordinate(v: readonly number[]) {
  // These are the changes over the patch's whole width and whole height, averaged over its three rows or columns.
  const overWidth = (v[2] + v[5] + v[8] - v[0] - v[3] - v[6]) / 3;
  const overHeight = (v[6] + v[7] + v[8] - v[0] - v[1] - v[2]) / 3;
  // Simpson's rule gives the mean over the patch, so the parallelogram lies where the patch does on average.
  const centre = v[4] + (v[1] + v[3] + v[5] + v[7] - 4 * v[4]) / 6;
  const residuals: number[] = [];
  let min = Infinity;
  let max = -Infinity;
  let maxResidual = 0;
  for (let i = 0; i < v.length; i++) {
    const residual = v[i] - centre - (overWidth * ((i % 3) - 1) + overHeight * (Math.floor(i / 3) - 1)) / 2;
    residuals.push(residual);
    min = Math.min(min, v[i]);
    max = Math.max(max, v[i]);
    maxResidual = Math.max(maxResidual, Math.abs(residual));
  }
  // The patch may bulge past its samples between them.
  const margin = 2 * maxResidual + 1e-6 * (max - min);
  const isNearlyLinear = maxResidual <= MAX_RELATIVE_ERROR * (max - min);
  return { overWidth, overHeight, centre, residuals, isNearlyLinear, min: min - margin, max: max + margin };
}

/**
 * Fits a parallelogram to a patch. Returns undefined if the patch is too curved or too wide for its samples to be
 * trusted.
 *
 * @param samples - The patch's corners, midpoints and centre in the coordinates of the zones, in three rows of three.
 * @param period - The length of a full turn in x, such as 360, or 0 if x does not wrap.
 * @param referenceX - If x wraps, the copy of the patch that is nearest to this is used.
 */
export function fitParallelogram(
  patch: CellPatch,
  samples: readonly Point[],
  period: number,
  referenceX?: number,
): ParallelogramFit | undefined {
  const unwrap = (x: number, near: number): number => (period ? x - period * Math.round((x - near) / period) : x);
  const centreX = unwrap(samples[CENTRE_SAMPLE][0], referenceX ?? samples[CENTRE_SAMPLE][0]);
  const xs: number[] = [];
  const ys: number[] = [];
  for (let i = 0; i < samples.length; i++) {
    xs.push(unwrap(samples[i][0], centreX));
    ys.push(samples[i][1]);
    if (period && Math.abs(xs[i] - centreX) > MAX_TURN_FRACTION * period) return undefined;
  }
  const fitX = fitCoordinate(xs);
  const fitY = fitCoordinate(ys);
  const determinant = fitX.overWidth * fitY.overHeight - fitX.overHeight * fitY.overWidth;
  if (!fitX.isNearlyLinear || !fitY.isNearlyLinear || determinant === 0) return undefined;
  // These invert the fit: they turn a displacement in the zones' coordinates into one in cells.
  const toColumns = (dx: number, dy: number): number =>
    (patch.width * (dx * fitY.overHeight - dy * fitX.overHeight)) / determinant;
  const toRows = (dx: number, dy: number): number =>
    (patch.height * (dy * fitX.overWidth - dx * fitY.overWidth)) / determinant;
  const errorsInCells = fitX.residuals.map(
    (dx, i) => Math.abs(toColumns(dx, fitY.residuals[i])) + Math.abs(toRows(dx, fitY.residuals[i])),
  );
  return {
    box: [fitX.min, fitY.min, fitX.max, fitY.max],
    errorInCells: Math.max(...errorsInCells),
    orientation: Math.sign(determinant),
    toCells(ring) {
      const cells: number[] = [];
      for (let i = 0; i < ring.length; i += 2) {
        const dx = ring[i] - fitX.centre;
        const dy = ring[i + 1] - fitY.centre;
        cells.push(toColumns(dx, dy) + patch.width / 2, toRows(dx, dy) + patch.height / 2);
      }
      return cells;
    },
  };
}

/**
 * Splits a patch in two, along its width or its height. A cell is cut only once the patch is a single cell that way.
 */
export function splitPatch(patch: CellPatch, splitsWidth: boolean): [CellPatch, CellPatch] {
  const { x, y, width, height } = patch;
  const length = splitsWidth ? width : height;
  const half = length > 1 ? Math.floor(length / 2) : length / 2;
  return splitsWidth
    ? [
        { x, y, width: half, height },
        { x: x + half, y, width: width - half, height },
      ]
    : [
        { x, y, width, height: half },
        { x, y: y + half, width, height: height - half },
      ];
}
