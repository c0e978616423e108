import { html, nothing, type TemplateResult } from "lit/html.js";
import { unwrapLongitude } from "../../../analysis/zonal/geometry/antimeridian.js";
import { getErrorMessage, RasterLensError } from "../../../model/error.js";
import type { Point } from "../../../model/grid.js";
import { getLoadedValue, LoadCache, type LoadState } from "../../../render/load-cache.js";
import { runJob } from "../../../worker/jobs/run-job.js";
import type { PlainZones } from "../../../worker/jobs/vector-file-jobs.js";
import { parseLonLatList, pickLonLat } from "../../input/places.js";
import type { Session } from "../../session/session.js";
import type { MapShape } from "../../session/shape-overlay.js";
import { VectorFilePicker } from "../shared/vector-file.js";

/** The value of `zones.shape` that takes all of the data as one zone. */
export const ALL_DATA = "all";
/** A click within this many pixels of the first corner, or of the last one as in a double click, ends a shape. */
const SAME_SPOT_PIXELS = 8;
const DRAFT_COLOR = "#d1453b";

/** The zones that a view names, once they have been read. */
export interface ChosenZones {
  /** Identifies these zones, so that other zones start a new query. */
  readonly key: string;
  /** It is undefined for all of the data. */
  readonly zones: PlainZones | undefined;
}

/** Reads the zones that a view names, and lets the user choose others: by drawing, from a file, or from a URL. */
export class ZoneSource {
  readonly #session: Session;
  readonly file: VectorFilePicker<PlainZones>;
  readonly #shapeLoads: LoadCache<PlainZones | undefined>;
  #draft: { corners: Point[]; clicks: Point[]; camera: string } | undefined;

  constructor(session: Session) {
    this.#session = session;
    this.#shapeLoads = new LoadCache(1, () => session.refresh());
    this.file = new VectorFilePicker(session, {
      panel: "zones",
      noun: "zones",
      read: (input, signal) => runJob(session.reader, "zones", input, { signal }),
      onChoose: () => {
        this.stopDrawing();
        return { "zones.shape": undefined };
      },
    });
  }

  /** The shape that is being drawn. */
  get draft(): MapShape | undefined {
    const corners = this.#draft?.corners;
    return (
      corners && {
        lines: [[...corners, ...corners.slice(0, 1)]],
        points: [...corners],
        color: DRAFT_COLOR,
        isFilled: true,
      }
    );
  }

  /** The zones that the view names, once they have been read. There are none while a shape is being drawn. */
  get chosen(): ChosenZones | undefined {
    const { "zones.shape": shape, "zones.url": url } = this.#session.view;
    if (this.#draft) return undefined;
    if (url === undefined && shape === ALL_DATA) return { key: shape, zones: undefined };
    const zones = url === undefined ? getLoadedValue(this.#loadShape()) : this.file.content;
    return zones && { key: url === undefined ? String(shape) : this.file.key, zones };
  }

  async addCorner(position: Point): Promise<void> {
    const draft = this.#draft;
    if (!draft) return;
    const camera = JSON.stringify(this.#session.viewport.camera);
    // Once the map has moved, the screen positions of earlier clicks no longer mark their corners.
    if (camera !== draft.camera)
      Object.assign(draft, { camera, clicks: draft.clicks.map((): Point => [Infinity, Infinity]) });
    const isAt = (click: Point | undefined): boolean =>
      click !== undefined && Math.hypot(click[0] - position[0], click[1] - position[1]) <= SAME_SPOT_PIXELS;
    const isEnd = isAt(draft.clicks[0]) || isAt(draft.clicks.at(-1));
    if (!isEnd) draft.clicks.push(position);
    const found = await pickLonLat(this.#session, position);
    if (isEnd) return this.#finish();
    if (!found) return;
    const [lon, lat] = found.place;
    draft.corners.push([Number(unwrapLongitude(lon, draft.corners.at(-1)?.[0] ?? lon).toFixed(9)), lat]);
    this.#session.refresh();
  }

  stopDrawing(): void {
    this.#draft = undefined;
  }

  renderControls(isOnEarth: boolean): TemplateResult {
    const session = this.#session;
    const renderButton = (text: string, onClick: (event: Event) => void, isDisabled = false): TemplateResult =>
      html`<button type="button" ?disabled=${isDisabled} @click=${onClick}>${text}</button>`;
    const draw = (isDrawing: boolean): void => {
      this.#draft = isDrawing ? { corners: [], clicks: [], camera: "" } : undefined;
      session.refresh();
    };
    const count = this.#draft?.corners.length ?? 0;
    // The first button stays the same element, and so keeps the keyboard's focus.
    return html`<div class="choices">
        <button type="button" ?disabled=${!isOnEarth} @click=${() => draw(!this.#draft)}>${this.#draft ? "Stop drawing" : "Draw a shape"}</button>
        ${
          this.#draft
            ? renderButton("Finish", () => this.#finish(), count < 3)
            : [
                this.file.renderButton("Open a file", !isOnEarth),
                renderButton("All the data", () => this.#chooseShape(ALL_DATA)),
              ]
        }
      </div>
      ${this.#draft ? html`<p role="status">Click each corner on the map, and the last one twice. ${count} so far.</p>` : this.#renderStatus()}`;
  }

  #renderStatus(): TemplateResult {
    const load = this.#loadShape();
    return html`${this.file.renderLayerChoice()} ${this.file.renderStatus()}
      ${load?.state === "failed" ? html`<p class="note" role="alert">${getErrorMessage(load.error)}</p>` : nothing}`;
  }

  #loadShape(): LoadState<PlainZones | undefined> | undefined {
    const { view, reader } = this.#session;
    const shape = view["zones.shape"];
    if (shape === undefined || shape === ALL_DATA || view["zones.url"] !== undefined) return undefined;
    return this.#shapeLoads.get(shape, async (signal) => {
      const { content, question } = await runJob(
        reader,
        "zones",
        { source: parseDrawnZone(shape), plugins: [] },
        { signal },
      );
      if (question) throw new RasterLensError("bad-geojson", "zones.shape has a corner that is not in degrees.");
      return content;
    });
  }

  #finish(): void {
    const corners = this.#draft?.corners ?? [];
    if (corners.length >= 3) this.#chooseShape(corners.flat().join());
  }

  #chooseShape(shape: string): void {
    this.#draft = undefined;
    this.#session.change({ "zones.shape": shape, "zones.url": undefined, "zones.name": undefined });
    this.#session.refresh();
  }
}

function parseDrawnZone(text: string | undefined): object {
  const corners = parseLonLatList(text);
  if (!corners) throw new RasterLensError("bad-geojson", "zones.shape is not a list of lon,lat pairs.");
  return { type: "Feature", id: "drawn", geometry: { type: "Polygon", coordinates: [corners] } };
}
