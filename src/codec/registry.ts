import { Registry } from "../model/registry.js";
import { computeMaxEncodedBytes, type DecodeOptions, type Decoder } from "./decoder.js";
import { createWorkspaceDecoder } from "./wasm/workspace.js";

/** A compression, a filter or another encoding of bytes, which {@link registerCodec} adds for Zarr, TIFF or both. */
export interface Codec {
  /** The codec's id in Zarr metadata, with or without `numcodecs.` in front. */
  readonly zarr?: string;
  /** The codec's value in a TIFF's Compression tag. */
  readonly tiff?: number;
  /**
   * Returns the decoder. It is called when the first block needs the codec, so it can `import()` the code. If it fails,
   * that read fails with the code `unavailable`, and the next read calls it again.
   */
  load(): Decoder | Promise<Decoder>;
}

/**
 * The key of a codec in the registry: a Zarr id, a TIFF Compression number, or an id that starts with `rasterlens.`.
 * Any format may use any of them.
 * @internal
 */
export type CodecId = string | number;

/**
 * A codec that ships with rasterlens, with the facts that let it be run more cheaply. Each has a safe default.
 * @internal
 */
export interface BuiltInCodec extends Codec {
  /** The id of a step that no file can name, such as a change of byte order. Only a format's code asks for it. */
  readonly id?: `rasterlens.${string}`;
  /** Whether the decoder neither changes its input nor returns a view of it, so that the input needs no copy. */
  readonly preservesInput?: boolean;
  /** Whether decoding takes longer than sending the block to another Node thread and back. */
  isSlow?(configuration: DecodeOptions["configuration"]): boolean;
  /** Returns the most bytes that `limit` bytes can take once encoded. The default suits any compressor. */
  maxEncodedBytes?(options: DecodeOptions, valueCount: number): number;
}

type Traits = Omit<BuiltInCodec, "load">;

const slow: Traits = { isSlow: () => true };
const neverGrows: Traits = { maxEncodedBytes: ({ limit }) => limit };
/** A filter may store the values in another type, which takes 8 bytes a value at most. */
const changesType: Traits = { maxEncodedBytes: ({ limit }, valueCount) => Math.max(limit, 8 * valueCount) };
/** A GRIB message may be far larger than the coordinate that a chunk takes from it. */
const holdsMessage: Traits = { maxEncodedBytes: ({ limit }) => Math.max(computeMaxEncodedBytes(limit), 2 ** 27) };

/**
 * The Zarr codecs whose chunks are GRIB messages: those of Kerchunk, gribberish and gribscan.
 * @internal
 */
export const GRIB_CODECS: readonly string[] = ["grib", "gribberish", "gribscan.rawgrib"];

const loadDeflate = async (): Promise<Decoder> => (await import("./compression/deflate.js")).loadInflate();
const loadJpeg2000 = () => import("./image/jpeg2000/decode-jpeg2000.js");
const truncate: Decoder = (bytes, { limit }) => bytes.subarray(0, limit);

/** Keeps the `neededBytes` of a block that may be padded to `paddedBytes`, such as a TIFF tile at the image's edge. */
const removePadding = createWorkspaceDecoder((bytes, { configuration }) => {
  const { neededBytes, paddedBytes } = configuration as { neededBytes: number; paddedBytes: number };
  if (bytes.length >= neededBytes && bytes.length <= paddedBytes) return bytes.subarray(0, neededBytes);
  throw new Error(`it does not decode to the ${neededBytes} bytes that it should`);
});

