import { trimView } from "./task.js";

const MIN_BUFFER_BYTES = 2 ** 16;
/** Shared memory is freed only once every thread that has seen it collects its garbage, so large blocks avoid it. */
const MAX_BUFFER_BYTES = 2 ** 23;

/**
 * Shared memory in which the bytes of jobs reach a thread. A buffer is used again and again, so sending a block takes
 * one copy and leaves no garbage, where `postMessage` would copy it twice into new memory.
 */
export class SharedBuffers {
  /** The unused buffers, by their size, which is a power of two. */
  readonly #unused = new Map<number, SharedArrayBuffer[]>();

  /** Returns a copy of some bytes that is cheap to send, and adds the buffer that it takes to `borrowed`. */
  copy(bytes: Uint8Array, borrowed: SharedArrayBuffer[]): Uint8Array {
    if (bytes.length > MAX_BUFFER_BYTES) return trimView(bytes);
    const size = Math.max(MIN_BUFFER_BYTES, 2 ** Math.ceil(Math.log2(bytes.length)));
    const buffer = this.#unused.get(size)?.pop() ?? new SharedArrayBuffer(size);
    borrowed.push(buffer);
    const copy = new Uint8Array(buffer, 0, bytes.length);
    copy.set(bytes);
    return copy;
  }

  /** Takes back the buffers of a job that the thread will not read again. */
  release(borrowed: readonly SharedArrayBuffer[]): void {
    for (const buffer of borrowed)
      this.#unused.set(buffer.byteLength, [...(this.#unused.get(buffer.byteLength) ?? []), buffer]);
  }
}
