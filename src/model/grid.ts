/** A pair of coordinates, with x or longitude first. */
export type Point = readonly [x: number, y: number];

/** A bounding box in degrees of WGS 84. `east` exceeds 180 where the box crosses the antimeridian. */
export interface Bounds {
  readonly west: number;
  readonly south: number;
  readonly east: number;
  readonly north: number;
}

/** The bounding box of a grid. */
export interface Footprint extends Bounds {
  /** This is false if part of the grid is off the Earth or is a gap. The box is then an estimate. */
  readonly isComplete: boolean;
}

/** The columns or the rows of a grid. It converts between cell indices and one coordinate of the grid's plane. */
export interface GridAxis {
  /** Returns the index of the cell that holds a coordinate, or -1 if it is outside the grid. */
  cellAt(coordinate: number): number;
  /** The mean distance from one cell to the next, in the plane's unit. It is negative if coordinates decrease. */
  readonly step: number;
  readonly size: number;
  /** Returns the coordinate of the edge before a cell. `edge(size)` is the edge after the last cell. */
  edge(index: number): number;
}

/** A rectangle in projected coordinates, with y increasing upwards. */
export type Box = readonly [left: number, bottom: number, right: number, top: number];

/**
 * The space in which the viewer draws a grid without reprojecting it, with y increasing upwards. It is that of the
 * grid's coordinate system if it has one, and otherwise its columns and rows.
 */
export interface NativeSpace {
  /** The bounding box of the grid. */
  readonly box: Box;
  /** The unit of the coordinates, such as "m" or "°". It is absent for columns and rows. */
  readonly unit?: string;
  /** The length of one whole row and of one whole column, in that unit. */
  readonly edgeLengths?: Point;
  toPlane(point: Point): Point | null;
  fromPlane(point: Point): Point | null;
  fromLonLat(lon: number, lat: number): Point | null;
  toLonLat(point: Point): Point | null;
}

/** The edge of a cell of a mesh, or of one part of a cell. */
export interface CellOutline {
  readonly edgeCount: number;
  /** Returns the longitude and latitude at a fraction of the way along an edge. Each edge ends where the next starts. */
  locate(edge: number, fraction: number): Point;
}

/**
 * The cells of an unstructured grid, which are numbered along one dimension. Places and boxes are in degrees of WGS 84.
 * A map needs only `findCell`, and the other methods serve zonal statistics.
 */
export interface Mesh {
  readonly size: number;
  /** The box round all the cells. Its east exceeds 180 if it crosses the antimeridian. */
  readonly box: Box;
  /** Returns the cell that holds a place, or -1 if none does. The longitude may be in any turn. */
  findCell(lon: number, lat: number): number;
  /** Returns each cell that meets a box once, and perhaps others near it. */
  findCellsNear(box: Box): Iterable<number>;
  /** Returns a box round a cell, or null if the cell has no place. */
  getBox(cell: number): Box | null;
  getOutlines(cell: number): CellOutline[];
  /** Returns a cell's area in square metres. */
  getArea(cell: number): number;
}

/**
 * Georeferences the x and y dimensions of a level, in two steps. `toPlane` takes a longitude and latitude to the grid's
 * plane, in which cell edges are parallel to the axes. The axes `x` and `y` then give the column and the row.
 *
 * The first step is slow but smooth, so a warp may interpolate it. The second is fast, and may be uneven.
 */
export interface Grid {
  /** A short name for the coordinate system, such as `EPSG:32633`. */
  readonly crsName: string;
  /** The radius in metres of the body that the longitudes and latitudes refer to, or 0 if there is none. */
  readonly radius: number;
  readonly nativeSpace: NativeSpace;
  /** Projects a WGS 84 position to the plane, even outside the grid. Returns null where the projection is undefined. */
  toPlane(lon: number, lat: number): Point | null;
  /** The inverse of `toPlane`. Longitudes are not wrapped, and a point beyond a pole is put at that pole. */
  toLonLat(point: Point): Point | null;
  readonly x: GridAxis;
  readonly y: GridAxis;
  /**
   * Tells whether the centre of any cell is within some degrees of a position. Only grids whose `toPlane` returns null
   * just outside their edges, such as curvilinear grids, need it.
   */
  hasCellNear?(lon: number, lat: number, degrees: number): boolean;
  footprint(): Footprint;
  /**
   * The cells of an unstructured grid. The level then has one row, with a column for each cell. The plane is longitude
   * and latitude, and `x` and `y` give only the extent and the mean resolution, not the cells.
   */
  readonly mesh?: Mesh;
}

/** The mean radius of the Earth in metres. */
export const EARTH_RADIUS = 6_371_000;

/** Tells whether a grid or a coordinate system is on the Earth, and not on another body or on none. */
export function isOnEarth({ radius }: { readonly radius: number }): boolean {
  return Math.abs(radius - EARTH_RADIUS) < 100_000;
}

/** This moves a latitude a metre off the pole, which is more than float32 coordinates put an edge astray. */
const BESIDE_POLE = 1 - 1e-7;

/** Returns the column and row of the cell at a WGS 84 position, or null outside the grid. */
export function findCellAtLonLat(grid: Grid, lon: number, lat: number): Point | null {
  const cell = findCellInPlane(grid, grid.toPlane(lon, lat));
  // A cell does not hold its far edge, but beyond a pole there is no other cell that could.
  return cell ?? (Math.abs(lat) === 90 ? findCellInPlane(grid, grid.toPlane(lon, lat * BESIDE_POLE)) : null);
}

/** Returns the column and row of the cell at a point of the grid's plane, or null outside the grid. */
export function findCellInPlane(grid: Grid, point: Point | null): Point | null {
  if (!point) return null;
  const cell: Point = grid.mesh
    ? [grid.mesh.findCell(point[0], point[1]), 0]
    : [grid.x.cellAt(point[0]), grid.y.cellAt(point[1])];
  return cell[0] < 0 || cell[1] < 0 ? null : cell;
}
