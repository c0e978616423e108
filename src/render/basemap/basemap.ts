import { getErrorMessage } from "../../model/error.js";
import type { Bounds } from "../../model/grid.js";
import type { Rectangle } from "../../worker/tiles/tile.js";
import { getLoadedValue, LoadCache, type LoadState } from "../load-cache.js";
import type { ScreenSize } from "../viewport/camera.js";
import { FlatViewport } from "../viewport/flat-viewport.js";
import { GlobeViewport } from "../viewport/globe-viewport.js";
import type { MapViewport } from "../viewport/map-viewport.js";
import { type Atlas, loadAtlas, type Polyline } from "./atlas.js";
import type { AtlasDetail } from "./atlas-detail.js";
import {
  createFlatPath,
  createFlatShape,
  type Outlines,
  projectMercatorOutlines,
  projectMercatorShape,
  projectNativeOutlines,
} from "./flat-outlines.js";
import { XyzTiles } from "./xyz-tiles.js";

/** From this zoom on, the finer outlines are used. */
const FINE_DETAIL_ZOOM = 3;
// The outlines are wrong by a kilometre or more, and close up they would make well-placed data look misplaced. So they
// fade out between these zooms.
const FADE_START_ZOOM = 7.5;
const FADE_END_ZOOM = 9;
/**
 * The north and south edges of a footprint have this many segments, so that they follow their parallels on the globe.
 */
const FOOTPRINT_SEGMENTS = 48;
/** Projected outlines are kept for this many combinations of surface and detail. */
const MAX_CACHED_PROJECTORS = 6;

/** What to paint under and over the data. */
export interface BasemapOptions {
  /** The zoom at which Web Mercator has the view's scale at the equator. Without it, no outlines are painted. */
  readonly outlineZoom?: number;
  /** How to project outlines to the native surface. Projections with the same key must give the same results. */
  readonly native?: { key: string; project(lonLats: Float64Array, signal: AbortSignal): Promise<Float64Array> };
  /** The URL template of image tiles to paint under the data, with `{z}`, `{x}` and `{y}`. */
  readonly xyzTemplate?: string;
  /** Where the data lies, on the Earth and on its native surface. If it is given, it is outlined. */
  readonly footprint?: { bounds: Bounds; native: Rectangle };
}

/** Returns the outlines as paths for a viewport, which must be of the surface that the projector was made for. */
type OutlineProjector = (viewport: MapViewport) => Outlines<Path2D>;

/** Sizes a canvas for the screen, which also clears it, and returns a context that draws in CSS pixels. */
function resetCanvas(canvas: HTMLCanvasElement, { width, height }: ScreenSize): CanvasRenderingContext2D | null {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  // This option keeps the canvas off the GPU, where long antialiased paths are slow.
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context?.scale(canvas.width / width, canvas.height / height);
  return context;
}

function boundsToRing({ west, south, east, north }: Bounds): Polyline {
  const traceParallel = (lat: number, fromLon: number, toLon: number): Polyline =>
    Array.from({ length: FOOTPRINT_SEGMENTS + 1 }, (_, i) => [
      fromLon + ((toLon - fromLon) * i) / FOOTPRINT_SEGMENTS,
      lat,
    ]);
  return [
    ...traceParallel(north, west, east),
    [east, (north + south) / 2],
    ...traceParallel(south, east, west),
    [west, (north + south) / 2],
    [west, north],
  ];
}

function getProjectorKey({ surface }: MapViewport, { native }: BasemapOptions, detail: AtlasDetail): string {
  return `${surface} ${native?.key} ${detail}`;
}

/**
 * Paints land or image tiles under the data, and coastlines and borders over it, each on a 2-D canvas. They are painted
 * again only when something changes. They are not drawn in WebGL, because shaders for lines and polygons take seconds
 * to compile where WebGL runs in software.
 */
