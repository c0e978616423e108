// Reads the messages that say what an array's elements are, and how many (specification, IV.A.2.b and d).
import { swapBytes } from "../../../codec/filters/byte-order.js";
import { widenFloat16 } from "../../../codec/filters/float16.js";
import { type DataType, isDataType, type TypedArray, viewAs } from "../../../model/data-type.js";
import { MAX_DIMENSIONS } from "../../../model/limits.js";
import { decodeChars } from "../../netcdf/conventions.js";
import { type FieldReader, padTo8 } from "../file/fields.js";
import { MAX_DATATYPE_DEPTH } from "../limits.js";

/** An integer, a float or an enum. */
export interface NumberDatatype {
  readonly kind: "number";
  /** The size of a stored element in bytes. */
  readonly size: number;
  /** The type that it is read as, which for float16 is float32. */
  readonly dataType: DataType;
  readonly isBigEndian: boolean;
  /** The names and values of an enum. */
  readonly members?: { readonly names: readonly string[]; readonly values: TypedArray };
}

/** Text of a fixed or a variable length. */
export interface TextDatatype {
  readonly kind: "text";
  readonly size: number;
  readonly isVariableLength: boolean;
  readonly isSpacePadded: boolean;
}

/** The type of a dataset's or an attribute's elements. One that is not read has a `description` for messages. */
export type Hdf5Datatype =
  | NumberDatatype
  | TextDatatype
  | { readonly kind: "reference"; readonly size: number }
  | { readonly kind: "list"; readonly size: number; readonly element: Hdf5Datatype }
  | { readonly kind: "other"; readonly size: number; readonly description: string };

/** The sizes of an array's dimensions, and those to which they can grow, which may be `UNDEFINED` for unlimited. */
export interface Dataspace {
  readonly shape: readonly number[];
  readonly maxShape: readonly number[];
}

const [INTEGER, FLOAT, STRING, BIT_FIELD, REFERENCE, ENUM, VARIABLE_LENGTH] = [0, 1, 3, 4, 7, 8, 9];
const OTHER_CLASSES: Readonly<Record<number, string>> = {
  2: "HDF5's own times",
  5: "opaque bytes",
  6: "compound values",
  7: "references",
  10: "an array in each cell",
  11: "complex numbers",
};
/** For each size of IEEE 754 float: the exponent's position and bits, the fraction's position and bits, and the bias. */
const IEEE_LAYOUTS: Readonly<Record<number, string>> = { 2: "10,5,0,10,15", 4: "23,8,0,23,127", 8: "52,11,0,52,1023" };
const [IS_BIG_ENDIAN, IS_SIGNED, IS_VAX_ORDER] = [1, 8, 64];
const SPACE_PADDED = 2;
const NULL_DATASPACE = 2;

/** Returns stored numbers as values. It does not change `bytes`. */
export function decodeNumbers(bytes: Uint8Array, { size, dataType, isBigEndian }: NumberDatatype): TypedArray {
  const copy = new Uint8Array(bytes);
  if (isBigEndian) swapBytes(copy, size);
  return dataType === "float32" && size === 2 ? widenFloat16(copy) : viewAs(dataType, copy);
}

/** Returns stored text without its padding. */
export function decodeStoredText(bytes: Uint8Array, { isSpacePadded }: TextDatatype): string {
  const end = bytes.indexOf(0);
  const text = decodeChars(end < 0 ? bytes : bytes.subarray(0, end));
  return isSpacePadded ? text.trimEnd() : text;
}

function parseNumberType(fields: FieldReader, typeClass: number, bits: number, size: number): Hdf5Datatype {
  const [bitOffset, precision] = [fields.uint(2), fields.uint(2)];
  const isFloat = typeClass === FLOAT;
  const family = isFloat ? "float" : typeClass === INTEGER && bits & IS_SIGNED ? "int" : "uint";
  const dataType = `${family}${isFloat && size === 2 ? 32 : 8 * size}`;
  const isIeee = isFloat && [...fields.take(4), fields.uint(4)].join() === IEEE_LAYOUTS[size] && !(bits & IS_VAX_ORDER);
  if (isDataType(dataType) && bitOffset === 0 && precision === 8 * size && isIeee === isFloat)
    return { kind: "number", size, dataType, isBigEndian: (bits & IS_BIG_ENDIAN) !== 0 && size > 1 };
  return { kind: "other", size, description: `${precision}-bit ${isFloat ? "floats" : "integers"} of an unusual kind` };
}

function parseEnumMembers(fields: FieldReader, base: NumberDatatype, count: number, version: number): NumberDatatype {
  const names = Array.from({ length: count }, () => {
    const name = fields.takeUntilNul();
    if (version < 3) fields.skip(padTo8(name.length + 1) - name.length - 1);
    return decodeChars(name);
  });
  return { ...base, members: { names, values: decodeNumbers(fields.take(count * base.size), base) } };
}

/** Parses a datatype message. */
export function parseDatatype(fields: FieldReader, depth = 0): Hdf5Datatype {
  const [first, bits, size] = [fields.uint(1), fields.uint(3), fields.uint(4)];
  const [version, typeClass] = [first >> 4, first & 15];
  if (size === 0 || depth > MAX_DATATYPE_DEPTH) throw new Error("a datatype is empty, or is nested without end");
  if ([INTEGER, FLOAT, BIT_FIELD].includes(typeClass)) return parseNumberType(fields, typeClass, bits, size);
  if (typeClass === STRING)
    return { kind: "text", size, isVariableLength: false, isSpacePadded: (bits & 15) === SPACE_PADDED };
  if (typeClass === REFERENCE && (bits & 15) === 0) return { kind: "reference", size };
  if (typeClass === ENUM) {
    const base = parseDatatype(fields, depth + 1);
    return base.kind === "number" ? parseEnumMembers(fields, base, bits & 0xffff, version) : base;
  }
  if (typeClass === VARIABLE_LENGTH) {
    if ((bits & 15) === 1) return { kind: "text", size, isVariableLength: true, isSpacePadded: false };
    return { kind: "list", size, element: parseDatatype(fields, depth + 1) };
  }
  return { kind: "other", size, description: OTHER_CLASSES[typeClass] ?? `values of datatype class ${typeClass}` };
}

/** Parses a dataspace message. A null dataspace, which has no elements, is given as one dimension of size 0. */
export function parseDataspace(fields: FieldReader): Dataspace {
  const version = fields.expectVersion("a dataspace", 1, 2);
  const [rank, flags, type] = [fields.uint(1), fields.uint(1), fields.uint(1)];
  if (version === 2 && type === NULL_DATASPACE) return { shape: [0], maxShape: [0] };
  if (version === 1) fields.skip(4);
  if (rank > MAX_DIMENSIONS) throw new Error(`an array claims ${rank} dimensions`);
  const readSizes = (): number[] => Array.from({ length: rank }, () => fields.length());
  const shape = readSizes();
  const maxShape = flags & 1 ? readSizes() : shape;
  if (shape.some((size, axis) => !Number.isSafeInteger(size) || size > maxShape[axis]))
    throw new Error("an array has an impossible shape");
  return { shape, maxShape };
}
