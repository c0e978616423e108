import { LruMap } from "../array/lru-map.js";
import { isAbort } from "../model/error.js";

/** The state of an asynchronous load, in a form that synchronous code can read. */
export type LoadState<T> = { state: "loading" } | { state: "done"; value: T } | { state: "failed"; error: unknown };

/**
 * Lets synchronous drawing code use values that take time to load. The first `get` of a key starts its load, and
 * `onChange` is called when that ends, so that the caller can draw again. A failure is cached like a value.
 */
export class LoadCache<T> {
  readonly #entries: LruMap<string, { load: LoadState<T>; controller: AbortController }>;
  readonly #onChange: () => void;

  /** Past `maxEntries`, the load that was asked for longest ago is cancelled and dropped. */
  constructor(maxEntries: number, onChange: () => void) {
    this.#entries = new LruMap(maxEntries, ({ controller }) => controller.abort());
    this.#onChange = onChange;
  }

  /** Returns the state of a key's load, and starts it with `start` if there is none. */
  get(key: string, start: (signal: AbortSignal) => Promise<T>): LoadState<T> {
    const cached = this.#entries.get(key);
    if (cached) return cached.load;
    const entry = { load: { state: "loading" } as LoadState<T>, controller: new AbortController() };
    const settle = (load: LoadState<T>): void => {
      entry.load = load;
      if (!entry.controller.signal.aborted) this.#onChange();
    };
    this.#entries.set(key, entry);
    start(entry.controller.signal).then(
      (value) => settle({ state: "done", value }),
      (error: unknown) => (isAbort(error) ? undefined : settle({ state: "failed", error })),
    );
    return entry.load;
  }

  /** Returns a key's value if it has loaded. It starts nothing, and does not count as a use. */
  peek(key: string): T | undefined {
    return getLoadedValue(this.#entries.peek(key)?.load);
  }

  /** Cancels and drops every load. */
  clear(): void {
    this.#entries.clear();
  }
}

/** Returns a load's value, or undefined if it is still loading or has failed. */
export function getLoadedValue<T>(load: LoadState<T> | undefined): T | undefined {
  return load?.state === "done" ? load.value : undefined;
}
