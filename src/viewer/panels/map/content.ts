import { html, nothing, type TemplateResult } from "lit/html.js";
import { findXyzBasemap } from "../../session/base-map.js";
import type { Session } from "../../session/session.js";
import { printKeys, readKey } from "../../state/view-state.js";
import { renderCheckbox, renderLabelled, renderSelect, renderTextForm, type SelectOption } from "../../ui/controls.js";
import mapCss from "./map.css?inline";
import { renderPlaceSearch } from "./place-search.js";
import { renderProjectionControls } from "./projection-controls.js";
import { toStreetMapKeys } from "./switch-view.js";

/** The panel's styles. */
export const css = [mapCss];

const XYZ = "xyz";
const GRATICULE_SPACINGS = ["30", "15", "10", "5", "2", "1"];

/** The sessions whose user has picked XYZ tiles, but has not yet given their URL. */
const awaitingTemplate = new WeakSet<Session>();

function renderBasemapControls(session: Session): TemplateResult {
  const basemap = readKey(session.view, "basemap");
  const { attribution } = session.view;
  const isCustom = awaitingTemplate.has(session) || (basemap !== "osm" && findXyzBasemap(session.view) !== undefined);
  const options = [
    ["outlines", "Outlines (offline)"],
    ["none", "None"],
    ["osm", "OpenStreetMap (online)"],
    [XYZ, "Other XYZ tiles (online)"],
  ] as const;
  const onPick = (value: string): void => {
    awaitingTemplate.delete(session);
    if (value === XYZ) awaitingTemplate.add(session);
    else
      session.change(
        value === "osm" ? toStreetMapKeys(session) : printKeys({ basemap: value, attribution: undefined }),
      );
    session.refresh();
  };
  const onTemplate = (text: string): string | undefined => {
    if (!findXyzBasemap({ basemap: text })) return "Give a URL with {z}, {x} and {y} in it.";
    session.change({ basemap: text });
    return undefined;
  };
  const template = {
    label: "URL of the tiles",
    placeholder: "https://…/{z}/{x}/{y}.png",
    action: "Use",
    value: basemap.includes("{z}") ? basemap : "",
  };
  const credit = {
    label: "Attribution",
    placeholder: "© their makers",
    action: "Set",
    value: attribution,
    isOptional: true,
  };
  return html`${renderLabelled("Under", renderSelect("Base map", options, isCustom ? XYZ : basemap, onPick))}
    ${isCustom ? [renderTextForm(template, onTemplate), renderTextForm(credit, (text) => session.change({ attribution: text }))] : nothing}`;
}

function renderGraticuleControls(session: Session): TemplateResult {
  const chosen = String(readKey(session.view, "graticule"));
  const onToggle = (isOn: boolean): void => session.change({ graticule: isOn ? "on" : undefined });
  const options = [...new Set(["on", ...GRATICULE_SPACINGS, chosen])].map(
    (spacing): SelectOption => [spacing, spacing === "on" ? "To suit the zoom" : `${spacing}°`],
  );
  const select = renderSelect("Spacing of the graticule", options, chosen, (graticule) =>
    session.change({ graticule }),
  );
  return html`${renderCheckbox("Graticule", chosen !== "off", onToggle)}
    ${chosen === "off" ? nothing : renderLabelled("Spacing", select)}`;
}

/** Returns the search box, and the controls for the projection, the base map, the place names and the graticule. */
export function render(session: Session): TemplateResult {
  const { info } = session.layers.base;
  const names = renderCheckbox("Place names", session.camera.labels !== "off", (isOn) =>
    session.change({ labels: isOn ? "on" : "off" }),
  );
  return html`${renderPlaceSearch(session)} ${renderProjectionControls(session)}
    ${info?.isOnEarth === false ? nothing : [renderBasemapControls(session), names]}
    ${info?.radius === 0 ? nothing : renderGraticuleControls(session)}`;
}
