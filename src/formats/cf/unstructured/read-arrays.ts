// Reads the arrays that describe a mesh. Each is read whole, and converted in place where its type allows.

import { readWindow } from "../../../array/blocks.js";
import { forkSignal } from "../../../array/blockwise/single-pass.js";
import { product } from "../../../array/shape.js";
import type { TypedArray } from "../../../model/data-type.js";
import { checkCoordinateSize } from "../../../model/dimension.js";
import { type Encoding, toPhysical } from "../../../model/encoding.js";
import { corruptError } from "../../../model/error.js";
import { asNumber } from "../../../model/text/json.js";
import type { ContainerArray } from "../container.js";
import { parseCfEncoding } from "../encoding.js";

/** In a table of nodes, this and any greater number is a fill value, even if no attribute says so. */
const MIN_UNDECLARED_FILL = 2 ** 31 - 1;
/** Up to this many indices are all checked, and of more, this many at each end. */
const MAX_CHECKED_INDICES = 2 ** 16;
const END_INDICES = 1024;

/** Returns an array's stored values, and its encoding. */
async function readStored(array: ContainerArray, signal: AbortSignal): Promise<[TypedArray, Encoding]> {
  const { path, shape } = array;
  checkCoordinateSize(`"${path}"`, product(shape));
  const values = array.openValues();
  // The mesh is kept, so the cache need not keep the blocks as well.
  const stored = await readWindow(values, { start: shape.map(() => 0), shape }, forkSignal(signal, true));
  const encoding = parseCfEncoding(array, values.dataType);
  // Writers leave a fill value of 0 on arrays in which 0 is a coordinate or an index, so it is never masked.
  return [stored, { ...encoding, nodata: encoding.nodata.filter((value) => Number(value) !== 0) }];
}

/** Returns the physical values of an array, with NaN for no data. */
export async function readNumbers(array: ContainerArray, signal: AbortSignal): Promise<Float64Array> {
  const [stored, encoding] = await readStored(array, signal);
  const numbers = stored instanceof Float64Array ? stored : new Float64Array(stored.length);
  for (let at = 0; at < stored.length; at++) numbers[at] = toPhysical(stored[at], encoding);
  return numbers;
}

/** Returns the physical values of a short run of a 1-D array. */
export async function readRun(array: ContainerArray, start: number, count: number, signal: AbortSignal) {
  const values = array.openValues();
  const encoding = { ...parseCfEncoding(array, values.dataType), nodata: [] };
  const stored = await readWindow(values, { start: [start], shape: [count] }, signal);
  return Array.from({ length: count }, (_, at) => toPhysical(stored[at], encoding));
}

/** Returns the indices in an array exactly, however many bits they take. */
export async function readIndices(array: ContainerArray, signal: AbortSignal): Promise<BigInt64Array> {
  const [stored] = await readStored(array, signal);
  if (stored instanceof BigInt64Array || stored instanceof BigUint64Array)
    return new BigInt64Array(stored.buffer, stored.byteOffset, stored.length);
  const maxExact = stored instanceof Float32Array ? 2 ** 24 : 2 ** 53;
  const indices = new BigInt64Array(stored.length);
  for (let at = 0; at < stored.length; at++) {
    if (!Number.isInteger(stored[at]) || stored[at] > maxExact)
      throw corruptError(`"${array.path}"`, `${stored[at]} is not the exact index of a cell`);
    indices[at] = BigInt(stored[at]);
  }
  return indices;
}

/** Returns a table with a row for each cell. `cellAxis` is 1 if it is stored with a column for each. */
export function toRowPerCell<Table extends Float64Array | Int32Array>(
  table: Table,
  [rows, columns]: readonly number[],
  cellAxis: number,
): Table {
  return cellAxis === 0 ? table : (table.map((_, at) => table[(at % rows) * columns + Math.floor(at / rows)]) as Table);
}

/** Returns a table of nodes with a row for each cell. The nodes count from 0, and one that a cell lacks is -1. */
export async function readConnectivity(
  array: ContainerArray,
  { cellAxis = 0, nodeCount = 0, firstIndex = asNumber(array.attributes.start_index) ?? 0 },
  signal: AbortSignal,
): Promise<Int32Array> {
  const [stored, encoding] = await readStored(array, signal);
  const nodes = stored instanceof Int32Array ? stored : new Int32Array(stored.length);
  for (let at = 0; at < stored.length; at++) {
    const index = toPhysical(stored[at], encoding);
    const isPresent = index >= firstIndex && index < MIN_UNDECLARED_FILL;
    if (isPresent && index - firstIndex >= nodeCount) {
      const reason = `it names node ${index}, but there are ${nodeCount} nodes and its start_index is ${firstIndex}`;
      throw corruptError(`"${array.path}"`, reason);
    }
    nodes[at] = isPresent ? index - firstIndex : -1;
  }
  return toRowPerCell(nodes, array.shape, cellAxis);
}

/**
 * Tells whether a coordinate only counts its cells, from 0 or from 1. Of a long one, only the two ends are read, so
 * that a view of a whole HEALPix sphere does not have to download an index for every cell.
 */
export async function isCounting(array: ContainerArray, signal: AbortSignal): Promise<boolean> {
  const [size] = array.shape;
  const count = size <= MAX_CHECKED_INDICES ? size : END_INDICES;
  const starts = [...new Set([0, size - count])];
  const runs = await Promise.all(starts.map((start) => readRun(array, start, count, signal)));
  const [[first]] = runs;
  // Some files keep the indices as 32-bit floats.
  const isExpected = (index: number, expected: number): boolean =>
    index === expected || index === Math.fround(expected);
  return (
    (first === 0 || first === 1) &&
    runs.every((run, part) => run.every((index, at) => isExpected(index, first + starts[part] + at)))
  );
}
