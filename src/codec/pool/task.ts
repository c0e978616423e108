import type { Decode, DecodeJob } from "../decode.js";

/** A way to decode blocks, which may gain from hearing of each block before its bytes are fetched. */
export type PreparedDecode = Decode & { prepare?(job: DecodeJob): void };

/**
 * A kind of work that any thread can do, such as decoding a block. Its input and output are plain data that
 * `postMessage` can copy. `src/worker/thread.ts` lists the tasks, so that a thread can load each on first use.
 */
export interface ThreadTask<Input, Output> {
  /** The task's key in that list. */
  readonly name: string;
  /**
   * Does the work. It must not change its input, and must be safe to run twice: work that fails on another thread is
   * done again on the calling thread, so that the error is the same with or without threads. It must not wait for
   * another task, because each thread runs one at a time.
   */
  run(input: Input): Output | Promise<Output>;
  /**
   * Returns what to send in the place of an input. `share` returns a copy of some bytes that is cheap to send. It may be
   * in shared memory that the next job overwrites, so the output must not be a view of it.
   */
  pack?(input: Input, share: (bytes: Uint8Array) => Uint8Array): Input;
  /** Returns the buffers of an output that the thread has no more use for. They are moved and not copied. */
  listTransfers?(output: Output, input: Input): ArrayBuffer[];
}

/** The options of one run of a task. */
export interface ThreadTaskOptions {
  /** Roughly how long the work takes, in milliseconds. It decides whether threads are worth starting. */
  readonly costMs: number;
  /** Cancels the work unless it has begun. */
  readonly signal?: AbortSignal;
}

/** Runs a task on whichever thread is free first, which may be the calling one. */
export type RunTask = <Input, Output>(
  task: ThreadTask<Input, Output>,
  input: Input,
  options: ThreadTaskOptions,
) => Promise<Output>;

/**
 * What a thread is sent. Whoever first changes `claim[0]` from 0 to 1 has the job, so the sender can take back a job
 * that the thread has not begun.
 */
export type ThreadRequest = [id: number, claim: Int32Array, taskName: string, input: unknown];

/** A thread's first message is empty, and says that it is ready. A reply has no output if the job failed. */
export type ThreadReply = [] | [id: number] | [id: number, output: unknown];

/** Returns bytes that are cheap to send. `postMessage` copies a view's whole buffer, unless that buffer is shared. */
export function trimView(bytes: Uint8Array): Uint8Array {
  const isCheap = bytes.length === bytes.buffer.byteLength || !(bytes.buffer instanceof ArrayBuffer);
  return isCheap ? bytes : new Uint8Array(bytes);
}
