import type { Tile } from "../../worker/tiles/tile.js";
import { LoadCache, type LoadState } from "../load-cache.js";
import { clamp } from "../viewport/camera.js";
import type { FlatViewport } from "../viewport/flat-viewport.js";
import { getTileRectangle } from "../viewport/tiling.js";

const TILE_PIXELS = 256;
const MAX_TILE_ZOOM = 19;
const MAX_CACHED_IMAGES = 400;

/**
 * Fills in a template in Leaflet's syntax: `{-y}` counts rows from the south, `{s}` is a subdomain, and `{r}` is for
 * `@2x`.
 */
function formatTileUrl(template: string, { z, x, y }: Pick<Tile, "z" | "x" | "y">): string {
  const values: Record<string, number | string> = { z, x, y, "-y": 2 ** z - 1 - y, s: "a", r: "" };
  return template.replace(/\{(-y|[zxysr])\}/g, (_, name) => String(values[name]));
}

/**
 * An `<img>` from a host without CORS would taint the canvas, and the map could then not be saved. So images are
 * fetched.
 */
async function fetchImage(url: string, signal: AbortSignal): Promise<ImageBitmap> {
  const response = await fetch(url, { signal, credentials: "omit" });
  if (!response.ok) throw new Error(`it answered ${response.status}`);
  return createImageBitmap(await response.blob());
}

function listVisibleTiles(viewport: FlatViewport): Tile[] {
  const z = clamp(Math.round(Math.log2(viewport.worldPixels / TILE_PIXELS)), 0, MAX_TILE_ZOOM);
  return viewport.listTiles(1, { z, size: TILE_PIXELS });
}

/** A base map of Web Mercator image tiles, from a host that the user has chosen. */
export class XyzTiles {
  readonly #images: LoadCache<ImageBitmap>;

  constructor(onChange: () => void) {
    this.#images = new LoadCache(MAX_CACHED_IMAGES, onChange);
  }

  /** Starts to load the tiles in view, and returns the state of each. */
  load(template: string, viewport: FlatViewport): LoadState<ImageBitmap>[] {
    return listVisibleTiles(viewport).map((tile) => {
      const url = formatTileUrl(template, tile);
      return this.#images.get(url, (signal) => fetchImage(url, signal));
    });
  }

  /** Paints the tiles in view. For one that has not loaded, the matching part of a coarser tile is painted. */
  paint(context: CanvasRenderingContext2D, template: string, viewport: FlatViewport): void {
    const { rectangle: view, worldPixels } = viewport;
    for (const tile of listVisibleTiles(viewport)) {
      const loaded = this.#findNearestLoaded(template, tile);
      if (!loaded) continue;
      const { image, tilesAcross } = loaded;
      const sourceSize = image.width / tilesAcross;
      const [sourceX, sourceY] = [(tile.x % tilesAcross) * sourceSize, (tile.y % tilesAcross) * sourceSize];
      const { left, top, right, bottom } = getTileRectangle(tile);
      for (let worldCopy = Math.ceil(view.left - right); worldCopy <= view.right - left; worldCopy++) {
        // Both edges are rounded to whole pixels, so that neighbours meet without a seam.
        const [x, endX] = [left, right].map((edge) => Math.round((edge + worldCopy - view.left) * worldPixels));
        const [y, endY] = [top, bottom].map((edge) => Math.round((edge - view.top) * worldPixels));
        context.drawImage(image, sourceX, sourceY, sourceSize, sourceSize, x, y, endX - x, endY - y);
      }
    }
  }

  /**
   * Returns a tile's image or that of its nearest loaded ancestor, with how many tiles of the tile's own zoom that
   * spans.
   */
  #findNearestLoaded(template: string, { z, x, y }: Tile): { image: ImageBitmap; tilesAcross: number } | undefined {
    for (let levelsUp = 0; levelsUp <= z; levelsUp++) {
      const image = this.#images.peek(formatTileUrl(template, { z: z - levelsUp, x: x >> levelsUp, y: y >> levelsUp }));
      if (image) return { image, tilesAcross: 2 ** levelsUp };
    }
    return undefined;
  }
}
