import type * as Leaflet from "leaflet";
import { DomUtil, Layer, Util } from "#platform/adapters/leaflet/library";
import type { Label } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import { chooseExactTiling, findTilesInView, type Tiling } from "../canvas/plane-view.js";
import { LayerController } from "../core/layer-controller.js";
import type { CommonLayerProps } from "../core/props.js";
import type { LayerDimension, LayerLegend, LayerPlace, LayerReadouts, LayerValue } from "../core/readout-types.js";
import { MapCanvas } from "./map-canvas.js";

/** The props of a `RasterLensLayer`, which include those options of Leaflet's `GridLayer` that apply to it. */
export interface LeafletLayerProps
  extends CommonLayerProps,
    Pick<
      Leaflet.GridLayerOptions,
      "pane" | "attribution" | "opacity" | "zIndex" | "minZoom" | "maxZoom" | "bounds" | "noWrap" | "className"
    > {
  /** A name for the layer, which `layer.options.id` gives back. */
  readonly id?: string;
  /** With false, the layer stays on the map, and draws and reads nothing. */
  readonly visible?: boolean;
}

/** This has Leaflet's own type, so that the package's types need not know which module it came from. */
const LeafletLayer: typeof Leaflet.Layer = Layer;
/** These are the defaults of `GridLayer`. */
const OPTION_DEFAULTS = { pane: "tilePane", opacity: 1, zIndex: 1 };

/**
 * A Leaflet layer that draws a variable of any source. Like a tile layer, it fires `loading` and `load`. It fires `error`,
 * with the member `error`, when the data cannot be shown.
 *
 * @example
 * ```js
 * new RasterLensLayer({ src: "https://example.org/sst.zarr", tidx: 6, cmap: "magma" }).addTo(map);
 * ```
 */
export class RasterLensLayer extends LeafletLayer implements LayerReadouts {
  /** The layer's props. Change them with `setProps`. */
  declare options: LeafletLayerProps;

  readonly #controller: LayerController<LeafletLayerProps>;
  /** It is defined while the layer is on a map. */
  #mounted: { map: Leaflet.Map; container: HTMLElement; canvas: MapCanvas } | undefined;
  /** `animating` is a zoom by a CSS transition, during which the map already gives the view that it will end in. */
  #motion: "still" | "moving" | "animating" = "still";
  #tiling: Tiling | undefined;
  #paintedSlice: string | undefined;
  #isLoading = false;
  #isUpdatePending = false;

