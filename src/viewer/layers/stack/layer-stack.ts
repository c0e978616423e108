import { RasterLensError } from "../../../model/error.js";
import type { Bounds } from "../../../model/grid.js";
import type { ReaderClient } from "../../../worker/rpc/reader-client.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import { findKeyRow } from "../../state/key-lookup.js";
import { filterKeys, prefixKeys, readKey, type ViewState } from "../../state/view-state.js";
import type { LayerArrangement, LayerLoadRequest } from "../layer-arrangement.js";
import type { MapLayer } from "../map-layer.js";
import { restrictAccess, type SourceAccess } from "../source-access.js";
import { COMPARISON_PREFIX, pinComparedLayer, resolveComparedLayer, spellOutRemovals } from "./comparison.js";
import { groupLayerKeys, inheritSourceKeys, isLayerKey } from "./layer-keys.js";
import { OutlineLoader } from "./outline-loader.js";
import { hideLayer, pauseLayer, showWithinBudget } from "./shared-budget.js";
import { getEntryError, getLayerNumber, isShown, prefixChanges, type StackEntry } from "./stack-entry.js";
import { findTimedEntry, linkTimes, planFollowerPrefetch } from "./time-link.js";

/** What a stack needs from the map that it is part of. */
export interface LayerStackHost {
  readonly reader: ReaderClient;
  /** The layer that the map has had until now. */
  readonly lowest: MapLayer;
  createLayer(): MapLayer;
  onChange(): void;
}

/** Returns whether two variables lie on different planets, or only one of them is georeferenced. */
function areApart(a: VariableInfo | undefined, b: VariableInfo | undefined): boolean {
  if (!a || !b) return false;
  return a.isOnEarth !== b.isOnEarth || (!a.isOnEarth && Math.abs(a.radius - b.radius) > 0.01 * a.radius);
}

/** Returns bounds with room around them, so that even a single point has an area to fit the camera to. */
function padBounds(bounds: Bounds | undefined): Bounds | undefined {
  if (!bounds) return undefined;
  const { west, south, east, north } = bounds;
  const pad = east > west || north > south ? 1e-5 : 1;
  return { west: west - pad, south: Math.max(-90, south - pad), east: east + pad, north: Math.min(90, north + pad) };
}

/** The layers of a map that has more than one raster, or outlines. A map with one raster never loads this code. */
export class LayerStack {
  /** Every layer but the right side of a swipe, from the lowest up. */
  entries: StackEntry[];
  /** The right side of the swipe, if there is one. It takes the place of the lowest layer there. */
  compared: StackEntry | undefined;
  /** The layer whose slices the time slider has. */
  timed: StackEntry | undefined;
  /** Why outlines cannot be drawn, if the rasters are not on the Earth. */
  #outlineNotices: string[] = [];
  #view: ViewState = {};
  #access: SourceAccess = { plugins: [], generation: 0 };
  readonly #host: LayerStackHost;