// biome-ignore format: The table is easier to scan with one codec on each line.
const builtInCodecs: BuiltInCodec[] = [
  // Compressors. LZ4 and BloscLZ are not slow, because they decode faster than they are sent to another thread.
  { tiff: 1, load: () => truncate },
  { tiff: 8, zarr: "zlib", preservesInput: true, ...slow, load: loadDeflate },
  { tiff: 32946, zarr: "gzip", preservesInput: true, ...slow, load: loadDeflate },
  { tiff: 50000, zarr: "zstd", preservesInput: true, ...slow, load: async () => (await import("./compression/zstd.js")).loadZstd() },
  { tiff: 34925, zarr: "lzma", ...slow, load: async () => (await import("./compression/lzma/containers.js")).decodeLzma },
  { tiff: 5, preservesInput: true, ...slow, load: async () => (await import("./compression/lzw.js")).decodeLzw },
  { tiff: 32773, load: async () => (await import("./compression/packbits.js")).decodePackBits },
  { zarr: "bz2", ...slow, load: async () => (await import("./compression/bzip2.js")).decodeBzip2 },
  { zarr: "lz4", preservesInput: true, load: async () => (await import("./compression/lz4.js")).decodeLz4 },
  {
    zarr: "blosc",
    preservesInput: true,
    isSlow: ({ cname }) => cname !== "lz4" && cname !== "lz4hc" && cname !== "blosclz",
    load: async () => (await import("./compression/blosc.js")).createBloscDecoder((id) => codecRegistry.load(id)),
  },
  { zarr: "pcodec", preservesInput: true, ...slow, load: async () => (await import("./pcodec/standalone.js")).decodePcodec },
  { id: "rasterlens.szip", preservesInput: true, ...slow, load: async () => (await import("./compression/szip.js")).decodeSzip },

  // Image codecs.
  { tiff: 7, ...slow, load: async () => (await import("./image/jpeg.js")).decodeJpeg },
  { tiff: 50001, ...slow, load: async () => (await import("./image/webp.js")).loadWebp() },
  ...[50002, 52546].map((tiff) => ({ tiff, ...slow, load: async () => (await import("./image/jpeg-xl/decode-jpeg-xl.js")).decodeJpegXl })),
  ...[34712, 33003, 33005].map((tiff) => ({ tiff, ...slow, load: async () => (await loadJpeg2000()).decodeJpeg2000Block })),
  { id: "rasterlens.jpeg2000", preservesInput: true, ...slow, load: async () => (await loadJpeg2000()).decodeJpeg2000Window },
  ...(["rle", "group3", "group4"] as const).map((scheme, index) => (
    { tiff: 2 + index, ...slow, load: async () => (await import("./image/ccitt.js")).createCcittDecoder(scheme) }
  )),
  { tiff: 34887, ...slow, load: async () => (await import("./image/lerc.js")).loadLerc() },
  { id: "rasterlens.png", preservesInput: true, ...slow, load: async () => (await import("./image/png.js")).decodePngSamples },
  { id: "rasterlens.jpeg", preservesInput: true, ...slow, load: async () => (await import("./image/libjpeg.js")).loadLibjpeg() },
  { id: "rasterlens.ycbcr", ...neverGrows, load: async () => (await import("./image/ycbcr.js")).decodeYCbCr },

  // Whole GRIB messages.
  { id: "rasterlens.grib", preservesInput: true, ...slow, load: async () => (await import("./grib/decode-message.js")).decodeGribMessage },
  ...GRIB_CODECS.map((zarr) => (
    { zarr, preservesInput: true, ...slow, ...holdsMessage, load: async () => (await import("./grib/zarr/decode-chunk.js")).decodeGribChunk }
  )),

  // Filters and checksums.
  { zarr: "shuffle", ...neverGrows, load: async () => (await import("./filters/shuffle.js")).decodeShuffle },
  ...(["delta", "quantize", "astype", "fixedscaleoffset", "packbits"] as const).map((zarr) => (
    { zarr, ...changesType, load: async () => (await import("./filters/numcodecs.js")).numcodecsFilters[zarr] }
  )),
  ...(["crc32c", "crc32", "adler32", "fletcher32"] as const).map((zarr) => (
    { zarr, load: async () => (await import("./filters/checksum.js")).createChecksumDecoder(zarr) }
  )),
  { id: "rasterlens.hdf5", load: async () => (await import("./filters/hdf5-filters.js")).decodeHdf5Filter },
  { id: "rasterlens.differencing", ...neverGrows, load: async () => (await import("./filters/predictor.js")).decodeDifferencing },
  { id: "rasterlens.float-predictor", ...neverGrows, load: async () => (await import("./filters/predictor.js")).decodeFloatPredictor },
  { id: "rasterlens.zarrita", ...changesType, load: async () => (await import("./filters/zarrita-codecs.js")).decodeArrayCodec },

  // The layout of values in bytes.
  { id: "rasterlens.big-endian", ...neverGrows, load: async () => (await import("./filters/byte-order.js")).decodeBigEndian },
  { id: "rasterlens.bit-order", ...neverGrows, load: async () => (await import("./filters/bit-order.js")).reverseBitOrder },
  { id: "rasterlens.float16", ...neverGrows, load: async () => (await import("./filters/float16.js")).decodeFloat16Values },
  { id: "rasterlens.packed-bits", ...neverGrows, load: async () => (await import("./filters/unpack-bits.js")).unpackBits },
  { id: "rasterlens.zarr-packbits", load: async () => (await import("./filters/zarr-packbits.js")).decodeZarrPackbits },
  { id: "rasterlens.padding", maxEncodedBytes: ({ configuration }) => Number(configuration.paddedBytes), load: () => removePadding },
];

/**
 * The decoders by id, each loaded on first use.
 * @internal
 */
export const codecRegistry = new Registry<CodecId, Decoder>("codec");

const builtInById = new Map<CodecId, BuiltInCodec>();
/** The ids that `registerCodec` has added or replaced. */
const userIds = new Set<CodecId>();

for (const codec of builtInCodecs) {
  const ids = [codec.zarr, codec.tiff, codec.id].filter((id) => id !== undefined);
  codecRegistry.add(ids, codec);
  for (const id of ids) builtInById.set(id, codec);
}

/**
 * Adds a codec for Zarr, TIFF or both. It replaces any codec that has the same id, including a built-in one.
 *
 * @example
 * ```js
 * registerCodec({
 *   zarr: "brotli",
 *   async load() {
 *     const { brotliDecompressSync } = await import("node:zlib");
 *     return (bytes, { limit }) => brotliDecompressSync(bytes, { maxOutputLength: limit });
 *   },
 * });
 * ```
 */
export function registerCodec(codec: Codec): void {
  const ids = [codec.zarr?.replace(/^numcodecs\./, ""), codec.tiff].filter((id) => id !== undefined);
  if (ids.length === 0) throw new TypeError("A codec needs a `zarr` id or a `tiff` number.");
  codecRegistry.add(ids, codec);
  for (const id of ids) userIds.add(id);
}

/**
 * Returns the built-in codec with an id, even if `registerCodec` has replaced its decoder.
 * @internal
 */
export function findBuiltInCodec(id: CodecId): BuiltInCodec | undefined {
  return builtInById.get(id);
}

/**
 * Returns whether a name in a file's metadata is that of a codec. The `rasterlens.` steps do not count, because they
 * trust their configuration.
 * @internal
 */
export function isNamedCodec(name: string): boolean {
  return userIds.has(name) || builtInById.get(name)?.zarr === name;
}

/**
 * Returns whether a codec's decoder is known neither to change nor to keep its input. A user's decoder may do both.
 * @internal
 */
export function preservesInput(id: CodecId): boolean {
  return !userIds.has(id) && builtInById.get(id)?.preservesInput === true;
}

/**
 * Returns whether no codec has been added or replaced, in which case a new thread has the same codecs as this one.
 * @internal
 */
export function hasOnlyBuiltInCodecs(): boolean {
  return userIds.size === 0;
}
