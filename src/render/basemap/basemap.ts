import { getErrorMessage } from "../../model/error.js";
import type { Bounds } from "../../model/grid.js";
import type { Rectangle } from "../../worker/tiles/tile.js";
import { getLoadedValue, LoadCache, type LoadState } from "../load-cache.js";
import { getPixelRatio, type ScreenSize } from "../viewport/camera.js";
import { FlatViewport } from "../viewport/flat-viewport.js";
import { GlobeViewport } from "../viewport/globe-viewport.js";
import type { MapViewport } from "../viewport/map-viewport.js";
import { ProjectedViewport } from "../viewport/projected-viewport.js";
import type { AnnotationOptions, Annotations } from "./annotations/annotations.js";
import { type Atlas, loadAtlas, type Polyline } from "./atlas.js";
import type { AtlasDetail } from "./atlas-detail.js";
import {
  createFlatPath,
  createFlatShape,
  type FlatShape,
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
/** The zoom at which the outlines have faded out. */
export const OUTLINES_END_ZOOM = 9;
/**
 * The north and south edges of a footprint have this many segments, so that they follow their parallels on the globe.
 */
const FOOTPRINT_SEGMENTS = 48;
/** Projected outlines are kept for this many combinations of surface and detail. */
const MAX_CACHED_PROJECTORS = 6;
const SEA_COLOR = "rgb(110 150 180 / 20%)";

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
  /** The graticule and the place names, if either is shown. */
  readonly annotations?: AnnotationOptions;
}

/** Returns the outlines as paths for a viewport, which must be of the surface that the projector was made for. */
type OutlineProjector = (viewport: MapViewport) => Outlines<Path2D>;

