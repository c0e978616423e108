import { type Decode, type DecodeJob, decodeBlock } from "../decode.js";
import { findBuiltInCodec } from "../registry.js";
import { decodeTask } from "./decode-task.js";
import { runTask } from "./threads.node.js";

/** A slow codec gets through roughly this many encoded bytes in a millisecond. */
const ENCODED_BYTES_PER_MS = 100_000;

function isSlow({ codecs }: DecodeJob): boolean {
  return codecs.some(({ id, configuration }) => findBuiltInCodec(id)?.isSlow?.(configuration));
}

/** Decodes a block for the library, on another thread if that is quicker. */
export const libraryDecode: Decode = (job, bytes, signal) => {
  if (!isSlow(job)) return decodeBlock(job, bytes);
  return runTask(decodeTask, { job, bytes }, { costMs: bytes.length / ENCODED_BYTES_PER_MS, signal });
};
