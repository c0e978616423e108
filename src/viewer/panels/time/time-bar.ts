import { guard } from "lit/directives/guard.js";
import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, svg, type TemplateResult } from "lit/html.js";
import { findTidxAxis } from "../../../model/dimension.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import type { Session } from "../../session/session.js";
import { printKeys, readKey } from "../../state/view-state.js";
import { createDragListener, renderIconButton, renderSelect, renderSlider, renderTextForm } from "../../ui/controls.js";
import { formatLabel } from "../../ui/format.js";
import { getTimeline, type Timeline } from "../../ui/timeline.js";
import { stackParts } from "../layers/on-demand.js";
import { formatValidTime } from "./valid-time.js";

const SPEEDS = [0.5, 1, 2, 4, 8, 16, 30];
/** More ticks than this would merge into a solid line. */
const MAX_TICKS = 400;

/** The sessions whose "Go to date" field is open. */
const withOpenDateForm = new WeakSet<Session>();

function buildTickPath({ toFraction, findNearest }: Timeline, size: number): string {
  const count = Math.min(size, MAX_TICKS);
  const indices = Array.from({ length: count }, (_, at) => (size > count ? findNearest(at / (count - 1)) : at));
  return `M0 9H1${[...new Set(indices)].map((index) => `M${toFraction(index).toFixed(4)} 5v8`).join("")}`;
}

/** Each session's latest search for a date whose label had to be read. A later choice of slice cancels it. */
const dateSearches = new WeakMap<Session, AbortController>();

function renderDateForm(
  session: Session,
  info: VariableInfo,
  timeline: Timeline,
  goTo: (tidx: number) => void,
): TemplateResult {
  const axis = findTidxAxis(info.dims);
  const search = async (text: string, nearestKnown: number): Promise<void> => {
    const controller = new AbortController();
    dateSearches.get(session)?.abort();
    dateSearches.set(session, controller);
    const { searchForDate } = await import("./date-search.js");
    // If a label cannot be read, the nearest of those that are known is the best that there is.
    const findKnown = (): number => getTimeline(info.labels[axis], true).findNearestDate(text) ?? nearestKnown;
    const index = await searchForDate(info, axis, text, controller.signal).catch(findKnown);
    if (!controller.signal.aborted && session.layers.timed.info === info) goTo(index);
  };
  const onDate = (text: string): string | undefined => {
    const index = timeline.findNearestDate(text);
    if (index === undefined) return "Give a date such as 2020-03-15, with or without a time.";
    if (info.labels[axis].some((label) => label === undefined)) void search(text, index);
    else goTo(index);
    return undefined;
  };
  const onKey = ({ key }: KeyboardEvent): unknown =>
    key === "Escape" && withOpenDateForm.delete(session) && session.refresh();
  return html`<div class="card go-to-date" @keydown=${onKey}>${renderTextForm({ label: "Date", placeholder: "YYYY-MM-DD", action: "Nearest" }, onDate)}</div>`;
}

/**
 * Returns the slider and the playback controls for the `tidx` dimension of the layer that has them.
 * They also show while the view
 * names an invalid slice, since the slider is then the way to a valid one.
 */
export function renderTimeBar(session: Session): TemplateResult | typeof nothing {
  const { layers, playback, view } = session;
  const { timed } = layers;
  const { info, scene } = timed;
  const axis = info ? findTidxAxis(info.dims) : -1;
  if (!info || axis < 0) return nothing;
  const { name, size, role } = info.dims[axis];
  const index = scene?.index[axis];
  const text = index === undefined ? "No slice" : formatLabel(info, axis, index);
  const validTime = scene && formatValidTime(info, scene.index);
  const when = html`<div class="when">
    <strong class=${timed.display?.scene?.index[axis] === index ? "" : "coming"}>${text}</strong>
    ${validTime ? html`<span>valid ${validTime}</span>` : nothing}
    <span class="quiet">${name}${index === undefined ? "" : ` · ${(index + 1).toLocaleString("en")} of ${size.toLocaleString("en")}`}</span>
  </div>`;
  if (size < 2)
    return html`<section class="card time" aria-label="Slices">${when}${stackParts?.renderLayerDates(session)}</section>`;

  const timeline = getTimeline(info.labels[axis], role === "time");
  const goTo = (tidx: number, isContinuation = false): void => {
    playback.stop();
    dateSearches.get(session)?.abort();
    timed.goToTidx(tidx, isContinuation);
  };
  const drag = createDragListener((event, track, isContinuation) => {
    const { left, width } = track.getBoundingClientRect();
    track.querySelector("input")?.focus({ preventScroll: true });
    goTo(timeline.findNearest((event.clientX - left) / width), isContinuation);
  });
  // The pointer chooses slices by date, so the hidden `<input>`, which goes by index, must not follow it too.
  const preventNativeDrag = { passive: false, handleEvent: (event: Event): void => event.preventDefault() };
  const buffered = (scene ? timed.buffer.listBufferedIndices(scene) : []).map(
    (at) => `M${timeline.toFraction(at).toFixed(4)} 18h0`,
  );
  const isLooping = readKey(view, "loop");
  const speed = String(playback.speed);
  const speeds = [...new Set([...SPEEDS.map(String), speed])].map((value) => [value, `${value} /s`] as const);
  const toggleDateForm = (event: Event): void => {
    if (!withOpenDateForm.delete(session)) withOpenDateForm.add(session);
    session.refresh();
    (event.currentTarget as HTMLElement).parentElement?.querySelector<HTMLElement>(".go-to-date input")?.focus();
  };
  return html`<section class="card time" aria-label="Slices">
    ${renderIconButton(playback.isPlaying ? "pause" : "play", playback.isPlaying ? "Pause" : "Play", () => session.togglePlayback())}
    ${renderIconButton("previous", "Previous slice", () => goTo(timed.stepTidx(-1) ?? 0))}
    <div class="track" @pointerdown=${drag} @pointermove=${drag} @mousedown=${preventNativeDrag} @touchstart=${preventNativeDrag}>
      <svg viewBox="0 0 1 20" preserveAspectRatio="none" aria-hidden="true">
        ${svg`<path class="ticks" d=${guard([timeline], () => buildTickPath(timeline, size))} /><path class="buffered" d=${buffered.join("")} />`}
      </svg>
      <div class="thumb" style=${styleMap({ left: `${100 * timeline.toFraction(index ?? 0)}%` })}></div>
      <div class="spread quiet ends" aria-hidden="true">${[0, size - 1].map((end) => html`<span>${formatLabel(info, axis, end).split(/ \d\d:/)[0]}</span>`)}</div>
      ${renderSlider({ label: role === "time" ? "Time" : name, size, index: index ?? 0, text, onMove: goTo })}
    </div>
    ${renderIconButton("next", "Next slice", () => goTo(timed.stepTidx(1) ?? 0))}
    ${when}
    ${timeline.hasDates ? renderIconButton("calendar", "Go to date", toggleDateForm, { isOpen: withOpenDateForm.has(session) }) : nothing}
    ${timeline.hasDates && withOpenDateForm.has(session) ? renderDateForm(session, info, timeline, goTo) : nothing}
    ${renderIconButton("loop", "Loop", () => session.change(printKeys({ loop: !isLooping }), true), { isPressed: isLooping })}
    ${renderSelect("Slices a second", speeds, speed, (value) => session.change(printKeys({ speed: Number(value) }), true))}
    ${stackParts?.renderLayerDates(session)}
  </section>`;
}
