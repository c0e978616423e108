import { html, nothing, type TemplateResult } from "lit/html.js";
import { getErrorMessage } from "../../../model/error.js";
import { getLoadedValue, LoadCache, type LoadState } from "../../../render/load-cache.js";
import { splitVectorAddress } from "../../../vector/names.js";
import type { VectorInput, VectorQuestion, VectorReply } from "../../../worker/jobs/vector-file-jobs.js";
import { indexFilesByPath, listDroppedFiles } from "../../input/dropped-files.js";
import { registerFiles } from "../../input/local-files.js";
import { LOCAL_PREFIX, resolveViewSource, restrictAccess } from "../../layers/source-access.js";
import type { Session } from "../../session/session.js";
import { renderLabelled, renderSelect, renderTextForm, type SelectOption } from "../../ui/controls.js";
import { getUrlFileName } from "../../ui/format.js";

/** What a panel reads from a vector file, and how. */
interface VectorFileUse<Content> {
  /** The panel's name. Its keys `PANEL.url` and `PANEL.name` give the file, and the property that names its features. */
  readonly panel: "zones" | "series";
  readonly noun: "zones" | "points";
  read(input: VectorInput, signal: AbortSignal): Promise<VectorReply<Content>>;
  /** Is called when the user chooses a file. Returns the other keys to change with it. */
  onChoose?(): Record<string, undefined>;
}

const KEY_LABELS = { layer: "Layer", crs: "Coordinate system", x: "x (lon)", y: "y (lat)" };

/** The file of zones or points that a panel's keys name, with the controls that choose it and that answer questions about it. */
export class VectorFilePicker<Content> {
  readonly #session: Session;
  readonly #use: VectorFileUse<Content>;
  readonly #loads: LoadCache<VectorReply<Content>>;
  /** The questions that the file has raised. Their controls stay, so that an answer can be changed. */
  readonly #questions = new Map<string, VectorQuestion>();
  #address: string | undefined;
  /** Goes up with each choice, so that choosing the same URL again reads it again. */
  #choiceCount = 0;

  constructor(session: Session, use: VectorFileUse<Content>) {
    this.#session = session;
    this.#use = use;
    this.#loads = new LoadCache(1, () => session.refresh());
  }

