import { product } from "../array/shape.js";
import { bytesPerValue, type DataType, type TypedArray, viewAs, viewAsBytes } from "../model/data-type.js";
import { MAX_BLOCK_BYTES } from "../model/limits.js";
import { computeMaxEncodedBytes, type DecodeOptions, type Decoder } from "./decoder.js";
import { type CodecId, codecRegistry, findBuiltInCodec, preservesInput } from "./registry.js";
import { takeFromWorkspace, type WorkspaceDecoder } from "./wasm/workspace.js";

/** One codec that was applied to a block, with its settings. */
export interface CodecStep {
  /** The codec's id in the registry. */
  readonly id: CodecId;
  readonly configuration: DecodeOptions["configuration"];
}

/**
 * Describes how to decode one block: a TIFF tile or strip, or a chunk. It is plain data, so it can be sent to a worker
 * beside the block's bytes.
 */
export interface DecodeJob {
  /** The type of the decoded values. */
  readonly dataType: DataType;
  /** The shape of the decoded block. A block that holds any other number of values is damaged. */
  readonly shape: readonly number[];
  /**
   * The codecs in the order in which the writer applied them, as Zarr v3 and HDF5 list them. They are undone from last
   * to first. Each turns bytes into bytes, and the final bytes are little-endian values of `dataType`.
   */
  readonly codecs: readonly CodecStep[];
  /** The most bytes that the block may decode to, for text, whose size does not follow from its shape. */
  readonly maxBytes?: number;
}

/** Decodes a block without changing `bytes`, which may belong to a merged response, to the cache or to the user. */
export type Decode = (job: DecodeJob, bytes: Uint8Array, signal?: AbortSignal) => Promise<TypedArray>;

/**
 * Returns the most bytes that each codec of a job may decode to, and the most that the encoded block can take. The
 * limits follow from the block's shape, so a small hostile block cannot fill memory.
 */
export function computeByteLimits(job: DecodeJob): { limits: number[]; maxEncodedBytes: number } {
  const valueCount = product(job.shape);
  let maxBytes = job.maxBytes ?? valueCount * bytesPerValue(job.dataType);
  const limits = job.codecs.map(({ id, configuration }) => {
    const limit = Math.min(maxBytes, MAX_BLOCK_BYTES);
    maxBytes =
      findBuiltInCodec(id)?.maxEncodedBytes?.({ limit, configuration }, valueCount) ?? computeMaxEncodedBytes(limit);
    return limit;
  });
  return { limits, maxEncodedBytes: maxBytes };
}

/** Undoes a job's codecs, and calls `use` at once with the resulting bytes, which may be in a workspace. */
async function runCodecs<T>(job: DecodeJob, encoded: Uint8Array, use: (bytes: Uint8Array) => T): Promise<T> {
  const { codecs } = job;
  const { limits } = computeByteLimits(job);
  // Loading them together lets the code of all the codecs arrive in one round trip.
  const decoders = await Promise.all(codecs.map(({ id }) => codecRegistry.load(id)));
  let bytes = encoded;
  for (let index = codecs.length - 1; index >= 0; index--) {
    const decoder = decoders[index];
    const options = { limit: limits[index], configuration: codecs[index].configuration };
    const { inWorkspace } = decoder as Partial<WorkspaceDecoder<ReturnType<Decoder>>>;
    const result = inWorkspace ? inWorkspace(bytes, options) : decoder(takeFromWorkspace(bytes), options);
    // A result in a workspace must not be awaited, since another block could then overwrite it.
    bytes = ArrayBuffer.isView(result) ? result : await result;
  }
  return use(bytes);
}

/** Undoes a job's codecs and returns the resulting bytes. It may change `encoded`, or return a view of it. */
export function undoCodecs(job: DecodeJob, encoded: Uint8Array): Promise<Uint8Array> {
  return runCodecs(job, encoded, takeFromWorkspace);
}

/** Throws unless a decoded block holds as many values as its shape says. */
export function checkValueCount(count: number, { shape }: DecodeJob): void {
  if (count !== product(shape)) throw new Error(`it holds ${count} values instead of ${product(shape)}`);
}

function viewValues(job: DecodeJob, bytes: Uint8Array): TypedArray {
  const values = viewAs(job.dataType, viewAsBytes(bytes));
  checkValueCount(values.length, job);
  return values;
}

/** Returns a copy of a block's bytes, unless the codec that gets them preserves them. */
function protectInput({ codecs }: DecodeJob, bytes: Uint8Array): Uint8Array {
  const outermost = codecs.at(-1);
  return outermost && preservesInput(outermost.id) ? bytes : new Uint8Array(bytes);
}

/** Decodes a block whose bytes the caller gives up: they may be changed, or become the returned values. */
export async function decodeBlockInPlace(job: DecodeJob, bytes: Uint8Array): Promise<TypedArray> {
  return viewValues(job, await undoCodecs(job, bytes));
}

/** Decodes a block on the calling thread. */
export const decodeBlock: Decode = (job, bytes) => decodeBlockInPlace(job, protectInput(job, bytes));

/**
 * Decodes a block without changing `bytes`, and calls `use` with its values, which for the commonest codecs saves
 * allocating and copying them. They hold only until `use` returns, so it must not keep them or decode another block.
 */
export function withDecodedBlock<T>(job: DecodeJob, bytes: Uint8Array, use: (values: TypedArray) => T): Promise<T> {
  return runCodecs(job, protectInput(job, bytes), (decoded) => use(viewValues(job, decoded)));
}
