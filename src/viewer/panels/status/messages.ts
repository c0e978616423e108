import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { describeBytes } from "../../../model/limits.js";
import { formatSliceLabels } from "../../layers/legend.js";
import { describeLikelyFill } from "../../layers/likely-fills.js";
import type { MapLayer } from "../../layers/map-layer.js";
import type { Session } from "../../session/session.js";
import { printKeys, readKey } from "../../state/view-state.js";
import { renderIconButton } from "../../ui/controls.js";

const dismissed = new WeakMap<Session, Set<string>>();

/** Names the slice that is still on the map, while the controls already name the one that is loading. */
function renderStaleSliceNote({ display, requestedScene }: MapLayer): TemplateResult | typeof nothing {
  const shown = display?.scene;
  if (!shown || (shown.info.id === requestedScene?.info.id && String(shown.index) === String(requestedScene.index)))
    return nothing;
  return html`<div class="quiet">The map still shows ${[shown.info.name, ...formatSliceLabels(shown)].join(", ")}</div>`;
}

/** Returns the progress bar, which counts the tiles of every layer. */
export function renderProgress({ layers, bytesLoaded }: Session): TemplateResult {
  const { base } = layers;
  const [loaded, total] = (["loaded", "total"] as const).map((count) =>
    layers.visible.reduce((sum, { display }) => sum + (display?.[count] ?? 0), 0),
  );
  const bytes = bytesLoaded > 0 ? ` · ${describeBytes(bytesLoaded)}` : "";
  const text = `${base.requestedScene ? `Loading ${loaded} of ${total} tiles` : "Opening"}${bytes}`;
  const percent = base.requestedScene && total > 0 ? Math.round((100 * loaded) / total) : undefined;
  return html`<div class="card progress" role="progressbar" aria-label="Loading" aria-valuenow=${percent ?? nothing} aria-valuetext=${text}>
    <span>${text}</span>
    ${layers.visible.map(renderStaleSliceNote)}
    <div class="bar" style=${styleMap({ width: `${Math.max(6, percent ?? 0)}%` })}></div>
  </div>`;
}

/** Returns the button that goes with a notice about a likely fill value, and nothing for any other notice. */
function renderNodataOffer({ layers }: Session, notice: string): TemplateResult | typeof nothing {
  for (const layer of layers.visible) {
    const fill = layer.display?.likelyFill;
    if (fill === undefined || !notice.endsWith(describeLikelyFill(fill))) continue;
    const accept = (): void => layer.change(printKeys({ nodata: [...(readKey(layer.view, "nodata") ?? []), fill] }));
    return html`<button type="button" @click=${accept}>Treat as nodata</button>`;
  }
  return nothing;
}

/** Returns a card for each notice. One that was dismissed shows again if it goes away and comes back. */
export function renderNotices(session: Session): TemplateResult[] {
  const hidden = new Set([...(dismissed.get(session) ?? [])].filter((notice) => session.notices.includes(notice)));
  dismissed.set(session, hidden);
  const dismiss = (notice: string): void => {
    hidden.add(notice);
    session.refresh();
  };
  return session.notices
    .filter((notice) => !hidden.has(notice))
    .map(
      (notice) =>
        html`<div class="card notice"><p role="status">${notice}</p>${renderNodataOffer(session, notice)}${renderIconButton("close", "Dismiss", () => dismiss(notice))}</div>`,
    );
}
