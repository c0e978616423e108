import { tidxAxis } from "../model/dimension.js";
import type { RasterLensError } from "../model/error.js";
import type { Reader } from "../reader/reader.js";
import { boxIn } from "../reader/tile.js";
import { type Camera, type Rectangle, rectangleInView, type Size, tilesInView } from "../render/camera.js";
import type { RasterLayerProps } from "../render/raster-layer.js";
import { type Range, robustRange, samplesInView } from "../render/stretch.js";
import { type LoadedTile, type Slice, TileSet } from "../render/tile-set.js";
import type { Scene } from "./scene.js";

/** A colour scale with fewer distinct steps than this is visibly coarse. */
const FEWEST_STEPS = 32;

/** What is on the map, and how far the wanted scene has come. */
export interface Showing {
  /** The wanted scene once all of it is here, and until then the one before. */
  readonly scene: Scene | undefined;
  readonly raster: RasterLayerProps | undefined;
  readonly loaded: number;
  readonly total: number;
  /** All of the wanted scene is here. */
  readonly isComplete: boolean;
  /** It is complete, and there is nothing to see. */
  readonly isEmpty: boolean;
  readonly error: RasterLensError | undefined;
}

/** Loads scenes and swaps them whole, so that the map never mixes two slices and never goes blank between them. */
export class Stage {
  readonly #reader: Reader;
  readonly #tiles: TileSet;
  /** Automatic stretches, by `stretchKey`. One holds still while time moves, or colours could not be compared. */
  readonly #stretches = new Map<string, Range>();
  #shown: Scene | undefined;
  #inView: { tiles: readonly LoadedTile[]; view: Rectangle; classes?: readonly number[] } | undefined;

  constructor(reader: Reader, onChange: () => void) {
    this.#reader = reader;
    this.#tiles = new TileSet(onChange);
  }

  /** Takes the old scene off the map, where nothing is coming to replace it. */
  clear(): void {
    this.#shown = undefined;
  }

  retry(): void {
    this.#tiles.forgetFailures();
  }

  /** `scenes` is the wanted scene, if it is known yet, and then any to fetch ahead. */
  update(scenes: readonly Scene[], camera: Camera, size: Size): Showing {
    const [wanted]: readonly (Scene | undefined)[] = scenes;
    const footprints = [wanted, this.#shown].flatMap((scene) => scene?.info.footprint ?? []);
    const tiles = tilesInView(camera, size).filter((tile) => footprints.some((footprint) => boxIn(tile, footprint)));
    const slices = scenes.map((scene) => this.#sliceOf(scene));
    this.#tiles.want(slices, tiles);
    const { loaded = [], total = 0, error } = wanted ? this.#tiles.progress(slices[0]) : {};
    const isComplete = wanted !== undefined && loaded.length === total;
    // After a failure too: the old slice under the new date would be a wrong value.
    if (wanted && (isComplete || error || !this.#shown || this.#sliceOf(this.#shown).key === slices[0].key)) {
      this.#shown = wanted;
    }
    const scene = this.#shown;
    const isEmpty = isComplete && !loaded.some(({ hasData }) => hasData);
    const progress = { scene, loaded: loaded.length, total, isComplete, isEmpty, error };
    if (!scene) return { ...progress, raster: undefined };

    const pieces = this.#tiles.pieces(this.#sliceOf(scene));
    this.#inView = { tiles: [...new Set(pieces.map(({ source }) => source))], view: rectangleInView(camera, size) };
    const fixed = scene.coloring.mode === "palette" ? [] : (scene.ranges ?? this.heldStretch(scene));
    const ranges =
      fixed ?? this.stretchToView()?.map((range, at) => this.#stretches.get(stretchKey(scene, at)) ?? range);
    if (!fixed && ranges && isComplete) this.holdStretch(scene, ranges);
    return { ...progress, raster: { pieces, coloring: { ...scene.coloring, ranges: ranges ?? [] } } };
  }

  /** The automatic stretch of a scene, once a whole view of its variable and bands has settled it. */
  heldStretch(scene: Scene): readonly Range[] | undefined {
    const ranges = scene.bands.map((_, at) => this.#stretches.get(stretchKey(scene, at)));
    return ranges.every((range) => range !== undefined) ? ranges : undefined;
  }

  holdStretch(scene: Scene, ranges: readonly Range[]): void {
    for (const [at, range] of ranges.entries()) this.#stretches.set(stretchKey(scene, at), range);
  }

  /** A robust range for each band from what is drawn. Undefined if no data is in view. */
  stretchToView(): Range[] | undefined {
    if (!this.#shown || !this.#inView) return undefined;
    const { tiles, view } = this.#inView;
    const ranges = this.#shown.bands.map((_, plane) => robustRange(tiles, plane, view));
    return ranges.some(Boolean) ? ranges.map((range) => range ?? [0, 1]) : undefined;
  }

  /** The different values that are drawn, for the legend of a palette. Kept, since each cursor move renders it. */
  classesInView(): readonly number[] {
    if (!this.#inView) return [];
    this.#inView.classes ??= [...new Set(samplesInView(this.#inView.tiles, 0, this.#inView.view))];
    return this.#inView.classes;
  }

  #sliceOf({ info, planes }: Scene): Slice {
    return {
      key: `${info.id} ${planes.join(";")}`,
      load: (tile, signal) => this.#reader.tile(info.id, tile, planes, signal),
    };
  }
}

/** What the picture would otherwise leave a user to guess. */
export function pictureNotices({ scene, raster, isEmpty }: Showing): string[] {
  if (isEmpty) return ["This slice has no data in this part of the map."];
  // Tiles hold 32-bit floats, which cannot tell apart wider values that differ only in their last digits.
  if (!scene || !raster || !(scene.info.isScaled || /int32|64/.test(scene.info.dataType))) return [];
  const isNarrow = ([min, max]: Range): boolean => Math.abs(max - min) < FEWEST_STEPS * Math.abs(min) * 2 ** -23;
  const notice =
    "Colours follow only the first 7 digits of a value, too few for this range. The cursor's value is exact.";
  return raster.coloring.ranges.some(isNarrow) ? [notice] : [];
}

/** Each band and each level has a stretch of its own, since they can differ by more than a whole range. */
function stretchKey({ info: { id, dims }, planes }: Scene, at: number): string {
  return `${id} ${planes[at].filter((_, axis) => axis !== tidxAxis(dims) || dims[axis].role === "vertical")}`;
}
