import { LoadCache, type LoadState } from "../../render/load-cache.js";
import type { MapScreen } from "./map-screen.js";

/** A result, with the screen for which it was computed. */
export interface ScreenResult<T> {
  readonly screen: MapScreen;
  readonly value: T;
}

/** Something to compute for a screen. `key` identifies it, and so includes the slice. */
export interface ScreenTask<T> {
  readonly key: string;
  run(screen: MapScreen, signal: AbortSignal): Promise<T>;
}

/** Nothing is computed until the map has been still for this long. */
const SETTLE_MS = 100;
/** These are the slice on the map, the one that has been asked for, the next in playback, and one to step back to. */
const MAX_RESULTS = 4;

/** The results of one overlay of one layer, for the present screen. */
export class ScreenLoads<T> {
  readonly #loads: LoadCache<ScreenResult<T>>;
  #screen: MapScreen | undefined;
  #settled: Promise<unknown> = Promise.resolve();
  #last: { key: string; result: ScreenResult<T> } | undefined;

  constructor(onChange: () => void) {
    this.#loads = new LoadCache(MAX_RESULTS, onChange);
  }

  /** Starts a task unless it has been started, and returns its state. Those for other screens are cancelled. */
  request(screen: MapScreen, task: ScreenTask<T>): LoadState<ScreenResult<T>> {
    if (this.#screen && this.#screen !== screen) {
      this.#loads.clear();
      this.#settled = new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    }
    this.#screen = screen;
    return this.#loads.get(task.key, async (signal) => {
      await this.#settled;
      signal.throwIfAborted();
      return { screen, value: await task.run(screen, signal) };
    });
  }

  /**
   * Requests a task, and returns what to draw for it. Until it is done, that is the same task's result for an earlier
   * screen, if there is one. It is never that of another slice. Throws if the task has failed.
   */
  show(screen: MapScreen, task: ScreenTask<T>): ScreenResult<T> | undefined {
    const load = this.request(screen, task);
    if (load.state === "failed") throw load.error;
    if (load.state === "done") this.#last = { key: task.key, result: load.value };
    return this.#last?.key === task.key ? this.#last.result : undefined;
  }

  /** Cancels and forgets everything. */
  clear(): void {
    this.#loads.clear();
    this.#last = this.#screen = undefined;
  }
}
