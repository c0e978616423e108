import { html, nothing, svg, type TemplateResult } from "lit/html.js";
import { latToMercatorY, lonToMercatorX } from "../../../crs/web-mercator.js";
import { isProjected } from "../../../grid/surfaces.js";
import { describeBytes } from "../../../model/limits.js";
import { type Rectangle, toNativeRectangle } from "../../../worker/tiles/tile.js";
import type { Session } from "../../session/session.js";

/** A raised budget is this many times the view's cost, so that the next small pan does not ask again. */
const HEADROOM = 1.5;

/** Returns the text of a `budget` key that allows a view of some bytes. */
export function raiseBudget(bytes: number): string {
  return String(Math.ceil((HEADROOM * bytes) / 2 ** 20));
}

/** Returns a small picture of the data's footprint, with the part that is in view. */
function renderLocator({ viewport, layers }: Session): TemplateResult | typeof nothing {
  const { info } = layers.base;
  if (!info) return nothing;
  const { west, south, east, north } = info.footprint;
  const footprint =
    viewport.surface === "native"
      ? toNativeRectangle(info.box)
      : {
          left: lonToMercatorX(west),
          top: latToMercatorY(north),
          right: lonToMercatorX(east),
          bottom: latToMercatorY(south),
        };
  const [x, y] = [lonToMercatorX(viewport.camera.lon), latToMercatorY(viewport.camera.lat)];
  const rectangle = isProjected(viewport.surface) ? undefined : viewport.rectangle;
  const inView = rectangle ?? { left: x, top: y, right: x + 1e-6, bottom: y + 1e-6 };
  const worldCopy = inView.right < footprint.left && footprint.right > 1 ? 1 : 0;
  const [width, height] = [footprint.right - footprint.left, footprint.bottom - footprint.top];
  // The units are hundredths of the footprint's width, because browsers draw SVG with few significant digits.
  const renderRectangle = ({ left, top, right, bottom }: Rectangle, shift: number, name: string): TemplateResult =>
    svg`<rect class=${name} x=${(100 * (left + shift - footprint.left)) / width} y=${(100 * (top - footprint.top)) / width} width=${(100 * (right - left)) / width} height=${(100 * (bottom - top)) / width} />`;
  return html`<svg viewBox="0 0 100 ${(100 * height) / width}" role="img" aria-label="The part of the data that is in view">
    ${renderRectangle(footprint, 0, "")}${renderRectangle(inView, worldCopy, "here")}
  </svg>`;
}

/** Returns the offer to load all of the data, if that is over the budget and so only a part is shown. */
export function renderLoadAllCard(session: Session): TemplateResult | typeof nothing {
  const bytes = session.camera.overBudgetBytes;
  if (!bytes) return nothing;
  const loadAll = (): void => session.change({ budget: raiseBudget(bytes), map: undefined });
  return html`<div class="card notice offer">
    ${renderLocator(session)}
    <p>This is a part of the data. It has no overview that shows all of it cheaply.</p>
    <button type="button" @click=${loadAll}>Load all ${describeBytes(bytes)}</button>
  </div>`;
}
