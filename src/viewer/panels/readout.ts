import { html, nothing, type TemplateResult } from "lit/html.js";
import type { Reading } from "../cursor-probe.js";
import { formatNumber, formatPlace } from "./format.js";

function valueText({ scene, probe }: Reading): string {
  if (!scene || probe === null) return "";
  if (probe === "reading") return "…";
  if (probe === "failed") return "could not be read";
  if (probe.values.every(Number.isNaN)) return "no data";
  const { dataType, units } = scene.info;
  const digits = dataType === "float64" ? 15 : dataType.endsWith("int32") ? 11 : 7;
  const values = probe.values.map((value) => (Number.isNaN(value) ? "no data" : formatNumber(value, digits)));
  return `${values.join(", ")} ${units ?? ""}`.trim();
}

/** The value and the place under the cursor. */
export function readout(reading: Reading | undefined, zoom: number): TemplateResult | typeof nothing {
  if (!reading) return nothing;
  const { lonLat, scene, probe } = reading;
  const cell = typeof probe === "object" && probe ? `column ${probe.cell[0]}, row ${probe.cell[1]}` : "";
  const place = scene && scene.info.crsName === undefined ? cell : formatPlace(lonLat[0], lonLat[1], zoom);
  const value = valueText(reading);
  if (!place && !value) return nothing;
  return html`<div class="card readout" role="group" aria-label="Under the cursor">
    ${value ? html`<strong>${value}</strong>` : nothing}<span class="quiet">${place}</span>
  </div>`;
}
