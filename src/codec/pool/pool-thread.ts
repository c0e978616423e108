import { Worker } from "node:worker_threads";
import { SharedBuffers } from "./shared-buffers.js";
import type { ThreadReply, ThreadRequest, ThreadTask } from "./task.js";

/** A thread needs this much work in hand to stay busy while the calling thread does a job of its own. */
const WORK_IN_HAND_MS = 20;
const MIN_JOBS_IN_HAND = 2;

/** One run of a task. */
export interface ThreadJob {
  readonly task: ThreadTask<unknown, unknown>;
  readonly input: unknown;
  readonly costMs: number;
  /** Hands the caller the output, or a promise of it. */
  settle(output: unknown): void;
}

interface PoolThreadEvents {
  /** The thread may have room for more jobs. */
  onChange(): void;
  onExit(thread: PoolThread, unfinished: ThreadJob[]): void;
}

/** One of Node's worker threads, and the jobs that it has been sent. It keeps the process alive only while it has any. */
export class PoolThread {
  readonly #worker: Worker;
  /** The jobs that await a reply, oldest first, by the id of their request. */
  readonly #sent = new Map<number, { job: ThreadJob; claim: Int32Array; borrowed: SharedArrayBuffer[] }>();
  readonly #buffers = new SharedBuffers();
  #lastId = 0;
  #isReady = false;

  constructor({ onChange, onExit }: PoolThreadEvents) {
    // The program's own flags, such as --input-type, may not suit a thread, and its preloaded modules would slow it.
    const options = { execArgv: [], env: {}, stdout: true, stderr: true };
    this.#worker = new Worker(new URL(import.meta.resolve("#platform/worker/thread")), options);
    this.#worker.on("message", (reply: ThreadReply) => {
      this.#receive(reply);
      onChange();
    });
    this.#worker.on("messageerror", () => this.#worker.terminate());
    // An error is followed by the exit.
    this.#worker.on("error", () => undefined);
    this.#worker.on("exit", () => {
      const unfinished = Array.from(this.#sent.values(), ({ job }) => job);
      onExit(this, unfinished);
    });
    this.#worker.unref();
  }

  /** How long the jobs in hand should take. */
  get loadMs(): number {
    let total = 0;
    for (const { job } of this.#sent.values()) total += job.costMs;
    return total;
  }

  get hasRoom(): boolean {
    return this.#isReady && (this.#sent.size < MIN_JOBS_IN_HAND || this.loadMs < WORK_IN_HAND_MS);
  }

  send(job: ThreadJob): void {
    const { task, input } = job;
    const id = ++this.#lastId;
    const claim = new Int32Array(new SharedArrayBuffer(4));
    const borrowed: SharedArrayBuffer[] = [];
    const share = (bytes: Uint8Array): Uint8Array => this.#buffers.copy(bytes, borrowed);
    this.#sent.set(id, { job, claim, borrowed });
    this.#worker.ref();
    try {
      this.#worker.postMessage([id, claim, task.name, task.pack?.(input, share) ?? input] satisfies ThreadRequest);
    } catch {
      this.#receive([id]);
    }
  }

  /** Takes back a job, and returns whether it could. It cannot once the thread has begun the job. */
  takeBack(job: ThreadJob): boolean {
    for (const [id, sent] of this.#sent) {
      if (sent.job !== job || Atomics.exchange(sent.claim, 0, 1) !== 0) continue;
      this.#forget(id);
      return true;
    }
    return false;
  }

  /** Takes back the newest job, if the thread has another to do first. */
  takeBackSpareJob(): ThreadJob | undefined {
    const newest = this.#sent.size > 1 ? [...this.#sent.values()].at(-1)?.job : undefined;
    return newest && this.takeBack(newest) ? newest : undefined;
  }

  /** Ends the thread unless it has jobs, and returns whether it did. */
  stopIfIdle(): boolean {
    if (this.#sent.size > 0) return false;
    void this.#worker.terminate();
    return true;
  }

  #receive(reply: ThreadReply): void {
    this.#isReady = true;
    if (reply.length === 0) return;
    const job = this.#sent.get(reply[0])?.job;
    this.#forget(reply[0]);
    job?.settle(reply.length === 2 ? reply[1] : (async () => job.task.run(job.input))());
  }

  #forget(id: number): void {
    this.#buffers.release(this.#sent.get(id)?.borrowed ?? []);
    this.#sent.delete(id);
    if (this.#sent.size === 0) this.#worker.unref();
  }
}
