// Converts between the cells of a source and the coordinates of an output, as GDAL's GenImgProj transformer does.
import { isSameCrs } from "../../crs/compare.js";
import type { Crs } from "../../crs/crs.js";
import { isAngular } from "../../crs/definition.js";
import type { PointTransform } from "../../crs/transformation.js";
import { getGridDefinition } from "../../grid/definition.js";
import type { Grid, GridAxis, Point } from "../../model/grid.js";

/** A point of a projection's plane is on the Earth if it comes back from its place to within this many metres. */
const ROUND_TRIP_METRES = 10_000;

/**
 * Links a source to an output's CRS. A pixel position counts columns and rows from the source's first corner, in the
 * order in which GDAL presents them. It may have a fraction, and may lie outside the source.
 */
export interface WarpTransformer {
  readonly crs: Crs;
  /** The source's own CRS, unless longitudes and latitudes are given for each of its cells. */
  readonly sourceCrs?: Crs;
  /** The number of the source's columns and rows. */
  readonly size: Point;
  /** Whether the output's CRS is the source's own. */
  readonly keepsCrs: boolean;
  /** Whether the source's rows and columns follow the axes of its CRS. */
  readonly isAxisAligned: boolean;
  readonly pixelToOutput: PointTransform;
  readonly outputToPixel: PointTransform;
}

/** Returns the CRS in which a grid is defined, or undefined for a curvilinear grid or a mesh. */
export function findGridCrs(grid: Grid): Crs | undefined {
  const definition = getGridDefinition(grid);
  return definition && "crs" in definition ? definition.crs : undefined;
}

function isGridCrs(grid: Grid, crs: Crs): boolean {
  const own = findGridCrs(grid);
  return own !== undefined && isSameCrs(own, { ...crs, definition: { ...crs.definition, name: own.definition.name } });
}

/** Returns the place at a point of a CRS, or null beyond a pole and off the edge of a world map. */
function findPlace(crs: Crs, point: Point): Point | null {
  const { definition, period } = crs;
  if (isAngular(definition)) return Math.abs(point[1] * definition.unit) > 90 + 1e-9 ? null : crs.inverse(point);
  const place = crs.inverse(point);
  const back = place && crs.forward(place);
  const error = back ? Math.hypot(period ? 0 : back[0] - point[0], back[1] - point[1]) : Infinity;
  // proj4 puts a point that is just off a world map on the map's edge, so there the trip must be exact.
  const isOnEdge = place !== null && Math.abs(Math.abs(place[0]) - 180) < 1e-9;
  return error * definition.unit < (isOnEdge ? 1 : ROUND_TRIP_METRES) ? place : null;
}

/** Returns the mapping from an output's CRS to a grid's plane. Within one CRS it projects nothing, and so is exact. */
export function createOutputToPlane(grid: Grid, crs: Crs): PointTransform {
  if (!isGridCrs(grid, crs)) {
    return (point) => {
      const place = findPlace(crs, point);
      return place && grid.toPlane(place[0], place[1]);
    };
  }
  const { box, toPlane } = grid.nativeSpace;
  const { period } = crs;
  if (!period) return toPlane;
  const [left, , right] = box;
  return ([x, y]) =>
    toPlane([x >= left && x < right ? x : x - period * Math.round((x - (left + right) / 2) / period), y]);
}

/** Returns the coordinate at a position along an axis, which is counted in cells. */
function positionToCoordinate({ edge, size }: GridAxis, position: number): number {
  const cell = Math.max(0, Math.min(size - 1, Math.floor(position)));
  return edge(cell) + (position - cell) * (edge(cell + 1) - edge(cell));
}

function coordinateToPosition({ cellAt, edge, step }: GridAxis, coordinate: number): number {
  const cell = cellAt(coordinate);
  return cell < 0 ? (coordinate - edge(0)) / step : cell + (coordinate - edge(cell)) / (edge(cell + 1) - edge(cell));
}

/** Returns the transformer from a grid of rows and columns to a CRS. */
export function createWarpTransformer(grid: Grid, crs: Crs): WarpTransformer {
  const definition = getGridDefinition(grid);
  const { x, y } = grid;
  // GDAL turns a NetCDF variable upside down, unless its y coordinate descends.
  const isBottomUp = definition?.kind === "centres" || (definition?.kind === "axes" && y.step > 0);
  const flip = (row: number): number => (isBottomUp ? y.size - row : row);
  const keepsCrs = isGridCrs(grid, crs);
  const outputToPlane = createOutputToPlane(grid, crs);
  const [, b, , d] = definition?.kind === "affine" ? definition.transform : [];
  return {
    crs,
    sourceCrs: findGridCrs(grid),
    size: [x.size, y.size],
    keepsCrs,
    isAxisAligned: definition?.kind === "axes" || (b === 0 && d === 0),
    pixelToOutput([column, row]) {
      const inPlane: Point = [positionToCoordinate(x, column), positionToCoordinate(y, flip(row))];
      if (keepsCrs) return grid.nativeSpace.fromPlane(inPlane);
      const place = grid.toLonLat(inPlane);
      return place && crs.forward(place);
    },
    outputToPixel(point) {
      const inPlane = outputToPlane(point);
      return inPlane && [coordinateToPosition(x, inPlane[0]), flip(coordinateToPosition(y, inPlane[1]))];
    },
  };
}