  constructor(props: LeafletLayerProps) {
    super();
    this.#setOptions({ ...OPTION_DEFAULTS, ...props });
    this.#controller = new LayerController(props, {
      onChange: () => this.#requestUpdate(),
      onError: (error) => {
        if (this.listens("error", true)) this.fire("error", { error, message: error.message }, true);
        else if (!this.options.onError) console.error(error);
      },
    });
  }

  /** Changes some props and keeps the rest. The old slice stays on the map until all of the new one has arrived. */
  setProps(props: Partial<LeafletLayerProps>): this {
    const credit = this.options.attribution;
    this.#setOptions(props);
    const { map, container } = this.#mounted ?? {};
    if (container && "pane" in props && container.parentElement !== this.getPane()) this.getPane()?.append(container);
    if (credit !== this.options.attribution)
      map?.attributionControl?.removeAttribution(credit ?? "").addAttribution(this.options.attribution ?? "");
    this.#styleContainer();
    this.#controller.setProps(props);
    return this;
  }

  /** Sets the opacity, from 0 to 1. */
  setOpacity(opacity: number): this {
    return this.setProps({ opacity });
  }

  /** Sets the layer's place in the order of its pane. */
  setZIndex(zIndex: number): this {
    return this.setProps({ zIndex });
  }

  /** Moves the layer above the others of its pane. */
  bringToFront(): this {
    return this.#moveToEdge(1);
  }

  /** Moves the layer below the others of its pane. */
  bringToBack(): this {
    return this.#moveToEdge(-1);
  }

  /** Returns the element that holds the layer's canvas, while the layer is on a map. */
  getContainer(): HTMLElement | undefined {
    return this.#mounted?.container;
  }

  /** Returns whether the layer has fired `loading`, and not yet `load`. */
  isLoading(): boolean {
    return this.#isLoading;
  }

  /** Reads the full-resolution cell at a place, such as an event's `latlng`. It gives null outside the data. */
  readValue(place: LayerPlace): Promise<LayerValue | null> {
    return this.#controller.readValue(place);
  }

  /** Returns the names of the source's variables. */
  getVariableNames(): readonly string[] {
    return this.#controller.getVariableNames();
  }

  /** Returns the variable's dimensions other than x and y. */
  getDimensions(): LayerDimension[] {
    return this.#controller.getDimensions();
  }

  /** Reads all the labels of a dimension. */
  readLabels(dimension: string): Promise<Label[]> {
    return this.#controller.readLabels(dimension);
  }

  /** Returns what a legend needs, or undefined while nothing is on the map. */
  getLegend(): LayerLegend | undefined {
    return this.#controller.getLegend();
  }

  /** @internal */
  override onAdd(map: Leaflet.Map): this {
    const [container, canvas] = [document.createElement("div"), new MapCanvas(map)];
    container.append(canvas.element);
    this.#mounted = { map, container, canvas };
    this.#styleContainer();
    (this.getPane() as HTMLElement).append(container);
    this.#controller.attach();
    return this;
  }

  /** @internal */
  override onRemove(): this {
    this.#controller.detach();
    this.#mounted?.canvas.clear();
    this.#mounted?.container.remove();
    [this.#mounted, this.#motion, this.#isLoading] = [undefined, "still", false];
    return this;
  }

  /** @internal */
  override getEvents(): Record<string, Leaflet.LeafletEventHandlerFn> {
    const update = (): void => this.#requestUpdate();
    return {
      movestart: () => {
        if (this.#motion === "still") this.#motion = "moving";
      },
      zoomanim: (event) => {
        this.#motion = "animating";
        this.#mounted?.canvas.animateZoom(event as Leaflet.ZoomAnimEvent);
        update();
      },
      moveend: () => {
        this.#motion = "still";
        update();
      },
      move: update,
      zoom: update,
      resize: update,
      viewreset: update,
    };
  }

  #setOptions(props: Partial<LeafletLayerProps>): void {
    const options = Util.setOptions(this, props);
    for (const [name, value] of Object.entries(OPTION_DEFAULTS)) options[name] ??= value;
  }

  #styleContainer(): void {
    const [container, { className = "", opacity, zIndex }] = [this.#mounted?.container, this.options];
    if (!container) return;
    container.className = `leaflet-layer ${className}`.trim();
    Object.assign(container.style, { opacity, zIndex });
  }

  /** Gives the layer a z-index beyond those of its pane's other layers, as `GridLayer` does. */
  #moveToEdge(direction: 1 | -1): this {
    const container = this.#mounted?.container;
    if (!container) return this;
    (direction > 0 ? DomUtil.toFront : DomUtil.toBack)(container);
    const others = [...(container.parentElement?.children ?? [])].filter((other) => other !== container);
    const levels = others.map((other) => direction * (Number(getComputedStyle(other).zIndex) || 0));
    return levels.length > 0 ? this.setZIndex(direction * (Math.max(...levels) + 1)) : this;
  }

  /** One move of the map fires several events. The update follows them all, and still comes before the next frame. */
  #requestUpdate(): void {
    if (this.#isUpdatePending) return;
    this.#isUpdatePending = true;
    queueMicrotask(() => {
      this.#isUpdatePending = false;
      if (this.#mounted) this.#update(this.#mounted.map, this.#mounted.canvas);
    });
  }

  #update(map: Leaflet.Map, canvas: MapCanvas): void {
    const [controller, { visible, minZoom, maxZoom, bounds, noWrap }] = [this.#controller, this.options];
    const [zoom, size] = [map.getZoom(), map.getSize()];
    // As for a tile layer, a fractional zoom counts as the nearest whole one.
    const isInRange = Math.round(zoom) >= (minZoom ?? -Infinity) && Math.round(zoom) <= (maxZoom ?? Infinity);
    const view =
      visible !== false && isInRange && size.x * size.y > 0 ? canvas.describeView(bounds, !noWrap) : undefined;
    if (!view || view instanceof RasterLensError) {
      controller.setView(view);
      canvas.clear();
      this.#reportLoading(false);
      return;
    }
    this.#tiling = chooseExactTiling(view, this.#motion === "moving" ? this.#tiling : undefined);
    controller.setView(findTilesInView(view, this.#tiling));
    const isWaiting = !controller.isComplete && !controller.error;
    if (this.#motion === "animating") {
      this.#reportLoading(isWaiting || this.#isLoading);
      return;
    }
    canvas.paint(controller.drawing, view);
    if (this.#motion === "still") controller.reportDrawn(`${view.extent} ${view.width}`);
    // A slice that comes from the cache fires both events too, so that a page can wait for `load` after each step.
    const slice = JSON.stringify(controller.scene?.planes);
    if (slice !== this.#paintedSlice) this.#reportLoading(true);
    this.#paintedSlice = slice;
    this.#reportLoading(isWaiting);
  }

  #reportLoading(isLoading: boolean): void {
    if (isLoading === this.#isLoading || !this.#mounted) return;
    this.#isLoading = isLoading;
    this.fire(isLoading ? "loading" : "load");
  }
}
