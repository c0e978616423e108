// Reads FlatGeobuf 3. The numbers of the fields are their positions in its schemas, header.fbs and feature.fbs.
//
// @loaders.gl/flatgeobuf 4.5 reads these files correctly, but bundles to 140 KB, and the FlatBuffers reader that
// Icechunk needs is here already.
import { FlatTable, type TableVector } from "../formats/icechunk/files/table.js";
import { toDataView } from "../formats/zip/zip-directory.js";
import { RasterLensError } from "../model/error.js";
import { MAX_NESTING } from "../model/limits.js";
import type { JsonObject } from "../model/text/json.js";
import type { LayerContent } from "./layer.js";
import {
  createCurveError,
  GEOMETRY_TYPE,
  joinParts,
  readPositions,
  type SimpleGeometry,
  splitPositions,
  toNumberOrText,
  toPointGeometry,
} from "./simple-features.js";

const HEADER = { geometryType: 2, columns: 7, featureCount: 8, indexNodeSize: 9, crs: 10 };
const CRS = { authority: 0, code: 1, wkt: 4 };
const COLUMN = { name: 0, type: 1 };
const FEATURE = { geometry: 0, properties: 1, columns: 2 };
const GEOMETRY = { ends: 0, xy: 1, type: 6, parts: 7 };
const [MAGIC_BYTES, VERSION, INDEX_NODE_BYTES, DEFAULT_NODE_SIZE] = [8, 3, 40, 16];

/** The column types that have a fixed size, in the order of `ColumnType`. After them come three of text, and binary. */
const FIXED_TYPES: [bytes: number, read: (view: DataView, at: number) => unknown][] = [
  [1, (view, at) => view.getInt8(at)],
  [1, (view, at) => view.getUint8(at)],
  [1, (view, at) => view.getUint8(at) !== 0],
  [2, (view, at) => view.getInt16(at, true)],
  [2, (view, at) => view.getUint16(at, true)],
  [4, (view, at) => view.getInt32(at, true)],
  [4, (view, at) => view.getUint32(at, true)],
  [8, (view, at) => toNumberOrText(view.getBigInt64(at, true))],
  [8, (view, at) => toNumberOrText(view.getBigUint64(at, true))],
  [4, (view, at) => Number(view.getFloat32(at, true).toPrecision(8))],
  [8, (view, at) => view.getFloat64(at, true)],
];
const BINARY_TYPE = 14;

const utf8 = new TextDecoder();

/** Returns the size of the packed Hilbert R-tree between the header and the features. */
function measureIndex(featureCount: number, nodeSize: number): number {
  if (featureCount === 0 || nodeSize === 0) return 0;
  let [total, levelCount] = [featureCount, featureCount];
  do {
    levelCount = Math.ceil(levelCount / Math.max(2, nodeSize));
    total += levelCount;
  } while (levelCount > 1);
  return total * INDEX_NODE_BYTES;
}

function readProperties(bytes: Uint8Array, columns: TableVector): JsonObject {
  const view = toDataView(bytes);
  const entries: [string, unknown][] = [];
  // Some writers leave a byte of padding at the end.
  for (let at = 0; at + 2 <= bytes.length; ) {
    if (entries.length === columns.length) throw new Error("a feature has more values than there are columns");
    const column = columns.at(view.getUint16(at, true));
    const type = column.uint8(COLUMN.type);
    const fixed = FIXED_TYPES.at(type);
    const start = at + (fixed ? 2 : 6);
    at = start + (fixed ? fixed[0] : view.getUint32(at + 2, true));
    if (at > bytes.length) throw new Error("a feature's values are cut short");
    const value = fixed ? fixed[1](view, start) : type === BINARY_TYPE ? null : utf8.decode(bytes.subarray(start, at));
    entries.push([column.text(COLUMN.name) ?? "", value]);
  }
  return Object.fromEntries(entries);
}

