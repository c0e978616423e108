import { toDataView } from "../../formats/zip/zip-directory.js";
import type { Point } from "../../model/grid.js";
import { MAX_NESTING } from "../../model/limits.js";
import {
  createCurveError,
  GEOMETRY_TYPE,
  joinParts,
  readPositions,
  type SimpleGeometry,
  toPointGeometry,
} from "../simple-features.js";

/** ISO adds 1000 to a type for Z, 2000 for M and 3000 for both. Older writers set these bits. */
const [Z_BIT, M_BIT, TYPE_BITS] = [0x80000000, 0x40000000, 0xffff];

/** Parses a geometry in well-known binary (OGC 06-103r4, section 8.2). `fileName` is for messages. */
export function parseWkb(bytes: Uint8Array, fileName: string): SimpleGeometry {
  const view = toDataView(bytes);
  let offset = 0;

  function readGeometry(depth: number): SimpleGeometry {
    if (depth > MAX_NESTING) throw new Error("its geometries are nested too deeply");
    const isLittle = view.getUint8(offset++) === 1;
    const readInteger = (): number => {
      offset += 4;
      return view.getUint32(offset - 4, isLittle);
    };
    const code = readInteger();
    const type = (code & TYPE_BITS) % 1000;
    const isoDimensions = [2, 3, 3, 4][Math.floor((code & TYPE_BITS) / 1000)];
    if (!isoDimensions) throw new Error(`it has a geometry of the unknown type ${code}`);
    const stride = 8 * (isoDimensions + (code & Z_BIT ? 1 : 0) + (code & M_BIT ? 1 : 0));
    const readLine = (count = readInteger()): Point[] => {
      offset += count * stride;
      return readPositions(view, offset - count * stride, count, stride, isLittle);
    };
    const readList = <Item>(readItem: () => Item): Item[] => {
      const length = readInteger();
      if (offset + 4 * length > bytes.length) throw new Error("a geometry is cut short");
      return Array.from({ length }, () => readItem());
    };
    switch (type) {
      case GEOMETRY_TYPE.point:
        return toPointGeometry(readLine(1)[0]);
      case GEOMETRY_TYPE.lineString:
        return { type: "LineString", coordinates: readLine() };
      case GEOMETRY_TYPE.polygon:
      case GEOMETRY_TYPE.triangle:
        return { type: "Polygon", coordinates: readList(readLine).filter(({ length }) => length > 0) };
      case GEOMETRY_TYPE.circularString:
        throw createCurveError(fileName);
      default:
        return joinParts(
          type,
          readList(() => readGeometry(depth + 1)),
        );
    }
  }
  return readGeometry(0);
}
