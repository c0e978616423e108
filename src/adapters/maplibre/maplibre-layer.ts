import type { CustomLayerInterface, Map as MapLibreMap } from "maplibre-gl";
import type { Label } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import { LayerController } from "../core/layer-controller.js";
import type { CommonLayerProps } from "../core/props.js";
import type { LayerDimension, LayerLegend, LayerPlace, LayerReadouts, LayerValue } from "../core/readout-types.js";
import { MapRenderer, type TerrainTarget } from "./map-renderer.js";
import type { RenderInput } from "./read-camera.js";
import { StyleKeeper } from "./style-keeper.js";

/** The props of the layer for MapLibre. */
export interface MapLibreLayerProps extends CommonLayerProps {
  /** The layer's id in the map's style. By default it is `rasterlens-1`, `rasterlens-2` and so on. */
  readonly id?: string;
  /** From 0 to 1. By default it is 1. */
  readonly opacity?: number;
}

let unnamedLayers = 0;

/**
 * A MapLibre custom layer that draws a variable of any source, on a flat map or on the globe. It stays on the map
 * through `setStyle` and a loss of the WebGL context.
 *
 * @example
 * ```js
 * const layer = new RasterLensLayer({ id: "sst", src: "https://example.org/sst.zarr", tidx: 6, cmap: "magma" });
 * map.on("load", () => map.addLayer(layer, "place-labels"));
 * ```
 */
export class RasterLensLayer implements LayerReadouts {
  /** The layer's id in the map's style. */
  readonly id: string;
  /** Tells MapLibre that the layer draws itself. */
  readonly type = "custom";
  /** Tells MapLibre that the layer lies on the ground. */
  readonly renderingMode = "2d";
  /**
   * MapLibre drapes the layer over its terrain again when this changes.
   * @internal
   */
  terrainTileRevision = 0;
  readonly #controller: LayerController<MapLibreLayerProps>;
  #added: { map: MapLibreMap; renderer: MapRenderer; keeper: StyleKeeper } | undefined;

  /** Makes a layer for `map.addLayer`. It reads nothing until it is added or preloaded. */
  constructor(props: MapLibreLayerProps) {
    this.id = props.id ?? `rasterlens-${++unnamedLayers}`;
    this.#controller = new LayerController(props, {
      onChange: () => this.#added?.renderer.repaintIfChanged(),
      onError: (error) => this.#fireError(error),
    });
  }

  /** The props as they are now. */
  get props(): MapLibreLayerProps {
    return this.#controller.props;
  }

  /** Changes some props and keeps the rest. A prop that is given as undefined goes back to its default. */
  setProps(props: Partial<Omit<MapLibreLayerProps, "id">>): this {
    this.#controller.setProps(props);
    return this;
  }

  /**
   * Starts the workers and opens the source now, so that this overlaps the start of the map. If the layer is then never
   * added, `remove` frees them.
   */
  preload(): this {
    this.#controller.attach();
    return this;
  }

  /** Takes the layer off its map. Unlike `map.removeLayer`, it also works while a new style is loading. */
  remove(): this {
    if (this.#added?.keeper.isInStyle) this.#added.map.removeLayer(this.id);
    this.#release();
    return this;
  }

  /** Reads the full-resolution cell at a place, in the slice on the map. It gives null where there is no cell. */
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

  /** MapLibre calls this when the layer is added to a style. */
  onAdd(host: object): void {
    const map = host as MapLibreMap;
    if (this.#added?.map === map) {
      this.#added.keeper.notePlace();
      return;
    }
    if (this.#added?.keeper.isInStyle) {
      map.removeLayer(this.id);
      throw new RasterLensError(
        "unsupported",
        `The layer "${this.id}" is on another map. Make one layer for each map.`,
      );
    }
    if (this.#added) this.#release();
    const earlyError = this.#controller.error;
    this.#controller.attach();
    this.#added = {
      map,
      renderer: new MapRenderer(map, this.#controller, () => this.terrainTileRevision++),
      keeper: new StyleKeeper(map, this as CustomLayerInterface, this.#release),
    };
    // A preloaded layer may have failed before it had a map to tell.
    if (earlyError) queueMicrotask(() => this.#fireError(earlyError));
    // `map.remove()` does not tell a custom layer.
    map.on("remove", this.#release);
  }

  /** MapLibre calls this when the layer is removed, and when it drops its style because the context has been lost. */
  onRemove(host: object, gl: WebGLRenderingContext | WebGL2RenderingContext): void {
    const isDropped = gl.isContextLost() && this.#added?.keeper.isInStyle;
    if (host === this.#added?.map && !isDropped) this.#release();
  }

  /**
   * MapLibre calls this before it draws a frame.
   * @internal
   */
  prerender(_gl: unknown, input: RenderInput): void {
    this.#added?.renderer.followCamera(input);
  }

  /** MapLibre calls this to have the layer drawn. */
  render(gl: WebGLRenderingContext | WebGL2RenderingContext): void {
    this.#added?.renderer.paint(gl);
  }

  /**
   * From version 6, MapLibre calls this in place of `render` while it has terrain.
   * @internal
   */
  renderToTerrainTile(gl: WebGL2RenderingContext, { tileID }: { tileID: { canonical: TerrainTarget } }): void {
    this.#added?.renderer.paint(gl, tileID.canonical);
  }

  readonly #release = (): void => {
    this.#added?.map.off("remove", this.#release);
    this.#added?.renderer.close();
    this.#added?.keeper.close();
    this.#added = undefined;
    this.#controller.detach();
  };

  /** As with MapLibre's own errors, one that nothing listens for goes to the console. */
  #fireError(error: RasterLensError): void {
    const map = this.#added?.map;
    if (map?.listens("error")) map.fire("error", { error, layerId: this.id });
    else if (map && !this.props.onError) console.error(error);
  }
}
