import { live } from "lit/directives/live.js";
import { repeat } from "lit/directives/repeat.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { listDroppedFiles } from "../../input/dropped-files.js";
import type { LayerStack } from "../../layers/stack/layer-stack.js";
import { arrangeLayers, giveSlider, setFollowing } from "../../layers/stack/rearrange.js";
import { canFollow } from "../../layers/stack/slice-match.js";
import {
  formatEntryTitle,
  getLayerNumber,
  isShown,
  prefixChanges,
  type StackEntry,
} from "../../layers/stack/stack-entry.js";
import { countSlices, listTidxKeys } from "../../layers/stack/time-link.js";
import type { Session } from "../../session/session.js";
import { printKeys, readKey, type ViewState } from "../../state/view-state.js";
import { renderCheckbox, renderIconButton, renderLabelled, renderSelect, renderSlider } from "../../ui/controls.js";
import { getUrlFileName } from "../../ui/format.js";
import { addFiles, renderAddControls } from "./add-layer.js";
import { renderShownDate } from "./layer-dates.js";
import { chooseLayer, renderLayerError } from "./legend-list.js";

const MOVES = [
  { step: 1, word: "up", icon: { name: "move-up", path: "M12 8l6 6-1.4 1.4-4.6-4.6-4.6 4.6L6 14z" } },
  { step: -1, word: "down", icon: { name: "move-down", path: "M12 16l6-6-1.4-1.4-4.6 4.6-4.6-4.6L6 10z" } },
];

/** Changes the order of the layers. Their rows then move, so the focus is put back on the button that was pressed. */
function rearrange(session: Session, stack: LayerStack, order: StackEntry[], event: Event, selector: string): void {
  const list = (event.currentTarget as HTMLElement).closest(".layer-panel");
  session.change(arrangeLayers(stack, session.view, order));
  requestAnimationFrame(() => list?.querySelector<HTMLElement>(selector)?.focus());
}

function renderButtons(session: Session, stack: LayerStack, entry: StackEntry, name: string): TemplateResult {
  const { entries } = stack;
  const at = entries.indexOf(entry);
  const moves = MOVES.map(({ step, word, icon }) => {
    // Outlines are always drawn over the rasters, so a layer moves only among those of its kind.
    const canMove = entries[at + step]?.outlines.isActive === entry.outlines.isActive;
    const order = entries.toSpliced(at, 1).toSpliced(at + step, 0, entry);
    const row = `.layer-row:nth-last-child(${at + step + 1})`;
    const canGoOn = entries[at + 2 * step]?.outlines.isActive === entry.outlines.isActive;
    const selector = canGoOn ? `${row} .${icon.name}` : `${row} :is(.move-up, .move-down)`;
    return canMove
      ? renderIconButton(icon, `Move ${name} ${word}`, (event) => rearrange(session, stack, order, event, selector))
      : html`<span class="no-move"></span>`;
  });
  const remove = (event: Event): void => rearrange(session, stack, entries.toSpliced(at, 1), event, "input");
  return html`<span class="layer-buttons">${moves}${entries.length > 1 ? renderIconButton("close", `Remove ${name}`, remove) : nothing}</span>`;
}

function renderTimeChoice(session: Session, stack: LayerStack, entry: StackEntry): TemplateResult | typeof nothing {
  const [info, leader] = [entry.layer.info, stack.timed?.layer.info];
  if (entry === stack.timed || countSlices(entry.layer) < 2 || !info || !leader || !canFollow(info, leader))
    return nothing;
  const isFollowing = listTidxKeys(entry).length === 0;
  return renderCheckbox("Follow the slider", isFollowing, (isOn) => session.change(setFollowing(entry, isOn)));
}

function renderRow(session: Session, stack: LayerStack, entry: StackEntry): TemplateResult {
  const { prefix, ownKeys, layer, outlines } = entry;
  const title = formatEntryTitle(entry);
  const name = `layer ${getLayerNumber(prefix)}`;
  const change = (keys: ViewState, isContinuation?: boolean): void =>
    session.change(prefixChanges(entry, keys), isContinuation);
  const onToggle = ({ target }: Event): void => change(printKeys({ visible: (target as HTMLInputElement).checked }));
  const onColor = ({ target }: Event): void => change({ stroke: (target as HTMLInputElement).value.slice(1) });
  const percent = Math.round(100 * readKey(ownKeys, "opacity"));
  const onFade = (to: number, isContinuation: boolean): void =>
    change(printKeys({ opacity: to / 100 }), isContinuation);
  const fileName = getUrlFileName(ownKeys.url ?? layer.view.url);
  return html`<div class="layer-row" role="group" aria-label="Layer ${getLayerNumber(prefix)}: ${title}">
    <div class="spread">
      <label class="check"><input type="checkbox" aria-label="Show ${name}" .checked=${live(isShown(entry))} @change=${onToggle} /></label>
      ${
        outlines.isActive
          ? html`<strong class="layer-name">${title}</strong>`
          : html`<button type="button" class="layer-name" title="Choose this layer for the variable card and the panels" aria-pressed=${layer === session.layers.chosen} @click=${() => chooseLayer(session, entry)}>${title}</button>`
      }
      ${renderButtons(session, stack, entry, name)}
    </div>
    <div class="spread quiet"><span class="layer-name">Layer ${getLayerNumber(prefix)}${fileName === title ? "" : ` · ${fileName}`}</span>${renderShownDate(stack, entry)}</div>
    ${renderLayerError(entry)}
    <div class="spread">
      <span class="quiet">Opacity</span>
      ${renderSlider({ label: `Opacity of ${name}`, size: 101, index: percent, text: `${percent}%`, onMove: onFade })}
      ${outlines.isActive ? html`<input type="color" aria-label="Colour of ${name}" .value=${live(`#${readKey(ownKeys, "stroke")}`)} @change=${onColor} />` : nothing}
    </div>
    ${renderTimeChoice(session, stack, entry)}
  </div>`;
}

function renderSliderChoice(session: Session, stack: LayerStack): TemplateResult | typeof nothing {
  const sliced = stack.entries.filter(({ layer }) => countSlices(layer) > 1);
  if (sliced.length < 2) return nothing;
  const options = sliced.map(
    (entry, at) => [String(at), `${getLayerNumber(entry.prefix)}: ${formatEntryTitle(entry)}`] as const,
  );
  const onPick = (at: string): void => session.change(giveSlider(stack, sliced[Number(at)]));
  const chosen = String(sliced.indexOf(stack.timed as StackEntry));
  return renderLabelled("Slider", renderSelect("The layer whose steps the slider has", options, chosen, onPick));
}

/** Returns the list of layers, from the top one down, and the controls that add another. */
export function render(session: Session): TemplateResult {
  const { stack } = session.layers;
  if (!stack) return html`<p class="quiet">Loading…</p>`;
  const onDrop = async (event: DragEvent): Promise<void> => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (event.type === "drop") addFiles(session, stack, await listDroppedFiles(event.dataTransfer));
  };
  const rows = repeat(
    stack.entries.toReversed(),
    (entry) => entry,
    (entry) => renderRow(session, stack, entry),
  );
  return html`<div class="layer-panel" @dragover=${onDrop} @drop=${onDrop}>
    <div class="layer-rows">${rows}</div>
    ${renderSliderChoice(session, stack)} ${renderAddControls(session, stack)}
  </div>`;
}