/** Reads a feature's geometry. `layerType` is 0 in a layer whose geometries each give their own type. */
function readGeometry(root: FlatTable, layerType: number, fileName: string): SimpleGeometry {
  // Parts can point at one another's bytes, so a damaged feature could otherwise expand without end.
  let bytesLeft = root.bufferBytes;
  function readPart(table: FlatTable, knownType: number, depth: number): SimpleGeometry {
    const type = knownType || table.uint8(GEOMETRY.type);
    const [xy, ends] = [table.vector(GEOMETRY.xy, 8), table.vector(GEOMETRY.ends, 4)];
    bytesLeft -= 4 + xy.byteLength + ends.byteLength;
    if (bytesLeft < 0 || depth > MAX_NESTING) throw new Error("a geometry contains itself");
    const positions = readPositions(xy, 0, Math.floor(xy.byteLength / 16));
    const endIndices = Array.from({ length: ends.byteLength / 4 }, (_, at) => ends.getUint32(4 * at, true));
    const lines = splitPositions(positions, endIndices.length || !positions.length ? endIndices : [positions.length]);
    switch (type) {
      case GEOMETRY_TYPE.point:
        return toPointGeometry(positions[0]);
      case GEOMETRY_TYPE.multiPoint:
        return { type: "MultiPoint", coordinates: positions };
      case GEOMETRY_TYPE.lineString:
        return { type: "LineString", coordinates: positions };
      case GEOMETRY_TYPE.multiLineString:
        return { type: "MultiLineString", coordinates: lines };
      case GEOMETRY_TYPE.polygon:
      case GEOMETRY_TYPE.triangle:
        return { type: "Polygon", coordinates: lines };
      case GEOMETRY_TYPE.tin:
        return { type: "MultiPolygon", coordinates: lines.map((ring) => [ring]) };
      case GEOMETRY_TYPE.circularString:
        throw createCurveError(fileName);
    }
    const parts = table.optionalTables(GEOMETRY.parts);
    const partType = type === GEOMETRY_TYPE.multiPolygon ? GEOMETRY_TYPE.polygon : 0;
    return joinParts(
      type,
      Array.from({ length: parts.length }, (_, at) => readPart(parts.at(at), partType, depth + 1)),
    );
  }
  return readPart(root, layerType, 0);
}

function readCrs(crs: FlatTable | undefined): string | undefined {
  const code = crs?.int32(CRS.code);
  return crs?.text(CRS.wkt) || (code ? `${crs?.text(CRS.authority) ?? "EPSG"}:${code}` : undefined);
}

/** Returns the features of a FlatGeobuf file, in the order in which it stores them. */
export function readFlatGeobuf(bytes: Uint8Array, fileName: string): LayerContent {
  if (bytes[3] !== VERSION)
    throw new RasterLensError("unsupported", `${fileName} is FlatGeobuf ${bytes[3]}, and only version 3 is read.`);
  const view = toDataView(bytes);
  let offset = MAGIC_BYTES;
  const readNextTable = (): FlatTable => {
    const start = offset + 4;
    offset = start > bytes.length ? Infinity : start + view.getUint32(offset, true);
    if (offset > bytes.length) throw new Error("it ends too soon");
    return FlatTable.fromRoot(bytes.subarray(start, offset));
  };
  const header = readNextTable();
  // A file that was written as a stream has a count of 0.
  const count = header.uint64(HEADER.featureCount);
  offset += measureIndex(count, header.uint16(HEADER.indexNodeSize, DEFAULT_NODE_SIZE));
  const features: JsonObject[] = [];
  while (count > 0 ? features.length < count : offset < bytes.length) {
    const feature = readNextTable();
    const [geometry, values] = [feature.table(FEATURE.geometry), feature.bytes(FEATURE.properties)];
    const ownColumns = feature.optionalTables(FEATURE.columns);
    const columns = ownColumns.length > 0 ? ownColumns : header.optionalTables(HEADER.columns);
    features.push({
      geometry: geometry && readGeometry(geometry, header.uint8(HEADER.geometryType), fileName),
      properties: values && readProperties(values, columns),
    });
  }
  const crs = readCrs(header.table(HEADER.crs));
  return { features, crs, missingCrs: crs ? undefined : "names no coordinate system" };
}
