import { CompositeLayer, type Layer, type UpdateParameters, type Viewport, WebMercatorViewport } from "@deck.gl/core";
import { latToMercatorY, lonToMercatorX, mercatorXToLon, mercatorYToLat } from "../crs/web-mercator.js";
import { RasterLensError } from "../model/error.js";
import { VIEW_BUDGET_BYTES } from "../model/limits.js";
import { clampCamera, WORLD_PIXELS } from "../render/viewport/camera.js";
import { FlatViewport } from "../render/viewport/flat-viewport.js";
import { MapLayer } from "../viewer/layers/map-layer.js";
import { findVisibleTiles } from "../viewer/session/camera.js";
import { RestartLimiter } from "../viewer/session/restart-limiter.js";
import { KEY_ROWS } from "../viewer/state/key-lookup.js";
import { createView, expandSourceFragment, type ViewState } from "../viewer/state/view-state.js";
import { ReaderClient } from "../worker/rpc/reader-client.js";
import { DeckTileLayer } from "./deck-tile-layer.js";

/**
 * The props of a `RasterLensLayer`, besides deck.gl's own such as `opacity`. A prop with the name of a permalink's key
 * means the same as that key.
 */
export interface RasterLensLayerProps {
  /** The address of the source, which is relative to the page if it is not absolute. */
  readonly src: string;
  /** The name of the variable. By default it is the first. */
  readonly variable?: string;
  /** The index, from 0, on the time dimension, or else on the first dimension that is not x, y or band. */
  readonly tidx?: number;
  /** An index, from 0, for each other dimension, by its name. */
  readonly selection?: Readonly<Record<string, number>>;
  /** One band or three, by name or by number from 1 as in GDAL, or the names of three variables. */
  readonly bands?: readonly (string | number)[];
  /** A further physical value to leave out, as if it were the nodata value. */
  readonly nodata?: number;
  /**
   * The name of a colour map, such as `viridis`, with `_r` to reverse it, or a list of colours, such as `000000,ff0000`.
   * With neither this nor `range`, it is chosen from the data.
   */
  readonly cmap?: string;
  /** `[min, max]` in physical values, or three such pairs in a row. By default it comes from the data in view. */
  readonly range?: readonly number[];
  /** Whether colours follow the values or their logarithms. By default it is `linear`. */
  readonly scale?: "linear" | "log";
  /** The exponent of the stretch. Below 1, more of the colours go to the low values. By default it is 1. */
  readonly gamma?: number;
  /** Gives each class of values one colour. It is a number of equal classes, or the breaks in physical values. */
  readonly steps?: number | readonly number[];
  /** Whether to interpolate between cells. */
  readonly smooth?: boolean | "on" | "off";
  /** Adds a hillshade, with heights multiplied by this number. */
  readonly shade?: number;
  /** The coordinate system, for data whose own is missing or unknown. */
  readonly crs?: string;
  /**
   * The megabytes that one view may read, before compression. A view that needs more is an error. The default is 200.
   */
  readonly budget?: number;
  /** Request headers, which are sent to the source's own origin. */
  readonly headers?: Readonly<Record<string, string>>;
  /**
   * Called when everything in view has been read, for the first slice and for each new one. `bounds` are the data's
   * west, south, east and north, in degrees.
   */
  readonly onReady?: (loaded: { bounds: [number, number, number, number]; notices: readonly string[] }) => void;
}

function printProp(value: unknown): string | undefined {
  if (typeof value === "boolean") return value ? "on" : "off";
  return value?.toString();
}

/** Returns the view that a layer's props describe. The key table says which prop sets which key. */
function toViewState(props: RasterLensLayerProps): ViewState {
  const entries = KEY_ROWS.flatMap(({ name, prop, pattern }): [string, unknown][] => {
    const value = prop && props[prop];
    if (!pattern) return [[name, value]];
    // The prop of a family, such as `selection` for `sel.*`, is an object with a member for each key.
    return Object.entries(value ?? {}).map(([member, text]) => [name.slice(0, -1) + member, text]);
  });
  return expandSourceFragment(createView(entries.map(([key, value]) => [key, printProp(value)])));
}

/** A tilted view may reach the horizon, so ground further than this many screens from its centre is left out. */
const MAX_SCREENS = 1.5;

