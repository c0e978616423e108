// A custom layer is no part of a style's JSON. When `setStyle` rebuilds the style, and when the WebGL context is lost,
// MapLibre drops the layer. When `setStyle` applies a difference, the layer stays, but under all the layers that are new.

import type { CustomLayerInterface, Map as MapLibreMap } from "maplibre-gl";

/** The types of layer that cover the ground, and so would hide the data. */
const GROUND_TYPES = ["background", "fill", "raster", "hillshade", "color-relief"];

/** Keeps a custom layer on a map, at the same place among the other layers, through changes of style. */
export class StyleKeeper {
  readonly #map: MapLibreMap;
  readonly #layer: CustomLayerInterface;
  readonly #onReplaced: () => void;
  /** The style's JSON when the layer's place was last noted. */
  #stylesheet: unknown;
  #idsAbove: readonly string[] = [];
  #isUnderLabels = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `onReplaced` is called if the page gives a new style another layer of the same id. */
  constructor(map: MapLibreMap, layer: CustomLayerInterface, onReplaced: () => void) {
    this.#map = map;
    this.#layer = layer;
    this.#onReplaced = onReplaced;
    this.notePlace();
    map.on("styledata", this.#onStyleChange);
    map.on("style.load", this.#onStyleChange);
  }

  /** Whether the layer is in the map's present style. */
  get isInStyle(): boolean {
    const found = this.#map.style && this.#map.getLayer(this.#layer.id);
    return Boolean(found && "implementation" in found && found.implementation === this.#layer);
  }

  /** Notes which layers are above this one. */
  notePlace(): void {
    const ids = this.#map.getLayersOrder();
    this.#stylesheet = this.#map.style.stylesheet;
    this.#idsAbove = ids.slice(ids.indexOf(this.#layer.id) + 1);
    this.#isUnderLabels = this.#idsAbove.some((id) => this.#getType(id) === "symbol");
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#map.off("styledata", this.#onStyleChange);
    this.#map.off("style.load", this.#onStyleChange);
  }

  readonly #onStyleChange = (): void => {
    if (!this.isInStyle) {
      // Pages often add their layers again when a style has loaded, so they go first.
      this.#timer ??= setTimeout(() => this.#restore());
      return;
    }
    if (this.#map.style.stylesheet !== this.#stylesheet) this.#uncover();
    this.notePlace();
  };

  #restore(): void {
    this.#timer = undefined;
    const map = this.#map;
    // A style has its JSON once it has loaded.
    if (!map.style?.stylesheet || this.isInStyle) return;
    if (map.getLayer(this.#layer.id)) this.#onReplaced();
    else map.addLayer(this.#layer, this.#chooseBeforeId(map.getLayersOrder()));
  }

  #uncover(): void {
    const ids = this.#map.getLayersOrder();
    const above = ids.slice(ids.indexOf(this.#layer.id) + 1);
    if (above.some((id) => this.#isNewGround(id))) this.#map.moveLayer(this.#layer.id, this.#chooseBeforeId(above));
  }

  /** Returns the lowest layer that was above this one, or else the lowest labels, of those that are over the new ground. */
  #chooseBeforeId(ids: readonly string[]): string | undefined {
    const candidates = ids.slice(ids.findLastIndex((id) => this.#isNewGround(id)) + 1);
    return candidates.find(
      (id) => this.#idsAbove.includes(id) || (this.#isUnderLabels && this.#getType(id) === "symbol"),
    );
  }

  #isNewGround(id: string): boolean {
    return GROUND_TYPES.includes(this.#getType(id)) && !this.#idsAbove.includes(id);
  }

  #getType(id: string): string {
    return this.#map.getLayer(id)?.type ?? "";
  }
}