  /** Identifies what is read, so that another file or another answer starts a new query. */
  get key(): string {
    const { view, access } = this.#session;
    const generation = this.#url?.startsWith(LOCAL_PREFIX) && access.generation;
    return JSON.stringify([this.#url, view[`${this.#use.panel}.name`], this.#choiceCount, generation]);
  }

  /** What the file holds, once it has been read. Asking for it starts the reading. */
  get content(): Content | undefined {
    return getLoadedValue(this.#load())?.content;
  }

  get #url(): string | undefined {
    return this.#session.view[`${this.#use.panel}.url`];
  }

  /** Returns a button that opens the browser's file picker, in which the parts of a shapefile are picked together. */
  renderButton(text: string, isDisabled = false): TemplateResult {
    const browse = ({ target }: Event): void => (target as HTMLElement).parentElement?.querySelector("input")?.click();
    const onFiles = ({ target }: Event): void => {
      const input = target as HTMLInputElement;
      this.#chooseFiles(indexFilesByPath(input.files ?? []));
      input.value = "";
    };
    return html`<button type="button" ?disabled=${isDisabled} @click=${browse}>${text}</button>
      <input type="file" multiple hidden aria-label="File of ${this.#use.noun}" @change=${onFiles} />`;
  }

  /** Wraps a panel's body, so that files can be dropped on it. */
  renderDropTarget(body: TemplateResult): TemplateResult {
    const onDrop = async (event: DragEvent): Promise<void> => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      if (event.type === "drop") this.#chooseFiles(await listDroppedFiles(event.dataTransfer));
    };
    return html`<div style="display: contents" @dragover=${onDrop} @drop=${onDrop}>${body}</div>`;
  }

  /** Returns a list of the map's outline layers that have such features. It is empty if there is none. */
  renderLayerChoice(): TemplateResult | typeof nothing {
    const { noun } = this.#use;
    const options = (this.#session.layers.stack?.all ?? []).flatMap(({ outlines, ownKeys: { url } }): SelectOption[] =>
      url && outlines.shapes?.[noun === "zones" ? "areas" : "points"].length ? [[url, getUrlFileName(url)]] : [],
    );
    if (options.length === 0) return nothing;
    const label = `Use the ${noun} of a layer`;
    return renderSelect(label, options, this.#url, (url) => this.#choose(url), `${label}…`);
  }

  renderUrlForm(): TemplateResult {
    const label = `URL of a file of ${this.#use.noun}`;
    const value = this.#url?.startsWith(LOCAL_PREFIX) ? "" : this.#url;
    return renderTextForm({ label, placeholder: label, action: "Open", value }, (text) => this.#choose(text));
  }

  /** Returns what is keeping the file from being used, if anything is, and the controls for what it leaves open. */
  renderStatus(): TemplateResult | typeof nothing {
    const load = this.#load();
    if (!load) return nothing;
    const question = getLoadedValue(load)?.question;
    for (const key of question?.keys ?? []) this.#questions.set(key, question as VectorQuestion);
    const problem = load.state === "failed" ? getErrorMessage(load.error) : question?.problem;
    return html`${load.state === "loading" ? html`<p class="quiet">Reading the ${this.#use.noun}…</p>` : nothing}
      ${problem ? html`<p class="note" role="alert">${problem}</p>` : nothing}
      ${Array.from(this.#questions, ([key, { choices }]) => this.#renderAnswer(key as keyof typeof KEY_LABELS, choices))}`;
  }

  #renderAnswer(key: keyof typeof KEY_LABELS, choices: readonly string[]): TemplateResult {
    const { address, keys } = splitVectorAddress(this.#url ?? "");
    const answer = (value: string): void => {
      const pairs = Object.entries({ ...keys, [key]: value }).map((pair) => pair.map(encodeURIComponent).join("="));
      this.#choose(`${address}#${pairs.join("&")}`);
    };
    const label = KEY_LABELS[key];
    if (choices.length === 0) {
      const placeholder = key === "crs" ? "Coordinate system, such as EPSG:32633" : label;
      return renderTextForm({ label, placeholder, action: "Use", value: keys[key] }, answer);
    }
    const options = choices.map((choice): SelectOption => [choice, choice]);
    return renderLabelled(label, renderSelect(label, options, keys[key], answer));
  }

  #load(): LoadState<VectorReply<Content>> | undefined {
    if (this.#url === undefined) return undefined;
    const { address, keys } = splitVectorAddress(this.#url);
    if (address !== this.#address) this.#questions.clear();
    this.#address = address;
    return this.#loads.get(this.key, async (signal) => {
      const { view, access } = this.#session;
      // The worker's stores do not read these two kinds of URL.
      const isInline = /^(data|blob):/i.test(address);
      const source = isInline ? await (await fetch(address, { signal })).blob() : resolveViewSource(address, access);
      const { headers, plugins, s3Access } = restrictAccess(access, address);
      const nameBy = view[`${this.#use.panel}.name`];
      const input = { source: { ...keys, source }, nameBy, headers, plugins, s3Access: s3Access?.get(address) };
      return this.#use.read(input, signal);
    });
  }

  #chooseFiles(files: ReadonlyMap<string, Blob>): void {
    if (files.size === 0) return;
    const url = registerFiles(this.#session, files);
    // A link that was waiting for this file keeps its answers.
    this.#choose(url === this.#address && this.#url ? this.#url : url);
  }

  #choose(url: string): void {
    this.#choiceCount++;
    this.#session.change({ ...this.#use.onChoose?.(), [`${this.#use.panel}.url`]: url });
    this.#session.refresh();
  }
}
