import { asRasterLensError, type RasterLensError } from "../../model/error.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import { VECTOR_NAME } from "../../vector/names.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import { splitLayerKey } from "../state/key-lookup.js";
import { KEYS } from "../state/keys.js";
import type { ViewState } from "../state/view-state.js";
import type { LayerArrangement, LayerLoadRequest } from "./layer-arrangement.js";
import { MapLayer, type MapLayerHost } from "./map-layer.js";
import { restrictAccess, type SourceAccess } from "./source-access.js";
import type { LayerStack, LayerStackHost } from "./stack/layer-stack.js";

/** What the layers need from their map. */
export interface LayerListHost extends MapLayerHost {
  /** Imports the code for several layers, and starts it. */
  loadStack(host: LayerStackHost): Promise<LayerStack>;
}

/** Returns whether a view asks for more than one raster that is shown. JSON or a zip that fails as one may be vectors. */
function needsStack(view: ViewState, error: RasterLensError | undefined): boolean {
  const url = view.url ?? "";
  const mayBeVectors = VECTOR_NAME.test(url) || (error !== undefined && /json|\.zip/i.test(url));
  return (
    mayBeVectors ||
    view.panel === "layers" ||
    Object.keys(view).some((key) => key === "visible" || splitLayerKey(key)[0])
  );
}

/**
 * The layers of one map. It starts with the one whose keys have no prefix. Once a view needs more, it loads a
 * `LayerStack`, which arranges them from then on.
 */
export class LayerList implements LayerArrangement {
  lowest: MapLayer;
  base: MapLayer;
  chosen: MapLayer;
  timed: MapLayer;
  all: readonly MapLayer[];
  visible: readonly MapLayer[];
  right: readonly MapLayer[] = [];
  error: RasterLensError | undefined;
  isSettled = false;
  notices: readonly string[] = [];
  /** Where the swipe is, as a fraction of the map's width. */
  swipe: number = KEYS.swipe.default;
  stack: LayerStack | undefined;
  readonly #reader: ReaderClient;
  readonly #host: LayerListHost;
  #stackLoad: "loading" | RasterLensError | undefined;

  constructor(reader: ReaderClient, host: LayerListHost) {
    this.#reader = reader;
    this.#host = host;
    this.lowest = this.base = this.chosen = this.timed = this.#createLayer();
    this.all = this.visible = [this.lowest];
  }

  /** Returns the part of the map's width that a layer covers, as two fractions. A swipe divides only the lowest. */
  getSwipeRange(layer: MapLayer): [from: number, to: number] {
    const { right, swipe } = this;
    return right.includes(layer) ? [swipe, 1] : [0, right.length > 0 && layer === this.lowest ? swipe : 1];
  }

  /** Returns the layers that are drawn `x` pixels from the left of a map `width` pixels wide, from the lowest up. */
  findAt(x: number, width: number): MapLayer[] {
    const [right] = this.right;
    const other = right && x >= this.swipe * width ? this.lowest : right;
    return this.visible.filter((layer) => layer !== other);
  }

  /** Returns what to draw, from the lowest layer up, with the part of the map's width that each layer covers. */
  listDrawings(): RasterDrawing[] {
    return this.visible.flatMap((layer): RasterDrawing | [] => {
      const drawing = layer.display?.drawing;
      return drawing ? { ...drawing, swipeRange: this.getSwipeRange(layer) } : [];
    });
  }

  /** Works out what each layer should show. Returns false if the view has to change first. */
  resolve(view: ViewState, access: SourceAccess): boolean {
    const { stack, lowest } = this;
    if (stack) {
      const isResolved = stack.resolve(view, access);
      Object.assign(this, stack.arrangement);
      return isResolved;
    }
    if (!lowest.resolve(view, restrictAccess(access, view.url))) return false;
    if (!needsStack(view, lowest.error)) this.#stackLoad = undefined;
    else if (!this.#stackLoad) this.#loadStack();
    return true;
  }

  /** Loads each layer's tiles, if there is a `request`. Returns false if the view has to change first. */
  show(request: LayerLoadRequest | undefined): boolean {
    const { stack, lowest } = this;
    if (stack) {
      const isResolved = stack.show(request);
      Object.assign(this, stack.arrangement);
      return isResolved;
    }
    const load = this.#stackLoad;
    if (request && load !== "loading") lowest.show(request.visible, request.budgetBytes, request.prefetchSteps);
    this.error = load === "loading" ? undefined : (lowest.error ?? load);
    this.isSettled = !load && (lowest.view.url === undefined || Boolean(lowest.display?.isComplete));
    this.isSettled ||= this.error !== undefined;
    this.notices = lowest.notices;
    return true;
  }

  /** Returns the keys that the layers have left to defaults, or undefined while the base layer's are unknown. */
  pinKeys(): ViewState | undefined {
    const keys = this.base.pinKeys();
    return keys && (this.stack?.pinKeys() ?? (this.#stackLoad ? undefined : keys));
  }

  /** Lets whatever has failed load again. */
  retry(): void {
    for (const { buffer } of this.all) buffer.retry();
    this.stack?.retry();
    if (this.#stackLoad !== "loading") this.#stackLoad = undefined;
  }

  #loadStack(): void {
    const { onChange } = this.#host;
    this.#stackLoad = "loading";
    this.#host
      .loadStack({ reader: this.#reader, lowest: this.lowest, createLayer: () => this.#createLayer(), onChange })
      .then(
        (stack) => {
          this.stack ??= stack;
        },
        (error: unknown) => {
          this.#stackLoad = asRasterLensError(error);
        },
      )
      .then(onChange);
  }

  #createLayer(): MapLayer {
    const { change, onChange } = this.#host;
    const layer: MapLayer = new MapLayer(this.#reader, {
      change: (changes, isContinuation) => change(this.stack?.toViewChanges(layer, changes) ?? changes, isContinuation),
      onChange,
    });
    return layer;
  }
}
