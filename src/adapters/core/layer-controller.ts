import { wrapLongitude } from "../../crs/web-mercator.js";
import type { Label } from "../../model/dimension.js";
import { isAbort, RasterLensError } from "../../model/error.js";
import { VIEW_BUDGET_BYTES } from "../../model/limits.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import { probeScene } from "../../viewer/input/cursor-probe.js";
import { MapLayer } from "../../viewer/layers/map-layer.js";
import type { Scene } from "../../viewer/layers/scene.js";
import type { VisibleTiles } from "../../viewer/layers/slice-buffer.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import { type CommonLayerProps, type LayerReady, toViewState } from "./props.js";
import type { LayerDimension, LayerLegend, LayerPlace, LayerReadouts, LayerValue } from "./readout-types.js";
import { describeLegend, describeValues, listDimensions, readAllLabels } from "./readouts.js";
import { acquireReader } from "./shared-reader.js";

/** The tiles that a host's camera has in view, and the rectangle that it sees of a flat map. */
export interface HostView extends Omit<VisibleTiles, "base"> {
  /** On a dense screen, lists the tiles with one pixel for each CSS pixel. They are used if `tiles` are over the budget. */
  listPlainTiles?(): VisibleTiles["tiles"];
}

/** What a controller tells the layer that owns it. */
export interface ControllerHost {
  /** The drawing or the progress may have changed, so the host should draw again. `setView` never calls it. */
  onChange(): void;
  /** Fires the host's own error event. It is called once for each failure, after the prop of the same name. */
  onError(error: RasterLensError): void;
  /** Fires the host's own event for a complete view, after the prop of the same name. */
  onReady?(loaded: LayerReady): void;
}

const NOTHING_IN_VIEW: HostView = { tiles: [], rectangle: undefined };

/**
 * The part of a layer that is the same in every map library. It turns props and the tiles in view into a drawing, which
 * never mixes two slices. The layer that owns it only has to list those tiles and paint the drawing.
 */
export class LayerController<Props extends CommonLayerProps = CommonLayerProps> implements LayerReadouts {
  #props: Props;
  readonly #host: ControllerHost;
  #view: HostView | RasterLensError | undefined;
  /** It is undefined while the layer is on no map, and once the workers have crashed too often. */
  #connection: { reader: ReaderClient; layer: MapLayer } | undefined;
  /** It is defined while the layer is on a map, and aborts when it is removed. */
  #attachment: AbortController | undefined;
  #error: RasterLensError | undefined;
  /** Identifies the complete view that `onReady` was last called for. */
  #readyKey: string | undefined;

  /** It reads nothing and starts no worker before `attach`. */
  constructor(props: Props, host: ControllerHost) {
    this.#props = { ...props };
    this.#host = host;
  }

  get props(): Props {
    return this.#props;
  }

  /** The scene on the map. It is the previous one until all of the requested one has arrived. */
  get scene(): Scene | undefined {
    return this.#connection?.layer.display?.scene;
  }

  /** The tiles of that scene, and their colours. */
  get drawing(): RasterDrawing | undefined {
    return this.#connection?.layer.display?.drawing;
  }

  /** Why the layer cannot be shown, or not in full. */
  get error(): RasterLensError | undefined {
    return this.#error;
  }

