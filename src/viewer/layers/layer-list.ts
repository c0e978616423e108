import type { RasterLensError } from "../../model/error.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import { findKeyRow, type PrefixRowName } from "../state/key-lookup.js";
import { KEYS } from "../state/keys.js";
import { groupLayerKeys } from "../state/layer-keys.js";
import { prefixKeys, type ViewState } from "../state/view-state.js";
import { COMPARISON_ROLE } from "./comparison.js";
import type { LayerRole } from "./layer-role.js";
import { MapLayer, type MapLayerHost } from "./map-layer.js";
import type { VisibleTiles } from "./slice-buffer.js";
import type { SourceAccess } from "./source-access.js";

const ROLES: Record<PrefixRowName, LayerRole> = { "vs.*": COMPARISON_ROLE };

/** What the layers are to load for the present camera. */
export interface LayerLoadRequest {
  readonly visible: VisibleTiles;
  /** The decoded bytes that each layer may read for one view. */
  readonly budgetBytes: number;
  /** The slices to fetch ahead, in steps from the one that the time slider is at. */
  readonly prefetchSteps: readonly number[];
}

interface FurtherLayer {
  readonly layer: MapLayer;
  readonly role: LayerRole;
  readonly ownKeys: ViewState;
}

/**
 * The layers of one map. The base layer has the keys with no prefix, and always exists. It decides the first camera,
 * the native coordinates and the time slider. Each prefix in the view, such as `vs.`, adds a further layer above it.
 */
export class LayerList {
  readonly base: MapLayer;
  /** Where the swipe is, as a fraction of the map's width. */
  swipe: number = KEYS.swipe.default;
  readonly #reader: ReaderClient;
  readonly #host: MapLayerHost;
  /** The further layers by their prefixes, from the lowest up. */
  #further = new Map<string, FurtherLayer>();

  constructor(reader: ReaderClient, host: MapLayerHost) {
    this.#reader = reader;
    this.#host = host;
    this.base = new MapLayer(reader, host);
  }

  /** Every layer, from the lowest up. */
  get all(): MapLayer[] {
    return [this.base, ...Array.from(this.#further.values(), ({ layer }) => layer)];
  }

  /** The layer that the variable card, the style controls and the panels act on. */
  get chosen(): MapLayer {
    return this.base;
  }

  /** The layers that the user has not hidden, from the lowest up. */
  get visible(): MapLayer[] {
    return this.all;
  }

  /** Returns the part of the map's width that a layer covers, as two fractions. It is all of it without a swipe. */
  getSwipeRange(layer: MapLayer): [from: number, to: number] {
    const { right, swipe } = this;
    return right.includes(layer) ? [swipe, 1] : [0, right.length > 0 ? swipe : 1];
  }

  /** The layers to the right of the swipe. There is a swipe only while there are any. */
  get right(): MapLayer[] {
    return [...this.#further.values()].flatMap(({ layer, role }) => (role.isRightOfSwipe ? layer : []));
  }

  /** The layers to the left of the swipe, which is all of them if there is no swipe. */
  get left(): MapLayer[] {
    const { right } = this;
    return this.all.filter((layer) => !right.includes(layer));
  }

  /** The error of the lowest layer that has one. */
  get error(): RasterLensError | undefined {
    return this.all.find(({ error }) => error)?.error;
  }

  /** Whether every layer has all of its tiles. */
  get isComplete(): boolean {
    return this.all.every(({ display }) => display?.isComplete);
  }

  /** The notices of every layer. One that the base layer also has is given once. */
  get notices(): string[] {
    const { base } = this;
    const baseNotices = base.notices;
    return this.all.flatMap((layer) =>
      layer === base
        ? baseNotices
        : layer.notices.filter((notice) => !baseNotices.includes(notice)).map((notice) => layer.label + notice),
    );
  }

  /** Returns the layers that are drawn `x` pixels from the left of a map `width` pixels wide, from the lowest up. */
  findAt(x: number, width: number): MapLayer[] {
    const { right } = this;
    return right.length > 0 && x >= this.swipe * width ? right : this.left;
  }

  /** Returns what to draw, from the lowest layer up, with the part of the map's width that each layer covers. */
  listDrawings(): RasterDrawing[] {
    return this.visible.flatMap((layer): RasterDrawing | [] => {
      const drawing = layer.display?.drawing;
      if (!drawing) return [];
      return { ...drawing, swipeRange: this.getSwipeRange(layer) };
    });
  }

  /**
   * Makes the list match a view, and loads each layer's tiles if there is a `request`. The base layer must have been
   * resolved already, since the camera depends on it. Returns false if the view has to change first.
   */
  update(view: ViewState, access: SourceAccess, request: LayerLoadRequest | undefined): boolean {
    const { base } = this;
    // The base layer goes first, because a further layer may take the stretch that its tiles give.
    if (request) base.show(request.visible, request.budgetBytes, request.prefetchSteps);
    this.#matchPrefixes(view);
    for (const { layer, role, ownKeys } of this.#further.values()) {
      if (!role.resolve(layer, base, ownKeys, access)) return false;
      if (request && base.info) layer.show(request.visible, request.budgetBytes);
    }
    return true;
  }

  /** Returns the keys that the layers have left to defaults, or undefined while the base layer's are unknown. */
  pinKeys(): ViewState | undefined {
    const baseKeys = this.base.pinKeys();
    if (!baseKeys) return undefined;
    const furtherKeys = Array.from(this.#further, ([prefix, { layer, role, ownKeys }]) =>
      prefixKeys(prefix, role.pinKeys(layer, this.base, ownKeys)),
    );
    return Object.assign(baseKeys, ...furtherKeys);
  }

  /** Adds a layer for each new prefix in a view, and closes the layers whose keys have all gone. */
  #matchPrefixes(view: ViewState): void {
    const before = this.#further;
    this.#further = new Map();
    for (const [prefix, ownKeys] of groupLayerKeys(view)) {
      const role = ROLES[findKeyRow(prefix)?.name as PrefixRowName];
      const layer = before.get(prefix)?.layer ?? this.#createLayer(prefix, role);
      this.#further.set(prefix, { layer, role, ownKeys });
    }
    for (const [prefix, { layer }] of before) if (!this.#further.has(prefix)) layer.close();
  }

  #createLayer(prefix: string, role: LayerRole): MapLayer {
    const change: MapLayerHost["change"] = (changes, isContinuation) =>
      this.#host.change(prefixKeys(prefix, role.completeChanges(changes)), isContinuation);
    return new MapLayer(this.#reader, { ...this.#host, change }, role.label);
  }
}