  constructor(host: LayerStackHost) {
    this.#host = host;
    this.entries = [this.#createEntry(host.lowest)];
    this.entries[0].ownKeys = host.lowest.view;
  }

  /** Every layer in the order of drawing. */
  get all(): StackEntry[] {
    return this.compared ? this.entries.toSpliced(1, 0, this.compared) : this.entries;
  }

  /** What the rest of the viewer needs to know of the layers. */
  get arrangement(): LayerArrangement {
    const [rasters, shown] = [this.all.filter(({ outlines }) => !outlines.isActive), this.all.filter(isShown)];
    const numbered = rasters.filter((entry) => entry !== this.compared);
    const base = this.#findBase();
    const usual = base === this.compared?.layer ? this.entries[0].layer : base;
    const chosenNumber = readKey(this.#view, "layer");
    const failed = shown.find(getEntryError);
    const isDone = (entry: StackEntry): boolean =>
      entry.outlines.isActive
        ? !entry.outlines.isLoading
        : Boolean(entry.layer.error || entry.layer.view.url === undefined || entry.layer.display?.isComplete);
    return {
      lowest: this.entries[0].layer,
      base,
      chosen: numbered.find(({ prefix }) => getLayerNumber(prefix) === chosenNumber)?.layer ?? usual,
      timed: this.timed?.layer ?? usual,
      all: rasters.map(({ layer }) => layer),
      visible: rasters.filter(isShown).map(({ layer }) => layer),
      right: this.compared ? [this.compared.layer] : [],
      error: failed && getEntryError(failed),
      isSettled: shown.every(isDone),
      notices: this.#listNotices(),
    };
  }

  /** Makes the layers match a view, and works out what each should show. Returns false if the view has to change first. */
  resolve(view: ViewState, access: SourceAccess): boolean {
    [this.#view, this.#access] = [view, access];
    this.#matchEntries(view);
    if (!this.entries.every((entry) => this.#resolveEntry(entry))) return false;
    const slider = readKey(view, "slider");
    this.timed = findTimedEntry(this.entries, slider);
    if (!linkTimes(this.entries, slider, ({ layer }) => restrictAccess(access, layer.view.url))) return false;
    for (const entry of this.entries) this.#checkPlanet(entry);
    const base = this.#findBase();
    base.outlineBounds = padBounds(
      this.entries.find((entry) => entry.outlines.shapes && isShown(entry))?.outlines.shapes?.bounds,
    );
    const isOffEarth = base.outlineBounds && base.info?.isOnEarth === false;
    this.#outlineNotices = isOffEarth ? ["Outlines cannot be drawn over data that is not placed on the Earth."] : [];
    return true;
  }

  /** Loads each layer's tiles, if there is a `request`. Returns false if the view has to change first. */
  show(request: LayerLoadRequest | undefined): boolean {
    const { entries, compared, timed } = this;
    if (request) {
      const { visible, budgetBytes, prefetchSteps } = request;
      for (const entry of entries) {
        if (!isShown(entry)) hideLayer(entry.layer);
        else if (entry.isWaiting) pauseLayer(entry.layer, visible);
      }
      const loading = new Map(entries.filter((one) => isShown(one) && !one.isWaiting).map((one) => [one.layer, one]));
      showWithinBudget([...loading.keys()], visible, budgetBytes, (layer) =>
        !timed || layer === timed.layer
          ? prefetchSteps
          : planFollowerPrefetch(loading.get(layer) as StackEntry, timed.layer, prefetchSteps),
      );
    }
    if (!compared) return true;
    // The right side goes last, because it may take the stretch that the lowest layer's tiles give.
    const [{ layer: lowest }, { layer, ownKeys }] = [entries[0], compared];
    const access = restrictAccess(this.#access, ownKeys.url ?? lowest.view.url);
    if (!resolveComparedLayer(layer, lowest, ownKeys, access)) return false;
    this.#checkPlanet(compared);
    if (!isShown(compared)) hideLayer(layer);
    else if (request && (this.#findBase().info || this.#findBase().error))
      layer.show(request.visible, request.budgetBytes);
    return true;
  }

  /** Returns the changes to the view that carry out what a layer's controls ask for. */
  toViewChanges(layer: MapLayer, changes: ViewState): ViewState {
    const entry = this.all.find((one) => one.layer === layer);
    if (!entry) return {};
    const own = filterKeys(changes, isLayerKey);
    // A panel shows the chosen layer, so no other layer may open one.
    const shared = layer === this.arrangement.chosen ? filterKeys(changes, (key) => !isLayerKey(key)) : {};
    if (entry === this.compared) return prefixChanges(entry, spellOutRemovals(own));
    // A layer that changes its data stops following the lowest layer's variable, whose keys would otherwise return.
    const isOwnData = entry.prefix && ["var", "expr", "reduce", "bands"].some((key) => key in own);
    const { var: name = layer.loader.names[0], expr, reduce } = layer.view;
    return { ...shared, ...prefixChanges(entry, { ...(isOwnData && { var: name, expr, reduce }), ...own }) };
  }

  /** Returns a layer's keys that were left to a default, without those that follow the slider or the lowest layer. */
  pinEntry(entry: StackEntry): ViewState {
    const { layer, ownKeys, prefix, match, isWaiting } = entry;
    if (entry === this.compared) return pinComparedLayer(layer, this.entries[0].layer, ownKeys);
    const followsSource = prefix !== "" && ownKeys.url === undefined;
    return filterKeys(layer.pinKeys() ?? {}, (key) => {
      if (key === "tidx" || key === "tlabel") return !match && !isWaiting && (entry === this.timed || ownKeys.tidx);
      const isInherited = /^same-(source|version|variable)$/.test(findKeyRow(key)?.inherit ?? "");
      return !(followsSource && isInherited && ownKeys[key] === undefined);
    });
  }

  /** Returns the keys that the layers have left to defaults. */
  pinKeys(): ViewState {
    return Object.assign({}, ...this.all.map((entry) => prefixKeys(entry.prefix, this.pinEntry(entry))));
  }

  /** Lets the outlines that have failed load again. */
  retry(): void {
    for (const { outlines } of this.entries) if (outlines.error) outlines.close();
  }

  #findBase(): MapLayer {
    const isUsable = ({ layer }: StackEntry): boolean => layer.view.url !== undefined && !layer.loader.error;
    return (this.entries.find(isUsable) ?? this.all.find(isUsable) ?? this.entries[0]).layer;
  }

  #listNotices(): string[] {
    const notices: string[] = [];
    const seen = new Set<string>();
    for (const key of ["layer", "slider"] as const) readKey(this.#view, key, notices);
    for (const { layer, outlines, ownKeys } of this.all.filter(isShown)) {
      const own = outlines.isActive ? [...(outlines.shapes?.notices ?? [])] : layer.notices;
      if (outlines.isActive) for (const key of ["stroke", "opacity"] as const) readKey(ownKeys, key, own);
      notices.push(...own.filter((notice) => !seen.has(notice)).map((notice) => layer.label + notice));
      for (const notice of own) seen.add(notice);
    }
    return [...notices, ...this.#outlineNotices];
  }

  #resolveEntry({ prefix, ownKeys, layer, outlines }: StackEntry): boolean {
    const [view, lowestKeys] = [this.#view, this.entries[0].ownKeys];
    const url = ownKeys.url ?? lowestKeys.url;
    const access = restrictAccess(this.#access, url);
    const mapKeys = filterKeys(view, (key) => findKeyRow(key)?.scope === "map");
    const resolveRaster = (info?: VariableInfo): boolean =>
      layer.resolve({ ...mapKeys, ...(prefix && inheritSourceKeys(lowestKeys, ownKeys, info)), ...ownKeys }, access);
    outlines.update(url, ownKeys.crs, access);
    if (!outlines.isActive) {
      if (!resolveRaster()) return false;
      // Which of the lowest layer's selections apply depends on the variable's dimensions.
      if (ownKeys.url === undefined && layer.loader.info && !resolveRaster(layer.loader.info)) return false;
      outlines.update(
        url,
        ownKeys.crs,
        access,
        layer.loader.isOpen && layer.loader.names.length > 0 ? undefined : layer.error,
      );
    }
    // The source stays open as a raster until it is known to hold vectors.
    const isKept = !outlines.isActive || (outlines.isLoading && layer.view.url === url);
    return isKept || layer.resolve(mapKeys, access);
  }

  #checkPlanet(entry: StackEntry): void {
    const { layer } = entry;
    if (!areApart(this.#findBase().info, layer.info)) return;
    const subject = entry === this.compared ? "The two sides are" : "This layer and the lowest are";
    layer.requestedScene = undefined;
    layer.buffer.clear();
    const message = `${subject} not placed on the same planet, so they cannot be laid together.`;
    layer.error ??= new RasterLensError("unsupported", message);
  }

  /** Gives each prefix of a view a layer. One that has moved to another prefix keeps its open source and its tiles. */
  #matchEntries(view: ViewState): void {
    const groups = groupLayerKeys(view);
    const unused = new Set(this.all);
    const matched: (StackEntry | undefined)[] = [];
    const oldLowestUrl = this.entries[0].ownKeys.url;
    for (const [needsUrl, needsPrefix] of [
      [true, true],
      [true, false],
      [false, true],
    ]) {
      for (const [at, [prefix, { url = view.url }]] of groups.entries()) {
        matched[at] ??= [...unused].find(
          (old) => (!needsUrl || (old.ownKeys.url ?? oldLowestUrl) === url) && (!needsPrefix || old.prefix === prefix),
        );
        unused.delete(matched[at] as StackEntry);
      }
    }
    for (const { layer, outlines } of unused) for (const part of [layer, outlines]) part.close();
    const all = groups.map(([prefix, ownKeys], at) =>
      Object.assign(matched[at] ?? this.#createEntry(this.#host.createLayer()), {
        prefix,
        ownKeys,
        hasFragment: view[`${prefix}url`] !== ownKeys.url,
      }),
    );
    this.compared = all.find(({ prefix }) => prefix === COMPARISON_PREFIX);
    this.entries = all.filter((entry) => entry !== this.compared);
    for (const { layer, prefix } of this.entries)
      layer.label = this.entries.length > 1 ? `Layer ${getLayerNumber(prefix)}: ` : "";
    if (!this.compared) return;
    this.compared.layer.label = "On the right: ";
    this.compared.outlines.close();
  }

  #createEntry(layer: MapLayer): StackEntry {
    return { prefix: "", ownKeys: {}, layer, outlines: new OutlineLoader(this.#host.reader, this.#host.onChange) };
  }
}
