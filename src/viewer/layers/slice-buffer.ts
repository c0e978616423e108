import { findTidxAxis } from "../../model/dimension.js";
import { asRasterLensError, type RasterLensError } from "../../model/error.js";
import type { LoadState } from "../../render/load-cache.js";
import type { RasterDrawing } from "../../render/raster/map-frame.js";
import { computeRobustRange, sampleVisibleValues, type ValueRange } from "../../render/raster/stretch.js";
import { type LoadedTile, TileSet, type TileSource } from "../../render/raster/tile-set.js";
import type { TileContent } from "../../worker/reader-service.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import { findDataPixels, type Rectangle, type Tile } from "../../worker/tiles/tile.js";
import { requestLabels } from "../ui/lazy-labels.js";
import { describeLikelyFill, type SeparatedFills, separateFills } from "./likely-fills.js";
import type { Scene } from "./scene.js";
import { hasRanges } from "./style.js";

/** A colour scale with fewer distinct steps than this is visibly coarse. */
const MIN_COLOR_STEPS = 32;
const MAX_REMEMBERED_SLICES = 500;

/** The tiles that a camera has in view. */
export interface VisibleTiles {
  readonly tiles: readonly Tile[];
  /** The visible part of a flat map. It is undefined on the globe. */
  readonly rectangle: Rectangle | undefined;
  /** The id of the variable in whose coordinates the tiles of the native view lie. */
  readonly base: string;
}

/** What a layer has on the map, and how much of the requested scene has loaded. */
export interface LayerDisplay {
  /** The requested scene once all of it has arrived, and until then the previous one. */
  readonly scene: Scene | undefined;
  readonly drawing: RasterDrawing | undefined;
  /** How many of the requested scene's `total` tiles have arrived. */
  readonly loaded: number;
  readonly total: number;
  /** Whether all of the requested scene has arrived. */
  readonly isComplete: boolean;
  /** Whether it is complete and has no data in view. */
  readonly isEmpty: boolean;
  readonly error: RasterLensError | undefined;
  /** A value that seems to mark missing data, if one was in view when the scene's variable was first complete. */
  readonly likelyFill?: number;
}

/** Returns what the worker needs to know in order to read a scene's tiles. */
export function toTileContent({ planes, exaggeration, smoothing }: Scene, base: string): TileContent {
  return { planes, exaggeration, smoothing, base };
}

/** Returns the visible tiles that overlap a scene's data. */
export function selectSceneTiles({ channels }: Scene, { tiles, base }: VisibleTiles): Tile[] {
  const distinct = [...new Set(channels)];
  return tiles.filter((tile) =>
    distinct.some(({ id, footprint, box }) => findDataPixels(tile, footprint, id === base ? box : undefined)),
  );
}

/** Requests those labels of a scene's slices that have not been read, and returns the state of each such read. */
function requestSceneLabels({ channels, planes }: Scene): LoadState<void>[] {
  return channels.flatMap((info, at) =>
    planes[at].index.flatMap((index, axis) => requestLabels(info, axis, index) ?? []),
  );
}

/**
 * Loads scenes and swaps them whole, so that the map never mixes two slices and never goes blank between them. It also
 * holds the automatic stretches.
 */
export class SliceBuffer {
  readonly #reader: ReaderClient;
  readonly #tiles: TileSet;
  /** Automatic stretches, by `toStretchKey`. They stay fixed while time moves, so that colours can be compared. */
  readonly #stretches = new Map<string, ValueRange>();
  /** What `#findLikelyFill` gave for the channels of each stretch. */
  readonly #likelyFills = new Map<string, number | undefined>();
  /** The scenes that have been requested, by the key of their tile source, oldest first. */
  readonly #requestedScenes = new Map<string, Scene>();
  /** The stretch that the tiles read so far give a scene whose own is not held yet. */
  #provisional: { key: string; ranges: readonly ValueRange[] | undefined } | undefined;
  #shown: { scene: Scene; slice: TileSource } | undefined;
  #inView: { tiles: readonly LoadedTile[]; rectangle: Rectangle | undefined; samples: Float32Array[] } | undefined;

  constructor(reader: ReaderClient, onChange: () => void) {
    this.#reader = reader;
    this.#tiles = new TileSet(onChange, reader);
  }

  /** Takes the old scene off the map, for when nothing is coming to replace it. */
  clear(): void {
    this.#shown = this.#inView = undefined;
  }

  retry(): void {
    this.#tiles.forgetFailures();
  }

