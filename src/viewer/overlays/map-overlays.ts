import type { TemplateResult } from "lit/html.js";
import { asRasterLensError } from "../../model/error.js";
import { getPixelRatio } from "../../render/viewport/camera.js";
import type { MapViewport } from "../../render/viewport/map-viewport.js";
import type { MapPoint } from "../../worker/reader-service.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import type { LayerList } from "../layers/layer-list.js";
import type { MapLayer } from "../layers/map-layer.js";
import { printKeys, type ViewState } from "../state/view-state.js";
import { LayerContours } from "./contours/layer-contours.js";
import { paintContours } from "./contours/paint-contours.js";
import { prepareCanvas } from "./ink.js";
import { type LayerContext, listComingScenes } from "./layer-context.js";
import { MapScreen } from "./map-screen.js";
import { paintArrows } from "./vectors/arrows.js";
import { LayerVectors, type VectorDescription } from "./vectors/layer-vectors.js";
import { StreakCanvas } from "./vectors/streak-canvas.js";
import { createVectorKey, renderVectorKey, type VectorKey } from "./vectors/vector-key.js";
import { VectorProbe } from "./vectors/vector-probe.js";

/** What the overlays need from their session. */
export interface OverlayHost {
  readonly reader: ReaderClient;
  readonly layers: LayerList;
  readonly viewport: MapViewport;
  readonly budgetBytes: number;
  readonly playback: { readonly isPlaying: boolean };
  /** Renders the panels again. */
  refresh(): void;
}

interface LayerOverlays {
  readonly contours: LayerContours;
  readonly vectors: LayerVectors;
  readonly probe: VectorProbe;
}

/** The contours and the vectors of all layers of one map. */
export class MapOverlays {
  readonly #host: OverlayHost;
  readonly #onChange: () => void;
  readonly #canvas = Object.assign(document.createElement("canvas"), { className: "overlays", hidden: true });
  readonly #streaks = new StreakCanvas();
  readonly #reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
  readonly #layers = new Map<MapLayer, LayerOverlays>();
  readonly #keySpeeds = new Map<string, number>();
  #isStill: boolean;
  #screen: MapScreen | undefined;
  /** All that the canvases were last painted from. */
  #painted: unknown[] = [];

  /** `onChange` is called when something has loaded. With `isStill`, as for a saved figure, streaks become arrows. */
  constructor(host: OverlayHost, onChange: () => void, isStill: boolean) {
    this.#host = host;
    this.#onChange = onChange;
    this.#isStill = isStill;
    this.#reducedMotion.addEventListener("change", onChange);
  }

