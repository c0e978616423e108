import { getErrorMessage, RasterLensError } from "../../model/error.js";
import { getPixelRatio } from "../viewport/camera.js";
import type { MapViewport } from "../viewport/map-viewport.js";
import { isBlankFrame, isSameFrame, type MapFrame, type RasterDrawing } from "./map-frame.js";
import { placeInViewport } from "./quad-uniforms.js";
import type { Coloring } from "./raster-shader.js";
import { TilePainter } from "./tile-painter.js";

/** What a `RasterMap` tells its owner. */
export interface RasterMapEvents {
  /** Is called when a frame is on the screen. */
  onDrawn(frame: MapFrame): void;
  /** Is called when the browser has taken back the WebGL context. This map draws no more, so a new one is needed. */
  onContextLost(): void;
  onError(error: RasterLensError): void;
}

const WARM_UP_TILE_VALUES = { sliceKey: "", values: Float32Array.of(Number.NaN), hasData: false };
const WARM_UP_COLORING: Coloring = {
  mode: "scale",
  ranges: [],
  isLog: false,
  table: new Uint8Array(4),
  firstValue: 0,
  opacity: 1,
  isShaded: false,
};

// Cells have hard edges, and multisampling would only slow a software renderer and open seams between tiles. The
// drawing buffer is preserved so that the map can be saved as an image.
const CONTEXT_OPTIONS: WebGLContextAttributes = { antialias: false, depth: false, preserveDrawingBuffer: true };

/**
 * Returns an invisible square of no data, two pixels wide. Drawing it compiles the usual shader while the first bytes
 * travel.
 */
function createWarmUpDrawings({ rectangle, size, surface }: MapViewport): RasterDrawing[] {
  if (!rectangle) return [];
  const [left, top] = [(rectangle.left + rectangle.right) / 2, (rectangle.top + rectangle.bottom) / 2];
  const twoPixels = (2 * (rectangle.right - rectangle.left)) / size.width;
  const source = { ...WARM_UP_TILE_VALUES, tile: { surface, z: 0, x: 0, y: 0, size: 1 } };
  const quad = { source, rectangle: { left, top, right: left + twoPixels, bottom: top + twoPixels } };
  return [{ quads: [quad], coloring: WARM_UP_COLORING }];
}

/** The WebGL canvas. It draws the frames that it is given, and neither keeps the view's state nor listens to the user. */
export class RasterMap {
  readonly canvas = document.createElement("canvas");
  readonly #gl: WebGL2RenderingContext;
  readonly #painter: TilePainter;
  readonly #events: RasterMapEvents;
  readonly #listeners = new AbortController();
  /** The last frame that was given to `draw`. */
  #frame: MapFrame | undefined;
  /** The screen's pixels for each CSS pixel when `#frame` was painted, or undefined if it has not been. */
  #paintedPixelRatio: number | undefined;
  #animationFrame: number | undefined;

  /** Adds a canvas at the start of `parent`. Throws a `no-webgl` error if the browser has no WebGL2. */
  constructor(parent: HTMLElement, events: RasterMapEvents) {
    const { canvas } = this;
    const gl = canvas.getContext("webgl2", CONTEXT_OPTIONS);
    if (!gl) {
      const advice = "Turn on hardware acceleration in its settings, or use a current Chrome, Edge, Firefox or Safari.";
      throw new RasterLensError("no-webgl", `This browser gives the page no WebGL2, which draws the map. ${advice}`);
    }
    this.#gl = gl;
    this.#painter = new TilePainter(gl);
    this.#events = events;
    parent.prepend(canvas);
    canvas.addEventListener("webglcontextlost", events.onContextLost, { signal: this.#listeners.signal });
    this.#watchPixelRatio();
  }

  /** Draws a frame, and calls `onDrawn` later, even if the canvas showed the same pixels already. */
  draw(frame: MapFrame): void {
    // Most changes of state leave the pixels as they are: progress, a panel, or a slice that is still loading.
    if (!this.#frame || !isSameFrame(frame, this.#frame)) this.#paintedPixelRatio = undefined;
    this.#frame = frame;
    if (this.#paintedPixelRatio !== getPixelRatio(frame.viewport.size)) this.#requestPaint();
    else queueMicrotask(() => frame === this.#frame && this.#events.onDrawn(frame));
  }

  /** Frees the GPU's resources, and removes the canvas. */
  close(): void {
    this.#listeners.abort();
    this.#frame = undefined;
    // A browser allows few contexts, and would otherwise keep this one until the canvas is garbage-collected.
    if (!this.#gl.isContextLost()) this.#gl.getExtension("WEBGL_lose_context")?.loseContext();
    this.canvas.remove();
  }

  /** Paints again when the window moves to a screen of another density. */
  #watchPixelRatio(): void {
    const onChange = (): void => {
      this.#requestPaint();
      this.#watchPixelRatio();
    };
    const options = { once: true, signal: this.#listeners.signal };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", onChange, options);
  }

  #requestPaint(): void {
    this.#animationFrame ??= requestAnimationFrame(() => {
      this.#animationFrame = undefined;
      const frame = this.#frame;
      if (frame && this.#paint(frame)) this.#events.onDrawn(frame);
    });
  }

  /** Paints a frame, and returns whether it could. Until its shaders have compiled, the canvas is left as it is. */
  #paint(frame: MapFrame): boolean {
    const [gl, { canvas }, { viewport }] = [this.#gl, this, frame];
    const isBlank = isBlankFrame(frame);
    const drawings = isBlank ? createWarmUpDrawings(viewport) : frame.drawings;
    const placement = placeInViewport(viewport);
    try {
      const isPrepared = this.#painter.prepare(drawings, placement);
      if (!isPrepared) {
        this.#requestPaint();
        return false;
      }
      for (const side of ["width", "height"] as const) {
        const pixels = Math.max(1, Math.round(viewport.size[side] * getPixelRatio(viewport.size)));
        if (canvas[side] !== pixels) canvas[side] = pixels;
      }
      // The drawing buffer is smaller than the canvas if that is more than the GPU allows.
      gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
      gl.clear(gl.COLOR_BUFFER_BIT);
      this.#painter.paint(drawings, placement);
    } catch (error) {
      const message = `The map could not be drawn: ${getErrorMessage(error)}`;
      if (!gl.isContextLost()) this.#events.onError(new RasterLensError("internal", message));
      return false;
    }
    // Where the browser composites in software, showing a frame makes this thread wait for it. A blank one is not worth
    // that.
    canvas.style.visibility = isBlank ? "hidden" : "";
    this.#paintedPixelRatio = getPixelRatio(viewport.size);
    return !gl.isContextLost();
  }
}
