import { findTidxAxis } from "../../model/dimension.js";
import { asRasterLensError, type RasterLensError } from "../../model/error.js";
import type { Bounds } from "../../model/grid.js";
import { DEFAULT_VARIABLE_NAME } from "../../model/raster.js";
import type { ValueRange } from "../../render/raster/stretch.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { isSliceKey } from "../state/key-lookup.js";
import { chooseVersion, pickVersionKeys } from "../state/version-keys.js";
import { clearKeys, printKeys, readKey, type ViewState } from "../state/view-state.js";
import { isAutomaticColorMap } from "../style/quantities.js";
import { StyleLoader } from "../style/style-loader.js";
import { findMovedDate, pinBandNames } from "./catalog-keys.js";
import { findUnsharedSliceKeys, pinSceneKeys, resolveScene, type Scene } from "./scene.js";
import { type LayerDisplay, listDisplayNotices, SliceBuffer, type VisibleTiles } from "./slice-buffer.js";
import type { SourceAccess } from "./source-access.js";
import { VariableLoader } from "./variable-loader.js";
import { OverBudgetError, ViewBudget } from "./view-budget.js";

/** What a layer needs from whatever shows it. */
export interface MapLayerHost {
  /** Asks for a change of the layer's keys. A continuation of a gesture or of playback makes no step in history. */
  change(changes: ViewState, isContinuation?: boolean): void;
  /** Reports that something has loaded, so that the layer should be resolved and shown again. */
  onChange(): void;
}

/** Returns a view without the keys that select along a dimension which its expression or reduction has removed. */
function dropConsumedKeys(view: ViewState, { derivation, dims }: VariableInfo): ViewState {
  if (!derivation) return view;
  const hasBands = dims.some(({ role }) => role === "band");
  const reduced = view.reduce?.split(/[:=]/)[1];
  return {
    ...view,
    ...clearKeys([`sel.${reduced}`]),
    ...(hasBands ? {} : clearKeys(["bands", "sel.band"])),
    ...(reduced && findTidxAxis(dims) < 0 ? clearKeys(["tidx", "tlabel"]) : {}),
  };
}

/**
 * One source on the map, with its variable, slice and style. Its owner calls `resolve` and then `show` after every
 * change. The layer has no DOM and no camera, so adapters for other map libraries use it too.
 */
export class MapLayer {
  /** The layer's keys, without any prefix, and with those that it inherits. */
  view: ViewState = {};
  /** What the view asks for. It is undefined until the variable is known, and while the view names a missing slice. */
  requestedScene: Scene | undefined;
  /** What is on the map, which is the previous scene until the requested one has fully arrived. */
  display: LayerDisplay | undefined;
  error: RasterLensError | undefined;
  /** Starts the messages about this layer. It is empty while the map has no other. */
  label = "";
  /** What to fit the camera to, on a map that has GeoJSON and no raster. */
  outlineBounds: Bounds | undefined;
  readonly loader: VariableLoader;
  readonly buffer: SliceBuffer;
  readonly budget: ViewBudget;
  readonly change: MapLayerHost["change"];
  /** Has the layer and its controls shown again. */
  readonly refresh: MapLayerHost["onChange"];
  readonly #styleLoader: StyleLoader;
  /** The variable that the user has just left. Its slice is kept as far as the new one shares its dimensions. */
  #previousVariable: VariableInfo | undefined;
  /** The address of the last catalog for which the Catalog panel could open by itself. It does so once for each. */
  #announcedCatalog: string | undefined;

  constructor(reader: ReaderClient, { change, onChange }: MapLayerHost) {
    this.loader = new VariableLoader(reader, onChange);
    this.buffer = new SliceBuffer(reader, onChange);
    this.budget = new ViewBudget(reader, onChange);
    this.#styleLoader = new StyleLoader(onChange);
    this.change = change;
    this.refresh = onChange;
  }

  /** The scene for panels to describe. While another variable opens, that is still the one on the map. */
  get scene(): Scene | undefined {
    return this.requestedScene ?? this.display?.scene;
  }

