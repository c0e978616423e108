// Translates the codecs in a Zarr array's metadata into a decode job.
import { product } from "../../../array/shape.js";
import { type CodecStep, computeByteLimits, type DecodeJob } from "../../../codec/decode.js";
import { computeMaxEncodedBytes } from "../../../codec/decoder.js";
import type { PackbitsChunk } from "../../../codec/filters/zarr-packbits.js";
import type { ZarritaChunk } from "../../../codec/filters/zarrita-codecs.js";
import type { GribChunk } from "../../../codec/grib/zarr/decode-chunk.js";
import { GRIB_CODECS, isNamedCodec } from "../../../codec/registry.js";
import { bytesPerValue, isDataType } from "../../../model/data-type.js";
import { MAX_METADATA_BYTES } from "../../../model/limits.js";
import type { JsonObject } from "../../../model/text/json.js";
import type { ElementType } from "./element-type.js";

/** A codec as Zarr v3 metadata lists it. */
export interface ZarrCodec {
  readonly name: string;
  readonly configuration: JsonObject;
  /** Whether its `must_understand` is false, so that a reader that does not know it may skip it. */
  readonly isOptional?: boolean;
}

/** Throws the error for a feature that is not read. */
type Refuse = (feature: string) => never;

/** How the chunks of one array are encoded. */
export interface CodecChain {
  /** The codecs that have something to undo, in the metadata's order and without the prefix `numcodecs.`. */
  readonly codecs: readonly ZarrCodec[];
  /** The job that decodes any chunk. For text it stops at the serialised strings, which `decodeTextChunk` reads. */
  readonly job: DecodeJob;
  /** A stored chunk that is longer than this is damaged. */
  readonly maxStoredBytes: number;
}

/** The array-to-array codecs of the zarr-extensions registry that zarrita undoes for us. */
const ARRAY_CODECS = ["scale_offset", "cast_value"];

/** Returns whether a codec works on an array's elements, so that for text zarrita must undo it. */
export function isElementCodec({ name }: ZarrCodec): boolean {
  return name === "bytes" || name === "vlen-utf8" || ARRAY_CODECS.includes(name);
}

/** Our name for the `packbits` codec of Zarr v3, which is not the filter of that name in numcodecs and Zarr v2. */
export const V3_PACKBITS = "packbits (v3)";

/** The codec's text and its schema spell the options differently, and writers follow either. */
const PADDING_BYTES = new Map<unknown, PackbitsChunk["paddingByte"]>([
  ["none", undefined],
  ["first_byte", "first"],
  ["start_byte", "first"],
  ["last_byte", "last"],
  ["end_byte", "last"],
]);

function toPackbitsStep(options: JsonObject, type: ElementType, length: number, refuse: Refuse): CodecStep {
  const dataType = isDataType(type.zarritaType) ? type.zarritaType : refuse('the codec "packbits" on this type');
  const bits = type.isBool ? 1 : (type.bits ?? 8 * bytesPerValue(dataType));
  const firstBit = Number(options.first_bit ?? options.start_bit ?? 0);
  const lastBit = Number(options.last_bit ?? options.end_bit ?? bits - 1);
  const padding = options.padding_encoding ?? "none";
  const isInType =
    [firstBit, lastBit].every(Number.isInteger) && firstBit >= 0 && firstBit <= lastBit && lastBit < bits;
  if (!isInType || !PADDING_BYTES.has(padding)) refuse(`the codec "packbits" with ${JSON.stringify(options)}`);
  const configuration: PackbitsChunk = { dataType, length, firstBit, lastBit, paddingByte: PADDING_BYTES.get(padding) };
  return { id: "rasterlens.zarr-packbits", configuration };
}

