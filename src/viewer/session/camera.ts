import { wrapLongitude } from "../../crs/web-mercator.js";
import { findMapProjection, loadMapProjection } from "../../grid/map-projections.js";
import { isProjected, type Surface, splitSurface } from "../../grid/surfaces.js";
import { getErrorMessage } from "../../model/error.js";
import type { Bounds, Box } from "../../model/grid.js";
import { LoadCache } from "../../render/load-cache.js";
import {
  type Camera,
  clamp,
  clampCamera,
  fitGlobe,
  fitMercator,
  fitProjected,
  fitRectangle,
  getPixelRatio,
  MAX_ZOOM,
  type ScreenSize,
} from "../../render/viewport/camera.js";
import { FlatViewport } from "../../render/viewport/flat-viewport.js";
import { GlobeViewport } from "../../render/viewport/globe-viewport.js";
import type { MapViewport } from "../../render/viewport/map-viewport.js";
import { ProjectedViewport } from "../../render/viewport/projected-viewport.js";
import { toNativeRectangle } from "../../worker/tiles/tile.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import type { MapLayer } from "../layers/map-layer.js";
import type { VisibleTiles } from "../layers/slice-buffer.js";
import { KEYS } from "../state/keys.js";
import { readKey, type ViewState } from "../state/view-state.js";
import { chooseCentralMeridian, chooseViewName, createSurface } from "./default-view.js";
import { BAR_PIXELS, CARD_PIXELS, findFreeArea, findWorldArea, WIDE_LAYOUT_PIXELS } from "./free-area.js";

const WHOLE_EARTH = { west: -180, south: -90, east: 180, north: 90 };
const BARE_MARGIN: ScreenSize = { width: 8, height: 8 };
/** Keeps the data clear of the bars at the top and the bottom. */
const BAR_MARGIN: ScreenSize = { width: 24, height: BAR_PIXELS };
/** Also keeps the data clear of the variable's card, in a layout where that starts open. */
const PANEL_MARGIN: ScreenSize = { ...BAR_MARGIN, width: CARD_PIXELS };
/** A fit that leaves room for a panel moves the camera from the tropics no further than this latitude. */
const MAX_SHIFTED_LATITUDE = 70;
/** A first view that is zoomed in to save bytes may use this fraction of the budget, so that it comes quickly. */
const FIRST_VIEW_SHARE = 1 / 4;
/** On a dense screen, tiles have at most about this many pixels in view, which bounds their memory. A 4K screen has them. */
const MAX_TILED_PIXELS = 3840 * 2160;

/** Returns the viewport of a camera over any surface. */
export function createViewport(surface: Surface, camera: Camera, size: ScreenSize): MapViewport {
  if (isProjected(surface)) return new ProjectedViewport(surface, camera, size);
  return surface === "globe" ? new GlobeViewport(camera, size) : new FlatViewport(surface, camera, size);
}

/** Returns the tiles in a viewport. `base` is the id of the variable whose coordinates the native view uses. */
export function findVisibleTiles(viewport: MapViewport, base: string, pixelRatio = 1): VisibleTiles {
  // A map with no size has nothing in view, and a camera fitted to it would fetch the wrong tiles.
  return {
    tiles: viewport.size.width > 0 && viewport.size.height > 0 ? viewport.listTiles(pixelRatio) : [],
    rectangle: viewport.rectangle,
    base,
  };
}

/** Returns the pixels of a tile for each CSS pixel that make it as sharp as the screen. */
function chooseTilePixelRatio(size: ScreenSize): number {
  const affordable = Math.sqrt(MAX_TILED_PIXELS / (size.width * size.height));
  return size.pixelRatio ?? Math.max(1, Math.min(getPixelRatio(size), affordable));
}

/** Rounds a camera as a link would round it, so that the link draws exactly the same pixels. */
function roundCamera(camera: Camera): Camera {
  return KEYS.map.parse(KEYS.map.print(camera)) ?? camera;
}

/** Returns the viewport that fits the data, or undefined if a projection shows none of it. */
function fitViewport(
  surface: Surface,
  info: VariableInfo | undefined,
  size: ScreenSize,
  margin: ScreenSize,
  outlineBounds: Bounds = WHOLE_EARTH,
): MapViewport | undefined {
  const bounds = info?.footprint ?? outlineBounds;
  const projection = findMapProjection(surface);
  const camera = projection
    ? fitProjected(projection, bounds, size, margin)
    : surface === "native" && info
      ? fitRectangle(toNativeRectangle(info.box), size, margin)
      : (surface === "globe" ? fitGlobe : fitMercator)(bounds, size, margin);
  return camera && createViewport(surface, roundCamera(camera), size);
}

