import { html, nothing, render, type TemplateResult } from "lit/html.js";
import { type GivenFiles, indexFilesByPath, listDroppedFiles } from "../input/dropped-files.js";
import { offeredSamples } from "../panels/layers/on-demand.js";
import { formatPermalink, parsePermalink } from "../state/permalink.js";
import { expandSourceFragment, listSourceUrls, readKey, type ViewState } from "../state/view-state.js";
import { renderSelect } from "../ui/controls.js";
import { getUrlFileName } from "../ui/format.js";
import "../element/raster-lens.js";
import type { RasterLens } from "../element/raster-lens.js";
import { AddressBar } from "./address-bar.js";
import { SAMPLES } from "./samples.js";
import { ShareButtons } from "./share.js";
import { renderStartScreen } from "./start-screen.js";

const lens = document.querySelector("raster-lens") as RasterLens;
const shell = document.querySelector("#shell") as HTMLElement;
const addressBar = new AddressBar(lens);
const share = new ShareButtons(lens, update);
offeredSamples.push(...SAMPLES);
// In an iframe, the wheel is left to scroll the host page.
if (window === window.top) lens.gestures = "greedy";

function openView(view: ViewState): void {
  const { basemap, attribution } = parsePermalink(lens.permalink);
  addressBar.go(formatPermalink({ basemap, attribution, ...expandSourceFragment(view) }));
  update();
}

async function openFiles(files: GivenFiles): Promise<void> {
  const url = lens.addressOf(files);
  const view = parsePermalink(lens.permalink);
  // If the page's link already names this file, it was waiting for it, and keeps its view.
  if (listSourceUrls(view).includes(url)) return;
  const vectors = view.url === undefined ? undefined : await import("./vector-drop.js");
  if (vectors && (await vectors.areVectorFiles(url, indexFilesByPath(files))))
    addressBar.go(formatPermalink(vectors.addVectorFiles(view, url)));
  else openView({ url });
}

function renderUrlForm(url: string | undefined): TemplateResult {
  const onSubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    openView({ url: String(new FormData(event.target as HTMLFormElement).get("url")).trim() });
  };
  return html`<form class="url" @submit=${onSubmit}>
    <input
      name="url"
      inputmode="url"
      aria-label="URL of a raster or a cube"
      placeholder="Paste a URL: https://, s3://, gs://, az://"
      required
      spellcheck="false"
      autocapitalize="off"
      .value=${url ?? ""}
      @focus=${(event: Event) => (event.target as HTMLInputElement).select()}
    />
    <button class="primary">Open</button>
  </form>`;
}

function renderHeader(url: string | undefined): TemplateResult {
  const options = SAMPLES.map(({ title }, at) => [String(at), title] as const);
  return html`<header class="card">
    <a class="brand" href="#" aria-label="rasterlens: start"><img src="icon.svg" alt="" /><span>rasterlens</span></a>
    <h1 class="unseen">${getUrlFileName(url)}</h1>
    ${renderUrlForm(url)} ${renderSelect("Samples", options, undefined, (at) => openView(SAMPLES[Number(at)].view), "Samples")} ${share.render()}
  </header>`;
}

function update(): void {
  const view = parsePermalink(lens.permalink);
  const { url } = view;
  const isBare = !readKey(view, "ui");
  const isStart = url === undefined && lens.state !== "error";
  document.body.classList.toggle("bare", isBare);
  document.title = [getUrlFileName(url), "rasterlens"].filter(Boolean).join(" · ");
  render(isBare ? nothing : isStart ? renderStartScreen(renderUrlForm(url), openFiles) : renderHeader(url), shell);
}

const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes("Files") ?? false;
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", ({ relatedTarget }) => relatedTarget || document.body.classList.remove("dropping"));
addEventListener("drop", async (event) => {
  if (!event.dataTransfer || !hasFiles(event)) return;
  document.body.classList.remove("dropping");
  // Some panels take the files that are dropped on them.
  if (event.defaultPrevented) return;
  event.preventDefault();
  await openFiles(await listDroppedFiles(event.dataTransfer));
});

lens.addEventListener("viewchange", update);
new MutationObserver(update).observe(lens, { attributeFilter: ["state"] });
update();
