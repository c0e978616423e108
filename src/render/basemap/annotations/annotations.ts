import type { Point } from "../../../model/grid.js";
import type { MapPoint } from "../../../worker/reader-service.js";
import type { Rectangle } from "../../../worker/tiles/tile.js";
import { getLoadedValue, LoadCache, type LoadState } from "../../load-cache.js";
import type { FlatViewport } from "../../viewport/flat-viewport.js";
import type { MapViewport } from "../../viewport/map-viewport.js";
import { ProjectedViewport } from "../../viewport/projected-viewport.js";
import { loadPlaces, type Place } from "./gazetteer.js";
import { type GraticuleLine, type GraticuleSpacing, listSamplePositions, planGraticule } from "./graticule-lines.js";
import { LabelPainter } from "./label-painter.js";
import { paintGraticule, type ScreenLine } from "./paint-graticule.js";

/** Converts points to and from the native surface. Converters with the same key must give the same results. */
export interface NativeConverter {
  readonly key: string;
  convert(points: readonly Point[], to: "native" | "lonLat", signal: AbortSignal): Promise<(Point | null)[]>;
}

/** What to write over the map. */
export interface AnnotationOptions {
  /** The zoom at which Web Mercator has the view's scale at the equator. */
  readonly zoom: number;
  readonly hasNames: boolean;
  readonly graticule: GraticuleSpacing | undefined;
  /** A CSS selector for the controls that lie over the map, which the graticule's labels keep clear of. */
  readonly controls: string;
  /** Whether the view is incomplete without the annotations. If not, they load after the first view. */
  readonly isAwaited: boolean;
  readonly native: NativeConverter | undefined;
}

/** The places, and the point of each on a surface's square if the viewport is slow or unable to work that out. */
interface LocatedPlaces {
  readonly places: readonly Place[];
  readonly fractions: readonly (Point | null)[] | undefined;
}

/** A line of the graticule, with its points as the viewport takes them. */
type MapLine = GraticuleLine & { readonly points: readonly (MapPoint | undefined)[] };

/** From this zoom on, every place that there is room for is named. */
const ALL_NAMES_ZOOM = 6.5;

/** Returns the least important of Natural Earth's ranks, from 0 to 10, that is named at a zoom. */
function chooseLastRank(zoom: number): number {
  return zoom >= ALL_NAMES_ZOOM ? Infinity : Math.max(0, 1.6 * (zoom - 1.3));
}

const getLonLat = (point: MapPoint | undefined): Point | null => (point && "lonLat" in point ? point.lonLat : null);

async function planNativeGraticule(
  viewport: FlatViewport,
  spacing: GraticuleSpacing,
  native: NativeConverter,
  signal: AbortSignal,
): Promise<MapLine[]> {
  const fractions = listSamplePositions(viewport.size).map((position) => viewport.fromScreen(position));
  const lines = planGraticule(await native.convert(fractions, "lonLat", signal), viewport.size, spacing);
  const lonLats = lines.flatMap(({ places }) => places);
  const converted = await native.convert(lonLats, "native", signal);
  let next = 0;
  return lines.map((line) => {
    const own = converted.slice(next, next + line.places.length);
    next += own.length;
    return { ...line, points: own.map((nativeFraction) => (nativeFraction ? { nativeFraction } : undefined)) };
  });
}

/** Returns the lines of the graticule on the screen, in any view but the native one. */
function traceGraticule(viewport: MapViewport, spacing: GraticuleSpacing): ScreenLine[] {
  const { surface, size } = viewport;
  const samples = listSamplePositions(size).map((position) => getLonLat(viewport.unproject(position)));
  const meridian = viewport instanceof ProjectedViewport ? viewport.projection.meridian : viewport.camera.lon;
  const lines = planGraticule(samples, size, spacing, meridian).map((line) => ({
    ...line,
    positions: line.places.map((lonLat) => viewport.project({ lonLat })),
  }));
  if (surface !== "mercator") return lines;
  // `project` gives the copy of the world that is nearest to the centre, and the screen may show more.
  const { worldPixels } = viewport as FlatViewport;
  const copies = Math.ceil(size.width / worldPixels / 2 - 0.5);
  return Array.from({ length: 2 * copies + 1 }, (_, copy) => (copy - copies) * worldPixels).flatMap((shift) =>
    lines.map((line) => ({
      ...line,
      positions: line.positions.map((position): Point | undefined => position && [position[0] + shift, position[1]]),
    })),
  );
}

