// The filters of HDF5 that no other format shares: h5py's LZF, the LZ4 plugin, and the library's own scale-offset.
import { allocate, type DataType, isDataType, viewAsBytes } from "../../model/data-type.js";
import { decodeLz4Block } from "../compression/lz4.js";
import { createOverflowError, type DecodeOptions, trimToLength } from "../decoder.js";
import { swapBytes } from "./byte-order.js";

type Hdf5FilterDecoder = (bytes: Uint8Array, limit: number, clientData: readonly number[]) => Uint8Array;

const viewFields = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/**
 * Decodes LZF. A control byte below 32 starts a run of literal bytes. Any other holds the length of a match in its top
 * three bits, and the high bits of the match's distance in the rest.
 */
const decodeLzf: Hdf5FilterDecoder = (bytes, limit) => {
  const output = new Uint8Array(limit);
  let [from, to] = [0, 0];
  while (from < bytes.length) {
    const control = bytes[from++];
    const isLiteral = control < 32;
    const length = isLiteral ? control + 1 : (control >> 5) + (control >> 5 === 7 ? bytes[from++] : 0) + 2;
    const distance = isLiteral ? 0 : ((control & 31) << 8) + bytes[from++] + 1;
    if (from + (isLiteral ? length : 0) > bytes.length || distance > to) throw new Error("its LZF is broken");
    if (to + length > limit) throw createOverflowError(limit);
    for (const end = to + length; to < end; to++) output[to] = isLiteral ? bytes[from++] : output[to - distance];
  }
  return trimToLength(output, to);
};

/**
 * Decodes the LZ4 plugin's format: the decoded size and the size of a block, and then each block after its stored size.
 * All are big-endian. A block that would not shrink is stored as it is.
 */
const decodeLz4Blocks: Hdf5FilterDecoder = (bytes, limit) => {
  const fields = viewFields(bytes);
  const [size, blockBytes] = [Number(fields.getBigUint64(0)), fields.getUint32(8)];
  if (size > limit) throw createOverflowError(limit);
  const output = new Uint8Array(size);
  for (let from = 12, to = 0; to < size; to += blockBytes) {
    const storedBytes = fields.getUint32(from);
    const [stored, target] = [bytes.subarray(from + 4, from + 4 + storedBytes), output.subarray(to, to + blockBytes)];
    if (blockBytes === 0 || stored.length < storedBytes) throw new Error("its LZ4 is broken");
    target.set(storedBytes === target.length ? stored : decodeLz4Block(stored, target.length));
    from += 4 + storedBytes;
  }
  return output;
};

const SCALE_OFFSET_HEADER_BYTES = 21;
const [DECIMAL_SCALING, INTEGER_SCALING] = [0, 2];

/** Returns a function that reads one unsigned number of some bits after another, from the highest bit of each byte. */
function createBitReader(bytes: Uint8Array, bitCount: number): () => bigint {
  let [at, buffer, bufferedBits] = [0, 0n, 0];
  return () => {
    for (; bufferedBits < bitCount; bufferedBits += 8) buffer = (buffer << 8n) | BigInt(bytes[at++]);
    bufferedBits -= bitCount;
    const value = buffer >> BigInt(bufferedBits);
    buffer = BigInt.asUintN(bufferedBits, buffer);
    return value;
  };
}

/** Returns the first value of a type that some bytes hold. */
function decodeFirstValue(dataType: DataType, bytes: Uint8Array): number | bigint {
  const cell = allocate(dataType, 1);
  viewAsBytes(cell).set(bytes.subarray(0, cell.byteLength));
  return cell[0];
}

/**
 * Decodes scale-offset. A chunk holds a number of bits and its least value, and then each value's distance from that in
 * so many bits. Floats are first multiplied by a power of ten. If there is a fill value, all bits set stand for it.
 */
const decodeScaleOffset: Hdf5FilterDecoder = (bytes, limit, clientData) => {
  const [scaling, factor, count, isFloat, size, isSigned, isBigEndian, hasFill] = clientData;
  const dataType = `${isFloat ? "float" : isSigned ? "int" : "uint"}${8 * size}`;
  if (!isDataType(dataType) || scaling !== (isFloat ? DECIMAL_SCALING : INTEGER_SCALING))
    throw new Error("its scale-offset filter has impossible settings");
  if (count * size > limit) throw createOverflowError(limit);
  // A filter that is asked to keep every bit of an integer leaves the chunk as it is.
  if (!isFloat && factor === 8 * size) return bytes;
  const bitCount = viewFields(bytes).getUint32(0, true);
  const packed = bytes.subarray(SCALE_OFFSET_HEADER_BYTES);
  if (bitCount > 8 * size || count * bitCount > 8 * packed.length) throw new Error("it is cut short");

  const values = allocate(dataType, count);
  const output = viewAsBytes(values);
  if (bitCount === 8 * size) output.set(packed.subarray(0, output.length));
  else {
    const least = decodeFirstValue(dataType, bytes.subarray(5));
    const fill = decodeFirstValue(dataType, viewAsBytes(Uint32Array.from(clientData.slice(8))));
    const fillCode = hasFill ? 2n ** BigInt(bitCount) - 1n : undefined;
    const round = dataType === "float32" ? Math.fround : Number;
    const divisor = isFloat ? round(10 ** (factor | 0)) : 1;
    const readCode = createBitReader(packed, bitCount);
    for (let i = 0; i < count; i++) {
      const code = readCode();
      if (code === fillCode) values[i] = fill;
      else values[i] = typeof least === "bigint" ? least + code : least + round(round(Number(code)) / divisor);
    }
  }
  if (isBigEndian) swapBytes(output, size);
  return output;
};

const decoders = { lzf: decodeLzf, lz4: decodeLz4Blocks, scaleoffset: decodeScaleOffset };

/** Undoes the filter that `configuration.name` names. `configuration.clientData` holds its `cd_values`. */
export function decodeHdf5Filter(bytes: Uint8Array, { limit, configuration }: DecodeOptions): Uint8Array {
  const { name, clientData } = configuration as { name: keyof typeof decoders; clientData: number[] };
  return decoders[name](bytes, limit, clientData);
}
