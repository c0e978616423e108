import { type Crs, createCrs } from "../../crs/crs.js";
import { WGS84 } from "../../crs/definition.js";
import { RasterLensError } from "../../model/error.js";
import type { Box, Grid, Mesh } from "../../model/grid.js";
import { createEvenAxis } from "../axis.js";
import { createRectilinearGrid } from "../grids.js";

/** A coordinate system, and the box that a mesh fills in it. */
export interface MeshExtent {
  readonly crs: Crs;
  readonly box: Box;
}

const nativeExtents = new WeakMap<Grid, MeshExtent>();

/** Returns a north-up grid over an extent, whose cells are as nearly squares of some side as fit it. */
export function createRegularGrid({ crs, box: [left, bottom, right, top] }: MeshExtent, side: number): Grid {
  const [width, height] = [right - left, top - bottom].map((length) => Math.max(1, Math.round(length / side)));
  return createRectilinearGrid(
    crs,
    createEvenAxis(width, left, (right - left) / width),
    createEvenAxis(height, top, (bottom - top) / height),
  );
}

/** Returns the side of the squares of which some number fill a box. */
export function computeMeanSide([left, bottom, right, top]: Box, count: number): number {
  return Math.sqrt(((right - left) * (top - bottom)) / count);
}

/**
 * Returns the grid of a mesh. Its plane is longitude and latitude, and so is its native view, unless the file gives the
 * mesh in a projection.
 */
export async function createMeshGrid(mesh: Mesh, name: string, projected?: MeshExtent): Promise<Grid> {
  if (!(computeMeanSide(mesh.box, 1) > 0)) throw new RasterLensError("unsupported", "Its cells have no area.");
  const geographic = { crs: await createCrs(WGS84), box: mesh.box };
  const extent = projected ?? geographic;
  const [frame, { nativeSpace }] = [geographic, extent].map((each) =>
    createRegularGrid(each, computeMeanSide(each.box, mesh.size)),
  );
  const [west, south, east, north] = mesh.box;
  const grid: Grid = {
    ...frame,
    crsName: projected ? `${name}, ${projected.crs.name}` : name,
    mesh,
    nativeSpace: {
      ...nativeSpace,
      edgeLengths: undefined,
      toPlane(point) {
        const lonLat = nativeSpace.toLonLat(point);
        return lonLat && frame.toPlane(lonLat[0], lonLat[1]);
      },
      fromPlane: ([lon, lat]) => nativeSpace.fromLonLat(lon, lat),
    },
    footprint: () => ({ west, south, east, north, isComplete: true }),
  };
  nativeExtents.set(grid, extent);
  return grid;
}

/** Returns the extent of a grid that `createMeshGrid` made, in the coordinates that its file uses. */
export function getNativeExtent(grid: Grid): MeshExtent {
  return nativeExtents.get(grid) as MeshExtent;
}
