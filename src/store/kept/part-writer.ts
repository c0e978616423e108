import { KEPT_BYTES } from "../../model/limits.js";
import { countPart, type KeepPolicy, type KeptPart, makeRoom, readStorageState, writePart } from "./storage.js";

/** Writing waits for a pause this long in the replies, so that it takes no time from a view that is still loading. */
const PAUSE_MS = 150;
/** With this much waiting it starts without a pause, and with twice as much further parts are dropped. */
const BATCH_BYTES = KEPT_BYTES / 8;

/** A part that waits to be written. */
export interface PendingPart {
  readonly part: KeptPart;
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Whether its source is read with credentials. */
  readonly isPrivate: boolean;
}

/** Returns whether a policy lets a source be kept. */
export const mayKeep = (policy: KeepPolicy, isPrivate: boolean): boolean =>
  policy === "all" || (policy === "public" && !isPrivate);

/** Writes parts in the background, within the budget. A failure only means that a part is not kept. */
export class PartWriter {
  #pending: PendingPart[] = [];
  #unwrittenBytes = 0;
  /** How much may be written before the storage is measured again. Other tabs write to it too. */
  #allowance = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #writing: Promise<void> = Promise.resolve();

  /** Returns whether a part of this length would be taken now. */
  hasRoom(length: number): boolean {
    return this.#unwrittenBytes + length <= 2 * BATCH_BYTES;
  }

  add(pending: PendingPart): void {
    this.#pending.push(pending);
    this.#unwrittenBytes += countPart(pending.part);
    clearTimeout(this.#timer);
    if (this.#unwrittenBytes > BATCH_BYTES) this.#flush();
    else this.#timer = setTimeout(() => this.#flush(), PAUSE_MS);
  }

  #flush(): void {
    const batch = this.#pending.splice(0);
    const bytes = batch.reduce((total, { part }) => total + countPart(part), 0);
    const finish = (): void => {
      this.#unwrittenBytes -= bytes;
    };
    this.#writing = this.#writing.then(() => this.#write(batch, bytes)).then(finish, finish);
  }

  async #write(batch: readonly PendingPart[], bytes: number): Promise<void> {
    // The user may have changed the policy since the source was opened.
    const { policy } = await readStorageState();
    if (bytes > this.#allowance) {
      const wanted = Math.max(bytes, BATCH_BYTES);
      await makeRoom(wanted);
      this.#allowance = wanted;
    }
    this.#allowance -= bytes;
    const allowed = batch.filter(({ isPrivate }) => mayKeep(policy, isPrivate));
    await Promise.allSettled(allowed.map(({ part, bytes }) => writePart(part, bytes)));
  }
}