/** Returns the north-up, untilted viewport that covers what a rotated or tilted one shows. */
function toFlatViewport(viewport: WebMercatorViewport): FlatViewport {
  const { zoom, longitude, latitude, width, height } = viewport;
  const pixels = WORLD_PIXELS * 2 ** zoom;
  const maxDistance = (MAX_SCREENS * Math.max(width, height)) / pixels;
  const [west, south, east, north] = viewport.getBounds();
  const [x, y] = [lonToMercatorX(longitude), latToMercatorY(latitude)];
  const [left, right, top, bottom] = [
    Math.max(lonToMercatorX(west), x - maxDistance),
    Math.min(lonToMercatorX(east), x + maxDistance),
    Math.max(latToMercatorY(north), y - maxDistance),
    Math.min(latToMercatorY(south), y + maxDistance),
  ];
  const camera = clampCamera(
    { zoom, lon: mercatorXToLon((left + right) / 2), lat: mercatorYToLat((top + bottom) / 2) },
    "mercator",
  );
  return new FlatViewport("mercator", camera, { width: (right - left) * pixels, height: (bottom - top) * pixels });
}

/**
 * A deck.gl layer that draws a variable of any source in a `MapView`. It reads in workers of its own, which end when
 * the layer is removed.
 *
 * @example
 * ```js
 * const layer = new RasterLensLayer({ id: "sst", src: "https://example.org/sst.zarr", tidx: 6, cmap: "magma" });
 * new Deck({ initialViewState: { longitude: 0, latitude: 0, zoom: 1 }, controller: true, layers: [layer] });
 * ```
 */
export class RasterLensLayer extends CompositeLayer<RasterLensLayerProps> {
  /** The name by which deck.gl knows this class of layer. */
  static override layerName = "RasterLensLayer";

  /** @internal */
  declare state: { reader: ReaderClient; layer: MapLayer; lastReport?: string; crash?: RasterLensError };

  /** Whether everything in view has been read, or has failed. */
  override get isLoaded(): boolean {
    return super.isLoaded && Boolean(this.state?.layer.display?.isComplete || this.state?.layer.error);
  }

  /** @internal */
  override initializeState(): void {
    const getCurrent = (): this | undefined => (this.getCurrentLayer() as this | null) ?? undefined;
    const restarts = new RestartLimiter();
    const start = (): void => {
      const onCrash = (): void =>
        restarts.allowRestart()
          ? start()
          : getCurrent()?.setState({ crash: new RasterLensError("internal", "A background worker keeps failing.") });
      const reader = new ReaderClient({ onBytes: () => undefined, onCrash });
      (getCurrent() ?? this).setState({
        reader,
        layer: new MapLayer(reader, { change: () => undefined, onChange: () => getCurrent()?.setState({}) }),
      });
    };
    start();
  }

  /** @internal */
  override shouldUpdateState({ changeFlags }: UpdateParameters<this>): boolean {
    return Boolean(changeFlags.somethingChanged);
  }

  /** @internal */
  override updateState({ props, context }: UpdateParameters<this>): void {
    const { headers, budget } = props;
    const { layer, crash } = this.state;
    layer.resolve(toViewState(props), { headers, plugins: [], generation: 0 });
    const ownError = crash ?? findPlacementError(layer, context.viewport);
    if (ownError) layer.buffer.clear();
    else
      layer.show(
        findVisibleTiles(toFlatViewport(context.viewport as WebMercatorViewport), layer.info?.id ?? ""),
        budget ? budget * 2 ** 20 : VIEW_BUDGET_BYTES,
      );
    if (ownError) layer.display = undefined;

    const error = ownError ?? layer.error;
    const report =
      error?.message ?? (layer.display?.isComplete ? JSON.stringify(layer.requestedScene?.planes) : undefined);
    if (report === this.state.lastReport) return;
    this.state.lastReport = report;
    const { west = 0, south = 0, east = 0, north = 0 } = layer.info?.footprint ?? {};
    if (error) this.raiseError(error, "");
    else if (report) props.onReady?.({ bounds: [west, south, east, north], notices: layer.notices });
  }

  /** @internal */
  override renderLayers(): Layer | null {
    const drawing = this.state.layer.display?.drawing;
    const parameters = { depthWriteEnabled: false, ...this.props.parameters };
    return drawing
      ? new DeckTileLayer(this.getSubLayerProps({ id: "tiles" }), { drawing, parameters, pickable: false })
      : null;
  }

  /** @internal */
  override finalizeState(): void {
    this.state.reader.close();
  }
}

function findPlacementError({ info }: MapLayer, viewport: Viewport): RasterLensError | undefined {
  if (!(viewport instanceof WebMercatorViewport))
    return new RasterLensError("unsupported", "RasterLensLayer draws only in a MapView.");
  if (info?.isOnEarth !== false) return undefined;
  return new RasterLensError(
    "unsupported",
    [`"${info.name}" is not tied to the Earth, so it has no place on a map.`, ...info.notices].join(" "),
  );
}
