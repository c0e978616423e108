import { product } from "../../../array/shape.js";
import { swapBytes } from "../../../codec/filters/byte-order.js";
import {
  allocate,
  bytesPerValue,
  type DataType,
  type Stored,
  type TypedArray,
  viewAsBytes,
} from "../../../model/data-type.js";
import { asList, type JsonObject } from "../../../model/text/json.js";
import { concatBytes } from "../../../store/store.js";
import type { HeaderDimension } from "../header.js";
import { EXTERNAL_TYPES, type ExternalType, LIST_TAGS, padToFour, toValueType } from "../specification.js";

/** These attributes have the type of their variable (CF conventions 2.5.1 and 3.5). Other numbers are doubles. */
const TYPED_ATTRIBUTES = ["_FillValue", "flag_values", "flag_masks"];
/** The `vsize` of a variable that is too large for that field. Only a file's last variable may be so large. */
const OVERSIZE = 2 ** 32 - 1;

/** A variable to be declared in a header. None of its dimensions is unlimited. */
export interface OutputVariable {
  readonly name: string;
  readonly dims: readonly HeaderDimension[];
  readonly type: ExternalType;
  /** Each is text, a number or a list of numbers. One that is undefined is left out. */
  readonly attributes: JsonObject;
}

/** Returns values as big-endian bytes. It may change `values`. */
export function toBigEndian(values: TypedArray): Uint8Array {
  const bytes = viewAsBytes(values);
  swapBytes(bytes, values.BYTES_PER_ELEMENT);
  return bytes;
}

/** Returns the zeros that pad `length` bytes to a multiple of four. */
export function createPadding(length: number): Uint8Array {
  return new Uint8Array(padToFour(length) - length);
}

function encodeNumbers(numbers: readonly Stored[], dataType: DataType): Uint8Array {
  const values = allocate(dataType, numbers.length);
  values.set((dataType.endsWith("int64") ? numbers.map(BigInt) : numbers) as never);
  return toBigEndian(values);
}

/** Returns the header of a file in which the values of the variables follow it in order, each padded to four bytes. */
export function encodeHeader(version: 2 | 5, attributes: JsonObject, variables: readonly OutputVariable[]): Uint8Array {
  const encodeCount = (count: number): Uint8Array => encodeNumbers([count], version === 5 ? "uint64" : "uint32");
  const encodeType = (type: ExternalType): Uint8Array => encodeNumbers([EXTERNAL_TYPES.indexOf(type) + 1], "int32");
  const encodeValues = (count: number, bytes: Uint8Array): Uint8Array[] => [
    encodeCount(count),
    bytes,
    createPadding(bytes.length),
  ];

  function encodeText(text: string): Uint8Array[] {
    const bytes = new TextEncoder().encode(text);
    return encodeValues(bytes.length, bytes);
  }

  /** The netCDF library looks names up in Unicode's normal form C. */
  const encodeName = (name: string): Uint8Array[] => encodeText(name.normalize("NFC"));

  function encodeList(tag: number, items: readonly Uint8Array[][]): Uint8Array[] {
    return [encodeNumbers([items.length > 0 ? tag : 0], "int32"), encodeCount(items.length), ...items.flat()];
  }

  function encodeAttributes(all: JsonObject, variableType: DataType): Uint8Array[] {
    const items = Object.entries(all).flatMap(([name, value]) => {
      if (value === undefined) return [];
      if (typeof value === "string") return [[...encodeName(name), encodeType("char"), ...encodeText(value)]];
      const type = TYPED_ATTRIBUTES.includes(name) ? variableType : "float64";
      const numbers = asList(value) as Stored[];
      return [[...encodeName(name), encodeType(type), ...encodeValues(numbers.length, encodeNumbers(numbers, type))]];
    });
    return encodeList(LIST_TAGS.attributes, items);
  }

  const sizesByName = new Map(variables.flatMap(({ dims }) => dims.map(({ name, size }) => [name, size])));
  const dimensionNames = [...sizesByName.keys()];
  const dimensionItems = Array.from(sizesByName, ([name, size]) => [...encodeName(name), encodeCount(size)]);

  function encodeWithDataAt(dataOffset: number): Uint8Array {
    let nextBegin = dataOffset;
    const variableItems = variables.map(({ name, dims, type, attributes: own }) => {
      const begin = nextBegin;
      const byteLength = padToFour(product(dims.map(({ size }) => size)) * bytesPerValue(toValueType(type)));
      nextBegin += byteLength;
      return [
        ...encodeName(name),
        encodeCount(dims.length),
        ...dims.map((dim) => encodeCount(dimensionNames.indexOf(dim.name))),
        ...encodeAttributes(own, toValueType(type)),
        encodeType(type),
        encodeCount(version === 5 ? byteLength : Math.min(byteLength, OVERSIZE)),
        encodeNumbers([begin], "uint64"),
      ];
    });
    return concatBytes([
      Uint8Array.of(...new TextEncoder().encode("CDF"), version),
      encodeCount(0),
      ...encodeList(LIST_TAGS.dimensions, dimensionItems),
      ...encodeAttributes(attributes, "float64"),
      ...encodeList(LIST_TAGS.variables, variableItems),
    ]);
  }

  // The header holds the positions of the values that follow it, but its own length does not depend on them.
  return encodeWithDataAt(encodeWithDataAt(0).length);
}
