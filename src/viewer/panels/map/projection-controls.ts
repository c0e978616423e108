import { html, nothing, type TemplateResult } from "lit/html.js";
import { findMapProjection, loadMapProjection } from "../../../grid/map-projections.js";
import { splitSurface } from "../../../grid/surfaces.js";
import { getErrorMessage } from "../../../model/error.js";
import type { Session } from "../../session/session.js";
import { KEYS } from "../../state/keys.js";
import { renderTextForm } from "../../ui/controls.js";
import { toViewKeys } from "./switch-view.js";

const VIEWS = [
  ["equal-earth", "Equal Earth"],
  ["lonlat", "Longitude, latitude"],
  ["mercator", "Web Mercator"],
  ["globe", "Globe"],
  ["EPSG:3995", "Arctic"],
  ["EPSG:3031", "Antarctic"],
  ["native", "Data's own"],
];

/** An EPSG code covers only a part of the Earth, which may not be the part in view, so it starts fitted to the data. */
function chooseView(session: Session, name: string): void {
  session.change({ ...toViewKeys(session, name), ...(name.includes(":") && { map: undefined }) });
}

/** Shows the map in a typed code. Returns a message for the user if it cannot. */
async function chooseCode(session: Session, text: string): Promise<string | undefined> {
  const name = KEYS.view.parse(/^\d+$/.test(text) ? `EPSG:${text}` : text.replace(/\s/g, ""));
  if (!name?.includes(":")) return "Give a code, such as EPSG:3035.";
  try {
    await loadMapProjection(`${name}@`);
  } catch (error) {
    return getErrorMessage(error);
  }
  chooseView(session, name);
  return undefined;
}

function chooseMeridian(session: Session, text: string): string | undefined {
  const [, degrees = "", side = ""] = /^(.*?)[\s°]*([EW]?)$/i.exec(text.replace("−", "-")) ?? [];
  const meridian = KEYS.meridian.parse(degrees);
  if (meridian === undefined) return "Give a longitude, such as 150 or 90W.";
  const { name } = splitSurface(session.viewport.surface);
  const signed = side.toUpperCase() === "W" ? -meridian : meridian;
  session.change({ ...toViewKeys(session, name), meridian: text ? String(signed) : undefined });
  return undefined;
}

/** Returns the buttons of the usual views, and the fields for an EPSG code and a central meridian. */
export function renderProjectionControls(session: Session): TemplateResult {
  const { surface } = session.viewport;
  const { info } = session.layers.base;
  const { name: chosen } = splitSurface(surface);
  const choices = VIEWS.map(
    ([name, title]) => html`<button
      type="button"
      aria-pressed=${name === chosen}
      ?disabled=${name === "native" ? !info : info?.isOnEarth === false}
      @click=${() => name === chosen || chooseView(session, name)}
    >${title}</button>`,
  );
  const projection = findMapProjection(surface);
  const code = { label: "EPSG code", placeholder: "3035", action: "Use", value: chosen.includes(":") ? chosen : "" };
  const meridian = {
    label: "Central meridian",
    placeholder: "150",
    action: "Set",
    value: String(Number(projection?.meridian.toFixed(6))),
    isOptional: true,
  };
  const renderRow = (label: string, form: TemplateResult): TemplateResult =>
    html`<div class="row"><span class="quiet">${label}</span>${form}</div>`;
  return html`<div class="choices views" role="group" aria-label="Projection">${choices}</div>
    ${
      info?.isOnEarth === false
        ? nothing
        : renderRow(
            "EPSG",
            renderTextForm(code, (text) => chooseCode(session, text)),
          )
    }
    ${
      projection
        ? renderRow(
            "Meridian",
            renderTextForm(meridian, (text) => chooseMeridian(session, text)),
          )
        : nothing
    }`;
}
