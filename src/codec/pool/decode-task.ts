import type { TypedArray } from "../../model/data-type.js";
import { type CodecStep, type DecodeJob, decodeBlock } from "../decode.js";
import { findBuiltInCodec } from "../registry.js";
import type { ThreadTask } from "./task.js";

const QUICK_CODECS = ["zlib", "gzip", "zstd", "blosc"];

/** Returns whether a codec is one of the general compressors, whose inner loops are in WebAssembly. */
export function isQuickCodec({ id }: CodecStep): boolean {
  return QUICK_CODECS.includes(findBuiltInCodec(id)?.zarr ?? "");
}

/** Decodes one block. */
export const decodeTask: ThreadTask<{ job: DecodeJob; bytes: Uint8Array }, TypedArray> = {
  name: "decode",
  async run({ job, bytes }) {
    const values = await decodeBlock(job, bytes);
    // No codec should return a view of its input. If one did, the next job would silently overwrite the values.
    return values.buffer === bytes.buffer ? values.slice() : values;
  },
  pack: ({ job, bytes }, share) => ({ job, bytes: share(bytes) }),
  // Once a thread has given up a buffer, V8 runs its loops over typed arrays more slowly. For a codec that is written
  // in JavaScript, that costs more than the copy.
  listTransfers: ({ buffer }, { job }) => (job.codecs.some(isQuickCodec) ? [buffer as ArrayBuffer] : []),
};