export class Basemap {
  /** The canvas that belongs under the data. */
  readonly underlay = Object.assign(document.createElement("canvas"), { className: "land", hidden: true });
  /** The canvas that belongs over the data. */
  readonly overlay = Object.assign(document.createElement("canvas"), { className: "outlines", hidden: true });
  readonly #atlases = new Map<AtlasDetail, Promise<Atlas>>();
  readonly #projectors: LoadCache<OutlineProjector>;
  readonly #xyzTiles: XyzTiles;
  /** The code for the globe brings in d3-geo, so it is loaded only once the globe is shown. */
  readonly #globeModule: LoadCache<typeof import("./globe-outlines.js")>;
  /** What the canvases show. */
  #painted: { projector: OutlineProjector | undefined; key: string } | undefined;

  /** `onChange` is called whenever something has loaded, so that the owner can paint again. */
  constructor(onChange: () => void) {
    this.#projectors = new LoadCache(MAX_CACHED_PROJECTORS, onChange);
    this.#globeModule = new LoadCache(1, onChange);
    this.#xyzTiles = new XyzTiles(onChange);
  }

  /**
   * Starts to load what a view needs. Returns whether all of it has loaded or failed, and a notice for each kind of
   * failure.
   */
  prepare(viewport: MapViewport, options: BasemapOptions): { isSettled: boolean; notices: string[] } {
    const outlines = this.#loadProjector(viewport, options);
    const tiles = this.#loadTiles(viewport, options);
    const globeModule =
      viewport.surface === "globe" ? this.#globeModule.get("", () => import("./globe-outlines.js")) : undefined;
    const failedTile = tiles.find((load) => load.state === "failed");
    const notices: string[] = [];
    if (outlines?.state === "failed") notices.push("The coastlines could not be loaded.");
    if (failedTile)
      notices.push(
        `Part of the base map could not be loaded (${getErrorMessage(failedTile.error)}). Its host must allow CORS.`,
      );
    return { isSettled: [outlines, globeModule, ...tiles].every((load) => load?.state !== "loading"), notices };
  }

