import { html, nothing, type TemplateResult } from "lit/html.js";
import { axisOf } from "../../model/dimension.js";
import { COLOR_MAP_NAMES } from "../../render/color-maps.js";
import { defaultComposite, formatBands } from "../bands.js";
import type { Scene } from "../scene.js";
import type { Session } from "../session.js";
import { clearing, formatRanges } from "../view-state.js";
import { picker } from "./controls.js";
import { formatBand } from "./format.js";
import { paletteLegend, rangeInputs, scaleLegend } from "./legend.js";

const CHANNELS = ["Red", "Green", "Blue"];
const COMPOSITE = "composite";
const PALETTE = "palette";

function bandControls(session: Session, scene: Scene): TemplateResult | typeof nothing {
  const { info, bands } = scene;
  const axis = axisOf(info.dims, "band");
  if (axis < 0 || info.dims[axis].size < 2) return nothing;
  const choose = (chosen: readonly number[]): void => {
    // The bands that stay keep the ranges that the user gave them.
    if (session.view.range && scene.ranges) session.stage.holdStretch(scene, scene.ranges);
    session.change({ ...clearing(["range", `sel.${info.dims[axis].name}`]), bands: formatBands(chosen) });
  };
  const options = info.labels[axis].map((_, band) => [String(band), formatBand(info, axis, band)] as const);
  const composite = defaultComposite(info);
  const isComposite = bands.length === CHANNELS.length;
  const shown = picker(
    "Bands",
    composite || isComposite ? [[COMPOSITE, "RGB composite"], ...options] : options,
    isComposite ? COMPOSITE : String(bands[0]),
    (value) => choose(value === COMPOSITE ? (composite ?? bands) : [Number(value)]),
  );
  const channels = CHANNELS.map(
    (channel, at) => html`<div class="channel">
      <span class="swatch ${channel.toLowerCase()}"></span>
      ${picker(`${channel} band`, options, String(bands[at]), (value) => choose(bands.with(at, Number(value))))}
      ${rangeInputs(session, scene, at, `${channel} `)}
    </div>`,
  );
  return html`<label class="row"><span class="quiet">Show</span>${shown}</label>${isComposite ? channels : nothing}`;
}

function colorMapPicker(session: Session, { info, colorMap, coloring }: Scene): TemplateResult {
  const names = [...new Set([...COLOR_MAP_NAMES, colorMap])].map((name) => [name, name] as const);
  const maps = picker(
    "Colour map",
    info.colors.palette ? [[PALETTE, "the file's palette"], ...names] : names,
    coloring.mode === "palette" ? PALETTE : colorMap,
    (cmap) => session.change(cmap === PALETTE ? clearing(["cmap", "range"]) : { cmap }),
  );
  return html`<label class="row"><span class="quiet">Colours</span>${maps}</label>`;
}

/** Bands, colours and the legend. */
export function stylePanel(session: Session, scene: Scene): TemplateResult {
  const { mode } = scene.coloring;
  const stretch = (): void => {
    const ranges = session.stage.stretchToView();
    if (ranges) session.change({ range: formatRanges(ranges) });
  };
  return html`
    ${bandControls(session, scene)}
    ${mode === "rgb" ? nothing : colorMapPicker(session, scene)}
    ${mode === "scale" ? scaleLegend(session, scene) : nothing}
    ${
      mode === "palette"
        ? paletteLegend(session.stage.classesInView(), scene.coloring.table)
        : html`<button type="button" title="From the 2nd to the 98th percentile of what is in view" @click=${stretch}>
            Stretch to view
          </button>`
    }
  `;
}