/** Returns the viewport that fits the data into the part of the map that the controls leave in sight. */
function fitInArea(
  fit: (size: ScreenSize, margin: ScreenSize) => MapViewport | undefined,
  size: ScreenSize,
  [left, top, right, bottom]: Box,
): MapViewport | undefined {
  const fitted = fit({ width: right - left, height: bottom - top }, BARE_MARGIN);
  if (!fitted) return undefined;
  const { surface } = fitted;
  const centred = createViewport(surface, fitted.camera, size);
  const camera = centred.panAndZoom([size.width / 2, size.height / 2], [(left + right) / 2, (top + bottom) / 2], 0);
  // Moving a world map far up the screen would put the camera on a pole, where the scale bar means nothing.
  const isNearEquator = Math.abs(fitted.camera.lat) < MAX_SHIFTED_LATITUDE / 2;
  const lat = isNearEquator ? clamp(camera.lat, -MAX_SHIFTED_LATITUDE, MAX_SHIFTED_LATITUDE) : camera.lat;
  return createViewport(surface, roundCamera({ ...camera, lat }), size);
}

/** Decides where the camera is: where the view's `map` key says, or else fitted to the base layer. */
export class CameraController {
  viewport = createViewport("mercator", { zoom: 0, lat: 0, lon: 0 }, { width: 0, height: 0 });
  /** False while a projection loads, or the cost of a view, which decides how far to zoom in, is being worked out. */
  isSettled = false;
  /** The decoded bytes that showing all of the data would read, if that is over the budget. */
  overBudgetBytes: number | undefined;
  /** The pixels of a tile for each CSS pixel. */
  tilePixelRatio = 1;
  /** The value of the key `labels`, or its default. */
  labels: "on" | "auto" | "off" = "off";
  readonly #projections: LoadCache<void>;
  /** The last camera that the user moved to, with all its digits. Rounding it to its text would jolt a gesture. */
  #moved: { text: string; camera: Camera } | undefined;
  #hasMeridianKey = false;
  /** The source that the camera was fitted to, and the panel that was open then. Opening another does not move the map. */
  #fitted: Pick<ViewState, "url" | "panel"> | undefined;

  /** `onChange` is called when a projection has loaded or failed. */
  constructor(onChange: () => void) {
    this.#projections = new LoadCache(4, onChange);
  }

  /** Returns the changes to the view that move the camera. */
  printMove(camera: Camera, base: MapLayer): ViewState {
    const text = KEYS.map.print({ ...camera, lon: camera.lon - 360 * Math.round(camera.lon / 360) });
    this.#moved = { text, camera };
    return this.pinKeys(base, text);
  }

  /**
   * Returns the keys that fix the camera, with those whose defaults differ once a view has `map`. Such a view is in Web
   * Mercator, has no place names, and has a world map's central meridian at its centre, unless it says otherwise.
   */
  pinKeys(base: MapLayer, map = KEYS.map.print(this.viewport.camera)): ViewState {
    const { name, meridian } = splitSurface(this.viewport.surface);
    if (!base.info?.isOnEarth && meridian === undefined) return { map };
    const needsMeridian = !this.#hasMeridianKey && meridian !== undefined && meridian !== KEYS.map.parse(map)?.lon;
    return {
      map,
      ...(name !== "mercator" && { view: name }),
      ...(needsMeridian && { meridian: String(meridian) }),
      ...(this.labels === "auto" && { labels: this.labels }),
    };
  }

  /** Makes the next fit to the data leave room for the panel that is open now. */
  forgetFit(): void {
    this.#fitted = undefined;
  }

  /** Lets a projection that could not be loaded load again. */
  retry(): void {
    this.#projections.clear();
  }