  get info(): VariableInfo | undefined {
    return this.loader.info ?? this.scene?.info;
  }

  get notices(): string[] {
    const { loader, requestedScene, display } = this;
    return [
      loader.notices,
      loader.info?.notices,
      requestedScene?.notices,
      // The map of a search with no results is empty everywhere, and the catalog's panel says why.
      display && loader.listing?.results.length !== 0 ? listDisplayNotices(display) : undefined,
    ].flatMap((list) => list ?? []);
  }

  /** The value range of each channel's colours, as far as it is known. */
  get ranges(): readonly ValueRange[] | undefined {
    const { scene, display } = this;
    const drawn =
      display?.scene === scene && display?.drawing?.coloring.ranges.length
        ? display.drawing.coloring.ranges
        : undefined;
    return scene && (scene.ranges ?? this.buffer.getHeldStretch(scene) ?? drawn);
  }

  /** Works out the scene that a view asks for. Returns false if it has had to ask for a change of the view first. */
  resolve(view: ViewState, access: SourceAccess): boolean {
    const { loader } = this;
    const isOtherSource = view.url !== this.view.url;
    if (isOtherSource) this.#previousVariable = undefined;
    // The picture of one version must not stay on the map under the name of another.
    if (isOtherSource || JSON.stringify(pickVersionKeys(view)) !== JSON.stringify(pickVersionKeys(this.view))) {
      this.buffer.clear();
      this.display = undefined;
    }
    this.view = view;
    loader.load(view, access);
    if (loader.info && this.#previousVariable) {
      const unshared = findUnsharedSliceKeys(view, this.#previousVariable, loader.info);
      this.#previousVariable = undefined;
      if (unshared.length > 0) {
        this.change(clearKeys(unshared), true);
        return false;
      }
    }
    if (loader.listing && this.#announcedCatalog !== view.url) {
      this.#announcedCatalog = view.url;
      const isNew = view.var === undefined && view.panel === undefined;
      if (isNew && loader.listing.results.length !== 1) this.change({ panel: "catalog" }, true);
    }
    const moved = loader.listing && loader.info && findMovedDate(view, loader.info);
    if (moved) {
      this.change(moved, true);
      return false;
    }
    [this.requestedScene, this.error] = [undefined, loader.error];
    this.#resolveRequestedScene();
    if (this.error) this.buffer.clear();
    return true;
  }

  /** Loads the visible tiles if they are within the budget, and then those of the slices `prefetchSteps` away. */
  show(visible: VisibleTiles, budgetBytes: number, prefetchSteps: readonly number[] = []): void {
    const { requestedScene } = this;
    const excessBytes = requestedScene ? this.budget.findExcessBytes(requestedScene, visible, budgetBytes) : 0;
    if (excessBytes) this.buffer.clear();
    const scenes =
      requestedScene && !excessBytes
        ? [requestedScene, ...prefetchSteps.flatMap((steps) => this.#resolveNeighbour(steps) ?? [])]
        : [];
    this.display = this.buffer.update(scenes, visible, excessBytes === undefined);
    // The default colours depend on the values, so the scene is resolved again when more of them have been read.
    if (scenes.length > 0 && String(this.buffer.getStretch(scenes[0])?.[0]) !== String(scenes[0].quantity.stretch)) {
      this.#resolveRequestedScene();
      this.display = this.buffer.update(
        scenes.with(0, this.requestedScene ?? scenes[0]),
        visible,
        excessBytes === undefined,
      );
    }
    this.error ??= excessBytes
      ? new OverBudgetError(excessBytes, requestedScene?.info.derivation !== undefined)
      : this.display.error;
  }

  /** Returns the index some steps along the `tidx` dimension. Past an end it wraps, or is undefined if not looping. */
  stepTidx(steps: number, isLooping = true): number | undefined {
    const { scene } = this;
    const axis = scene ? findTidxAxis(scene.info.dims) : -1;
    if (!scene || axis < 0) return undefined;
    const [at, { size }] = [scene.index[axis] + steps, scene.info.dims[axis]];
    return isLooping || (at >= 0 && at < size) ? ((at % size) + size) % size : undefined;
  }

  goToTidx(tidx: number, isContinuation = false): void {
    const name = this.info?.dims[findTidxAxis(this.info.dims)]?.name;
    this.change({ ...clearKeys(["tlabel", `sel.${name}`]), tidx: String(tidx) }, isContinuation);
  }

  chooseVariable(name: string): void {
    this.changeData({ var: name, ...clearKeys(["expr", "reduce"]) });
  }

  /** Switches to another variable, expression or search, and keeps as much of the slice as still means the same. */
  changeData(changes: ViewState): void {
    this.#previousVariable = this.loader.info ?? this.#previousVariable;
    const sliceKeys = this.#previousVariable ? [] : Object.keys(this.view).filter(isSliceKey);
    // A colour map that the viewer chose for one quantity may not suit the next.
    const styleKeys = ["range", "steps", "units", ...(isAutomaticColorMap(this.view.cmap) ? ["cmap"] : [])];
    const givenKeys = styleKeys.filter((key) => key in this.view);
    this.change({ ...clearKeys(["bands", "tlabel", ...givenKeys, ...sliceKeys]), ...changes });
  }

  /**
   * Sets the range. The colour map and the unit are set with it, because a view that has a range takes no defaults from
   * the data.
   */
  setRanges(ranges: readonly ValueRange[], isContinuation?: boolean): void {
    const { colorMap, unit } = this.scene ?? {};
    const choices = { ...(colorMap && { cmap: colorMap }), ...(unit?.name && { units: unit.name }) };
    this.change({ ...choices, ...printKeys({ range: ranges }) }, isContinuation);
  }

  /** Returns the keys that were left to a default, or undefined while the scene is unknown. */
  pinKeys(): ViewState | undefined {
    const { requestedScene, loader } = this;
    if (!requestedScene || requestedScene.isLoading) return undefined;
    const held = this.buffer.getHeldStretch(requestedScene);
    const stored = requestedScene.info.derivation ? (this.view.var ?? loader.names[0]) : requestedScene.info.name;
    const name = loader.names.length === 1 && stored === DEFAULT_VARIABLE_NAME ? undefined : stored;
    return {
      var: name,
      ...pinSceneKeys(
        requestedScene,
        held || requestedScene.isRangeGiven ? (requestedScene.ranges ?? held) : undefined,
      ),
      ...(loader.listing && pinBandNames(requestedScene)),
      ...(loader.commit && chooseVersion({ snapshot: loader.commit.id })),
    };
  }

  close(): void {
    this.buffer.update([], { tiles: [], rectangle: undefined, base: "" });
    this.loader.close();
  }

  #resolveRequestedScene(): void {
    const { info } = this.loader;
    try {
      this.requestedScene = info && this.#resolveScene(dropConsumedKeys(this.view, info), info);
    } catch (error) {
      this.error = asRasterLensError(error);
    }
  }

  /** Resolves a scene, and then again with the stretch that its values have given, if they have. */
  #resolveScene(view: ViewState, info: VariableInfo): Scene {
    const [loader, { channels }] = [this.#styleLoader, this.loader];
    const scene = resolveScene(view, info, { loader }, channels);
    const stretch = this.buffer.getStretch(scene)?.[0];
    return stretch ? resolveScene(view, info, { loader, stretch }, channels) : scene;
  }

  #resolveNeighbour(steps: number): Scene | undefined {
    const { info } = this.loader;
    const tidx = this.stepTidx(steps, readKey(this.view, "loop"));
    try {
      return info && tidx !== undefined
        ? this.#resolveScene({ ...dropConsumedKeys(this.view, info), tidx: String(tidx) }, info)
        : undefined;
    } catch {
      // The error is reported if the user goes to that slice.
      return undefined;
    }
  }
}