  /** Whether `drawing` has everything in view of what the props ask for. */
  get isComplete(): boolean {
    return Boolean(this.#view && !this.#error && this.#connection?.layer.display?.isComplete);
  }

  /** Joins the page's workers and opens the source. Call it when the layer is added to a map. */
  attach(): void {
    if (this.#attachment) return;
    this.#attachment = new AbortController();
    const release = acquireReader((reader) => this.#connect(reader));
    this.#attachment.signal.addEventListener("abort", release);
  }

  /** Cancels the layer's reads, and releases its source and the workers. It can be attached again. */
  detach(): void {
    this.#connection?.layer.close();
    this.#attachment?.abort();
    this.#attachment = this.#connection = this.#view = this.#error = this.#readyKey = undefined;
  }

  /** Changes some props and keeps the rest. A prop that is given as undefined goes back to its default. */
  setProps(changes: Partial<Props>): void {
    this.#props = { ...this.#props, ...changes };
    this.#refresh();
  }

  /**
   * Says what is in view, and brings `drawing` up to date. With undefined, as for a hidden layer, no tiles are read. An
   * error says why the host cannot show the layer, and is reported like any other.
   */
  setView(view: HostView | RasterLensError | undefined): void {
    this.#view = view;
    this.#update();
  }

  /** Replaces all the props and the view in one step, for a host that keeps the props itself. */
  reset(props: Props, view: HostView | RasterLensError): void {
    this.#props = props;
    this.setView(view);
  }

  /**
   * Says that `drawing` is on the screen and that the map is at rest. If it is complete, this calls `onReady`, unless
   * nothing has changed since the last call. `cameraKey` is any text that changes with the camera. Without one, only
   * another slice or a wait for tiles counts as a change.
   */
  reportDrawn(cameraKey?: string): void {
    const layer = this.#connection?.layer;
    if (!layer?.info || !this.isComplete) return;
    const key = JSON.stringify([layer.requestedScene?.planes, cameraKey === undefined || [cameraKey, layer.view]]);
    if (key === this.#readyKey) return;
    this.#readyKey = key;
    const { west, south, east, north } = layer.info.footprint;
    const loaded: LayerReady = { bounds: [west, south, east, north], notices: layer.notices };
    this.#notify(() => this.#props.onReady?.(loaded));
    this.#notify(() => this.#host.onReady?.(loaded));
  }

  async readValue(place: LayerPlace): Promise<LayerValue | null> {
    const [lon, lat] = "lng" in place ? [place.lng, place.lat] : place;
    if (!Number.isFinite(lon + lat))
      throw new RasterLensError("bad-selection", "A place is [longitude, latitude] or { lng, lat }, in degrees.");
    const [{ scene }, reader, signal] = [this, this.#connection?.reader, this.#attachment?.signal];
    if (!scene || !reader || !signal || Math.abs(lat) > 90) return null;
    try {
      const { cell, values } = await probeScene(
        reader,
        { lonLat: [wrapLongitude(lon), lat] },
        scene,
        scene.info.id,
        signal,
      );
      return cell && { ...describeValues(scene, values), column: cell[0], row: cell[1] };
    } catch (error) {
      // The layer was removed or given another source in the meantime.
      if (isAbort(error)) return null;
      throw error;
    }
  }

  getVariableNames(): readonly string[] {
    return [...(this.#connection?.layer.loader.names ?? [])];
  }

  getDimensions(): LayerDimension[] {
    const scene = this.scene ?? this.#connection?.layer.scene;
    return scene ? listDimensions(scene) : [];
  }

  async readLabels(dimension: string): Promise<Label[]> {
    const [info, signal] = [this.scene?.info ?? this.#connection?.layer.info, this.#attachment?.signal];
    if (info && signal) return readAllLabels(info, dimension, signal);
    throw this.#error ?? new RasterLensError("bad-selection", "The layer has no variable yet. Wait for onReady.");
  }

  getLegend(): LayerLegend | undefined {
    return this.#connection && describeLegend(this.#connection.layer);
  }

  #connect(reader: ReaderClient | undefined): void {
    const host = { change: () => undefined, onChange: () => this.#refresh() };
    this.#connection = reader && { reader, layer: new MapLayer(reader, host) };
    this.#refresh();
  }

  #refresh(): void {
    if (!this.#attachment) return;
    this.#update();
    this.#host.onChange();
  }

  /** Requests what is missing at once. Waiting for the host's next frame would delay each step of the loading. */
  #update(): void {
    if (!this.#attachment) return;
    const error = this.#connection
      ? this.#load(this.#connection.layer)
      : new RasterLensError(
          "internal",
          "A background worker keeps failing. The page may forbid workers, or be out of memory.",
        );
    // The message of a view that is over the budget changes with each move of the map, but the failure is the same.
    const isNew =
      error && (error.code === "limit" ? this.#error?.code !== "limit" : error.message !== this.#error?.message);
    this.#error = error;
    if (!this.isComplete) this.#readyKey = undefined;
    if (!isNew) return;
    this.#notify(() => this.#props.onError?.(error));
    this.#notify(() => this.#host.onError(error));
  }

  #load(layer: MapLayer): RasterLensError | undefined {
    const [{ headers, budget }, view] = [this.#props, this.#view ?? NOTHING_IN_VIEW];
    layer.resolve(toViewState(this.#props), { headers, plugins: [], generation: 0 });
    const placed = view instanceof RasterLensError ? view : (findPlacementError(layer) ?? view);
    if (placed instanceof RasterLensError) {
      layer.buffer.clear();
      layer.display = undefined;
      return placed;
    }
    const [scene, budgetBytes] = [layer.requestedScene, budget ? budget * 2 ** 20 : VIEW_BUDGET_BYTES];
    const sharp = { ...placed, base: layer.info?.id ?? "" };
    const isTooSharp = scene && layer.budget.findExcessBytes(scene, sharp, budgetBytes);
    layer.show({ ...sharp, tiles: (isTooSharp && placed.listPlainTiles?.()) || sharp.tiles }, budgetBytes);
    return layer.error;
  }

  /** Calls the page's code after the host has finished its frame, so that it may change the map or throw. */
  #notify(call: () => void): void {
    const signal = this.#attachment?.signal;
    queueMicrotask(() => signal?.aborted || call());
  }
}

function findPlacementError({ info }: MapLayer): RasterLensError | undefined {
  if (info?.isOnEarth !== false) return undefined;
  return new RasterLensError(
    "unsupported",
    [`"${info.name}" is not tied to the Earth, so it has no place on a map.`, ...info.notices].join(" "),
  );
}
