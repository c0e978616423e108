import { mapInOrder } from "../concurrency.js";
import { isSinglePass, markSinglePass } from "./single-pass.js";
import { yieldToEventLoop } from "./yield-to-event-loop.js";

// Reading runs ahead of the work by enough to keep a network busy. The limits do not depend on how long the data is, so
// neither does the memory.
const READ_AHEAD_BYTES = 16 * 2 ** 20;
const MAX_PENDING_READS = 64;
/** An item that makes several reads should count at least this much for each, so that the limit above still holds. */
export const MIN_BYTES_PER_READ = READ_AHEAD_BYTES / MAX_PENDING_READS;
/** This many reads may be pending however large they are. */
const MIN_PENDING_READS = 3;

/**
 * Yields the result of `read` for each item. Several reads run at once, but results come in the order of the items, so
 * that floating-point sums are the same on every run. Leaving the loop early cancels the reads in flight.
 *
 * @param estimateBytes - Returns the memory that an item holds from the start of its read until its result has been
 * used.
 */
export async function* readAhead<Item, Result>(
  items: Iterable<Item>,
  read: (item: Item, signal: AbortSignal) => Promise<Result>,
  estimateBytes: (item: Item) => number,
  signal?: AbortSignal,
): AsyncGenerator<Result> {
  const pendingReads = new Set<AbortController>();
  let pendingBytes = 0;
  const cancelPending = (): void => {
    for (const controller of pendingReads) controller.abort(signal?.reason);
  };
  const startRead = async (item: Item) => {
    const controller = new AbortController();
    if (isSinglePass(signal)) markSinglePass(controller.signal);
    pendingReads.add(controller);
    const bytes = estimateBytes(item);
    pendingBytes += bytes;
    return { result: await read(item, controller.signal), bytes, controller };
  };
  // Reads start in bursts, not one for each that ends, because only ranges that are asked for together can share a
  // request.
  const mayStart = (pendingCount: number, justStarted: number): boolean => {
    const isRunningLow =
      pendingCount < MIN_PENDING_READS ||
      (pendingBytes <= READ_AHEAD_BYTES / 2 && pendingCount <= MAX_PENDING_READS / 2);
    const hasRoom = pendingCount < (pendingBytes < READ_AHEAD_BYTES ? MAX_PENDING_READS : MIN_PENDING_READS);
    return (justStarted > 0 || isRunningLow) && hasRoom;
  };
  signal?.throwIfAborted();
  signal?.addEventListener("abort", cancelPending);
  try {
    for await (const { result, bytes, controller } of mapInOrder(items, startRead, mayStart)) {
      yield result;
      pendingReads.delete(controller);
      pendingBytes -= bytes;
      await yieldToEventLoop(signal);
    }
  } finally {
    signal?.removeEventListener("abort", cancelPending);
    cancelPending();
  }
}
