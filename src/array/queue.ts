/**
 * Limits how many tasks run at a time when they come from independent callers, and runs them in order of arrival. A
 * task that is cancelled while it waits never starts. For a list of tasks, use `forEachConcurrently`.
 */
export class Queue {
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(limit: number) {
    this.#free = limit;
  }

  /** Waits for a free place, runs the task, and returns its result. */
  async run<T>(task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    signal?.throwIfAborted();
    const turn = this.#acquire(signal);
    if (turn) await turn;
    try {
      return await task();
    } finally {
      this.#release();
    }
  }

  /** Lets a running task give its place to others while it waits for something, and then waits for a place again. */
  async stepAside(wait: Promise<unknown>, signal?: AbortSignal): Promise<void> {
    this.#release();
    try {
      await wait;
      await this.#acquire(signal);
    } catch (error) {
      // The task is about to end and to release a place, so it borrows one.
      this.#free--;
      throw error;
    }
  }

  #acquire(signal?: AbortSignal): Promise<void> | undefined {
    if (this.#free <= 0) return this.#waitForTurn(signal);
    this.#free--;
    return undefined;
  }

  #release(): void {
    const [next] = this.#waiting;
    if (next && this.#free >= 0) next();
    else this.#free++;
  }

  #waitForTurn(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const wake = (): void => {
        this.#waiting.delete(wake);
        signal?.removeEventListener("abort", wake);
        if (signal?.aborted) reject(signal.reason);
        else resolve();
      };
      this.#waiting.add(wake);
      signal?.addEventListener("abort", wake);
    });
  }
}
