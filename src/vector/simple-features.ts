// The geometry types of Simple Features (ISO 19125 and SQL/MM), by the numbers that WKB and FlatGeobuf both give them.
import { RasterLensError } from "../model/error.js";
import type { Point } from "../model/grid.js";
import type { ShapeKind } from "./layer.js";

/** A GeoJSON geometry. */
export interface SimpleGeometry {
  readonly type: string;
  readonly coordinates?: readonly unknown[];
  readonly geometries?: readonly SimpleGeometry[];
}

/** The numbers of the types. */
export const GEOMETRY_TYPE = {
  point: 1,
  lineString: 2,
  polygon: 3,
  multiPoint: 4,
  multiLineString: 5,
  multiPolygon: 6,
  collection: 7,
  circularString: 8,
  compoundCurve: 9,
  curvePolygon: 10,
  multiCurve: 11,
  multiSurface: 12,
  polyhedralSurface: 15,
  tin: 16,
  triangle: 17,
} as const;

/** For each type that is made of other geometries, the GeoJSON type that it is if they have no arcs. */
const TYPES_WITH_PARTS = new Map<number, string>([
  [GEOMETRY_TYPE.multiPoint, "MultiPoint"],
  [GEOMETRY_TYPE.multiLineString, "MultiLineString"],
  [GEOMETRY_TYPE.multiPolygon, "MultiPolygon"],
  [GEOMETRY_TYPE.compoundCurve, "LineString"],
  [GEOMETRY_TYPE.curvePolygon, "Polygon"],
  [GEOMETRY_TYPE.multiCurve, "MultiLineString"],
  [GEOMETRY_TYPE.multiSurface, "MultiPolygon"],
  [GEOMETRY_TYPE.polyhedralSurface, "MultiPolygon"],
  [GEOMETRY_TYPE.tin, "MultiPolygon"],
]);

/** Returns the error for a geometry that has arcs. */
export function createCurveError(fileName: string): RasterLensError {
  const advice = "Turn them into straight edges, as with: ogr2ogr -nlt CONVERT_TO_LINEAR straight.gpkg FILE";
  return new RasterLensError("unsupported", `${fileName} has curves (circular arcs), which are not read. ${advice}`);
}

/** Joins the parts of a geometry. A type that allows curves is read as long as all its parts are straight. */
export function joinParts(typeNumber: number, parts: readonly SimpleGeometry[]): SimpleGeometry {
  if (typeNumber === GEOMETRY_TYPE.collection) return { type: "GeometryCollection", geometries: parts };
  const type = TYPES_WITH_PARTS.get(typeNumber);
  if (!type) throw new Error(`it has a geometry of the unknown type ${typeNumber}`);
  const coordinates = parts.map((part) => part.coordinates ?? []).filter(({ length }) => length > 0);
  return { type, coordinates: typeNumber === GEOMETRY_TYPE.compoundCurve ? coordinates.flat() : coordinates };
}

/** Returns a point as a geometry. An empty one is stored with NaN for its coordinates. */
export function toPointGeometry(point: Point | undefined): SimpleGeometry {
  return { type: "Point", coordinates: !point || point.every(Number.isNaN) ? [] : point };
}

/** Returns what the geometries of a type are made of, by its name in any case. It is undefined if they may be mixed. */
export function findShapeKind(typeName: string): ShapeKind | undefined {
  if (/polygon|surface|^tin$|triangle/i.test(typeName)) return "polygons";
  if (/string|curve/i.test(typeName)) return "lines";
  return /point/i.test(typeName) ? "points" : undefined;
}

/** Reads `count` positions that start `stride` bytes apart, each with x and y first. */
export function readPositions(view: DataView, offset: number, count: number, stride = 16, isLittle = true): Point[] {
  if (count < 0 || offset + count * stride > view.byteLength) throw new Error("a geometry is cut short");
  return Array.from({ length: count }, (_, at): Point => {
    const start = offset + at * stride;
    return [view.getFloat64(start, isLittle), view.getFloat64(start + 8, isLittle)];
  });
}

/** Cuts positions into the lines or rings that end at some indices. */
export function splitPositions(positions: readonly Point[], ends: readonly number[]): Point[][] {
  return ends.map((end, at) => {
    const start = ends[at - 1] ?? 0;
    if (end < start || end > positions.length) throw new Error("the parts of a geometry are out of order");
    return positions.slice(start, end);
  });
}

/** Returns an integer as a number, or as text if it is too long for one. */
export function toNumberOrText(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