  /** Places the camera for a view, and returns notices about its keys. */
  resolve(view: ViewState, base: MapLayer, size: ScreenSize, budgetBytes: number): string[] {
    const info = base.loader.info ?? (base.error ? undefined : base.display?.scene?.info);
    const notices: string[] = [];
    const hasUi = readKey(view, "ui");
    let given = view.map === this.#moved?.text ? this.#moved?.camera : readKey(view, "map", notices);
    const hasDefaultLabels = !given && hasUi && readKey(view, "basemap") === "outlines";
    this.labels = readKey(view, "labels", notices) ?? (hasDefaultLabels ? "auto" : "off");
    const surface = this.#chooseSurface(view, info, given, notices);
    if (!surface) {
      this.isSettled = false;
      return notices;
    }
    const margin = !hasUi ? BARE_MARGIN : size.width >= WIDE_LAYOUT_PIXELS ? PANEL_MARGIN : BAR_MARGIN;

    const { name } = splitSurface(surface);
    const projection = findMapProjection(surface);
    if (given && projection?.forward([given.lon, given.lat]) === null) {
      notices.push(`${name} has no place for the centre of map=${view.map}, so the view is fitted to the data.`);
      given = undefined;
    }
    if (given || this.#fitted?.url !== view.url) this.forgetFit();
    if (!given) this.#fitted ??= { url: view.url, panel: view.panel };
    const panel = hasUi ? this.#fitted?.panel : undefined;
    const fit = (area: ScreenSize, around: ScreenSize) => fitViewport(surface, info, area, around, base.outlineBounds);
    const worldArea = hasUi && info && name === "equal-earth" ? findWorldArea(size) : undefined;
    const freeArea = panel ? findFreeArea(size, panel) : worldArea;
    const fitted = freeArea ? fitInArea(fit, size, freeArea) : fit(size, margin);
    if (!fitted) notices.push(`The data lies outside the area that ${name} can show.`);
    let viewport = fitted ?? (fitViewport(surface, undefined, size, margin) as MapViewport);

    const scene = base.requestedScene;
    const findExcessBytes = (seen: MapViewport, limit: number, pixelRatio = 1): number | undefined =>
      scene ? base.budget.findExcessBytes(scene, findVisibleTiles(seen, scene.info.id, pixelRatio), limit) : 0;
    let excessBytes = findExcessBytes(viewport, budgetBytes);
    this.overBudgetBytes = excessBytes || undefined;
    if (given) viewport = createViewport(surface, clampCamera(given, surface), size);
    // Data that costs too much to show whole opens zoomed in. Each level of zoom leaves about a quarter of the bytes.
    while (!given && excessBytes && viewport.camera.zoom < MAX_ZOOM) {
      const levels = Math.max(1, Math.log2(excessBytes / budgetBytes) / 2);
      const zoom = Math.min(MAX_ZOOM, Math.floor(viewport.camera.zoom + levels));
      viewport = createViewport(surface, { ...viewport.camera, zoom }, size);
      excessBytes = findExcessBytes(viewport, budgetBytes * FIRST_VIEW_SHARE);
    }
    // Sharper tiles may need a finer level. They are given up where they would take a view over the budget.
    const sharpRatio = chooseTilePixelRatio(size);
    const sharpExcess = sharpRatio > 1 ? findExcessBytes(viewport, budgetBytes, sharpRatio) : 0;
    if (sharpExcess !== undefined) this.tilePixelRatio = sharpExcess ? 1 : sharpRatio;
    this.viewport = viewport;
    this.isSettled = given !== undefined || (excessBytes !== undefined && sharpExcess !== undefined);
    return notices;
  }

  /** Returns the surface that a view asks for, or else the default one. It is undefined while its projection loads. */
  #chooseSurface(
    view: ViewState,
    info: VariableInfo | undefined,
    camera: Camera | undefined,
    notices: string[],
  ): Surface | undefined {
    const [name, meridian] = [readKey(view, "view", notices), readKey(view, "meridian", notices)];
    this.#hasMeridianKey = meridian !== undefined;
    if (info && !info.isOnEarth) return "native";
    const worldMeridian = camera ? wrapLongitude(camera.lon) : chooseCentralMeridian(info);
    const fallback = createSurface(camera ? "mercator" : chooseViewName(info, view), meridian, worldMeridian);
    const surface = name ? createSurface(name, meridian, worldMeridian) : fallback;
    if (!isProjected(surface) || findMapProjection(surface)) return surface;
    const load = this.#projections.get(surface, () => loadMapProjection(surface));
    if (load.state !== "failed") return undefined;
    notices.push(`view=${name} is ignored. ${getErrorMessage(load.error)}`);
    return fallback;
  }
}