function toNumericSteps(
  codecs: readonly ZarrCodec[],
  type: ElementType,
  shape: readonly number[],
  refuse: Refuse,
): CodecStep[] {
  const steps: CodecStep[] = type.isFloat16 ? [{ id: "rasterlens.float16", configuration: {} }] : [];
  /** The type of the values after the codecs so far. */
  let dataType = type.zarritaType;
  /** The same in NumPy's terms, which also follows the numcodecs filters that store another type. */
  let storedType: unknown = type.isFloat16 ? "float16" : dataType;
  for (const codec of codecs) {
    const { name, configuration } = codec;
    if (name === "bytes") {
      const [, bits] = /^(?:u?int|float)(16|32|64)$/.exec(dataType) ?? [];
      if (bits && configuration.endian === "big") {
        steps.push({ id: "rasterlens.big-endian", configuration: { valueBytes: Number(bits) / 8 } });
      }
    } else if (ARRAY_CODECS.includes(name)) {
      steps.push({
        id: "rasterlens.zarrita",
        configuration: { dataType, length: product(shape), codecs: [codec] } satisfies ZarritaChunk,
      });
      if (name === "cast_value") dataType = String(configuration.data_type);
    } else if (name === V3_PACKBITS) {
      const packedType = dataType === type.zarritaType ? type : { zarritaType: dataType };
      steps.push(toPackbitsStep(configuration, packedType, product(shape), refuse));
    } else if (name === "pcodec") {
      // pcodec records the type of its values, which must be the one that it was given.
      steps.push({ id: name, configuration: { ...configuration, dataType: storedType } });
    } else if (GRIB_CODECS.includes(name)) {
      const chunk: GribChunk = { dataType: storedType, shape };
      steps.push({ id: name, configuration: { ...configuration, chunk } });
    } else {
      steps.push({ id: name, configuration });
    }
    storedType = configuration.astype ?? configuration.encode_dtype ?? configuration.data_type ?? storedType;
  }
  return steps;
}

/**
 * Translates an array's codecs, apart from transposes and sharding, which the array's layout handles. Calls `refuse`
 * for a codec that cannot be undone.
 */
export function translateCodecs(
  listed: readonly ZarrCodec[],
  { type, chunkShape, isTransposed }: { type: ElementType; chunkShape: readonly number[]; isTransposed: boolean },
  refuse: Refuse,
): CodecChain {
  if (type.bits && !listed.some(({ name }) => name === V3_PACKBITS))
    refuse(`integers of ${type.bits} bits without the codec "packbits"`);
  // In Zarr v3, pcodec takes the place of `bytes`.
  const bytesIndex = listed.findIndex(({ name }) => name === "bytes" || name.endsWith("pcodec"));
  const isBigEndian = listed[bytesIndex]?.configuration.endian === "big";
  const codecs = listed.flatMap(({ name: listedName, configuration, isOptional }, index) => {
    const name = listedName.replace(/^numcodecs\./, "");
    const codec = { name, configuration };
    // Bit rounding only loses precision, so there is nothing to undo.
    if (name === "bitround") return [];
    // zarrita is given float16 values as 16-bit integers, so it would do its arithmetic on their bit patterns.
    if (ARRAY_CODECS.includes(name) && type.isFloat16) refuse(`the codec "${listedName}" on float16 values`);
    if (isElementCodec(codec) && !(name === "vlen-utf8" && type.dataType)) return [codec];
    if (name === V3_PACKBITS && type.dataType) return [codec];
    if (!isNamedCodec(name)) return isOptional ? [] : refuse(`the codec "${listedName}"`);
    // Zarr v3 runs a numcodecs filter on the array, and our filters run on the array's bytes. Those are the same thing
    // only for little-endian values, and for `delta` only in C order.
    const isFilterMisread = index < bytesIndex && (isBigEndian || (name === "delta" && isTransposed));
    // A GRIB message has its own order, and decodes to little-endian values.
    if (isFilterMisread || (GRIB_CODECS.includes(name) && (isBigEndian || isTransposed))) {
      refuse(`the codec "${listedName}" with a transpose or big-endian bytes`);
    }
    return [codec];
  });
  const job: DecodeJob = type.dataType
    ? { dataType: type.dataType, shape: chunkShape, codecs: toNumericSteps(codecs, type, chunkShape, refuse) }
    : {
        dataType: "uint8",
        shape: chunkShape,
        codecs: codecs
          .filter((codec) => !isElementCodec(codec))
          .map(({ name, configuration }) => ({ id: name, configuration })),
        maxBytes: MAX_METADATA_BYTES,
      };
  return { codecs, job, maxStoredBytes: computeMaxEncodedBytes(computeByteLimits(job).maxEncodedBytes) };
}
