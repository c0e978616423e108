// Decodes pcodec's standalone format, which is what the Zarr codec `numcodecs.pcodec` stores. The files of this folder
// follow its format document, https://github.com/pcodec/pcodec/blob/main/docs/format.md, up to format version 4.1.
import { viewAsBytes } from "../../model/data-type.js";
import { limitError } from "../../model/limits.js";
import { createOverflowError, type DecodeOptions, trimToLength } from "../decoder.js";
import { parseNumpyType } from "../numpy-type.js";
import { PcodecBitReader } from "./bit-reader.js";
import { readChunkMetadata, readPage } from "./chunk.js";
import { createUnknownFeatureError } from "./errors.js";
import { numberTypes } from "./latents.js";

/** "pco!", as a little-endian word. */
const SIGNATURE = 0x216f6370;
const MAX_STANDALONE_VERSION = 3;
/** A newer minor version only adds modes and the like, which are refused where they are met. */
const MAX_FORMAT_VERSION = 4;
/** This stands in place of a number type after the last chunk, and in a header that promises no type. */
const NO_TYPE = 0;

// A few bytes can describe a chunk, or a large tANS table, that takes far longer to set up than to read. pcodec puts
// 262,144 numbers in a chunk by default, and gives each of its three tables at most two states for each number.
const MAX_CHUNKS = 2 ** 15;
const MAX_STATES_PER_NUMBER = 6;
const MAX_EXTRA_STATES = 2 ** 22;

/** Reads the standalone header and the wrapped one. Returns the major format version, and the type of all chunks. */
function readHeader(reader: PcodecBitReader): { formatVersion: number; uniformType: number } {
  if (reader.read(32) !== SIGNATURE) throw new Error("it is not pcodec data");
  const version = reader.read(8);
  if (version > MAX_STANDALONE_VERSION) throw createUnknownFeatureError(`standalone version ${version}`);
  // The first two versions had one number for both headers, and nothing else.
  if (version < 2) return { formatVersion: version, uniformType: NO_TYPE };
  const uniformType = version >= 3 ? reader.read(8) : NO_TYPE;
  // The count of numbers is only a hint, so it is skipped.
  const hintBits = reader.read(6) + 1;
  reader.moveTo(reader.bit + hintBits);
  reader.finishByte();
  const formatVersion = reader.read(8);
  if (formatVersion > MAX_FORMAT_VERSION) throw createUnknownFeatureError(`format version ${formatVersion}`);
  // The minor version follows, from version 4 on.
  if (formatVersion >= 4) reader.read(8);
  return { formatVersion, uniformType };
}

/** Returns the bytes of numbers that are `bits` wide, and that each take at least one word. */
function packNumbers(words: Int32Array, bits: number): Uint8Array {
  if (bits === 8) return new Uint8Array(words);
  return viewAsBytes(bits === 16 ? new Uint16Array(words) : words);
}

/**
 * Decodes a standalone file into little-endian numbers. The configuration's `dataType` is the NumPy type that the file
 * must hold, since the bytes of any other would be taken for wrong values.
 */
export function decodePcodec(bytes: Uint8Array, { limit, configuration }: DecodeOptions): Uint8Array {
  const wanted = parseNumpyType(String(configuration.dataType));
  const wantedName = wanted?.isFloat16 ? "float16" : (wanted?.dataType ?? "text");
  const reader = new PcodecBitReader(bytes);
  const { formatVersion, uniformType } = readHeader(reader);
  const output = new Uint8Array(limit);
  let byteCount = 0;
  let chunkCount = 0;
  let extraStates = 0;
  for (let typeByte = reader.read(8); typeByte !== NO_TYPE; typeByte = reader.read(8)) {
    if (uniformType !== NO_TYPE && typeByte !== uniformType) throw new Error("its pcodec header names another type");
    const type = numberTypes.get(typeByte);
    if (!type) throw createUnknownFeatureError(`number type ${typeByte}`);
    if (type.name !== wantedName) throw new Error(`pcodec stored ${type.name} values in it instead of ${wantedName}`);
    const length = reader.read(24) + 1;
    if (byteCount + (length * type.bits) / 8 > limit) throw createOverflowError(limit);
    if (++chunkCount > MAX_CHUNKS) {
      throw limitError("A chunk is split by pcodec into", MAX_CHUNKS, "pages", "Rewrite it with larger pages.");
    }

    const metadata = readChunkMetadata(reader, type, formatVersion);
    const { lookbackBins, primaryBins, secondaryBins } = metadata;
    for (const bins of [lookbackBins, primaryBins, secondaryBins]) extraStates += bins?.table.length ?? 0;
    extraStates -= MAX_STATES_PER_NUMBER * length;
    if (extraStates > MAX_EXTRA_STATES) throw new Error("its pcodec tables are far larger than its values need");

    const numbers = packNumbers(readPage(reader, metadata, length), type.bits);
    output.set(numbers, byteCount);
    byteCount += numbers.length;
  }
  return trimToLength(output, byteCount);
}