  /** The canvases, from the bottom up. */
  get canvases(): HTMLCanvasElement[] {
    return [this.#streaks.canvas, this.#canvas];
  }

  /** Whether streaks are drawn as arrows because the user has asked the system for less motion. */
  get reducesMotion(): boolean {
    return this.#reducedMotion.matches;
  }

  /** Loads and paints the overlays of the layers that are drawn, and returns whether they are all there. */
  update(drawnLayers: readonly MapLayer[], notices: string[]): boolean {
    const { viewport, layers, reader, budgetBytes, playback } = this.#host;
    const fresh = new MapScreen(viewport, layers.base.info?.id);
    const screen = this.#screen?.key === fresh.key ? this.#screen : fresh;
    this.#screen = screen;
    const scenes = new Map(drawnLayers.map((layer) => [layer, layer.error ? undefined : layer.display?.scene]));
    for (const layer of this.#layers.keys()) if (!scenes.get(layer)) this.#drop(layer);
    let isComplete = true;
    for (const [layer, scene] of scenes) {
      if (!scene) continue;
      const comingScenes = listComingScenes(layer, playback.isPlaying);
      const context: LayerContext = { layer, scene, comingScenes, screen, reader, budgetBytes, notices: [] };
      for (const kind of ["contours", "vectors"] as const) {
        try {
          isComplete = this.#getOverlays(layer)[kind].update(context) && isComplete;
        } catch (error) {
          context.notices.push(`The ${kind} are not drawn. ${asRasterLensError(error).message}`);
        }
      }
      notices.push(...context.notices.map((notice) => layer.label + notice));
    }
    this.#paint();
    return isComplete;
  }

  /** Returns whether a layer has contours on the map. */
  hasContours(layer: MapLayer): boolean {
    return this.#layers.get(layer)?.contours.drawing !== undefined;
  }

  /** Returns what a layer's vectors are, if it has any. */
  describeVectors(layer: MapLayer): VectorDescription | undefined {
    return this.#layers.get(layer)?.vectors.description;
  }

  /** Returns the key arrow for a layer's legend, if it has vectors. */
  getVectorKey(layer: MapLayer): VectorKey | undefined {
    const description = this.describeVectors(layer);
    return description && createVectorKey(description);
  }

  /** Returns the same as a row of the legend. */
  renderVectorKey(layer: MapLayer): TemplateResult | undefined {
    const key = this.getVectorKey(layer);
    return key && renderVectorKey(key);
  }

  /** Returns the speed and the direction of a layer's vectors at a point. It is empty until they have been read. */
  readVector(layer: MapLayer, point: MapPoint): string {
    const { probe, vectors } = this.#layers.get(layer) ?? {};
    if (!probe || !vectors?.description || !this.#screen) return "";
    return probe.read(this.#host.reader, this.#screen, point, vectors.description);
  }

  /** Returns the key `vectorscale` for each layer that has left it open, so that a link keeps the arrows' lengths. */
  pinKeys(): ViewState {
    const keys = Array.from(this.#layers, ([layer, { vectors }]) => {
      const vectorscale = layer.view.vectorscale === undefined ? vectors.description?.keySpeed : undefined;
      const pinned = vectorscale ? printKeys({ vectorscale }) : {};
      return this.#host.layers.stack?.toViewChanges(layer, pinned) ?? pinned;
    });
    return Object.assign({}, ...keys);
  }

  /** Calls `copy` while the canvases have arrows in place of streaks, for a picture that is saved. */
  holdStill(copy: () => void): void {
    const wasStill = this.#isStill;
    this.#isStill = true;
    this.#paint();
    copy();
    this.#isStill = wasStill;
    this.#paint();
  }

  /** Forgets all results, so that those which failed are tried again. */
  clear(): void {
    for (const layer of this.#layers.keys()) this.#drop(layer);
  }

  close(): void {
    this.clear();
    this.#streaks.close();
    this.#reducedMotion.removeEventListener("change", this.#onChange);
  }

  #getOverlays(layer: MapLayer): LayerOverlays {
    const overlays = this.#layers.get(layer) ?? {
      contours: new LayerContours(this.#onChange),
      vectors: new LayerVectors(this.#onChange, this.#keySpeeds),
      probe: new VectorProbe(() => this.#host.refresh()),
    };
    this.#layers.set(layer, overlays);
    return overlays;
  }

  #drop(layer: MapLayer): void {
    this.#layers.get(layer)?.contours.clear();
    this.#layers.get(layer)?.vectors.clear();
    this.#layers.delete(layer);
  }

  /** Paints at once, so that the overlays change in the same frame as the slice under them. */
  #paint(): void {
    const screen = this.#screen;
    if (!screen) return;
    const pixelRatio = getPixelRatio(screen.viewport.size);
    const mayMove = !this.#isStill && !this.reducesMotion;
    const layers = Array.from(this.#layers, ([layer, { contours, vectors }]) => ({
      contours: contours.drawing,
      vectors: vectors.drawing,
      isMoving: mayMove && vectors.description?.style === "streaks",
      swipeRange: this.#host.layers.getSwipeRange(layer),
    }));
    const inputs = layers.flatMap(({ contours, vectors, isMoving, swipeRange }) => [
      contours?.result,
      vectors?.result,
      JSON.stringify([contours?.unit, vectors?.keySpeed, isMoving, swipeRange, pixelRatio, screen.key]),
    ]);
    if (inputs.length === this.#painted.length && inputs.every((input, at) => input === this.#painted[at])) return;
    this.#painted = inputs;

    const contoured = layers.flatMap(({ contours: drawing, swipeRange }) => (drawing ? { drawing, swipeRange } : []));
    const vectored = layers.flatMap(({ vectors: drawing, ...rest }) => (drawing ? { drawing, ...rest } : []));
    const arrowed = vectored.filter(({ isMoving }) => !isMoving);
    this.#streaks.show(
      screen,
      vectored.filter(({ isMoving }) => isMoving),
    );
    this.#canvas.hidden = contoured.length + arrowed.length === 0;
    if (this.#canvas.hidden) return;
    const context = prepareCanvas(this.#canvas, screen.viewport.size);
    // Arrows go first, because a contour's label clears its own room.
    for (const { drawing, swipeRange } of arrowed) paintArrows(context, screen, drawing, swipeRange);
    paintContours(context, screen, contoured);
  }
}
