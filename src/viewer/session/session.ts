import type { RasterLensError } from "../../model/error.js";
import type { Point } from "../../model/grid.js";
import { VIEW_BUDGET_BYTES } from "../../model/limits.js";
import { LoadCache } from "../../render/load-cache.js";
import type { MapFrame } from "../../render/raster/map-frame.js";
import type { Camera, ScreenSize } from "../../render/viewport/camera.js";
import type { MapViewport } from "../../render/viewport/map-viewport.js";
import type { HostWait } from "../../store/http/waits.js";
import type { OpenRequest } from "../../worker/opened-source.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import { CursorProbe } from "../input/cursor-probe.js";
import type { LayerList } from "../layers/layer-list.js";
import type { MapLayerHost } from "../layers/map-layer.js";
import type { SourceAccess } from "../layers/source-access.js";
import type { LayerStack, LayerStackHost } from "../layers/stack/layer-stack.js";
import { OverlayLoader } from "../overlays/overlay-loader.js";
import { applyChanges, expandSourceFragment, readKey, type ViewState } from "../state/view-state.js";
import { chooseBasemap } from "./base-map.js";
import { CameraController, createViewport, findVisibleTiles } from "./camera.js";
import { MapCanvases } from "./map-canvases.js";
import { Playback } from "./playback.js";
import { ReaderConnection } from "./reader-connection.js";

/** What a session needs from the element that it runs in. */
export interface SessionHost extends Pick<MapLayerHost, "change"> {
  /** Something that the host shows has changed. */
  onUpdate(): void;
  /** Imports the code for several layers, and starts it. */
  loadLayerStack(session: Session, host: LayerStackHost): Promise<LayerStack>;
}

const MEGABYTE = 2 ** 20;
const MAX_PANEL_LOADS = 8;

/**
 * One running map, which lives for as long as its element is on a page. Whenever the view, the size or the loaded data
 * changes, the session resolves the layers and the camera, asks for the tiles in view, and draws what has arrived.
 */
export class Session {
  /** It is `ready` once every layer has been drawn in full. */
  state: "loading" | "error" | "ready" = "loading";
  view: ViewState = {};
  size: ScreenSize = { width: 0, height: 0 };
  error: RasterLensError | undefined;
  notices: readonly string[] = [];
  /** The bytes that have been fetched since the map was last ready. */
  bytesLoaded = 0;
  /** The decoded bytes that a view or a task may read before the user is asked. */
  budgetBytes = VIEW_BUDGET_BYTES;
  /** Goes up with every change except a new reading under the cursor, so that panels can skip needless renders. */
  revision = 0;

