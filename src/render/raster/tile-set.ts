import { LruMap } from "../../array/lru-map.js";
import { asRasterLensError, isAbort, type RasterLensError } from "../../model/error.js";
import { getTileKey, type Rectangle, type Tile } from "../../worker/tiles/tile.js";
import type { TileValues } from "../../worker/tiles/tile-values.js";
import { getTileRectangle, intersectRectangles } from "../viewport/tiling.js";

/** The layers of a map cache tiles up to this size between them, so that going back in time or space needs no reading. */
const TILE_CACHE_BYTES = 128 * 2 ** 20;
/**
 * Until a slice has all its tiles, `onChange` is called at most this often. Where WebGL runs in software, drawing each
 * tile as it came would hold up the loading of the rest.
 */
const PARTIAL_REDRAW_MS = 300;

/** A slice that can be loaded in tiles. */
export interface TileSource {
  /** Identifies the slice. Sources with the same key must give the same values. */
  readonly key: string;
  load(tile: Tile, signal: AbortSignal): Promise<TileValues>;
}

/** The values of one tile of one slice. */
export interface LoadedTile extends TileValues {
  readonly sliceKey: string;
  readonly tile: Tile;
}

/** A rectangle of the surface to draw, and the loaded tile that has its values. It is all of that tile, or a part. */
export interface TileQuad {
  readonly source: LoadedTile;
  readonly rectangle: Rectangle;
}

/** A tile that has been requested. It is still loading if it has neither `loaded` nor `error`. */
interface TileRequestState {
  readonly controller: AbortController;
  loaded?: LoadedTile;
  error?: RasterLensError;
}

const cachesByMap = new WeakMap<object, LruMap<string, LoadedTile>>();

function getRequestKey(slice: Pick<TileSource, "key">, tile: Tile): string {
  return `${slice.key} ${getTileKey(tile)}`;
}

/**
 * Loads the tiles in view, and cancels those that have left it. A reply is stored under its own slice and tile, and
 * drawing asks by slice, so a late reply for another slice can never reach the screen.
 */
export class TileSet {
  readonly #cache: LruMap<string, LoadedTile>;
  readonly #onChange: () => void;
  #requests = new Map<string, TileRequestState>();
  #visibleTiles: readonly Tile[] = [];
  /** The key of the slice to show, as opposed to those that are prefetched. */
  #currentSliceKey: string | undefined;
  #lastDrawn: readonly LoadedTile[] = [];
  #redrawTimer: ReturnType<typeof setTimeout> | undefined;

  /**
   * `onChange` is called when any slice has all its tiles, and when the current slice has more of them or has failed.
   * The sets that are given the same `map` share one cache.
   */
  constructor(onChange: () => void, map: object = {}) {
    this.#onChange = onChange;
    this.#cache = cachesByMap.get(map) ?? new LruMap(TILE_CACHE_BYTES);
    cachesByMap.set(map, this.#cache);
  }

  /**
   * Loads some tiles of each slice, and cancels all other loads. The first slice is the one to show, and the rest are
   * prefetched.
   */
  request(slices: readonly TileSource[], tiles: readonly Tile[]): void {
    const previous = this.#requests;
    this.#requests = new Map();
    this.#visibleTiles = tiles;
    this.#currentSliceKey = slices[0]?.key;
    for (const slice of slices) {
      for (const tile of tiles) {
        const key = getRequestKey(slice, tile);
        this.#requests.set(key, this.#requests.get(key) ?? previous.get(key) ?? this.#startRequest(slice, tile));
      }
    }
    // The old loads are cancelled after the new ones have started, so that a block which both need keeps loading.
    for (const [key, { controller }] of previous) if (!this.#requests.has(key)) controller.abort();
  }

  /** Returns whether every tile in view of a slice has loaded. */
  isComplete(sliceKey: string): boolean {
    const keys = this.#visibleTiles.map((tile) => getRequestKey({ key: sliceKey }, tile));
    // On a dense screen or with many layers, the tiles in view may be more than the cache holds.
    return keys.length > 0 && keys.every((key) => this.#requests.get(key)?.loaded || this.#cache.has(key));
  }

  /** Lets the tiles that failed load again at the next `request`. */
  forgetFailures(): void {
    for (const [key, { error }] of this.#requests) if (error) this.#requests.delete(key);
  }

  /**
   * Returns the tiles in view of a slice that have loaded, how many there are in all, and the first failure among them.
   */
  getProgress(slice: TileSource): { loaded: LoadedTile[]; total: number; error: RasterLensError | undefined } {
    const requests = this.#visibleTiles.map((tile) => this.#requests.get(getRequestKey(slice, tile)));
    return {
      loaded: requests.flatMap((request) => request?.loaded ?? []),
      total: requests.length,
      error: requests.find((request) => request?.error)?.error,
    };
  }

  /**
   * Returns what to draw of a slice. A tile that is still loading is filled with the tiles that were last drawn there,
   * if they are of the same slice, as they are after a zoom.
   */
  listQuads(slice: TileSource): TileQuad[] {
    const fallbacks = this.#lastDrawn.filter(({ sliceKey }) => sliceKey === slice.key);
    // The coarsest come first, so that finer ones are drawn over them.
    fallbacks.sort((a, b) => a.tile.z - b.tile.z || a.tile.size - b.tile.size);
    const quads = this.#visibleTiles.flatMap((tile): TileQuad[] => {
      const key = getRequestKey(slice, tile);
      const loaded = this.#requests.get(key)?.loaded ?? this.#cache.get(key);
      return (loaded ? [loaded] : fallbacks).flatMap((source) => {
        const isUsable = source.values && source.tile.surface === tile.surface;
        const rectangle = isUsable && intersectRectangles(getTileRectangle(tile), getTileRectangle(source.tile));
        return rectangle ? [{ source, rectangle }] : [];
      });
    });
    this.#lastDrawn = [...new Set(quads.map(({ source }) => source))];
    return quads;
  }

  #startRequest(slice: TileSource, tile: Tile): TileRequestState {
    const key = getRequestKey(slice, tile);
    const request: TileRequestState = { controller: new AbortController(), loaded: this.#cache.get(key) };
    if (request.loaded) return request;
    slice
      .load(tile, request.controller.signal)
      .then(
        (values) => {
          request.loaded = { sliceKey: slice.key, tile, ...values };
          // A tile that misses the data has no values, and still has to count for something.
          this.#cache.set(key, request.loaded, 256 + (values.values?.byteLength ?? 0));
        },
        (error: unknown) => {
          if (!isAbort(error)) request.error = asRasterLensError(error);
        },
      )
      .then(() => {
        const isCurrent = slice.key === this.#currentSliceKey;
        if (request.error ? isCurrent : this.isComplete(slice.key)) this.#notify();
        else if (isCurrent) this.#redrawTimer ??= setTimeout(() => this.#notify(), PARTIAL_REDRAW_MS);
      });
    return request;
  }

  #notify(): void {
    clearTimeout(this.#redrawTimer);
    this.#redrawTimer = undefined;
    this.#onChange();
  }
}
