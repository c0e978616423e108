import { isAbort } from "../model/error.js";
import type { Point } from "../model/grid.js";
import type { Reader } from "../reader/reader.js";
import type { Probe } from "../reader/reader-service.js";
import type { Scene } from "./scene.js";

/** The value is the full-resolution one, which may cost a request, so it is read only where the cursor pauses. */
const PAUSE_MS = 80;

export interface Reading {
  readonly lonLat: Point;
  readonly scene: Scene | undefined;
  /** Null outside the data. */
  readonly probe: Probe | null | "reading" | "failed";
}

/** The value under the cursor. It is always that of the place and the scene that it is shown with. */
export class CursorProbe {
  reading: Reading | undefined;
  readonly #reader: Reader;
  readonly #onChange: () => void;
  #key = "";
  #controller = new AbortController();

  constructor(reader: Reader, onChange: () => void) {
    this.#reader = reader;
    this.#onChange = onChange;
  }

  moveTo(lonLat: Point | undefined, scene: Scene | undefined): void {
    const key = JSON.stringify([lonLat, scene?.info.id, scene?.planes]);
    if (key === this.#key) return;
    this.#key = key;
    this.#controller.abort();
    this.#controller = new AbortController();
    this.reading = lonLat && { lonLat, scene, probe: scene ? "reading" : null };
    if (!lonLat || !scene) return;
    const { signal } = this.#controller;
    const settle = (probe: Reading["probe"]): void => {
      this.reading = { lonLat, scene, probe };
      this.#onChange();
    };
    setTimeout(() => {
      this.#reader
        .probe(scene.info.id, lonLat, scene.planes.slice(0, scene.bands.length), signal)
        .then(settle, (error: unknown) => isAbort(error) || settle("failed"));
    }, PAUSE_MS);
  }
}
