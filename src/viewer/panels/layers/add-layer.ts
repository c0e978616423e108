import { html, nothing, type TemplateResult } from "lit/html.js";
import { indexFilesByPath } from "../../input/dropped-files.js";
import { registerFiles } from "../../input/local-files.js";
import { inheritSourceKeys } from "../../layers/stack/layer-keys.js";
import type { LayerStack } from "../../layers/stack/layer-stack.js";
import { addLayer } from "../../layers/stack/rearrange.js";
import type { Session } from "../../session/session.js";
import { expandSourceFragment, type ViewState } from "../../state/view-state.js";
import { renderSelect, renderTextForm } from "../../ui/controls.js";
import { offeredSamples } from "./on-demand.js";

/** Adds a layer of files from the user's computer. If a link's layer is waiting for those files, it gets them instead. */
export function addFiles(session: Session, stack: LayerStack, files: ReadonlyMap<string, Blob>): void {
  if (files.size === 0) return;
  const url = registerFiles(session, files);
  if (stack.all.some(({ ownKeys }) => ownKeys.url === url)) session.retry();
  else session.change(addLayer(stack, session.view, { url }));
}

/** Returns the controls that add a layer: from a URL, a file, a sample, or another variable of the chosen layer's source. */
export function renderAddControls(session: Session, stack: LayerStack): TemplateResult {
  const { view, loader } = session.layers.chosen;
  const add = (keys: ViewState): void => session.change(addLayer(stack, session.view, keys));
  const addVariable = (name: string): void => add({ ...inheritSourceKeys(view, { var: name }, undefined), var: name });
  const field = { label: "URL of a further layer", placeholder: "URL of a raster or a vector file", action: "Add" };
  const onFiles = ({ target }: Event): void => {
    const input = target as HTMLInputElement;
    addFiles(session, stack, indexFilesByPath(input.files ?? []));
    input.value = "";
  };
  const browse = ({ target }: Event): void => (target as HTMLElement).parentElement?.querySelector("input")?.click();
  const variables = loader.names.map((name) => [name, name] as const);
  const samples = offeredSamples.map(({ title }, at) => [String(at), title] as const);
  return html`<h3>Add a layer</h3>
    ${renderTextForm(field, (url) => add(expandSourceFragment({ url })))}
    ${variables.length > 1 ? renderSelect("Add another variable", variables, undefined, addVariable, "Another variable of this source…") : nothing}
    ${samples.length > 0 ? renderSelect("Add a sample", samples, undefined, (at) => add(offeredSamples[Number(at)].view), "A sample…") : nothing}
    <div class="spread">
      <button type="button" @click=${browse}>Add a file</button>
      <span class="quiet">or drop one on this panel</span>
      <input type="file" multiple hidden aria-label="File of a further layer" @change=${onFiles} />
    </div>`;
}
