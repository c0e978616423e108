import { KEYS } from "../state/keys.js";
import { listSourceUrls, type ViewState } from "../state/view-state.js";

/** Steps through time. Each step waits until the one before has been drawn, so a slow link skips no slice. */
export class Playback {
  isPlaying = false;
  /** Slices a second. */
  speed: number = KEYS.speed.default;
  readonly #step: (isFirst: boolean) => void;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #steppedAt = 0;
  /** The indices of the last three slices that were requested, the latest first. */
  #recent: number[] = [];

  constructor(step: (isFirst: boolean) => void) {
    this.#step = step;
  }

  start(): void {
    this.isPlaying = true;
    this.#advance(true);
  }

  stop(): void {
    this.isPlaying = false;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Records the slice that is requested, and returns those worth fetching ahead, as steps from it. */
  planPrefetch(tidx: number | undefined, view: ViewState): number[] {
    if (tidx === undefined) this.#recent = [];
    else if (tidx !== this.#recent[0]) this.#recent = [tidx, ...this.#recent.slice(0, 2)];
    if (this.isPlaying) return [1, 2];
    // A notebook's kernel may have to compute each slice of an xarray object, which is too much to spend on a guess.
    if (listSourceUrls(view).some((url) => url.startsWith("xarray:"))) return [];
    // Someone who has taken two steps one way will likely take a third.
    const [now, before, first] = this.#recent;
    return Math.abs(now - before) === 1 && now - before === before - first ? [now - before] : [];
  }

  /** Schedules the next step, once the present slice is on screen. */
  onDrawn(): void {
    if (!this.isPlaying) return;
    this.#timer ??= setTimeout(() => this.#advance(false), this.#steppedAt + 1000 / this.speed - performance.now());
  }

  #advance(isFirst: boolean): void {
    this.#timer = undefined;
    this.#steppedAt = performance.now();
    this.#step(isFirst);
  }
}
