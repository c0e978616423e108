import { countThreads, expectWork, runTask } from "#platform/codec/pool/threads";
import { acquireBytes } from "../../array/blockwise/byte-pool.js";
import type { SpatialLevel } from "../../array/blockwise/spatial-level.js";
import { findBuiltInCodec } from "../../codec/registry.js";
import type { Window } from "../../model/selection.js";
import type { BlockTask } from "./block-task.js";
import { getCellwiseForm } from "./cellwise.js";
import type { EncodedBlock } from "./encoded-blocks.js";
import { readViewSources, type ViewSources } from "./read-views.js";

// Rough speeds of one thread. They decide only where a task runs, and never what it gives.
const SLOW_CODEC_BYTES_PER_MS = 100_000;
const FAST_CODEC_BYTES_PER_MS = 1_000_000;
const VALUES_PER_MS = 500_000;

/** With their decoding, this many values take about this long, which pays for a thread. More start if tasks pile up. */
const [FIRST_THREAD_VALUES, FIRST_THREAD_MS] = [2 ** 23, 50];

/** One run of a block task. */
export interface BlockWork<Settings> {
  /** The windows to view, each of which lies within one block. */
  readonly windows: readonly Window[];
  readonly settings: Settings;
  /** The number of cells that the task reads, in all the windows and slices. */
  readonly cellCount: number;
  readonly outputBytes: number;
  /** The memory that the settings hold until the output has been used, if that is much. */
  readonly heldBytes?: number;
}

const hasSlowCodec = ({ job }: EncodedBlock): boolean =>
  job.codecs.some(({ id, configuration }) => findBuiltInCodec(id)?.isSlow?.(configuration));

/** Returns roughly how long a task takes, or 0 if another thread would save the calling one nothing. */
function estimateSharedMs({ blocks, layouts }: ViewSources, cellCount: number): number {
  const encoded = blocks.filter((block) => "job" in block);
  // Decoded values would have to be copied to the thread. A block that is not stored has only one.
  if (blocks.some((block) => !("job" in block) && block.buffer.byteLength > 8)) return 0;
  const readMs = (cellCount * layouts[0].operands.length) / VALUES_PER_MS;
  let decodeMs = 0;
  for (const block of encoded)
    decodeMs += block.bytes.length / (hasSlowCodec(block) ? SLOW_CODEC_BYTES_PER_MS : FAST_CODEC_BYTES_PER_MS);
  // A fast codec takes no longer than the fetch did, so picking a few cells out of its blocks keeps pace with fetching.
  return encoded.some(hasSlowCodec) || 10 * readMs > decodeMs ? readMs + decodeMs : 0;
}

/**
 * Fetches the blocks under some windows of a level, and runs a task on them. Blocks that no cache wants are decoded by
 * the task, on whichever thread is free. Returns the task's output, which should be given to `releaseBytes` after use.
 */
export async function runBlockTask<Settings>(
  task: BlockTask<Settings>,
  level: SpatialLevel,
  { windows, settings, cellCount, outputBytes }: BlockWork<Settings>,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const { sources, release } = await readViewSources(level, windows, true, signal);
  try {
    const output = acquireBytes(outputBytes);
    const costMs = estimateSharedMs(sources, cellCount);
    await runTask(task, { sources, settings, output, signal }, { costMs, signal });
    return output;
  } finally {
    release();
  }
}

/** Lets a thread start while the first blocks are fetched, if a pass over `cellCount` cells of a level is worth one. */
export function announcePass(level: SpatialLevel, cellCount: number): void {
  const { operands } = getCellwiseForm(level);
  const canShare = operands.every(({ level: { values } }) => "source" in values.readBlock);
  if (canShare && cellCount * operands.length >= FIRST_THREAD_VALUES) expectWork(FIRST_THREAD_MS);
}

/** Returns by how much to multiply a budget of memory for tasks in flight, so that it keeps every thread busy. */
export function getThreadFactor(): number {
  return Math.max(1, countThreads() / 2);
}
