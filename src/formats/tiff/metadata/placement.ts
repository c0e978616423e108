import type { CrsDefinition } from "../../../crs/definition.js";
import { type Affine, scaleAffine } from "../../../grid/affine.js";
import { type ControlPoint, fitControlPoints } from "../../../grid/control-points.js";
import { createAffineGrid, createControlPointGrid } from "../../../grid/grids.js";
import type { Grid } from "../../../model/grid.js";
import type { BlockArray } from "../../../model/raster.js";
import type { Georeferencer } from "../../georeferencer.js";

/** What a file, or a file beside it, says about where an image lies. As in GDAL, a transform comes before points. */
export interface StatedGeoreference {
  readonly transform?: Affine;
  readonly controlPoints?: readonly ControlPoint[];
  /** The offsets, scales and polynomials of a satellite image's RPCs, which are used if nothing else places it. */
  readonly rpc?: readonly number[];
  /** Whether a coordinate system is named, which `readCrs` may still not know. */
  readonly namesCrs?: boolean;
  /** Returns the coordinate system, or undefined if none is named. Throws if it is not known. */
  readCrs(): Promise<CrsDefinition | undefined>;
}

/** Creates the grid of the image at a given size. An overview covers the same ground as the image, in fewer cells. */
export type GridFactory = (width: number, height: number) => Grid;

/** Tells whether anything gives the place and size of an image's cells. */
export function isPlaced({ transform, controlPoints }: StatedGeoreference): boolean {
  return transform !== undefined || controlPoints !== undefined;
}

/**
 * Places a `band, y, x` image by its transform, or else by its ground control points. Returns undefined if it has
 * neither, or if they cannot be used, in which case the georeferencer has a notice that says why.
 */
export function placeImage(
  stated: StatedGeoreference,
  { shape: [, fullHeight, fullWidth] }: BlockArray,
  georeferencer: Georeferencer,
): Promise<GridFactory | undefined> {
  return georeferencer.tryGeoreference(async () => {
    if (!isPlaced(stated)) {
      return (
        stated.rpc &&
        (await import("../../rpc/place-by-rpc.js")).placeByRpc(stated.rpc, [fullWidth, fullHeight], georeferencer)
      );
    }
    const { transform, controlPoints: points = [] } = stated;
    const crs = await georeferencer.chooseCrs(stated.readCrs);
    if (!transform) {
      const { fit, maxResidual } = fitControlPoints(points, [fullWidth, fullHeight], crs.period);
      if (maxResidual > 1) {
        const method = `The data is placed by a polynomial through ${points.length} ground control points, as in gdalwarp.`;
        georeferencer.notices.push(`${method} It misses them by up to ${maxResidual.toFixed(1)} cells.`);
      }
      return (width, height) => createControlPointGrid(crs, fit, [fullWidth, fullHeight], [width, height]);
    }
    const createGrid: GridFactory = (width, height) =>
      createAffineGrid(crs, scaleAffine(transform, fullWidth / width, fullHeight / height), width, height);
    // One grid is created at once, so that a transform that cannot be used fails here and becomes a notice.
    createGrid(fullWidth, fullHeight);
    return createGrid;
  });
}
