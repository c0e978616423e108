import type { TemplateResult } from "lit/html.js";
import type { MapLayer } from "../../layers/map-layer.js";
import { renderLabelled, renderTextForm } from "../../ui/controls.js";

/** Returns the field that shows a layer's further nodata value, in which the user can change or remove it. */
export function renderNodataForm(layer: MapLayer): TemplateResult {
  const field = { label: "Further nodata value", placeholder: "None", action: "Set" };
  const form = renderTextForm({ ...field, value: layer.view.nodata, isOptional: true }, (nodata) =>
    layer.change({ nodata }),
  );
  return renderLabelled("Nodata", form);
}
