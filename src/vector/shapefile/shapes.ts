import { toDataView } from "../../formats/zip/zip-directory.js";
import { RasterLensError } from "../../model/error.js";
import type { ShapeKind } from "../layer.js";
import { readPositions, type SimpleGeometry, splitPositions, toPointGeometry } from "../simple-features.js";
import { groupRings } from "./group-rings.js";

/** The header of a .shp and of a .shx, and that of a record, which is also the size of an entry of the .shx. */
const [FILE_HEADER_BYTES, RECORD_HEADER_BYTES] = [100, 8];
/** The types with Z are these plus 10, and those with M these plus 20. They have their Z and M after all x and y. */
const [NULL_SHAPE, POINT, POLYLINE, POLYGON, MULTIPOINT, MULTIPATCH] = [0, 1, 3, 5, 8, 31];
/** A record that is not a point starts with its type and its box. */
const COUNTS_OFFSET = 36;

/** Returns what the shapes of a type are made of. */
export function findShapeTypeKind(type: number): ShapeKind | undefined {
  const kinds = { [POINT]: "points", [MULTIPOINT]: "points", [POLYLINE]: "lines", [POLYGON]: "polygons" } as const;
  return type === MULTIPATCH ? undefined : (kinds as Record<number, ShapeKind>)[type % 10];
}

function readShape(view: DataView, fileName: string): SimpleGeometry | undefined {
  const type = view.byteLength === 0 ? NULL_SHAPE : view.getInt32(0, true);
  if (type === NULL_SHAPE) return undefined;
  if (type === MULTIPATCH) {
    const advice = "Convert them, as with: ogr2ogr -nlt MULTIPOLYGON -dim XY flat.gpkg FILE";
    throw new RasterLensError("unsupported", `${fileName} has 3-D MultiPatch shapes, which are not read. ${advice}`);
  }
  if (type > MULTIPATCH || !findShapeTypeKind(type)) throw new Error(`it has a shape of the unknown type ${type}`);
  if (type % 10 === POINT) return toPointGeometry(readPositions(view, 4, 1)[0]);
  const count = view.getUint32(COUNTS_OFFSET, true);
  if (type % 10 === MULTIPOINT)
    return { type: "MultiPoint", coordinates: readPositions(view, COUNTS_OFFSET + 4, count) };
  const startsOffset = COUNTS_OFFSET + 8;
  const positions = readPositions(view, startsOffset + 4 * count, view.getUint32(COUNTS_OFFSET + 4, true));
  const ends = Array.from({ length: count }, (_, part) =>
    part + 1 < count ? view.getUint32(startsOffset + 4 * (part + 1), true) : positions.length,
  );
  const parts = splitPositions(positions, ends).filter(({ length }) => length > 0);
  return type % 10 === POLYLINE
    ? { type: "MultiLineString", coordinates: parts }
    : { type: "MultiPolygon", coordinates: groupRings(parts) };
}

/** Returns the size that a .shp or a .shx claims. Its offsets and lengths are big-endian, and count 16-bit words. */
function readFileLength(view: DataView, what: string): number {
  const length = 2 * view.getUint32(24);
  if (length > view.byteLength || length < FILE_HEADER_BYTES) throw new Error(`${what} ends too soon`);
  return length;
}

/** Yields where each record starts. Editors leave old records in the .shp, so only the .shx says which ones count. */
function* iterateRecordOffsets(shp: DataView, shx: DataView | undefined): Generator<number> {
  const end = shx ? readFileLength(shx, "its .shx") : readFileLength(shp, "it");
  for (let at = FILE_HEADER_BYTES; at + RECORD_HEADER_BYTES <= end; at += RECORD_HEADER_BYTES) {
    yield shx ? 2 * shx.getUint32(at) : at;
    if (!shx) at += 2 * shp.getUint32(at + 4);
  }
}

/** Returns the geometry of each record of a .shp, which is undefined for a null shape. */
export function readShapes(
  shp: Uint8Array,
  shx: Uint8Array | undefined,
  fileName: string,
): (SimpleGeometry | undefined)[] {
  const view = toDataView(shp);
  let bytesLeft = shp.length;
  return Array.from(iterateRecordOffsets(view, shx?.length ? toDataView(shx) : undefined), (offset) => {
    // An offset of 0 marks a record that was never written.
    if (offset === 0) return undefined;
    const start = offset + RECORD_HEADER_BYTES;
    const length = start > shp.length ? Infinity : 2 * view.getUint32(offset + 4);
    if (start + length > shp.length) throw new Error("it ends too soon");
    bytesLeft -= length;
    if (bytesLeft < 0) throw new Error("its records overlap");
    return readShape(toDataView(shp.subarray(start, start + length)), fileName);
  });
}
