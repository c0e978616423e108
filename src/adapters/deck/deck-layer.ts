import {
  CompositeLayer,
  type GetPickingInfoParams,
  type Layer,
  type PickingInfo,
  type UpdateParameters,
  type Viewport,
  WebMercatorViewport,
} from "@deck.gl/core";
import { lonToMercatorX } from "../../crs/web-mercator.js";
import type { Label } from "../../model/dimension.js";
import { RasterLensError } from "../../model/error.js";
import { type HostView, LayerController } from "../core/layer-controller.js";
import type { RasterLensLayerProps } from "../core/props.js";
import type { LayerDimension, LayerLegend, LayerPlace, LayerReadouts, LayerValue } from "../core/readout-types.js";
import { describeValues } from "../core/readouts.js";
import { findCoveringTiles, listWorldCopies, toViewRectangle } from "../perspective/covering-tiles.js";
import { DeckTileLayer, toFlatMatrix } from "./deck-tile-layer.js";
import { findDrawnValues } from "./drawn-values.js";

/** Hides `onError`, which `raiseError` calls. The props are not copied, because their defaults are inherited. */
function toControllerProps(props: RasterLensLayerProps): RasterLensLayerProps {
  return Object.create(props, { onError: { value: undefined } });
}

function findHostView(viewport: Viewport): HostView | RasterLensError {
  if (!(viewport instanceof WebMercatorViewport))
    return new RasterLensError("unsupported", "RasterLensLayer draws only in a MapView.");
  const [{ width, height }, centreX] = [viewport, lonToMercatorX(viewport.longitude)];
  const copies = viewport.subViewports ? listWorldCopies(centreX) : [0];
  const { tiles } = findCoveringTiles(
    { size: { width, height }, flatMatrix: toFlatMatrix(viewport), copies, centreX },
    1,
  );
  return { tiles, rectangle: toViewRectangle(viewport.getBounds()) };
}

/**
 * A deck.gl layer that draws a variable of any source in a `MapView`. All such layers of a page read in one set of
 * workers, which end when the last is removed.
 *
 * @example
 * ```js
 * const layer = new RasterLensLayer({ id: "sst", src: "https://example.org/sst.zarr", tidx: 6, cmap: "magma" });
 * new Deck({ initialViewState: { longitude: 0, latitude: 0, zoom: 1 }, controller: true, layers: [layer] });
 * ```
 */
export class RasterLensLayer extends CompositeLayer<RasterLensLayerProps> implements LayerReadouts {
  /** The name by which deck.gl knows this class of layer. */
  static override layerName = "RasterLensLayer";

  /** @internal */
  declare state: { controller: LayerController };

  /** Whether everything in view has been read, or has failed. */
  override get isLoaded(): boolean {
    return super.isLoaded && Boolean(this.state?.controller.isComplete || this.state?.controller.error);
  }

  /** Reads the full-resolution cell at a place, in the slice on the map. It gives null where there is no cell. */
  readValue(place: LayerPlace): Promise<LayerValue | null> {
    return getController(this).readValue(place);
  }

  /** Returns the names of the source's variables. */
  getVariableNames(): readonly string[] {
    return getController(this).getVariableNames();
  }

  /** Returns the variable's dimensions other than x and y. */
  getDimensions(): LayerDimension[] {
    return getController(this).getDimensions();
  }

  /** Reads all the labels of a dimension. */
  readLabels(dimension: string): Promise<Label[]> {
    return getController(this).readLabels(dimension);
  }

  /** Returns what a legend needs, or undefined while nothing is on the map. */
  getLegend(): LayerLegend | undefined {
    return getController(this).getLegend();
  }

  /** @internal */
  override initializeState(): void {
    const getCurrent = (): Layer => this.getCurrentLayer() ?? this;
    const controller = new LayerController(toControllerProps(this.props), {
      onChange: () => getCurrent().setState({}),
      onError: (error) => getCurrent().raiseError(error, ""),
    });
    this.setState({ controller });
  }

  /** @internal */
  override shouldUpdateState({ changeFlags }: UpdateParameters<this>): boolean {
    return Boolean(changeFlags.somethingChanged);
  }

  /** @internal */
  override updateState({ props, context }: UpdateParameters<this>): void {
    const { controller } = this.state;
    controller.reset(toControllerProps(props), findHostView(context.viewport));
    controller.attach();
    controller.reportDrawn();
  }

  /** @internal */
  override renderLayers(): Layer | null {
    const { drawing } = this.state.controller;
    const parameters = { depthWriteEnabled: false, ...this.props.parameters };
    return drawing ? new DeckTileLayer(this.getSubLayerProps({ id: "tiles" }), { drawing, parameters }) : null;
  }

  /**
   * Picking cannot wait for a read, so its object has the values of the pixel that is drawn.
   * @internal
   */
  override getPickingInfo({ info }: GetPickingInfoParams): PickingInfo {
    const { scene, drawing } = this.state.controller;
    const values = info.picked && info.coordinate && drawing && findDrawnValues(drawing, info.coordinate);
    return {
      ...info,
      object: scene && values ? describeValues(scene, values.slice(0, scene.channels.length)) : undefined,
    };
  }

  /** @internal */
  override finalizeState(): void {
    this.state.controller.detach();
  }
}

/** A layer that deck.gl has not been given has no state, and answers as one that has nothing on the map. */
function getController({ state, props }: RasterLensLayer): LayerController {
  return (
    state?.controller ??
    new LayerController(toControllerProps(props), { onChange: () => undefined, onError: () => undefined })
  );
}
