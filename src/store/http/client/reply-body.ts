/** The connection is paused while this many bytes wait for a reader. */
const MAX_WAITING_BYTES = 256 * 1024;

/** What a body may do to the connection that it arrives on, until it has ended. */
export interface FlowControl {
  pause(): void;
  resume(): void;
  cancel(): void;
}

/** The body of a reply as it arrives. It can be read once, either in parts or into a buffer of its length. */
export class ReplyBody {
  #flow: FlowControl | undefined;
  readonly #waiting: Uint8Array[] = [];
  #waitingBytes = 0;
  #target: { readonly bytes: Uint8Array; filled: number; readonly onBytes: (count: number) => void } | undefined;
  #failure: { readonly error: unknown } | undefined;
  #wakeReader: (() => void) | undefined;

  constructor(flow: FlowControl) {
    this.#flow = flow;
  }

  /** The unfilled part of the reader's buffer, if there is one. The socket may write there directly. */
  get room(): Uint8Array | undefined {
    return this.#target?.bytes.subarray(this.#target.filled);
  }

  /** Adds bytes that have arrived. They are copied, unless they are already in their place. */
  write(bytes: Uint8Array): void {
    const target = this.#target;
    if (target) {
      if (bytes.buffer !== target.bytes.buffer) target.bytes.set(bytes, target.filled);
      target.filled += bytes.length;
      target.onBytes(bytes.length);
      return;
    }
    this.#waiting.push(bytes.slice());
    this.#waitingBytes += bytes.length;
    if (this.#waitingBytes >= MAX_WAITING_BYTES) this.#flow?.pause();
    this.#wakeReader?.();
  }

  /** Records that no more bytes will come, and why if the body is not whole. */
  end(failure?: { readonly error: unknown }): void {
    this.#flow = undefined;
    this.#failure = failure;
    this.#wakeReader?.();
  }

  /** Returns the next part, or undefined at the end. */
  async read(): Promise<Uint8Array | undefined> {
    while (this.#waiting.length === 0 && this.#flow) await this.#waitForChange();
    const part = this.#waiting.shift();
    if (!part && this.#failure) throw this.#failure.error;
    this.#waitingBytes -= part?.length ?? 0;
    return part;
  }

  /** Fills a buffer that is as long as the body, and reports each number of new bytes. */
  async readInto(bytes: Uint8Array, onBytes: (count: number) => void): Promise<void> {
    this.#target = { bytes, filled: 0, onBytes };
    for (const part of this.#waiting.splice(0)) this.write(part);
    while (this.#flow) await this.#waitForChange();
    if (this.#failure) throw this.#failure.error;
  }

  /** Gives up the rest, which closes the connection unless it has all arrived. */
  cancel(): void {
    this.#flow?.cancel();
  }

  #waitForChange(): Promise<void> {
    this.#flow?.resume();
    return new Promise((resolve) => {
      this.#wakeReader = resolve;
    });
  }
}
