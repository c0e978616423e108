import { html, nothing, type TemplateResult } from "lit/html.js";
import { getErrorMessage } from "../../../model/error.js";
import { describeBytes } from "../../../model/limits.js";
import { getLoadedValue } from "../../../render/load-cache.js";
import type { AnimationFormat } from "../../figure/animation.js";
import { type FigureLayout, type FigureRequest, layOutFigure } from "../../figure/figure.js";
import { encodePng } from "../../figure/picture.js";
import type { Session } from "../../session/session.js";
import { readKey, type ViewState } from "../../state/view-state.js";
import { renderLabelled, renderSelect, type SelectOption } from "../../ui/controls.js";
import { download, toFileStem } from "../../ui/download.js";
import { formatNumber } from "../../ui/format.js";
import { createPanelState } from "../shared/panel-state.js";
import { renderNotes, renderNumberField } from "../shared/sections.js";
import { listSeriesAxes, readSeriesAxis, renderAxisSelect, renderAxisSliders } from "../shared/series-axis.js";
import { SHARED_STYLES } from "../shared/styles.js";
import { PanelTask, type TaskContext } from "../shared/task.js";
import ownStyles from "./figure.css?inline";
import { createAnimationFile, drawFigure } from "./saving.js";
import { FIGURE_RANGES, NO_TEXT, readFigureSettings } from "./settings.js";

/** The style sheets that the panel needs. */
export const css = [...SHARED_STYLES, ownStyles];

type FigureSettings = ReturnType<typeof readFigureSettings>;

const PANEL = "figure";
const AREAS: SelectOption[] = [
  ["view", "As on the screen"],
  ["data", "All the data"],
];
const UNITS: SelectOption[] = [
  ["mm", "Millimetres"],
  ["in", "Inches"],
  ["px", "Pixels"],
];
const FORMATS: SelectOption[] = [
  ["mp4", "MP4"],
  ["webm", "WebM"],
  ["gif", "GIF"],
];
const NO_SIZE: ViewState = {
  "figure.width": undefined,
  "figure.height": undefined,
  "figure.unit": undefined,
  "figure.dpi": undefined,
};
const PRESETS: [name: string, keys: ViewState][] = [
  ["One column", { "figure.width": "90" }],
  ["Two columns", {}],
  ["Slide", { "figure.width": "1920", "figure.height": "1080", "figure.unit": "px", "figure.dpi": "200" }],
];
/** A preview has at most this many pixels across. */
const PREVIEW_PIXELS = 680;

const getState = createPanelState(() => ({
  /** The last piece of work, with the section of the panel that started it and the file that it saved. */
  work: undefined as { task: PanelTask; section: "figure" | "video"; saved?: string } | undefined,
  /** The last preview, and the view that it was drawn for. */
  preview: undefined as { canvas: HTMLCanvasElement; view: ViewState } | undefined,
}));

/** Cancels any work. */
export function onClose(session: Session): void {
  const state = getState(session);
  state.work?.task.cancel();
  state.work = state.preview = undefined;
}

/** Returns the format that most players know, among those that this browser can encode. */
async function chooseDefaultFormat(): Promise<AnimationFormat> {
  if (!globalThis.VideoEncoder) return "gif";
  const { supported } = await VideoEncoder.isConfigSupported({ codec: "avc1.64001f", width: 1280, height: 720 });
  return supported ? "mp4" : "webm";
}

/** Starts some work in place of the last. If it gives a file, that is saved with the name of the layer's source. */
function start(
  session: Session,
  section: "figure" | "video",
  run: (context: TaskContext) => Promise<[Blob, extension: string] | undefined>,
): void {
  const state = getState(session);
  state.work?.task.cancel();
  const stem = toFileStem(session.layers.chosen.view.url, "map");
  const task = new PanelTask(session, async (context) => {
    const [file, extension] = (await run(context)) ?? [];
    context.signal.throwIfAborted();
    if (!file) return;
    const name = `${stem}-${section}.${extension}`;
    download(file, name);
    work.saved = `Saved ${name}, ${describeBytes(file.size)}.`;
  });
  const work: NonNullable<typeof state.work> = { task, section };
  state.work = work;
}

function renderWork(session: Session, section: "figure" | "video"): TemplateResult | typeof nothing {
  const { work } = getState(session);
  if (work?.section !== section) return nothing;
  return work.task.state === "done" ? html`<p class="quiet" role="status">${work.saved}</p>` : work.task.renderStatus();
}

/** Returns the layout of a figure, or the reason why it cannot be drawn. */
function tryLayout(session: Session, request: FigureRequest): FigureLayout | string {
  try {
    return layOutFigure(session, request);
  } catch (error) {
    return getErrorMessage(error);
  }
}

function renderTextField(session: Session, label: string, name: string, text: string): TemplateResult {
  const onChange = ({ target }: Event): void =>
    session.change({ [`figure.${name}`]: (target as HTMLInputElement).value.trim() || NO_TEXT }, true);
  return renderLabelled(label, html`<input .value=${text} autocomplete="off" @change=${onChange} />`);
}

