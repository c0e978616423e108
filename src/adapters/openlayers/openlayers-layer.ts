import BaseEvent from "ol/events/Event.js";
import type { EventsKey } from "ol/events.js";
import type { Options as BaseLayerOptions } from "ol/layer/Base.js";
import Layer from "ol/layer/Layer.js";
import type OlMap from "ol/Map.js";
import { type OnSignature, unByKey } from "ol/Observable.js";
import Source, { type AttributionLike } from "ol/source/Source.js";
import type { Label } from "../../model/dimension.js";
import type { RasterLensError } from "../../model/error.js";
import { LayerController } from "../core/layer-controller.js";
import type { CommonLayerProps } from "../core/props.js";
import type { LayerDimension, LayerLegend, LayerPlace, LayerReadouts, LayerValue } from "../core/readout-types.js";
import { RasterLensRenderer } from "./layer-renderer.js";

/** The props of a `RasterLensLayer`, which include the options of any OpenLayers layer, such as `opacity` and `zIndex`. */
export interface OpenLayersLayerProps extends CommonLayerProps, BaseLayerOptions {
  /** A name for the layer, which `layer.get("id")` gives back. */
  readonly id?: string;
  /** The credit for the data, which the map's attribution control shows as HTML. */
  readonly attributions?: AttributionLike;
  /** Whether to draw in the copies of the world to the east and west. By default it does. */
  readonly wrapX?: boolean;
  /** A map to draw on top of, without being one of its layers. */
  readonly map?: OlMap;
}

/** The layer's `error` event. */
export class LayerErrorEvent extends BaseEvent {
  /** Why the data cannot be shown. */
  readonly error: RasterLensError;

  constructor(error: RasterLensError) {
    super("error");
    this.error = error;
  }
}

/** What OpenLayers' own options go back to when `setProps` gives them as undefined. */
const OPTION_DEFAULTS: Readonly<Record<string, unknown>> = {
  opacity: 1,
  visible: true,
  minZoom: -Infinity,
  maxZoom: Infinity,
  minResolution: 0,
  maxResolution: Infinity,
};

/**
 * An OpenLayers layer that draws a variable of any source, in whatever projection the view has.
 *
 * @example
 * ```js
 * map.addLayer(new RasterLensLayer({ src: "https://example.org/sst.zarr", tidx: 6, cmap: "magma" }));
 * ```
 */
export class RasterLensLayer extends Layer implements LayerReadouts {
  /** Listens to an event of any layer, or to `error`. */
  declare on: OnSignature<"error", LayerErrorEvent, EventsKey> & Layer["on"];
  /** Listens to such an event once. */
  declare once: OnSignature<"error", LayerErrorEvent, EventsKey> & Layer["once"];
  /** Stops listening to such an event. */
  declare un: OnSignature<"error", LayerErrorEvent, void> & Layer["un"];

  readonly #controller: LayerController<OpenLayersLayerProps>;
  #targetListener: EventsKey | undefined;

  constructor(props: OpenLayersLayerProps) {
    const { map, attributions, ...options } = props;
    // The source holds nothing but the attributions, which OpenLayers looks for there.
    super({ ...options, source: new Source({ attributions }) });
    this.#controller = new LayerController(props, {
      onChange: () => this.changed(),
      onError: (error) => {
        if (this.hasListener("error")) this.dispatchEvent(new LayerErrorEvent(error));
        else if (!this.#controller.props.onError) console.error(error);
      },
    });
    if (map) this.setMap(map);
  }

  /** Changes some props and keeps the rest. The old slice stays on the map until all of the new one has arrived. */
  setProps(props: Partial<OpenLayersLayerProps>): void {
    const { map, attributions, properties, ...options } = props;
    for (const [name, value] of Object.entries({ ...options, ...properties }))
      this.set(name, value ?? OPTION_DEFAULTS[name]);
    if ("attributions" in props) this.getSource()?.setAttributions(attributions);
    this.#controller.setProps(props);
    if ("map" in props) this.setMap(map ?? null);
  }

  /** Reads the full-resolution cell at `[longitude, latitude]`, in the slice on the map. It gives null outside the data. */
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
  override setMap(map: OlMap | null): void {
    super.setMap(map);
    this.#follow(map ?? this.getMapInternal());
  }

  /**
   * A map calls this when it gains or loses the layer, or a group that holds it.
   * @internal
   */
  override setMapInternal(map: OlMap | null): void {
    super.setMapInternal(map);
    this.#follow(map);
  }

  /**
   * A map calls this for each frame in which the layer is hidden, or out of its range of zooms.
   * @internal
   */
  override unrender(): void {
    super.unrender();
    (this.getRenderer() as RasterLensRenderer).hide();
  }

  /** @internal */
  protected override createRenderer(): RasterLensRenderer {
    return new RasterLensRenderer(this, this.#controller);
  }

  /** @internal */
  protected override disposeInternal(): void {
    this.#follow(null);
    super.disposeInternal();
  }

  /** Holds the workers while the layer is on a map that is in a page. `setTarget(undefined)` is how a map is ended. */
  #follow(map: OlMap | null | undefined): void {
    if (this.#targetListener) unByKey(this.#targetListener);
    this.#targetListener = map?.on("change:target", () => this.#follow(map));
    if (map?.getTarget()) {
      this.#controller.attach();
    } else {
      this.unrender();
      this.#controller.detach();
    }
  }
}
