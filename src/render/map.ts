import { Deck, MapView } from "@deck.gl/core";
import { wrapLongitude } from "../geo/mercator.js";
import { messageOf, RasterLensError } from "../model/error.js";
import { Basemap } from "./basemap.js";
import { type Camera, clampCamera, MAX_ZOOM, MIN_ZOOM, type Size } from "./camera.js";
import { RasterLayer, type RasterLayerProps } from "./raster-layer.js";

/** Everything on the map at one moment. */
export interface Frame {
  readonly camera: Camera;
  readonly size: Size;
  readonly raster: RasterLayerProps | undefined;
  readonly hasBasemap: boolean;
}

export interface MapEvents {
  /** The user moved the map. It stays where it was until a frame says otherwise. */
  onMove(camera: Camera): void;
  /** All of a frame is on screen. */
  onDrawn(frame: Frame): void;
  /** Outlines have arrived or failed to, and the frame needs drawing again. */
  onOutlines(): void;
  onError(error: RasterLensError): void;
}

// Cells have hard edges, and multisampling would only slow a software renderer and open seams between tiles.
const CONTEXT_OPTIONS: WebGLContextAttributes = { antialias: false, preserveDrawingBuffer: true };

/** The deck.gl map. It draws the frames that it is given and holds no state of the view. */
export class RasterMap {
  readonly #deck: Deck<MapView>;
  readonly #basemap: Basemap;
  readonly #listeners = new AbortController();
  readonly #gl: WebGL2RenderingContext;
  #frame: Frame | undefined;
  #isComplete = false;
  #hasMissedDraw = false;

  constructor(canvas: HTMLCanvasElement, { onMove, onDrawn, onOutlines, onError }: MapEvents) {
    const gl = canvas.getContext("webgl2", CONTEXT_OPTIONS);
    if (!gl) {
      const advice = "Turn on hardware acceleration in its settings, or use a current Chrome, Edge, Firefox or Safari.";
      throw new RasterLensError("no-webgl", `This browser gives the page no WebGL2, which draws the map. ${advice}`);
    }
    this.#gl = gl;
    this.#basemap = new Basemap(canvas, onOutlines);
    const onLost = (): void =>
      onError(new RasterLensError("no-webgl", "The browser took back the map's WebGL2 context. Reload the page."));
    canvas.addEventListener("webglcontextlost", onLost, { signal: this.#listeners.signal });
    this.#deck = new Deck({
      canvas,
      deviceProps: { type: "webgl", webgl: CONTEXT_OPTIONS },
      views: new MapView({ repeat: true }),
      viewState: { longitude: 0, latitude: 0, zoom: 0 },
      controller: { dragRotate: false, touchRotate: false, keyboard: { rotateSpeedX: 0, rotateSpeedY: 0 } },
      parameters: { depthCompare: "always", depthWriteEnabled: false },
      _pickable: false,
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : "crosshair"),
      onViewStateChange: ({ viewState: { zoom, latitude: lat, longitude: lon } }) => {
        const moved = clampCamera({ zoom, lat, lon });
        const now = this.#frame?.camera;
        // deck.gl also calls this when it only takes in a frame's own camera.
        const distance = now ? Math.hypot(zoom - now.zoom, lat - now.lat, wrapLongitude(lon - now.lon)) : 0;
        if (distance > 1e-12) onMove(moved);
      },
      onBeforeRender: () => {
        this.#hasMissedDraw = false;
      },
      onAfterRender: () => {
        const frame = this.#frame;
        if (!frame) return;
        // Here, so that the outlines and the data move in the same frame.
        this.#basemap.paint(frame.hasBasemap ? frame.camera : undefined, frame.size);
        const scale = canvas.width / frame.size.width;
        const isSized = Math.abs(canvas.height - frame.size.height * scale) <= 2 * Math.max(1, scale);
        if (isSized && this.#isComplete && !this.#hasMissedDraw) onDrawn(frame);
      },
      onError: (error) => onError(new RasterLensError("internal", `The map could not be drawn: ${messageOf(error)}`)),
    });
  }

  get hasLostOutlines(): boolean {
    return this.#basemap.hasFailed;
  }

  draw(frame: Frame): void {
    const { camera, raster, hasBasemap } = frame;
    const onMissedDraw = (): void => {
      this.#hasMissedDraw = true;
    };
    this.#frame = frame;
    this.#isComplete = !hasBasemap || this.#basemap.prepare(camera.zoom);
    const limits = { minZoom: MIN_ZOOM, maxZoom: MAX_ZOOM, maxPitch: 0, normalize: false };
    this.#deck.setProps({
      viewState: { zoom: camera.zoom, latitude: camera.lat, longitude: wrapLongitude(camera.lon), ...limits },
      layers: [raster && new RasterLayer({ id: "raster", ...raster, onMissedDraw })],
    });
  }

  close(): void {
    this.#listeners.abort();
    this.#deck.finalize();
    // A browser allows few contexts, and would otherwise keep this one until the canvas is collected.
    this.#gl.getExtension("WEBGL_lose_context")?.loseContext();
  }
}
