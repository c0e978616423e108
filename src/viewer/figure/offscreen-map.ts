import type { Cost } from "../../analysis/cost/read-cost.js";
import { RasterLensError } from "../../model/error.js";
import type { Camera, ScreenSize } from "../../render/viewport/camera.js";
import type { MapViewport } from "../../render/viewport/map-viewport.js";
import type { SliceRef } from "../../worker/reader-service.js";
import { loadLayerStack } from "../panels/layers/on-demand.js";
import { CameraController, findVisibleTiles } from "../session/camera.js";
import { computeMercatorZoom } from "../session/map-scale.js";
import { Session } from "../session/session.js";
import { KEYS } from "../state/keys.js";
import { applyChanges, readKey, type ViewState } from "../state/view-state.js";

/** The part of the world that a figure shows: what the map on the screen shows, or all of the data. */
export type FigureArea = "view" | "data";

/** The map on the screen writes place names by itself from this zoom on. */
const AUTO_LABEL_ZOOM = 4;
/** The largest value of the key `budget`. A figure's cost is agreed to as a whole, before it is drawn. */
const NO_BUDGET = "1000000000";
const POLL_MS = 15;
/** A side so long that only the other one limits a fit. */
const ENDLESS_PIXELS = 20_000;
/** The CSS pixels that a graticule's labels add to the width and the height of a map of all the data. */
const GRATICULE_ROOM: ScreenSize = { width: 28, height: 20 };

/** Returns the camera that shows an area at a size, in the projection of the map on the screen. */
function placeCamera(session: Session, area: FigureArea, size: ScreenSize): CameraController {
  const { camera } = session.viewport;
  const zoom = camera.zoom + Math.log2(Math.min(size.width / session.size.width, size.height / session.size.height));
  const { base } = session.layers;
  // The keys of a camera that has no centre also name the projection and the meridian that were chosen by default.
  const keys = { view: "mercator", ...session.camera.pinKeys(base, ""), ui: "none" };
  const place = (given: Camera | undefined, within: ScreenSize): CameraController => {
    const controller = new CameraController(() => undefined);
    const map = given && KEYS.map.print(given);
    controller.resolve(applyChanges(session.view, { ...keys, map }), base, within, Infinity);
    return controller;
  };
  if (area === "view") return place({ ...camera, zoom }, size);
  if (readKey(session.view, "graticule") === "off") return place(undefined, size);
  const inner = { width: size.width - GRATICULE_ROOM.width, height: size.height - GRATICULE_ROOM.height };
  return place(place(undefined, inner).viewport.camera, size);
}

/** Returns the height of an area divided by its width. */
export function measureAspect(session: Session, area: FigureArea): number {
  if (area === "view") return session.size.height / session.size.width;
  const fit = (width: number, height: number): number =>
    placeCamera(session, area, { width, height }).viewport.camera.zoom;
  return 2 ** (fit(1000, ENDLESS_PIXELS) - fit(ENDLESS_PIXELS, 1000));
}

/** Resolves once a session has drawn everything, and rejects if it fails. */
export async function untilReady(session: Session, signal: AbortSignal, check?: () => void): Promise<void> {
  while (session.state === "loading") {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    signal.throwIfAborted();
    check?.();
  }
  if (session.error) throw session.error;
}

/**
 * A copy of the map on the screen, at another size and resolution. It has the same layers, slices and colour ranges, and
 * reads its own tiles through the same workers. What the user does to the map afterwards leaves it as it is.
 */
export class OffscreenMap {
  readonly #source: Session;
  readonly #view: ViewState;
  readonly #viewport: MapViewport;
  /** How many layers had failed on the screen, and so are not expected here either. */
  readonly #failures: number;
  #session: Session | undefined;

  /** `source` must be ready, so that its defaults are known. Nothing is read until `draw` is called. */
  constructor(source: Session, area: FigureArea, size: Required<ScreenSize>) {
    const { base } = source.layers;
    const camera = placeCamera(source, area, size);
    const showsNames = computeMercatorZoom(camera.viewport, base.info) >= AUTO_LABEL_ZOOM;
    const hasOutlines = readKey(source.view, "basemap") === "outlines";
    // Names that appear by themselves may do so after the map is ready, so a figure asks for them outright.
    const labels = source.camera.labels === "auto" ? (showsNames && hasOutlines ? "on" : "off") : source.camera.labels;
    this.#source = source;
    this.#viewport = camera.viewport;
    this.#view = applyChanges(source.pinView(), { ...camera.pinKeys(base), labels, budget: NO_BUDGET });
    this.#failures = countFailures(source);
  }

  /** Estimates what drawing some slices of the layers' variables would read. */
  estimateCost(planes: readonly SliceRef[], signal: AbortSignal): Promise<Cost> {
    const base = this.#source.layers.base.info?.id ?? "";
    const { tiles } = findVisibleTiles(this.#viewport, base, this.#viewport.size.pixelRatio);
    return this.#source.reader.call("estimateCost", signal, tiles, { planes, base }, true);
  }

  /** Returns the map's session once everything in it is drawn. After a change to that session, it waits again. */
  async draw(signal: AbortSignal): Promise<Session> {
    const session = this.#session ?? this.#start();
    await untilReady(session, signal, () => {
      if (session.reader !== this.#source.reader) throw new RasterLensError("internal", "A background worker failed.");
    });
    if (countFailures(session) > this.#failures) throw session.layers.all.findLast(({ error }) => error)?.error;
    for (const canvas of session.canvases.visible) {
      const gl = canvas.getContext("webgl2");
      if (gl && (gl.drawingBufferWidth < canvas.width || gl.drawingBufferHeight < canvas.height))
        throw new RasterLensError("limit", "This computer's graphics cannot draw so many pixels. Choose fewer.");
    }
    return session;
  }

  close(): void {
    this.#session?.close();
  }

  #start(): Session {
    const change = (changes: ViewState): void => session.setView(applyChanges(session.view, changes));
    const session = new Session(
      document.createElement("div"),
      { change, onUpdate: () => undefined, loadLayerStack },
      this.#source,
    );
    session.resize(this.#viewport.size);
    session.setView(this.#view);
    this.#session = session;
    return session;
  }
}

const countFailures = ({ layers }: Session): number => layers.all.filter(({ error }) => error).length;
