const arrayTypes = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** The type of a variable's stored values, named as in NumPy. */
export type DataType = keyof typeof arrayTypes;

/** An array of stored values. The 64-bit integer types hold bigints. */
export type TypedArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

/** One stored value. It is a bigint for the 64-bit integer types, and a number for all others. */
export type Stored = number | bigint;

/** Tells whether a name is that of a {@link DataType}. */
export function isDataType(name: string): name is DataType {
  return Object.hasOwn(arrayTypes, name);
}

/** Returns the size of one value in bytes. */
export function bytesPerValue(dataType: DataType): number {
  return arrayTypes[dataType].BYTES_PER_ELEMENT;
}

/** Creates an array of zeros. */
export function allocate(dataType: DataType, length: number): TypedArray {
  return new arrayTypes[dataType](length);
}

/** Views little-endian bytes as values. The bytes are copied only if they are not aligned. */
export function viewAs(dataType: DataType, bytes: Uint8Array): TypedArray {
  const size = bytesPerValue(dataType);
  const aligned = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  return new arrayTypes[dataType](aligned.buffer as ArrayBuffer, aligned.byteOffset, aligned.length / size);
}

/** Views the memory of an array as bytes, without copying it. */
export function viewAsBytes(values: ArrayBufferView): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

const FLOAT32_MAX = 3.4028234663852886e38;
/** The largest float32 as C's `%g` prints it, which is how many files give their nodata value. */
const SHORT_FLOAT32_MAX = 3.40282e38;

const isNearLargest = (number: number): boolean => Math.abs(Math.abs(number) / FLOAT32_MAX - 1) < 2e-6;

/** Returns a value as `dataType` holds it, or undefined if no stored value can equal it. */
export function toStored(dataType: DataType, value: Stored): Stored | undefined {
  const number = Number(value);
  if (dataType === "float64") return number;
  if (dataType === "float32") {
    // The largest float is often written with too few digits, which would round to a neighbour or to infinity.
    // Its neighbours are no-data values in their own right, as in files from ISIS and ArcGIS.
    const size = Math.abs(number);
    const isLargest = size === SHORT_FLOAT32_MAX || (size > FLOAT32_MAX && isNearLargest(number));
    return isLargest ? Math.sign(number) * FLOAT32_MAX : Math.fround(number);
  }
  if (!Number.isInteger(number)) return undefined;
  const cell = allocate(dataType, 1);
  const wanted = typeof cell[0] === "bigint" ? BigInt(value) : number;
  cell[0] = wanted;
  return cell[0] === wanted ? wanted : undefined;
}

/**
 * Parses a number in metadata text, keeping all the digits of a 64-bit integer. It accepts Microsoft C's spellings of
 * NaN and infinity, such as `1.#QNAN`.
 */
export function parseStored(text: string): Stored | undefined {
  const word = text.trim().toLowerCase();
  if (/^-?\d{16,}$/.test(word)) return BigInt(word);
  if (/^[+-]?(nan|1\.#(qnan|ind))/.test(word)) return Number.NaN;
  if (/^[+-]?(1\.#)?inf/.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
  return word === "" || Number.isNaN(Number(word)) ? undefined : Number(word);
}