function renderFigureSection(session: Session, { figure, unit, dpi, pixelsPerUnit }: FigureSettings): TemplateResult {
  const state = getState(session);
  const layout = tryLayout(session, figure);
  const toLength = (pixels: number, perUnit = pixelsPerUnit): string => formatNumber(pixels / perUnit, 4);
  const setUnit = (to: string): void => {
    const perUnit = { mm: dpi / 25.4, in: dpi }[to] ?? 1;
    const [width, height] = [figure.width, figure.height].map((pixels) =>
      pixels ? toLength(pixels, perUnit) : undefined,
    );
    session.change({ "figure.unit": to, "figure.width": width, "figure.height": height }, true);
  };
  const save = (): void =>
    start(session, "figure", async (context) => [
      await encodePng(await drawFigure(session, figure, context), dpi),
      "png",
    ]);
  const preview = (): void =>
    start(session, "figure", async (context) => {
      const scale = Math.min(1, PREVIEW_PIXELS / figure.width);
      const [width, height] = [Math.round(scale * figure.width), figure.height && Math.round(scale * figure.height)];
      const { view } = session;
      const canvas = await drawFigure(
        session,
        { ...figure, width, height, pixelRatio: scale * figure.pixelRatio },
        context,
      );
      state.preview = {
        canvas: Object.assign(canvas, { className: "preview", role: "img", ariaLabel: "Preview of the figure" }),
        view,
      };
      return undefined;
    });
  const isInvalid = typeof layout === "string";
  return html`<div class="choices">
      ${PRESETS.map(([name, keys]) => html`<button type="button" @click=${() => session.change({ ...NO_SIZE, ...keys }, true)}>${name}</button>`)}
    </div>
    ${renderLabelled("Unit", renderSelect("Unit", UNITS, unit, setUnit))}
    <div class="sizes">
      ${renderNumberField(session, "Width", "figure.width", FIGURE_RANGES.width, toLength(figure.width))}
      ${renderNumberField(session, "Height", "figure.height", FIGURE_RANGES.height, isInvalid ? "" : toLength(layout.height))}
      ${renderNumberField(session, "Dots per inch", "figure.dpi", FIGURE_RANGES.dpi, dpi)}
    </div>
    ${isInvalid ? renderNotes([layout]) : nothing}
    <div class="spread">
      <button type="button" class="primary" ?disabled=${isInvalid} @click=${save}>Save the figure</button>
      <button type="button" ?disabled=${isInvalid} @click=${preview}>Preview</button>
      <span class="quiet">${isInvalid ? "" : `${layout.width} × ${layout.height} px`}</span>
    </div>
    ${renderWork(session, "figure")} ${state.preview?.view === session.view ? state.preview.canvas : nothing}`;
}

function renderVideoSection(session: Session, { frame, format }: FigureSettings): TemplateResult | typeof nothing {
  const { scene } = session.layers.timed;
  // The bands of a composite are shown together, and so make no run of slices.
  const canStep = (role: string): boolean => role !== "band" || scene?.bands.length === 1;
  if (!scene || !listSeriesAxes(scene.info).some((axis) => canStep(scene.info.dims[axis].role))) return nothing;
  const { info } = scene;
  const run = readSeriesAxis(session, PANEL, info, ({ role }) => canStep(role));
  const [count, speed] = [run.span[1] - run.span[0], readKey(session.view, "speed")];
  const hasRun = run.axis >= 0 && canStep(info.dims[run.axis].role);
  const save = (): void =>
    start(session, "video", async (context) => [
      await createAnimationFile(session, { frame, format, run }, context),
      format,
    ]);
  return html`<h3>Video</h3>
    ${listSeriesAxes(info).length > 1 || !hasRun ? renderAxisSelect(session, PANEL, info, run) : nothing}
    ${renderAxisSliders(session, PANEL, info, run)} ${renderNotes(run.notices)}
    ${renderLabelled(
      "Format",
      renderSelect("Format", FORMATS, format, (value) => session.change({ "figure.format": value }, true)),
    )}
    <div class="sizes">
      ${renderNumberField(session, "Pixels across", "figure.pixels", FIGURE_RANGES.pixels, frame.width)}
      ${renderNumberField(session, "Slices a second", "speed", [0.1, 60], speed)}
    </div>
    <div class="spread">
      <button type="button" class="primary" ?disabled=${!hasRun} @click=${save}>Save the video</button>
      <span class="quiet">${hasRun ? `${count} frames, ${formatNumber(count / speed, 3)} s` : ""}</span>
    </div>
    ${renderWork(session, "video")}
    <p class="quiet">Every frame has its date, and the colour range that the map has now.</p>`;
}

/** Returns the controls that save the map as a figure, and a run of its slices as a video. */
export function render(session: Session): TemplateResult {
  if (!session.layers.visible.some(({ scene }) => scene)) return html`<p class="quiet">Nothing is on the map yet.</p>`;
  const defaultFormat = getLoadedValue(session.panelLoads.get("video format", chooseDefaultFormat)) as
    | AnimationFormat
    | undefined;
  const settings = readFigureSettings(session, defaultFormat ?? "webm");
  const { title, credit, area } = settings.figure;
  return html`${renderNotes(settings.notices)}
    ${renderTextField(session, "Title", "title", title)} ${renderTextField(session, "Credit", "credit", credit)}
    ${renderLabelled(
      "Area",
      renderSelect("Area", AREAS, area, (value) => session.change({ "figure.area": value }, true)),
    )}
    ${renderFigureSection(session, settings)} ${renderVideoSection(session, settings)}`;
}
