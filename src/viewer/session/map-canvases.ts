import { asRasterLensError, RasterLensError } from "../../model/error.js";
import { Basemap, type BasemapOptions } from "../../render/basemap/basemap.js";
import type { MapFrame } from "../../render/raster/map-frame.js";
import { RasterMap } from "../../render/raster/raster-map.js";
import { RestartLimiter } from "./restart-limiter.js";

/** What the canvases tell their session. */
export interface MapCanvasEvents {
  /** All of a frame, and its base map, is on screen. */
  onDrawn(frame: MapFrame): void;
  /** Something has loaded or failed that changes what can be drawn. */
  onChange(): void;
}

/** A canvas over the map, which is updated on every change of its session. */
export interface CanvasOverlay {
  readonly canvas: HTMLCanvasElement;
  /** It is false while the overlay has yet to draw some of what it should, and the map is then not ready. */
  readonly isSettled?: boolean;
  update(): void;
}

/** The longest time that WebGL's start is put off for the reader's. */
const READER_WAIT_MS = 1000;

/** The stack of canvases of one map. It starts WebGL, and starts it again if the context is lost. */
export class MapCanvases {
  error: RasterLensError | undefined;
  readonly basemap: Basemap;
  readonly overlays: CanvasOverlay[] = [];
  /** The canvases between the data and the coastlines, from the bottom up. */
  readonly #dataCanvases: HTMLCanvasElement[] = [];
  readonly #parent: HTMLElement;
  readonly #events: MapCanvasEvents;
  readonly #restarts = new RestartLimiter();
  #map: RasterMap | undefined;
  #last: { frame: MapFrame; basemap: BasemapOptions; isSettled: boolean } | undefined;
  #isClosed = false;

  /** A worker cannot start while this thread is waiting for a WebGL context, so WebGL waits for `readerStarted`. */
  constructor(parent: HTMLElement, events: MapCanvasEvents, readerStarted?: Promise<void>) {
    this.#parent = parent;
    this.#events = events;
    this.basemap = new Basemap(events.onChange);
    parent.append(this.basemap.underlay, this.basemap.overlay);
    void Promise.race([readerStarted, new Promise((resolve) => setTimeout(resolve, READER_WAIT_MS))]).then(() =>
      this.#start(),
    );
  }

  /** The canvases that are not hidden, from the bottom up. */
  get visible(): HTMLCanvasElement[] {
    const overlays = this.overlays.map(({ canvas }) => canvas);
    return [this.basemap.underlay, this.#map?.canvas ?? [], this.#dataCanvases, this.basemap.overlay, overlays]
      .flat()
      .filter(({ hidden }) => !hidden);
  }

  /** Puts a canvas over all the others. */
  addOverlay(overlay: CanvasOverlay): void {
    this.overlays.push(overlay);
    this.#parent.append(overlay.canvas);
  }

  /** Puts a canvas over the data, and under the coastlines, the graticule and the place names. */
  addDataCanvas(canvas: HTMLCanvasElement): void {
    this.#dataCanvases.push(canvas);
    this.basemap.overlay.before(canvas);
  }

  /** Draws a frame over a base map, and returns notices about the base map. */
  draw(frame: MapFrame, basemap: BasemapOptions): string[] {
    const { isSettled, notices } = this.basemap.prepare(frame.viewport, basemap);
    this.#last = { frame, basemap, isSettled };
    if (!this.error) this.#map?.draw(frame);
    return notices;
  }

  retry(): void {
    this.basemap.clearCache();
    if (this.error) this.#start();
  }

  close(): void {
    this.#isClosed = true;
    this.#map?.close();
    this.basemap.clearCache();
  }

  #start(): void {
    if (this.#isClosed) return;
    const onError = (error: RasterLensError): void => {
      this.error ??= error;
      this.#events.onChange();
    };
    const onContextLost = (): void => {
      this.#stop();
      if (this.#restarts.allowRestart()) this.#start();
      else
        onError(
          new RasterLensError(
            "no-webgl",
            "The browser keeps taking back the map's WebGL2 context. Close some tabs or maps.",
          ),
        );
      this.#events.onChange();
    };
    this.#stop();
    this.error = undefined;
    try {
      this.#map = new RasterMap(this.#parent, {
        onDrawn: (frame) => this.#onDrawn(frame),
        onContextLost,
        onError,
      });
      this.#events.onChange();
    } catch (error) {
      onError(asRasterLensError(error));
    }
  }

  #stop(): void {
    this.#map?.close();
    this.#map = undefined;
  }

  #onDrawn(frame: MapFrame): void {
    if (frame !== this.#last?.frame) return;
    // The base map is painted right after the data, so that the outlines and the data move in the same frame.
    this.basemap.paint(frame.viewport, this.#last.basemap);
    if (this.#last.isSettled) this.#events.onDrawn(frame);
  }
}