/** Paints the graticule and the names of places. */
export class Annotations {
  readonly #places: LoadCache<LocatedPlaces>;
  readonly #nativeGraticules: LoadCache<MapLine[]>;
  /** The last graticule that the worker has projected, which is painted while the next is on its way. */
  #lastNative: { key: string; lines: MapLine[] } | undefined;

  /** `onChange` is called whenever something has loaded. */
  constructor(onChange: () => void) {
    this.#places = new LoadCache(2, onChange);
    this.#nativeGraticules = new LoadCache(2, onChange);
  }

  /** Starts to load what a view needs, and returns the state of each load. */
  load(viewport: MapViewport, options: AnnotationOptions): LoadState<unknown>[] {
    return [this.#loadPlaces(viewport, options) ?? [], this.#loadNativeGraticule(viewport, options) ?? []].flat();
  }

  /** Returns the parts of a canvas that the graticule's labels must keep off, in CSS pixels. */
  findCovered(canvas: HTMLCanvasElement, { graticule, controls }: AnnotationOptions): Rectangle[] {
    const map = canvas.parentElement;
    if (!graticule || !map?.parentElement) return [];
    const { x, y, width } = map.getBoundingClientRect();
    // A page says how high a bar it has put over the top of the element.
    const bottom = Number.parseFloat(getComputedStyle(map).getPropertyValue("--raster-lens-top")) || 0;
    const boxes = Array.from(map.parentElement.querySelectorAll(controls), (one) => one.getBoundingClientRect());
    return [
      { left: 0, top: 0, right: width, bottom },
      ...boxes.map((box) => ({ left: box.left - x, top: box.top - y, right: box.right - x, bottom: box.bottom - y })),
    ];
  }

  /** Paints whatever has loaded, on a context that draws in CSS pixels. */
  paint(context: CanvasRenderingContext2D, viewport: MapViewport, options: AnnotationOptions): void {
    const labels = new LabelPainter(context, viewport.size, this.findCovered(context.canvas, options));
    if (options.graticule) paintGraticule(context, labels, this.#traceLines(viewport, options), viewport.size);
    const { places = [], fractions } = getLoadedValue(this.#loadPlaces(viewport, options)) ?? {};
    const lastRank = chooseLastRank(options.zoom);
    for (const [at, { name, lonLat, rank }] of places.entries()) {
      if (rank > lastRank) break;
      const fraction = fractions?.[at];
      const position = fractions
        ? fraction && (viewport as FlatViewport).toScreen(fraction)
        : viewport.project({ lonLat });
      if (position) labels.paintPlace(name, position, rank <= lastRank - 4 && rank <= 4);
    }
  }

  #traceLines(viewport: MapViewport, options: AnnotationOptions): ScreenLine[] {
    const { native, graticule = "on" } = options;
    if (!native) return traceGraticule(viewport, graticule);
    const lines = getLoadedValue(this.#loadNativeGraticule(viewport, options));
    if (lines) this.#lastNative = { key: native.key, lines };
    return (this.#lastNative?.key === native.key ? this.#lastNative.lines : []).map((line) => ({
      ...line,
      positions: line.points.map((point) => point && viewport.project(point)),
    }));
  }

  #loadNativeGraticule(viewport: MapViewport, options: AnnotationOptions): LoadState<MapLine[]> | undefined {
    const { native, graticule } = options;
    if (!native || !graticule) return undefined;
    const key = JSON.stringify([native.key, graticule, viewport.camera, viewport.size]);
    return this.#nativeGraticules.get(key, (signal) =>
      planNativeGraticule(viewport as FlatViewport, graticule, native, signal),
    );
  }

  #loadPlaces(viewport: MapViewport, { hasNames, native }: AnnotationOptions): LoadState<LocatedPlaces> | undefined {
    if (!hasNames) return undefined;
    return this.#places.get(`${viewport.surface} ${native?.key}`, async (signal) => {
      const places = await loadPlaces();
      const lonLats = places.map(({ lonLat }) => lonLat);
      const fractions =
        viewport instanceof ProjectedViewport
          ? lonLats.map(viewport.projection.forward)
          : await native?.convert(lonLats, "native", signal);
      return { places, fractions };
    });
  }
}
