import { product } from "../../array/shape.js";
import { bytesPerValue } from "../../model/data-type.js";
import { type DecodeJob, decodeBlock } from "../decode.js";
import { codecRegistry, findBuiltInCodec, hasOnlyBuiltInCodecs } from "../registry.js";
import { decodeTask, isQuickCodec } from "./decode-task.js";
import type { PreparedDecode } from "./task.js";
import { expectWork, runTask } from "./threads.node.js";

/** Roughly how many bytes of values a codec yields in a millisecond. */
const [QUICK_BYTES_PER_MS, SLOW_BYTES_PER_MS] = [300_000, 50_000];

/** The blocks that were asked for in this turn of the event loop. */
const announced = { costMs: 0, jobCount: 0 };

/** Returns roughly how long a block takes to decode, or 0 if that is quicker than sending it to another thread. */
function estimateCostMs({ codecs, shape, dataType }: DecodeJob): number {
  const slowCodecs = codecs.filter(({ id, configuration }) => findBuiltInCodec(id)?.isSlow?.(configuration));
  if (slowCodecs.length === 0) return 0;
  const bytesPerMs = slowCodecs.every(isQuickCodec) ? QUICK_BYTES_PER_MS : SLOW_BYTES_PER_MS;
  return (product(shape) * bytesPerValue(dataType)) / bytesPerMs;
}

/** Decodes a block for the library, on another thread if that is quicker. */
export const libraryDecode: PreparedDecode = (job, bytes, signal) => {
  const costMs = estimateCostMs(job);
  return costMs > 0 ? runTask(decodeTask, { job, bytes }, { costMs, signal }) : decodeBlock(job, bytes);
};

libraryDecode.prepare = (job) => {
  // A codec that cannot be loaded is reported when a block needs it. A user's is not loaded until then.
  for (const { id } of hasOnlyBuiltInCodecs() ? job.codecs : []) codecRegistry.load(id).catch(() => undefined);
  const costMs = estimateCostMs(job);
  if (costMs === 0) return;
  if (announced.jobCount === 0) setImmediate(() => Object.assign(announced, { costMs: 0, jobCount: 0 }));
  announced.costMs += costMs;
  announced.jobCount++;
  expectWork(announced.costMs, announced.jobCount);
};
