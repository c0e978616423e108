/** Stores a block that has been encoded. */
export type StoreBlock = () => Promise<void>;

/**
 * Encodes and stores a limited number of blocks at a time. They may be encoded in any order, but storing starts in the
 * order in which they were added, so that a zip file's bytes do not depend on which thread was the quickest.
 */
export class WriteQueue {
  readonly #limit: number;
  readonly #running = new Set<Promise<void>>();
  readonly #failures: unknown[] = [];
  /** Resolves once the newest block has begun to be stored, or has failed. */
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Starts to encode a block once there is room, and throws if an earlier one has failed. Await each call. */
  async add(encode: () => Promise<StoreBlock>): Promise<void> {
    while (this.#running.size >= this.#limit) await this.#running.values().next().value;
    this.#throwIfFailed();
    const fail = (error: unknown): void => void this.#failures.push(error);
    const turn = Promise.all([encode().catch(fail), this.#lastTurn]).then(([store]) => ({
      storing: this.#failures.length === 0 ? store?.() : undefined,
    }));
    const block: Promise<void> = turn
      .then(({ storing }) => storing)
      .catch(fail)
      .then(() => void this.#running.delete(block));
    this.#lastTurn = turn.then(() => undefined, fail);
    this.#running.add(block);
  }

  /** Waits until the blocks that have been added so far are stored, and throws the first failure. */
  async flush(): Promise<void> {
    await Promise.all(this.#running);
    this.#throwIfFailed();
  }

  /** Stores no further block, and waits until none is under way, so that the caller can remove what was written. */
  async abandon(reason: unknown): Promise<void> {
    this.#failures.push(reason);
    await Promise.all(this.#running);
  }

  #throwIfFailed(): void {
    if (this.#failures.length > 0) throw this.#failures[0];
  }
}
