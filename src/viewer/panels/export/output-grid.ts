// The keys `export.crs` and `export.resolution`, which put an export on another grid, and their controls.
import { html, nothing, type TemplateResult } from "lit/html.js";
import { parseResolution, RESOLUTION_ADVICE } from "../../../export/parse-sizes.js";
import type { ExportOptions } from "../../../formats/writing/options.js";
import type { VariableInfo } from "../../../worker/tiles/variable-info.js";
import type { Session } from "../../session/session.js";
import type { ViewState } from "../../state/view-state.js";
import { renderLabelled } from "../../ui/controls.js";

const SUGGESTED_SYSTEMS = [
  ["EPSG:4326", "Longitude and latitude"],
  ["EPSG:3857", "Web Mercator"],
  ["EPSG:8857", "Equal Earth"],
  ["EPSG:3035", "Europe, equal area"],
  ["EPSG:3413", "Arctic polar stereographic"],
  ["EPSG:3031", "Antarctic polar stereographic"],
];

/** Returns the options of an export that a view's keys give. */
export function readGridOptions(view: ViewState): Pick<ExportOptions, "toCrs" | "resolution"> {
  return { toCrs: view["export.crs"] || undefined, resolution: parseResolution(view["export.resolution"] ?? "") };
}

/** Returns what is wrong with the resolution in a view, if anything. */
export function findGridError(view: ViewState): string | undefined {
  const text = view["export.resolution"];
  return text && !parseResolution(text) ? `"${text}" is not a resolution. ${RESOLUTION_ADVICE}` : undefined;
}

/** Returns the fields for the output's coordinate system and resolution. Data that has no place needs none. */
export function renderGridControls(session: Session, info: VariableInfo): TemplateResult | typeof nothing {
  const { view } = session;
  const isSet = Boolean(view["export.crs"] || view["export.resolution"]);
  if (!info.crsName && !isSet) return nothing;
  const renderField = (label: string, key: string, placeholder: string, list?: string): TemplateResult => {
    const onChange = ({ target }: Event): void =>
      session.change({ [key]: (target as HTMLInputElement).value.trim() || undefined }, true);
    return renderLabelled(
      label,
      html`<input .value=${view[key] ?? ""} list=${list ?? nothing} placeholder=${placeholder} spellcheck="false" autocomplete="off" autocapitalize="off" @change=${onChange} />`,
    );
  };
  return html`${renderField("To CRS", "export.crs", "The data's own, or EPSG:…", "export-systems")}
    <datalist id="export-systems">${SUGGESTED_SYSTEMS.map(([code, name]) => html`<option value=${code}>${name}</option>`)}</datalist>
    ${renderField("Cell size", "export.resolution", "Automatic, or in the CRS's units")}`;
}
