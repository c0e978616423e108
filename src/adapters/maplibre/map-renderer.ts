import type { Map as MapLibreMap } from "maplibre-gl";
import { getErrorMessage, RasterLensError } from "../../model/error.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import type { Tile } from "../../worker/tiles/tile.js";
import type { HostView, LayerController } from "../core/layer-controller.js";
import type { CommonLayerProps } from "../core/props.js";
import { findCoveringTiles, toViewRectangle } from "../perspective/covering-tiles.js";
import type { PerspectiveCamera } from "../perspective/perspective-camera.js";
import { MapPainter } from "./map-painter.js";
import { findProjectionError, listTerrainTiles, type RenderInput, readCamera, readPixelRatio } from "./read-camera.js";

/** A tile of MapLibre's terrain. */
export type TerrainTarget = Pick<Tile, "z" | "x" | "y">;

type Controller = LayerController<CommonLayerProps & { readonly opacity?: number }>;

/** Lists all that decides a drawing's pixels, as values for `===`. Tiles and colour tables never change. */
function listDrawingInputs(drawing: RasterDrawing | undefined): unknown[] {
  if (!drawing?.quads.length) return [];
  const { table, ...coloring } = drawing.coloring;
  const places = drawing.quads.map(({ rectangle }) => rectangle);
  return [table, JSON.stringify([coloring, places]), ...drawing.quads.map(({ source }) => source)];
}

/** Follows the frames of one map: it tells a controller what is in view, and paints what the controller has. */
export class MapRenderer {
  readonly #map: MapLibreMap;
  readonly #controller: Controller;
  readonly #onDrawingChange: () => void;
  #painter: MapPainter | undefined;
  /** The camera, and the copies of the world that it sees. It is undefined while the layer is hidden. */
  #view: { key: string; camera: PerspectiveCamera; copies: readonly number[] } | undefined;
  #drawingInputs: unknown[] = [];
  /** Whether the screen shows the controller's drawing. */
  #isPainted = false;
  /** Whether MapLibre has called the layer in this frame. It does not call a hidden one. */
  #isInFrame = false;
  /** Why the layer cannot be painted. It is tried again when the terrain or the context has changed. */
  #paintError: RasterLensError | undefined;

  /** `onDrawingChange` is called whenever the layer's pixels would differ for the same camera. */
  constructor(map: MapLibreMap, controller: Controller, onDrawingChange: () => void) {
    this.#map = map;
    this.#controller = controller;
    this.#onDrawingChange = onDrawingChange;
    this.#listen("on");
  }

  /** Asks for a frame if the layer's pixels have changed. Most steps of the loading leave them as they are. */
  repaintIfChanged(): void {
    this.#noteDrawing();
    if (this.#isPainted) this.#reportDrawn();
    else this.#map.triggerRepaint();
  }

  /** Starts a frame. */
  followCamera(input: RenderInput): void {
    const map = this.#map;
    const [camera, pixelRatio, hasTerrain] = [readCamera(map, input), readPixelRatio(map), Boolean(map.getTerrain())];
    const error = this.#paintError ?? findProjectionError(map);
    const terrainTiles = hasTerrain && !error && "coveringTiles" in map && listTerrainTiles(map, pixelRatio);
    const key = JSON.stringify([camera, pixelRatio, terrainTiles, error?.message]);
    if (key !== this.#view?.key) {
      const { tiles, copies } = terrainTiles
        ? { tiles: terrainTiles, copies: [] }
        : findCoveringTiles(camera, pixelRatio);
      const listPlainTiles = (): Tile[] =>
        terrainTiles ? listTerrainTiles(map, 1) : findCoveringTiles(camera, 1).tiles;
      const view: HostView = {
        tiles,
        rectangle: camera.globe ? undefined : toViewRectangle(map.getBounds().toArray().flat()),
        ...(pixelRatio > 1 && { listPlainTiles }),
      };
      this.#view = { key, camera, copies };
      this.#controller.setView(error ?? view);
    }
    // By now MapLibre has decided which tiles of the terrain to draw again, so a change shows there in the next frame.
    const isLate = this.#noteDrawing() && hasTerrain;
    if (isLate) map.triggerRepaint();
    this.#isPainted = !isLate;
    this.#isInFrame = true;
  }

  /** Paints on the screen, or on a tile of the terrain. */
  paint(gl: WebGLRenderingContext | WebGL2RenderingContext, target?: TerrainTarget): void {
    const [drawing, view] = [this.#getDrawing(), this.#view];
    if (!view || this.#paintError || gl.isContextLost()) return;
    try {
      if (!target && this.#map.getTerrain()) {
        const problem = "This version of MapLibre cannot drape a custom layer over terrain.";
        throw new RasterLensError("unsupported", `${problem} Turn the terrain off, or use a current MapLibre 6.`);
      }
      this.#painter ??= new MapPainter(gl);
      if (!target) this.#painter.paintInView(drawing, view.camera, view.copies);
      else if (drawing) this.#painter.paintOnTerrain(drawing, target);
    } catch (error) {
      const message = `The layer could not be drawn: ${getErrorMessage(error)}`;
      this.#paintError = error instanceof RasterLensError ? error : new RasterLensError("internal", message);
      // The next frame gives the error to the controller.
      this.#isPainted = false;
      this.#map.triggerRepaint();
    }
  }

  close(): void {
    this.#listen("off");
    this.#onContextLost();
  }

  #listen(method: "on" | "off"): void {
    const map = this.#map;
    map[method]("render", this.#onFrameEnd);
    map[method]("moveend", this.#onMoveEnd);
    map[method]("terrain", this.#onTerrain);
    map[method]("webglcontextlost", this.#onContextLost);
  }

  readonly #onFrameEnd = (): void => {
    if (this.#isInFrame) this.#reportDrawn();
    else if (this.#view) {
      this.#view = undefined;
      this.#controller.setView(undefined);
    }
    this.#isInFrame = false;
  };

  /** The last frame of a gesture may have been drawn while the map still counted as moving. */
  readonly #onMoveEnd = (): void => {
    this.#isPainted = false;
    this.#map.triggerRepaint();
  };

  readonly #onTerrain = (): void => {
    this.#paintError = undefined;
  };

  readonly #onContextLost = (): void => {
    this.#painter?.dispose();
    this.#painter = this.#paintError = this.#view = undefined;
    this.#isPainted = false;
    this.#controller.setView(undefined);
  };

  #reportDrawn(): void {
    if (!this.#view || !this.#isPainted || this.#map.isMoving()) return;
    this.#controller.reportDrawn(`${this.#view.key} ${this.#controller.props.opacity}`);
  }

  #getDrawing(): RasterDrawing | undefined {
    const { drawing, props } = this.#controller;
    const opacity = Math.max(0, Math.min(1, props.opacity ?? 1));
    return drawing && { ...drawing, coloring: { ...drawing.coloring, opacity: drawing.coloring.opacity * opacity } };
  }

  /** Returns whether the drawing has changed since the last call. */
  #noteDrawing(): boolean {
    const [before, inputs] = [this.#drawingInputs, listDrawingInputs(this.#getDrawing())];
    if (inputs.length === before.length && inputs.every((input, at) => input === before[at])) return false;
    this.#drawingInputs = inputs;
    this.#isPainted = false;
    this.#onDrawingChange();
    return true;
  }
}