  /** Asks the host to change keys of the view. */
  readonly change: MapLayerHost["change"];
  readonly camera = new CameraController(() => this.#schedule());
  readonly canvases: MapCanvases;
  /** The contours and the vectors. */
  readonly overlays: OverlayLoader;
  readonly cursor = new CursorProbe(() => this.#host.onUpdate());
  readonly playback = new Playback((isFirst) => this.#stepPlayback(isFirst));
  /** Holds what panels are waiting for, and renders them again when it arrives. */
  readonly panelLoads = new LoadCache<unknown>(MAX_PANEL_LOADS, () => this.refresh());
  readonly #host: SessionHost;
  readonly #connection: ReaderConnection;
  /** The frame whose drawing will make the state `ready`. */
  #finalFrame: MapFrame | undefined;
  #isScheduled = false;
  #isClosed = false;

  /** A session that draws a figure off the screen reads through the workers, and the open sources, of a `lender`. */
  constructor(map: HTMLElement, host: SessionHost, lender?: Session) {
    this.#host = host;
    this.change = host.change;
    this.#connection = new ReaderConnection(
      {
        change: host.change,
        onChange: () => this.#schedule(),
        loadStack: (stackHost) => host.loadLayerStack(this, stackHost),
      },
      { onBytes: (count) => this.#countBytes(count), onWait: () => this.refresh(), onCrash: () => this.#onCrash() },
      lender ? lender.#connection : undefined,
    );
    this.overlays = new OverlayLoader(this, () => this.#schedule(), lender !== undefined);
    this.canvases = new MapCanvases(
      map,
      { onDrawn: (frame) => this.#onDrawn(frame), onChange: () => this.#invalidate() },
      this.reader.started,
    );
  }

  get reader(): ReaderClient {
    return this.#connection.reader;
  }

  get layers(): LayerList {
    return this.#connection.layers;
  }

  /** The wait that a host has asked for, if requests are held up by one. */
  get hostWait(): HostWait | undefined {
    return this.#connection.hostWait;
  }

  get viewport(): MapViewport {
    return this.camera.viewport;
  }

  setView(given: ViewState): void {
    const view = expandSourceFragment(given);
    if (view.url !== this.view.url) this.playback.stop();
    this.#connection.forgetUnusedSecrets(view);
    this.view = view;
    this.#invalidate();
  }

  /** What sources are read with: the page's settings, and what the user has added. */
  get access(): SourceAccess {
    return this.#connection.access;
  }

  setAccess(access: SourceAccess): void {
    this.#connection.pageAccess = access;
    this.#invalidate();
  }

  /** Opens the source at `url` again, with one more request header. */
  sendHeader(url: string, name: string, value: string): void {
    this.#connection.typedHeaders.set(url, { [name]: value });
    this.retry();
  }

  /** Opens the source at `url` again, with S3 access keys. */
  useS3Access(url: string, s3Access: OpenRequest["s3Access"]): void {
    this.#connection.typedS3Access.set(url, s3Access);
    this.retry();
  }

  /** Makes files from the user's computer readable at a `local:` address. Returns false if others are there already. */
  addFiles(url: string, files: ReadonlyMap<string, Blob>): boolean {
    const isFree = !this.#connection.access.files?.has(url);
    if (isFree) this.#connection.addedFiles.set(url, files);
    return isFree;
  }

  resize(size: ScreenSize): void {
    this.size = size;
    this.#invalidate();
  }

  /** Moves the cursor to a screen position, or takes it off the map. */
  movePointer(position: Point | undefined): void {
    this.cursor.position = position;
    this.#updateCursor();
    this.#host.onUpdate();
  }

  /** Moves the camera, without making a step in the browser's history. */
  moveCamera(camera: Camera): void {
    this.change(this.camera.printMove(camera, this.layers.base), true);
    // The next event of a gesture may come before the update, and has to start from this camera.
    this.camera.viewport = createViewport(this.viewport.surface, camera, this.size);
  }

  /** Fits the data into the part of the map that the open panel leaves in sight. */
  fitToData(): void {
    this.camera.forgetFit();
    this.change({ map: undefined }, true);
    this.#invalidate();
  }

  togglePlayback(): void {
    if (this.playback.isPlaying) this.playback.stop();
    else this.playback.start();
    this.#schedule();
  }

  /** Tries everything that has failed again. With `mustReopen`, the sources are opened afresh in any case. */
  retry(mustReopen = false): void {
    this.#connection.retry(mustReopen);
    this.camera.retry();
    this.canvases.retry();
    this.overlays.retry();
    this.#invalidate();
  }

  /** Renders the panels and the overlays again. */
  refresh(): void {
    if (this.#isClosed) return;
    this.revision++;
    for (const overlay of this.canvases.overlays) overlay.update();
    this.#host.onUpdate();
  }

  /** Returns the view with every default filled in, as far as the defaults are known, so that a link to it is exact. */
  pinView(): ViewState {
    const { view, layers, camera } = this;
    const layerKeys = this.#isScheduled || !camera.isSettled ? undefined : layers.pinKeys();
    const overlayKeys = this.overlays.loaded?.pinKeys();
    return layerKeys
      ? applyChanges(view, { ...layerKeys, ...overlayKeys, ...camera.pinKeys(layers.base, view.map) })
      : view;
  }

  close(): void {
    this.#isClosed = true;
    this.playback.stop();
    this.#connection.close();
    this.canvases.close();
    this.overlays.loaded?.close();
  }

  /** Leaves `ready` at once, so that a page which has just set an attribute never sees the old picture as finished. */
  #invalidate(): void {
    this.state = "loading";
    this.#schedule();
  }

  /** Updates the map in a microtask, so that several changes made in one turn cost one update. */
  #schedule(): void {
    this.#finalFrame = undefined;
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    queueMicrotask(() => {
      this.#isScheduled = false;
      if (!this.#isClosed) this.#update();
    });
  }

  #update(): void {
    const { view, size, layers, camera, canvases, playback } = this;
    const { access } = this.#connection;
    if (!layers.resolve(view, access)) return;
    const { base, timed } = layers;
    const notices: string[] = [];
    const budgetBytes = MEGABYTE * readKey(view, "budget", notices);
    this.budgetBytes = budgetBytes;
    playback.speed = readKey(view, "speed", notices);
    layers.swipe = readKey(view, "swipe", notices);
    const cameraNotices = camera.resolve(view, base, size, budgetBytes);

    const { viewport } = camera;
    const isVisible = size.width > 0 && size.height > 0;
    const canLoad = camera.isSettled && isVisible && !canvases.error;
    const request = canLoad
      ? {
          visible: findVisibleTiles(viewport, base.info?.id ?? "", camera.tilePixelRatio),
          budgetBytes,
          prefetchSteps: playback.planPrefetch(timed.stepTidx(0), view),
        }
      : undefined;
    if (!layers.show(request)) return;

    const frame = { viewport, drawings: canLoad ? layers.listDrawings() : [] };
    if (isVisible) notices.push(...canvases.draw(frame, chooseBasemap(view, camera, base.info, this.reader, notices)));
    const hasOverlays = this.overlays.update(canLoad ? layers.visible : [], notices);
    this.error = this.#connection.error ?? canvases.error ?? layers.error;
    this.notices = [...layers.notices, ...cameraNotices, ...notices];
    // While some layers have failed, the state waits for the others to be drawn.
    const hasFailed =
      this.error && (this.error !== layers.error || (layers.isSettled && layers.visible.every(({ error }) => error)));
    const isComplete = layers.isSettled && (view.url === undefined ? camera.isSettled : canLoad && hasOverlays);
    if (isComplete && !hasFailed) this.#finalFrame = frame;
    else this.state = hasFailed ? "error" : "loading";
    if (hasFailed || timed.error || layers.visible.some(({ display }) => display?.error)) playback.stop();
    this.#updateCursor();
    this.refresh();
  }

  #updateCursor(): void {
    this.cursor.update(this.reader, this.layers, this.viewport, readKey(this.view, "ui"));
  }

  #onDrawn(frame: MapFrame): void {
    if (frame !== this.#finalFrame || this.canvases.overlays.some(({ isSettled }) => isSettled === false)) return;
    this.state = this.error ? "error" : "ready";
    this.bytesLoaded = 0;
    this.playback.onDrawn();
    this.canvases.basemap.noteFirstView();
    this.refresh();
  }

  /** Forgets the loads that the dead worker will never answer. */
  #onCrash(): void {
    this.panelLoads.clear();
    this.overlays.retry();
    this.canvases.basemap.clearCache();
    this.#invalidate();
  }

  #stepPlayback(isFirst: boolean): void {
    const { timed } = this.layers;
    // Pressing Play on the last slice starts again from the first, even with looping off.
    const tidx = timed.stepTidx(1, isFirst || readKey(this.view, "loop"));
    if (tidx !== undefined) timed.goToTidx(tidx, !isFirst);
    else this.togglePlayback();
  }

  #countBytes(count: number): void {
    if (this.state !== "loading") return;
    this.bytesLoaded += count;
    this.refresh();
  }
}
