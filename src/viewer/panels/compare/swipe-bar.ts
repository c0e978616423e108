import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { DEFAULT_VARIABLE_NAME } from "../../../model/raster.js";
import { clamp } from "../../../render/viewport/camera.js";
import { formatChannelNames, formatSliceLabels, formatVersion, hasChoiceOfBands } from "../../layers/legend.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Session } from "../../session/session.js";
import { toShownValue } from "../../style/display-unit.js";
import { createDragListener } from "../../ui/controls.js";
import { getUrlFileName } from "../../ui/format.js";
import { renderIcon } from "../../ui/icons.js";

const SWIPE_STEP_KEYS: Record<string, number | undefined> = {
  ArrowLeft: -0.02,
  ArrowDown: -0.02,
  ArrowRight: 0.02,
  ArrowUp: 0.02,
  Home: -1,
  End: 1,
};

/** Returns what tells one side from the other. That includes its range, since only the left side's legend is shown. */
function formatCaption(layer: MapLayer, opposite: MapLayer): string {
  const listCaptionParts = (side: MapLayer): string[] => {
    const { display, view } = side;
    const { scene, drawing } = display ?? {};
    if (!scene) return [];
    const { mode, ranges, isLog } = drawing?.coloring ?? { ...scene.coloring, ranges: [] };
    const ends = ranges[0]?.map((end) => toShownValue(scene.unit, end));
    const unit = scene.unit.name ? ` ${scene.unit.label}` : "";
    const scale = mode === "scale" && ends ? `${ends.join(" to ")}${unit}${isLog ? " (log)" : ""}` : [];
    return [
      getUrlFileName(view.url),
      formatVersion(side),
      scene.info.name === DEFAULT_VARIABLE_NAME ? [] : scene.info.name,
      hasChoiceOfBands(scene) ? formatChannelNames(scene).join() : [],
      formatSliceLabels(scene),
      scale,
    ].flat();
  };
  const [own, others] = [listCaptionParts(layer), listCaptionParts(opposite)];
  return [...new Set(own.filter((part) => !others.includes(part)))].join(" · ");
}

/** Returns the line between the two sides of a swipe, with its handle and a caption for each side. */
export function renderSwipeBar(session: Session): TemplateResult | typeof nothing {
  const { lowest, swipe } = session.layers;
  const [right] = session.layers.right;
  if (!right) return nothing;
  const moveTo = (fraction: number): void =>
    session.change({ swipe: String(Number(clamp(fraction, 0, 1).toFixed(4))) }, true);
  const drag = createDragListener(({ clientX }, handle, isContinuation) => {
    const { left = 0, width = 1 } = handle.closest(".panels")?.getBoundingClientRect() ?? {};
    if (isContinuation) moveTo((clientX - left) / width);
  });
  const onKey = (event: KeyboardEvent): void => {
    const step = SWIPE_STEP_KEYS[event.key];
    if (!step) return;
    event.preventDefault();
    moveTo(swipe + step);
  };
  const [leftCaption, rightCaption] = [formatCaption(lowest, right), formatCaption(right, lowest)].map(
    (text) => html`<span class="card" ?hidden=${!text}>${text}</span>`,
  );
  return html`<div class="swipe" style=${styleMap({ left: `${100 * swipe}%` })}>
    ${leftCaption}
    <div class="card" role="slider" tabindex="0" aria-label="Swipe" aria-valuenow=${Math.round(100 * swipe)} @pointerdown=${drag} @pointermove=${drag} @keydown=${onKey}>
      ${renderIcon("swipe")}
    </div>
    ${rightCaption}
  </div>`;
}
