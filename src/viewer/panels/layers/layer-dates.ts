import { html, nothing, type TemplateResult } from "lit/html.js";
import { findTidxAxis } from "../../../model/dimension.js";
import type { LayerStack } from "../../layers/stack/layer-stack.js";
import { formatEntryTitle, isShown, type StackEntry } from "../../layers/stack/stack-entry.js";
import { countSlices } from "../../layers/stack/time-link.js";
import type { Session } from "../../session/session.js";
import { formatLabel, formatSingleDate } from "../../ui/format.js";
import { formatValidTime } from "../time/valid-time.js";

/** Returns the date of the slice that a layer has on the map, or its label along another `tidx` dimension. */
function formatShownDate({ layer }: StackEntry): string | undefined {
  const scene = layer.display?.scene;
  if (!scene) return undefined;
  const { info, index } = scene;
  const axis = findTidxAxis(info.dims);
  const validTime = formatValidTime(info, index);
  const parts = [
    info.date === undefined ? [] : formatSingleDate(info.date),
    axis < 0 ? [] : validTime ? `valid ${validTime}` : formatLabel(info, axis, index[axis]),
  ];
  return parts.flat().join(", ") || undefined;
}

/** Returns why a layer's slice may be far from the slider's, if there is a reason. */
function findCaveat({ timed }: LayerStack, entry: StackEntry): string | undefined {
  if (entry === timed || countSlices(entry.layer) < 2 || entry.isWaiting) return undefined;
  return !entry.match ? "fixed" : entry.match.isOutOfRange ? "out of range" : undefined;
}

/** Returns the date that a layer is showing. It is grey while the slice for another is on its way. */
export function renderShownDate(stack: LayerStack, entry: StackEntry): TemplateResult | typeof nothing {
  const [date, caveat] = [formatShownDate(entry), findCaveat(stack, entry)];
  if (!date) return nothing;
  const { display, requestedScene } = entry.layer;
  const isCurrent = !entry.isWaiting && String(display?.scene?.index) === String(requestedScene?.index);
  return html`<span class="layer-date"><time class=${isCurrent ? "" : "coming"}>${date}</time>${caveat ? html` <em>${caveat}</em>` : nothing}</span>`;
}

/** Returns the row of the time bar that says which date each layer is showing, from the top layer down. */
export function renderLayerDates({ layers: { stack } }: Session): TemplateResult | typeof nothing {
  const dated = stack?.entries.filter((entry) => isShown(entry) && formatShownDate(entry)) ?? [];
  if (!stack || dated.every((entry) => entry === stack.timed)) return nothing;
  return html`<ul class="layer-dates" aria-label="The date of each layer">
    ${dated.toReversed().map((entry) => html`<li><span class="quiet layer-name">${formatEntryTitle(entry)}</span> ${renderShownDate(stack, entry)}</li>`)}
  </ul>`;
}