  /**
   * Requests tiles, and returns what to draw. `scenes` starts with the requested scene, if that is known, and goes on
   * with any to fetch ahead. While `isPaused`, nothing new is requested.
   */
  update(scenes: readonly Scene[], visible: VisibleTiles, isPaused = false): LayerDisplay {
    const requested = isPaused ? undefined : scenes.at(0);
    const base = visible.tiles[0]?.surface === "native" ? visible.base : undefined;
    const slices = scenes.map((scene) => this.#createTileSource(scene, base));
    const tiles = new Set(
      [requested, this.#shown?.scene].flatMap((scene) => (scene ? selectSceneTiles(scene, visible) : [])),
    );
    if (!isPaused) this.#tiles.request(slices, [...tiles]);
    const { loaded = [], total = 0, error: tileError } = requested ? this.#tiles.getProgress(slices[0]) : {};
    // A slice is not complete without its labels, so that it is never shown under the date of another.
    const [labelReads = []] = isPaused ? [] : scenes.map(requestSceneLabels);
    const labelFailure = labelReads.find((read) => read.state === "failed");
    const error = tileError ?? (labelFailure && asRasterLensError(labelFailure.error));
    const isRead = requested !== undefined && loaded.length === total && labelReads.length === 0;
    const isComplete = isRead && !requested.isLoading;
    // The old colours stay while new ones load.
    const isAwaitingColors = requested?.isLoading && this.#shown?.scene.ranges && !error;
    // The swap also happens after a failure, because the old slice under the new date would be a wrong value.
    if (
      requested &&
      !isAwaitingColors &&
      (isRead || error || !this.#shown || this.#shown.slice.key === slices[0].key)
    ) {
      this.#shown = { scene: requested, slice: slices[0] };
    }
    const isEmpty = isComplete && !loaded.some(({ hasData }) => hasData);
    const progress = { scene: this.#shown?.scene, loaded: loaded.length, total, isComplete, isEmpty, error };
    if (!this.#shown) return { ...progress, drawing: undefined };

    const { scene, slice } = this.#shown;
    const surfaces = new Set(visible.tiles.map(({ surface }) => surface));
    const quads = this.#tiles.listQuads(slice).filter(({ source }) => surfaces.has(source.tile.surface));
    this.#noteInView([...new Set(quads.map(({ source }) => source))], visible.rectangle);
    const planes = toChannelsKey(scene);
    const isWhole = isRead && scene === requested;
    // A scene with a range of its own is sampled too, but only once, since its values also tell what it measures.
    if (hasRanges(scene.coloring) && !this.getHeldStretch(scene) && (isWhole || !scene.isRangeGiven)) {
      const stretch = this.computeViewStretch()?.map(
        (range, at) => this.#stretches.get(toStretchKey(scene, at)) ?? range,
      );
      this.#provisional = { key: planes, ranges: stretch };
      if (stretch && isWhole) this.holdStretch(scene, stretch);
    }
    const ranges = hasRanges(scene.coloring) ? (scene.ranges ?? this.getStretch(scene)) : [];
    // Sampling takes time, so it is not repeated as the map moves.
    if (isComplete && !isEmpty && !this.#likelyFills.has(planes))
      this.#likelyFills.set(planes, this.#findLikelyFill(scene));
    const likelyFill = this.#likelyFills.get(planes);
    return {
      ...progress,
      likelyFill,
      drawing: { quads: scene.isLoading ? [] : quads, coloring: { ...scene.coloring, ranges: ranges ?? [] } },
    };
  }

  /** Returns the robust range of each channel's values: the held one, or else that of the tiles read so far. */
  getStretch(scene: Scene): readonly ValueRange[] | undefined {
    const isShown = this.#provisional?.key === toChannelsKey(scene);
    return this.getHeldStretch(scene) ?? (isShown ? this.#provisional?.ranges : undefined);
  }

  /** Returns a scene's automatic stretch, once a complete view of its variable and bands has fixed it. */
  getHeldStretch(scene: Scene): readonly ValueRange[] | undefined {
    const ranges = scene.channels.map((_, at) => this.#stretches.get(toStretchKey(scene, at)));
    return ranges.every((range) => range !== undefined) ? ranges : undefined;
  }

  holdStretch(scene: Scene, ranges: readonly ValueRange[]): void {
    for (const [at, range] of ranges.entries()) this.#stretches.set(toStretchKey(scene, at), range);
  }

  /** Returns a range for each channel from the values drawn, without outliers, or undefined if no data is in view. */
  computeViewStretch(): ValueRange[] | undefined {
    const scene = this.#shown?.scene;
    const ranges =
      scene &&
      this.#separateFills(scene).map(({ data }) =>
        computeRobustRange(data, scene.coloring.isLog, scene.clippedFraction),
      );
    return ranges?.some(Boolean) ? ranges.map((range) => range ?? [1, 2]) : undefined;
  }

  /** Returns a value in view that seems to mark missing data, although the source does not say so. */
  #findLikelyFill(scene: Scene): number | undefined {
    return hasRanges(scene.coloring) ? this.#separateFills(scene).flatMap(({ fills }) => fills)[0] : undefined;
  }

  #separateFills({ channels }: Scene): SeparatedFills[] {
    return channels.map(({ scaling }, plane) => separateFills(this.getSamples(plane), scaling));
  }

  /** Returns a sorted sample of one plane's visible values. It is the same array until the view changes. */
  getSamples(plane: number): Float32Array {
    if (!this.#inView) return new Float32Array();
    this.#inView.samples[plane] ??= sampleVisibleValues(this.#inView.tiles, plane, this.#inView.rectangle);
    return this.#inView.samples[plane];
  }

  /** Returns the indices along the `tidx` dimension at which a scene could be shown with no loading. */
  listBufferedIndices(scene: Scene): number[] {
    const axis = findTidxAxis(scene.info.dims);
    const toSeriesKey = (one: Scene): string =>
      `${one.exaggeration} ${!one.smoothing} ${one.channels.map((_, at) => toPlaneKey(one, at, true))}`;
    const series = toSeriesKey(scene);
    return [...this.#requestedScenes]
      .filter(([key, other]) => toSeriesKey(other) === series && this.#tiles.isComplete(key))
      .map(([, { index }]) => index[axis]);
  }

  #noteInView(tiles: readonly LoadedTile[], rectangle: Rectangle | undefined): void {
    const before = this.#inView;
    const isSame = before?.tiles.length === tiles.length && tiles.every((tile) => before.tiles.includes(tile));
    if (!isSame || JSON.stringify(before.rectangle) !== JSON.stringify(rectangle))
      this.#inView = { tiles, rectangle, samples: [] };
  }

  #createTileSource(scene: Scene, base = scene.info.id): TileSource {
    const content = toTileContent(scene, base);
    const key = JSON.stringify(content);
    this.#requestedScenes.delete(key);
    this.#requestedScenes.set(key, scene);
    if (this.#requestedScenes.size > MAX_REMEMBERED_SLICES)
      this.#requestedScenes.delete(this.#requestedScenes.keys().next().value ?? "");
    return { key, load: (tile, signal) => this.#reader.call("readTile", signal, tile, content) };
  }
}

/** Returns notices about what the picture alone would leave a user to guess. */
export function listDisplayNotices({ scene, drawing, isEmpty, likelyFill }: LayerDisplay): string[] {
  if (isEmpty) return ["This slice has no data in this part of the map."];
  if (likelyFill !== undefined) return [describeLikelyFill(likelyFill)];
  // Tiles hold 32-bit floats, which cannot tell apart wider values that differ only in their last digits.
  if (!scene || !drawing || !(scene.info.isScaled || /int32|64/.test(scene.info.dataType))) return [];
  const isNarrow = ([min, max]: ValueRange): boolean =>
    Math.abs(max - min) < MIN_COLOR_STEPS * Math.abs(min) * 2 ** -23;
  const notice =
    "Colours follow only the first 7 digits of a value, too few for this range. The cursor's value is exact.";
  return drawing.coloring.ranges.some(isNarrow) ? [notice] : [];
}

function toPlaneKey({ channels, planes }: Scene, at: number, isAcrossTidx: boolean): string {
  const { id, dims } = channels[at];
  return `${id} ${planes[at].index.filter((_, axis) => !isAcrossTidx || axis !== findTidxAxis(dims))}`;
}

function toChannelsKey(scene: Scene): string {
  return scene.channels.map((_, at) => toStretchKey(scene, at)).join();
}

/** Gives each band and each vertical level its own stretch, since their values may not overlap at all. */
function toStretchKey(scene: Scene, at: number): string {
  const { dims } = scene.channels[at];
  return `${toPlaneKey(scene, at, dims[findTidxAxis(dims)]?.role !== "vertical")} ${scene.coloring.isLog}`;
}
