import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { findClassNames } from "../../../model/classes.js";
import type { LayerReading } from "../../input/cursor-probe.js";
import { formatTitle } from "../../layers/legend.js";
import { findXyzBasemap } from "../../session/base-map.js";
import { computeMercatorZoom, computeScaleBar } from "../../session/map-scale.js";
import type { Session } from "../../session/session.js";
import { toShownValue } from "../../style/display-unit.js";
import { formatLonLat, formatNumber } from "../../ui/format.js";
import { stackParts } from "../layers/on-demand.js";

function formatReading({ scene, probe }: LayerReading): string {
  if (probe === "reading") return "…";
  if (probe === "failed") return "could not be read";

  if (probe.values.every(Number.isNaN)) return probe.cell ? "no data" : "";
  const { dataType, units, classes } = scene.info;
  const digits = dataType === "float64" ? 15 : dataType.endsWith("int32") ? 11 : 7;
  const values = probe.values.map((value) =>
    Number.isNaN(value) ? "no data" : formatNumber(toShownValue(scene.unit, value, digits), digits),
  );
  const meaning = probe.values.length === 1 ? findClassNames(classes, probe.values[0]).join(", ") : "";
  return `${values.join(", ")} ${meaning || (scene.channels.every((channel) => channel.units === units) && scene.unit.label) || ""}`.trim();
}

/** Returns the value of each layer under the cursor, from the top one down, and the cursor's coordinates. */
export function renderReadout(session: Session): TemplateResult | typeof nothing {
  const { cursor, viewport, layers, overlays } = session;
  if (!cursor.reading) return nothing;
  const { point } = cursor.reading;
  const { lonLat = "lonLat" in point ? point.lonLat : null, cell = null } = cursor.firstResult ?? {};
  const cellText = cell ? `column ${cell[0]}, row ${cell[1]}` : "";
  const place = lonLat ? formatLonLat(lonLat[0], lonLat[1], computeMercatorZoom(viewport, layers.base.info)) : cellText;
  const readings = cursor.reading.layers.toReversed();
  const values = readings.flatMap((reading) => {
    const [value, vector] = [formatReading(reading), overlays.loaded?.readVector(reading.layer, point)];
    const parts = [
      ...(value ? [html`<strong>${value}</strong>`] : []),
      ...(vector ? [html` <span class="quiet">speed</span> <strong>${vector}</strong>`] : []),
    ];
    if (parts.length === 0 || (layers.stack?.entries.length ?? 1) < 2) return parts;
    const title = formatTitle(reading.scene.info, reading.layer.view.url);
    return html`<span class="reading"><span class="quiet layer-name">${title}</span> ${parts}</span>`;
  });
  if (!place && values.length === 0) return nothing;
  return html`<div class="card readout" role="group" aria-label="Under the cursor">
    ${lonLat && stackParts?.renderOutlineReadings(session, lonLat)}${values}<span class="quiet">${place}</span>
  </div>`;
}

/** Returns the scale bar. */
export function renderScaleBar({ viewport, layers }: Session): TemplateResult {
  const { pixels, text } = computeScaleBar(viewport, layers.base.info);
  return html`<div class="scale" role="img" aria-label="Scale: ${text}">${text}<div style=${styleMap({ width: `${pixels}px` })}></div></div>`;
}

/** Returns the base map's attribution. The terms of tile providers require it, so it shows even with `ui=none`. */
export function renderAttribution({ view, viewport }: Session): TemplateResult | typeof nothing {
  const tiles = viewport.surface === "mercator" ? findXyzBasemap(view) : undefined;
  if (!tiles) return nothing;
  const { attribution, terms } = tiles;
  return html`<div class="credit">${terms ? html`<a href=${terms} target="_blank" rel="noopener">${attribution}</a>` : attribution}</div>`;
}