  /** Paints both canvases with whatever has loaded, unless they show that already. */
  paint(viewport: MapViewport, options: BasemapOptions): void {
    const { outlineZoom = Infinity, xyzTemplate, footprint } = options;
    const { surface, camera, size } = viewport;
    const opacity = Math.min(1, (FADE_END_ZOOM - outlineZoom) / (FADE_END_ZOOM - FADE_START_ZOOM));
    // While one level of detail loads, the other is painted.
    const fallback = (["fine", "coarse"] as const)
      .map((detail) => this.#projectors.peek(getProjectorKey(viewport, options, detail)))
      .find(Boolean);
    const projector = opacity > 0 ? (getLoadedValue(this.#loadProjector(viewport, options)) ?? fallback) : undefined;
    this.underlay.hidden = !projector && !xyzTemplate && surface !== "globe";
    this.overlay.hidden = !projector && !footprint;
    const tileStates = this.#loadTiles(viewport, options).map(({ state }) => state);
    const hasGlobeModule = Boolean(this.#globeModule.peek(""));
    const key = JSON.stringify([surface, camera, size, devicePixelRatio, options, tileStates, hasGlobeModule]);
    const isUnchanged = this.#painted?.projector === projector && this.#painted?.key === key;
    if (isUnchanged || (this.underlay.hidden && this.overlay.hidden)) return;
    this.#painted = { projector, key };

    const [under, over] = [resetCanvas(this.underlay, size), resetCanvas(this.overlay, size)];
    if (!under || !over) return;
    const stroke = (path: Path2D, lineWidth: number, strokeStyle: string): void =>
      Object.assign(over, { lineWidth, strokeStyle, lineJoin: "bevel" }).stroke(path);
    if (xyzTemplate && viewport instanceof FlatViewport) this.#xyzTiles.paint(under, xyzTemplate, viewport);
    if (viewport instanceof GlobeViewport) {
      // This is the sea. The radius is capped far beyond any screen, since it grows without bound with the zoom.
      under.arc(size.width / 2, size.height / 2, Math.min(viewport.radius, 1e5), 0, 2 * Math.PI);
      under.fillStyle = "rgb(110 150 180 / 20%)";
      under.fill();
    }
    if (projector) {
      const { land, coasts, borders } = projector(viewport);
      under.globalAlpha = over.globalAlpha = opacity;
      under.fillStyle = "rgb(140 140 135 / 27%)";
      under.fill(land, "evenodd");
      // A dark line on a pale halo shows on any colour map, and in either theme.
      stroke(coasts, 2.2, "rgb(255 255 255 / 27%)");
      stroke(borders, 1.8, "rgb(255 255 255 / 20%)");
      stroke(borders, 0.7, "rgb(30 34 40 / 55%)");
      stroke(coasts, 0.9, "rgb(20 24 30 / 82%)");
    }
    const footprintPath = footprint && this.#createFootprintPath(viewport, footprint);
    if (!footprintPath) return;
    over.globalAlpha = 1;
    stroke(footprintPath, 3.5, "rgb(255 255 255 / 70%)");
    stroke(footprintPath, 1.8, "#d9480f");
  }

  /** Drops the outlines, so that those which failed, or were being projected by a worker that has died, load again. */
  clearCache(): void {
    this.#projectors.clear();
    this.#atlases.clear();
  }

  #createFootprintPath(
    viewport: MapViewport,
    { bounds, native }: NonNullable<BasemapOptions["footprint"]>,
  ): Path2D | undefined {
    if (viewport instanceof GlobeViewport)
      return this.#globeModule.peek("")?.createGlobeLinePath([boundsToRing(bounds)], viewport);
    const { left, top, right, bottom } = native;
    const nativeRing = [
      [left, top],
      [right, top],
      [right, bottom],
      [left, bottom],
      [left, top],
    ];
    const shape =
      viewport.surface === "native" ? createFlatShape([nativeRing]) : projectMercatorShape([boundsToRing(bounds)]);
    return createFlatPath([shape], viewport as FlatViewport);
  }

  #loadTiles(viewport: MapViewport, { xyzTemplate }: BasemapOptions): LoadState<ImageBitmap>[] {
    return xyzTemplate && viewport instanceof FlatViewport ? this.#xyzTiles.load(xyzTemplate, viewport) : [];
  }

  /** Starts to load and project the outlines for a view. Returns undefined if the view shows none. */
  #loadProjector(viewport: MapViewport, options: BasemapOptions): LoadState<OutlineProjector> | undefined {
    const { outlineZoom = Infinity, native } = options;
    if (outlineZoom >= FADE_END_ZOOM) return undefined;
    const detail = outlineZoom >= FINE_DETAIL_ZOOM ? "fine" : "coarse";
    const key = getProjectorKey(viewport, options, detail);
    return this.#projectors.get(key, async (signal): Promise<OutlineProjector> => {
      const loading = this.#atlases.get(detail) ?? loadAtlas(detail);
      this.#atlases.set(detail, loading);
      const atlas = await loading;
      if (viewport.surface === "globe") {
        const { createGlobeOutlines } = await import("./globe-outlines.js");
        return (current) => createGlobeOutlines(atlas, current as GlobeViewport);
      }
      // On a flat surface the outlines are projected once, and each view only scales and shifts them.
      const shapes = native
        ? await projectNativeOutlines(atlas, (lonLats) => native.project(lonLats, signal))
        : projectMercatorOutlines(atlas);
      return (current) => {
        const [land, coasts, borders] = [shapes.land, shapes.coasts, shapes.borders].map((kind) =>
          createFlatPath(kind, current as FlatViewport),
        );
        return { land, coasts, borders };
      };
    });
  }
}
