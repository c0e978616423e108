import { isSinglePass } from "../array/blockwise/single-pass.js";
import { LruMap } from "../array/lru-map.js";

/** What an entry's key and bookkeeping are taken to cost, so that empty entries cannot pile up without bound. */
const ENTRY_OVERHEAD_BYTES = 256;

/** The room for values that were read in a single pass through the data. */
const SINGLE_PASS_BYTES = 8 * 2 ** 20;
/** How many keys of such values are remembered, in order to notice that one is wanted a second time. */
const MAX_SINGLE_PASS_KEYS = 4096;

interface PendingLoad {
  readonly result: Promise<unknown>;
  readonly controller: AbortController;
  readers: number;
  /** Whether the value goes into the main cache, rather than the small one for a single pass. */
  isKept: boolean;
}

/** A function that loads one value. `bytes` is the memory that it costs to keep the value. */
export type CacheLoader<T> = (signal: AbortSignal) => Promise<{ value: T; bytes: number }>;

/**
 * A cache of the most recently used values, bounded in bytes. Readers of one key share one load, which is cancelled
 * when the last of them aborts. Failures are not cached.
 */
export class Cache {
  readonly #values: LruMap<string, { value: unknown }>;
  readonly #loads = new Map<string, PendingLoad>();
  readonly #singlePassValues = new LruMap<string, { value: unknown }>(SINGLE_PASS_BYTES);
  readonly #singlePassKeys: LruMap<string, true> | undefined;
  #scopeCount = 0;

  /**
   * With `dropsSinglePassValues`, a value that is read in a single pass through the data is soon dropped, so that the
   * pass does not evict everything else. A value that has to be loaded a second time is then kept as usual.
   */
  constructor(maxBytes: number, dropsSinglePassValues = false) {
    this.#singlePassKeys = dropsSinglePassValues ? new LruMap(MAX_SINGLE_PASS_KEYS) : undefined;
    this.#values = new LruMap(maxBytes);
  }

  /** The bytes that the main cache holds. */
  get bytes(): number {
    return this.#values.size;
  }

  /** Returns a prefix for keys that no other caller has. */
  newScope(): string {
    return `${this.#scopeCount++}:`;
  }

  /** Returns whether a value is in the cache or is being loaded. */
  has(key: string): boolean {
    return this.#values.has(key) || this.#singlePassValues.has(key) || this.#loads.has(key);
  }

  /**
   * Returns whether a single pass would drop a value, so that its reader may as well go without the cache. That counts
   * as the value's first load, so it is kept if it is wanted again.
   */
  skipOnce(key: string): boolean {
    if (!this.#singlePassKeys || this.#singlePassKeys.has(key) || this.has(key)) return false;
    this.#singlePassKeys.set(key, true);
    return true;
  }

  /** Returns a value if it is in the main cache, and never loads it. */
  peek<T>(key: string): T | undefined {
    return this.#values.get(key)?.value as T | undefined;
  }

  /** Puts a value in the main cache. `bytes` is the memory that it costs. */
  set(key: string, value: unknown, bytes: number): void {
    this.#values.set(key, { value }, bytes + ENTRY_OVERHEAD_BYTES);
  }

  /** Returns a value from the cache, from a load that is under way, or else from `loader`. */
  async get<T>(key: string, loader: CacheLoader<T>, signal?: AbortSignal): Promise<T> {
    signal?.throwIfAborted();
    const entry = this.#values.get(key) ?? this.#singlePassValues.get(key);
    if (entry) return entry.value as T;
    const load = this.#loads.get(key) ?? this.#startLoad(key, loader);
    load.readers++;
    load.isKept ||= !isSinglePass(signal);
    try {
      return (await untilAborted(load.result, signal)) as T;
    } finally {
      if (--load.readers === 0) {
        this.#loads.delete(key);
        if (signal?.aborted) load.controller.abort();
      }
    }
  }

  #startLoad<T>(key: string, loader: CacheLoader<T>): PendingLoad {
    const controller = new AbortController();
    const result = loader(controller.signal).then(({ value, bytes }) => {
      if (load.isKept) this.set(key, value, bytes);
      else {
        this.#singlePassValues.set(key, { value }, bytes + ENTRY_OVERHEAD_BYTES);
        this.#singlePassKeys?.set(key, true);
      }
      return value;
    });
    const load: PendingLoad = { result, controller, readers: 0, isKept: this.#singlePassKeys?.has(key) ?? true };
    this.#loads.set(key, load);
    return load;
  }
}

/** Returns a promise that settles as another does, or rejects with the signal's reason if that comes first. */
export function untilAborted<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason);
    if (signal.aborted) onAbort();
    signal.addEventListener("abort", onAbort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", onAbort));
  });
}
