import { computeBlockBytes } from "../../array/blocks.js";
import { acquireBuffer, releaseBuffer } from "../../array/blockwise/buffer-pool.js";
import { decodeBlock, withDecodedBlock } from "../../codec/decode.js";
import { type ThreadTask, trimView } from "../../codec/pool/task.js";
import { type TypedArray, viewAs } from "../../model/data-type.js";
import { reportAsCorrupt } from "../../model/error.js";
import { BlockView } from "./block-view.js";
import type { EncodedBlock } from "./encoded-blocks.js";
import type { ViewSources } from "./read-views.js";

/** A larger block is decoded into an array of its own, because a second copy of it would take too much memory. */
const MAX_POOLED_BLOCK_BYTES = 16 * 2 ** 20;

/** What one run of a block task is given. */
export interface BlockTaskInput<Settings> {
  readonly sources: ViewSources;
  readonly settings: Settings;
  /** Receives the results. It is shared memory wherever there are other threads. */
  readonly output: Uint8Array;
  /** This is present only if the task stays on the calling thread. */
  readonly signal?: AbortSignal;
}

/** Work that decodes some blocks and boils their values down to a few, on whichever thread it is given to. */
export type BlockTask<Settings> = ThreadTask<BlockTaskInput<Settings>, void>;

/** Decodes a block. The pooled array that then holds its values, if one does, is added to `borrowed`. */
async function decodeIntoPool({ job, bytes, what }: EncodedBlock, borrowed: Float64Array[]): Promise<TypedArray> {
  const byteCount = computeBlockBytes({ blockShape: job.shape, dataType: job.dataType });
  if (byteCount > MAX_POOLED_BLOCK_BYTES) return reportAsCorrupt(what, () => decodeBlock(job, bytes));
  const buffer = acquireBuffer(Math.ceil(byteCount / 8));
  borrowed.push(buffer);
  const memory = new Uint8Array(buffer.buffer, 0, byteCount);
  // V8 copies out of shared memory one byte at a time unless both ends are aligned, which a codec's own copies are not.
  // So shared bytes are moved out whole, to the memory that their values then replace.
  const isMoved = !(bytes.buffer instanceof ArrayBuffer) && bytes.length <= byteCount;
  if (isMoved) memory.set(bytes);
  const encoded = isMoved ? memory.subarray(0, bytes.length) : bytes;
  const target = viewAs(job.dataType, memory);
  await reportAsCorrupt(what, () => withDecodedBlock(job, encoded, (values) => target.set(values as never)));
  return target;
}

/**
 * Defines a block task. `src/worker/thread.ts` must list it under its name.
 *
 * @param summarize - Writes the results for the views of the windows. They must depend on nothing but its arguments, so
 * that they are the same on every thread.
 */
export function defineBlockTask<Settings>(
  name: string,
  summarize: (views: BlockView[], settings: Settings, output: Uint8Array, signal?: AbortSignal) => void | Promise<void>,
): BlockTask<Settings> {
  return {
    name,
    async run({ sources, settings, output, signal }) {
      const borrowed: Float64Array[] = [];
      try {
        const blocks: TypedArray[] = [];
        for (const block of sources.blocks) blocks.push("job" in block ? await decodeIntoPool(block, borrowed) : block);
        const views = sources.layouts.map((layout) => new BlockView(layout, blocks));
        await summarize(views, settings, output, signal);
      } finally {
        for (const buffer of borrowed) releaseBuffer(buffer);
      }
    },
    pack({ sources, settings, output }) {
      const blocks = sources.blocks.map((block) =>
        "job" in block ? { ...block, bytes: trimView(block.bytes) } : block,
      );
      return { sources: { ...sources, blocks }, settings, output };
    },
  };
}
