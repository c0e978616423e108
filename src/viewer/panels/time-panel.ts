import { html, nothing, type TemplateResult } from "lit/html.js";
import { tidxAxis } from "../../model/dimension.js";
import type { VariableInfo } from "../../reader/drawable.js";
import type { Scene } from "../scene.js";
import type { Session } from "../session.js";
import { clearing } from "../view-state.js";
import { iconButton, slider } from "./controls.js";
import { formatLabel } from "./format.js";

/** The slider for the `tidx` dimension. With no scene the view names no valid slice, and the slider is the way out. */
export function timePanel(
  session: Session,
  info: VariableInfo,
  scene: Scene | undefined,
): TemplateResult | typeof nothing {
  const axis = tidxAxis(info.dims);
  if (axis < 0) return nothing;
  const { name, size, role } = info.dims[axis];
  const index = scene?.index[axis];
  const text = index === undefined ? "No slice" : formatLabel(info, axis, index);
  const { isPlaying } = session.playback;
  const goTo = (tidx: number, isContinuation = false): void => {
    session.playback.stop();
    session.change({ ...clearing(["tlabel", `sel.${name}`]), tidx: String(tidx) }, isContinuation);
  };
  const step = (steps: number): void => goTo(index === undefined ? 0 : (index + steps + size) % size);
  const isOnMap = session.showing?.scene?.index[axis] === index;
  const controls = html`
    ${iconButton(isPlaying ? "pause" : "play", isPlaying ? "Pause" : "Play", () => session.togglePlayback())}
    ${iconButton("previous", "Previous slice", () => step(-1))}
    ${slider({ label: role === "time" ? "Time" : name, size, index: index ?? 0, text, onMove: goTo })}
    ${iconButton("next", "Next slice", () => step(1))}
  `;
  return html`<section class="card time" aria-label="Slices">
    ${size > 1 ? controls : nothing}
    <div class="when">
      <strong class=${isOnMap ? "" : "coming"}>${text}</strong>
      <span class="quiet">${name}${index === undefined ? "" : ` · ${index + 1} of ${size}`}</span>
    </div>
  </section>`;
}
