// A pool of the memory that analysis hands to other threads: the encoded bytes of local blocks, the weights of cells and
// partial results. It is shared memory where the platform has that, so a thread reads and writes it with no copy.
//
// The garbage collector does not count shared memory, and so is in no hurry to free it. The pool therefore never drops a
// buffer itself. Once it is idle it holds its buffers weakly, and it allocates only when none that fits is left.

const MIN_BUFFER_BYTES = 4096;
const IDLE_MS = 1000;
const PooledBuffer = globalThis.SharedArrayBuffer ?? ArrayBuffer;

/** The free buffers by their size, which is a power of two. */
const freeBuffers = new Map<number, (ArrayBufferLike | WeakRef<ArrayBufferLike>)[]>();
let idleTimer: ReturnType<typeof setTimeout> | undefined;
let lastReleaseMs = 0;
const inUse = new WeakSet<Uint8Array>();
const borrowingSignals = new WeakSet<AbortSignal>();

/** Returns some bytes, which may hold old values. They start at the beginning of their buffer. */
export function acquireBytes(length: number): Uint8Array {
  const size = Math.max(MIN_BUFFER_BYTES, 2 ** Math.ceil(Math.log2(length)));
  const free = freeBuffers.get(size) ?? [];
  let buffer: ArrayBufferLike | undefined;
  while (!buffer && free.length > 0) {
    const entry = free.pop();
    buffer = entry instanceof WeakRef ? entry.deref() : entry;
  }
  const bytes = new Uint8Array(buffer ?? new PooledBuffer(size), 0, length);
  inUse.add(bytes);
  return bytes;
}

/** Gives bytes back to the pool, after which they must not be used. Bytes from elsewhere are ignored. */
export function releaseBytes(bytes: Uint8Array): void {
  if (!inUse.delete(bytes)) return;
  const free = freeBuffers.get(bytes.buffer.byteLength) ?? [];
  free.push(bytes.buffer);
  freeBuffers.set(bytes.buffer.byteLength, free);
  lastReleaseMs = performance.now();
  if (idleTimer === undefined) weakenWhenIdle();
}

function weakenWhenIdle(): void {
  idleTimer = undefined;
  if (performance.now() - lastReleaseMs < IDLE_MS) {
    idleTimer = setTimeout(weakenWhenIdle, IDLE_MS);
    // The timer must not keep a Node process alive. A browser's timer is a number, and has no such method.
    idleTimer.unref?.();
    return;
  }
  for (const free of freeBuffers.values())
    for (const [at, entry] of free.entries()) if (!(entry instanceof WeakRef)) free[at] = new WeakRef(entry);
}

/**
 * Lets a store answer the reads made with a signal in pooled bytes, which the reader will release. Returns the signal.
 * Whatever a cache loads is read with a signal of the cache's own, so it is never pooled.
 */
export function allowPooledBytes(signal: AbortSignal): AbortSignal {
  borrowingSignals.add(signal);
  return signal;
}

/** Returns the bytes that a store reads into. They are pooled if the reader's signal allows that. */
export function allocateForRead(length: number, signal: AbortSignal | undefined): Uint8Array {
  return signal && borrowingSignals.has(signal) ? acquireBytes(length) : new Uint8Array(length);
}