/** Sizes a canvas for the screen, which also clears it, and returns a context that draws in CSS pixels. */
function resetCanvas(canvas: HTMLCanvasElement, size: ScreenSize): CanvasRenderingContext2D | null {
  const { width, height } = size;
  canvas.width = Math.round(width * getPixelRatio(size));
  canvas.height = Math.round(height * getPixelRatio(size));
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
  readonly #projectedModule: LoadCache<typeof import("./projected-outlines.js")>;
  readonly #annotations: LoadCache<Annotations>;
  readonly #onChange: () => void;
  /** What the canvases were last asked to show. */
  #last: [MapViewport, BasemapOptions] | undefined;
  #hasFirstView = false;
  /** Whether the view that is being prepared waits for its annotations. */
  #isAwaited = false;
  /** What the canvases show. */
  #painted: { projector: OutlineProjector | undefined; key: string } | undefined;

  /** `onChange` is called whenever something has loaded, so that the owner can paint again. */
  constructor(onChange: () => void) {
    this.#projectors = new LoadCache(MAX_CACHED_PROJECTORS, onChange);
    this.#globeModule = new LoadCache(1, onChange);
    this.#projectedModule = new LoadCache(1, onChange);
    this.#annotations = new LoadCache(1, () => this.#onAnnotationsChange());
    this.#onChange = onChange;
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
    const projectedModule =
      viewport instanceof ProjectedViewport && options.footprint
        ? this.#projectedModule.get("", () => import("./projected-outlines.js"))
        : undefined;
    this.#isAwaited = options.annotations?.isAwaited ?? false;
    const annotations = this.#isAwaited ? this.#loadAnnotations(viewport, options) : [];
    const failedTile = tiles.find((load) => load.state === "failed");
    const notices: string[] = [];
    if (outlines?.state === "failed") notices.push("The coastlines could not be loaded.");
    if (failedTile)
      notices.push(
        `Part of the base map could not be loaded (${getErrorMessage(failedTile.error)}). Its host must allow CORS.`,
      );
    if (annotations.some((load) => load.state === "failed"))
      notices.push("The graticule or the place names could not be loaded.");
    const loads = [outlines, globeModule, projectedModule, ...tiles, ...annotations];
    return { isSettled: loads.every((load) => load?.state !== "loading"), notices };
  }

  /** Lets the annotations that no view waits for start to load, now that they cannot slow the first one. */
  noteFirstView(): void {
    if (this.#hasFirstView) return;
    setTimeout(() => {
      this.#hasFirstView = true;
      if (this.#last) this.paint(...this.#last);
    });
  }

  /** Paints both canvases with whatever has loaded, unless they show that already. */
  paint(viewport: MapViewport, options: BasemapOptions): void {
    const { outlineZoom = Infinity, xyzTemplate, footprint } = options;
    const { surface, camera, size } = viewport;
    const opacity = Math.min(1, (OUTLINES_END_ZOOM - outlineZoom) / (OUTLINES_END_ZOOM - FADE_START_ZOOM));
    // While one level of detail loads, the other is painted.
    const fallback = (["fine", "coarse"] as const)
      .map((detail) => this.#projectors.peek(getProjectorKey(viewport, options, detail)))
      .find(Boolean);
    const projector = opacity > 0 ? (getLoadedValue(this.#loadProjector(viewport, options)) ?? fallback) : undefined;
    this.underlay.hidden = !projector && !xyzTemplate && surface !== "globe";
    this.#last = [viewport, options];
    const annotationLoads = this.#loadAnnotations(viewport, options).map(({ state }) => state);
    const annotations = options.annotations && this.#annotations.peek("");
    this.overlay.hidden = !projector && !footprint && !annotations;
    const tileStates = this.#loadTiles(viewport, options).map(({ state }) => state);
    const hasModules = [this.#globeModule, this.#projectedModule].map((cache) => Boolean(cache.peek("")));
    const loadStates = [tileStates, annotationLoads, hasModules];
    const covered = options.annotations && annotations?.findCovered(this.overlay, options.annotations);
    const key = JSON.stringify([surface, camera, size, getPixelRatio(size), options, loadStates, covered]);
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
      under.fillStyle = SEA_COLOR;
      under.fill();
    }
    if (projector) {
      const { sea, land, coasts, borders } = projector(viewport);
      under.globalAlpha = over.globalAlpha = opacity;
      under.fillStyle = SEA_COLOR;
      if (sea) under.fill(sea);
      under.fillStyle = "rgb(140 140 135 / 27%)";
      under.fill(land, "evenodd");
      // A dark line on a pale halo shows on any colour map, and in either theme.
      stroke(coasts, 2.2, "rgb(255 255 255 / 27%)");
      stroke(borders, 1.8, "rgb(255 255 255 / 20%)");
      stroke(borders, 0.7, "rgb(30 34 40 / 55%)");
      stroke(coasts, 0.9, "rgb(20 24 30 / 82%)");
    }
    over.globalAlpha = 1;
    if (options.annotations) annotations?.paint(over, viewport, options.annotations);
    const footprintPath = footprint && this.#createFootprintPath(viewport, footprint);
    if (!footprintPath) return;
    stroke(footprintPath, 3.5, "rgb(255 255 255 / 70%)");
    stroke(footprintPath, 1.8, "#d9480f");
  }

  /** Drops the outlines, so that those which failed, or were being projected by a worker that has died, load again. */
  clearCache(): void {
    this.#projectors.clear();
    this.#atlases.clear();
    this.#annotations.clear();
  }

  #onAnnotationsChange(): void {
    if (this.#isAwaited) this.#onChange();
    else if (this.#last) this.paint(...this.#last);
  }

  /** Starts to load the code and the data of a view's annotations, and returns the state of each load. */
  #loadAnnotations(viewport: MapViewport, { annotations }: BasemapOptions): LoadState<unknown>[] {
    if (!annotations || !(annotations.isAwaited || this.#hasFirstView)) return [];
    const load = this.#annotations.get("", async () => {
      const { Annotations } = await import("./annotations/annotations.js");
      return new Annotations(() => this.#onAnnotationsChange());
    });
    return [load, ...(getLoadedValue(load)?.load(viewport, annotations) ?? [])];
  }

  #createFootprintPath(
    viewport: MapViewport,
    { bounds, native }: NonNullable<BasemapOptions["footprint"]>,
  ): Path2D | undefined {
    if (viewport instanceof GlobeViewport)
      return this.#globeModule.peek("")?.createGlobeLinePath([boundsToRing(bounds)], viewport);
    if (viewport instanceof ProjectedViewport) {
      const shapes = this.#projectedModule.peek("")?.projectLines([boundsToRing(bounds)], viewport.projection);
      return shapes && createFlatPath(shapes, viewport);
    }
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
    if (outlineZoom >= OUTLINES_END_ZOOM) return undefined;
    const detail = outlineZoom >= FINE_DETAIL_ZOOM ? "fine" : "coarse";
    const key = getProjectorKey(viewport, options, detail);
    return this.#projectors.get(key, async (signal): Promise<OutlineProjector> => {
      const loading = this.#atlases.get(detail) ?? loadAtlas(detail);
      this.#atlases.set(detail, loading);
      const [atlas, projected] = await Promise.all([
        loading,
        viewport instanceof ProjectedViewport ? import("./projected-outlines.js") : undefined,
      ]);
      if (viewport.surface === "globe") {
        const { createGlobeOutlines } = await import("./globe-outlines.js");
        return (current) => createGlobeOutlines(atlas, current as GlobeViewport);
      }
      // On a flat surface the outlines are projected once, and each view only scales and shifts them.
      const shapes: Outlines<readonly FlatShape[]> = native
        ? await projectNativeOutlines(atlas, (lonLats) => native.project(lonLats, signal))
        : (projected?.projectOutlines(atlas, (viewport as ProjectedViewport).projection) ??
          projectMercatorOutlines(atlas));
      return (current) => {
        const [sea, land, coasts, borders] = [shapes.sea ?? [], shapes.land, shapes.coasts, shapes.borders].map(
          (kind) => createFlatPath(kind, current as FlatViewport),
        );
        return { sea, land, coasts, borders };
      };
    });
  }
}
