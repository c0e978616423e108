// Decides when a part of a large chunk is read in place of the whole. The code that reads parts loads on first use.
import { product } from "../../array/shape.js";
import type { CodecStep } from "../../codec/decode.js";
import { bytesPerValue, type DataType } from "../../model/data-type.js";
import type { BlockArray } from "../../model/raster.js";
import type { Window } from "../../model/selection.js";
import type { ChunkSource } from "./chunk-source.js";
import type { ChunkPartReader } from "./part-reader.js";
import { type ChunkEncoding, choosePartShape, MIN_CHUNK_BYTES } from "./part-shape.js";

/** The numcodecs filters that store each value alone, in another type. */
const TYPE_FILTERS: readonly unknown[] = ["astype", "fixedscaleoffset", "quantize"];
/** c-blosc chooses inner blocks of 128 KB to 1 MB. This is the size for float32 values at numcodecs' defaults. */
const USUAL_BLOSC_BLOCK_BYTES = 2 ** 19;

/** Returns the size of a NumPy type such as `<f4`, or NaN. */
const measureNumpyType = (name: unknown): number => Number(/^[<>|][iuf](\d)$/.exec(String(name))?.[1]);

/** Returns how values are stored, or undefined if one of the codecs needs the whole chunk, as a checksum does. */
function parseChunkEncoding(dataType: DataType, codecs: readonly CodecStep[]): ChunkEncoding | undefined {
  const blosc = codecs.at(-1)?.id === "blosc" ? codecs.at(-1) : undefined;
  const valueCodecs = blosc ? codecs.slice(0, -1) : codecs;
  let valueBytes = bytesPerValue(dataType);
  for (const { id, configuration } of valueCodecs) {
    const { dtype, astype = dtype, decode_dtype = dtype, encode_dtype = astype } = configuration;
    if (id === "rasterlens.float16") valueBytes = 2;
    else if (TYPE_FILTERS.includes(id) && measureNumpyType(decode_dtype) === valueBytes)
      valueBytes = measureNumpyType(encode_dtype);
    else if (id !== "rasterlens.big-endian") return undefined;
  }
  const minDecodedBytes = blosc ? USUAL_BLOSC_BLOCK_BYTES : 0;
  return valueBytes ? { valueBytes, valueCodecs, blosc, minDecodedBytes } : undefined;
}

/**
 * Gives `narrowTo` to an array whose chunks are large, and either uncompressed or in Blosc. Each block of a narrowed
 * array is a part of one chunk: a run of values that follow one another in it. Any other array is returned as it is.
 */
export function withPartialReads(array: BlockArray, source: ChunkSource): BlockArray {
  const { dataType, shape, blockShape, readBlock } = array;
  const encoding = parseChunkEncoding(dataType, source.codecs);
  // A disk gives a chunk so quickly that cutting it pays later.
  const minBytes = source.context.store.isLocal ? 2 * MIN_CHUNK_BYTES : MIN_CHUNK_BYTES;
  if (!encoding || product(blockShape) * encoding.valueBytes < minBytes) return array;
  const narrowed = new Map<string, BlockArray>();
  let reader: ChunkPartReader | undefined;

  const loadReader = async (): Promise<ChunkPartReader> => {
    if (reader) return reader;
    const { ChunkPartReader } = await import("./part-reader.js");
    reader ??= new ChunkPartReader(array, source, encoding);
    return reader;
  };

  return {
    ...array,
    // A copy of this array, made with `...`, may have another fill value, or may read other blocks altogether.
    narrowTo(this: BlockArray, window: Window): BlockArray {
      const partShape = this.readBlock === readBlock && choosePartShape(array, source.strides, encoding, window);
      if (!partShape) return this;
      const key = `${partShape} ${this.fill}`;
      const parts = narrowed.get(key) ?? {
        dataType,
        shape,
        blockShape: partShape,
        fill: this.fill,
        minDecodedBytes: encoding.minDecodedBytes,
        readBlock: async (position, signal) => (await loadReader()).read(partShape, position, signal),
        locateBlock: async (position, signal) => (await loadReader()).locate(partShape, position, signal),
      };
      narrowed.set(key, parts);
      return parts;
    },
  };
}
