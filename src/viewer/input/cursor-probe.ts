import { isAbort } from "../../model/error.js";
import type { Point } from "../../model/grid.js";
import type { MapViewport } from "../../render/viewport/map-viewport.js";
import type { MapPoint, ProbeResult } from "../../worker/reader-service.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import type { LayerList } from "../layers/layer-list.js";
import type { MapLayer } from "../layers/map-layer.js";
import type { Scene } from "../layers/scene.js";

/** Reading a full-resolution value may cost a request, so it waits until the cursor has paused for this long. */
const PAUSE_MS = 80;

/** The value of one layer under the cursor, with the scene that it is read from. */
export interface LayerReading {
  readonly layer: MapLayer;
  readonly scene: Scene;
  probe: ProbeResult | "reading" | "failed";
}

/** What is under the cursor. */
export interface CursorReading {
  readonly point: MapPoint;
  /** A reading for each layer that is drawn there, from the lowest up. */
  readonly layers: readonly LayerReading[];
}

/**
 * Reads a scene's full-resolution values at a point, without its alpha. `base` is the id of the base layer's variable.
 */
export function probeScene(
  reader: ReaderClient,
  point: MapPoint,
  scene: Scene,
  base: string,
  signal: AbortSignal,
): Promise<ProbeResult> {
  return reader.call("probe", signal, point, { planes: scene.planes.slice(0, scene.channels.length), base });
}

/** Reads the values under the cursor. A late reply for another point or slice never appears in `reading`. */
export class CursorProbe {
  /** The pointer's screen position, or undefined while it is off the map. */
  position: Point | undefined;
  reading: CursorReading | undefined;
  readonly #onChange: () => void;
  #key = "";
  #controller = new AbortController();

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** The first result that has arrived for the present point. It has the point's coordinates and cell. */
  get firstResult(): ProbeResult | undefined {
    return this.reading?.layers.map(({ probe }) => probe).find((probe) => typeof probe === "object");
  }

  /** Starts reading what is drawn at the pointer, unless the point and the slices are the same as before. */
  update(reader: ReaderClient, layers: LayerList, viewport: MapViewport, isEnabled: boolean): void {
    const position = isEnabled ? this.position : undefined;
    const point = position && viewport.unproject(position);
    const layersAtPointer = position ? layers.findAt(position[0], viewport.size.width) : [];
    const readings = layersAtPointer.flatMap((layer): LayerReading | [] =>
      layer.display?.scene ? { layer, scene: layer.display.scene, probe: "reading" } : [],
    );
    const base = layers.base.info?.id ?? "";
    const key = JSON.stringify([point, readings.map(({ scene }) => [scene.planes, scene.unit]), base]);
    if (key === this.#key) return;
    this.#key = key;
    this.#controller.abort();
    this.#controller = new AbortController();
    this.reading = point && { point, layers: readings };
    if (!point) return;

    const { signal } = this.#controller;
    const read = async (reading: LayerReading): Promise<void> => {
      try {
        reading.probe = await probeScene(reader, point, reading.scene, base, signal);
      } catch (error) {
        if (isAbort(error)) return;
        reading.probe = "failed";
      }
      this.#onChange();
    };
    setTimeout(() => readings.forEach(read), PAUSE_MS);
  }
}
