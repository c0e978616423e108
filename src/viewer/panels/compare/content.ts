import { html, nothing, type TemplateResult } from "lit/html.js";
import { formatTitle } from "../../layers/legend.js";
import { COMPARISON_PREFIX, sharesScale } from "../../layers/stack/comparison.js";
import type { Session } from "../../session/session.js";
import { pickVersionKeys } from "../../state/version-keys.js";
import { clearKeys, expandSourceFragment, prefixKeys, type ViewState } from "../../state/view-state.js";
import { renderTextForm } from "../../ui/controls.js";
import { renderLayerControls } from "../variable/variable-card.js";

/** Returns the controls that start a swipe, or those of its right side once there is one. */
export function render(session: Session): TemplateResult {
  const { view, layers } = session;
  const { lowest } = layers;
  const [right] = layers.right;
  const compareWith = (keys: ViewState): void =>
    session.change({
      ...clearKeys(Object.keys(view).filter((key) => key.startsWith(COMPARISON_PREFIX) || key === "swipe")),
      ...prefixKeys(COMPARISON_PREFIX, keys),
    });
  const field = {
    label: "URL of the other source",
    placeholder: "URL of another source",
    action: "Compare",
    value: view[`${COMPARISON_PREFIX}url`],
  };
  const source = renderTextForm(field, (url) => compareWith(expandSourceFragment({ url })));
  if (!right) {
    const next = lowest.stepTidx(1);
    const otherName = lowest.loader.names.find((name) => name !== lowest.info?.name);
    const sameSource = { url: view.url, ...pickVersionKeys(view) };
    const keys = next !== undefined ? { tidx: String(next) } : otherName ? { var: otherName } : sameSource;
    return html`<p class="quiet">Lay a second picture on the right, and drag the line between the two.</p>
      <button type="button" ?disabled=${!lowest.scene} @click=${() => compareWith(keys)}>With another slice of this source</button>${source}`;
  }
  return html`${source}
    <h3>On the right: ${formatTitle(right.info, right.view.url)}</h3>
    ${renderLayerControls(right, true)}
    ${!view[`${COMPARISON_PREFIX}range`] && sharesScale(lowest, right) ? html`<p class="quiet">Both sides have the left side's range.</p>` : nothing}
    <button type="button" @click=${() => compareWith({})}>Stop comparing</button>`;
}
