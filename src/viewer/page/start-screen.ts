import { html, nothing, type TemplateResult } from "lit/html.js";
import { formatPermalink } from "../state/permalink.js";
import { SAMPLES } from "./samples.js";

/** The rasters that `rasterlens serve` has found. It writes their list into the page. */
const servedUrls: readonly string[] = JSON.parse(document.querySelector("#served")?.textContent ?? "[]");

function renderFilePicker(text: string, isFolder: boolean, onFiles: (files: File[]) => void): TemplateResult {
  const onChange = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    if (input.files?.length) onFiles([...input.files]);
    input.value = "";
  };
  return html`<label class="pick">${text}<input type="file" multiple ?webkitdirectory=${isFolder} @change=${onChange} /></label>`;
}

/** Returns the screen that shows while no source is open. */
export function renderStartScreen(urlForm: TemplateResult, onFiles: (files: File[]) => void): TemplateResult {
  const cards = SAMPLES.map(
    ({ title, kind, thumbnail, view }) => html`<li>
      <a href="#${formatPermalink(view)}"><img src=${thumbnail} alt="" /><strong>${title}</strong><span class="quiet">${kind}</span></a>
    </li>`,
  );
  const links = servedUrls.map(
    (url) => html`<li><a href="#${formatPermalink({ url })}">${decodeURIComponent(url)}</a></li>`,
  );
  return html`<section class="card welcome" aria-label="Start">
    <p class="brand"><img src="icon.svg" alt="" />rasterlens</p>
    <h1>See a raster or a cube on a map</h1>
    <p class="quiet lead">COG, Zarr, NetCDF, HDF5, GRIB or Icechunk. Your browser reads only the part in view.</p>
    ${urlForm}
    <div class="drop-zone">
      <p>Drop a file, a folder or a zip here, or pick ${renderFilePicker("a file", false, onFiles)} or ${renderFilePicker("a folder", true, onFiles)}.</p>
      <p class="quiet">Nothing is uploaded.</p>
    </div>
    ${links.length > 0 ? html`<h2 class="quiet">Served from this computer</h2><ul class="served">${links}</ul>` : nothing}
    <h2 class="quiet">Or try a sample</h2>
    <ul class="samples">${cards}</ul>
  </section>`;
}
