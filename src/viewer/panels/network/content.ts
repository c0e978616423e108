import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, svg, type TemplateResult } from "lit/html.js";
import { describeBytes } from "../../../model/limits.js";
import { getLoadedValue } from "../../../render/load-cache.js";
import type { NetworkInspection } from "../../../worker/opened-source.js";
import type { Session } from "../../session/session.js";
import { renderKeptData } from "./kept-data.js";
import ownStyles from "./network.css?inline";

/** The style sheets that the panel needs. */
export const css = [ownStyles];

/** The file's bytes are drawn like text, wrapped into this many lines. */
const LINES = 8;
/** A fetched span is drawn at least this fraction of a line wide, so that a small header can be seen. */
const MIN_SPAN_WIDTH = 0.004;
const MAX_GRID_LINES = 80;

/** The last inspection to arrive, which stays while a newer one is loading. */
const latestInspections = new WeakMap<Session, { id: string; inspection: NetworkInspection }>();
/** The display that each session last inspected, and a count of its changes. Each change may have fetched more. */
const lastInspected = new WeakMap<Session, { display: unknown; count: number }>();

function formatPercent(share: number): string {
  return share > 0 && share < 0.0001 ? "< 0.01%" : `${Number((100 * share).toPrecision(2))}%`;
}

function renderFetchedBytes({ spans }: NetworkInspection, fileSize: number): TemplateResult {
  const boxes = spans.flatMap((span) => {
    const [start, end] = span.map((at) => (LINES * at) / fileSize);
    return Array.from({ length: Math.ceil(end) - Math.floor(start) }, (_, step) => {
      const line = Math.floor(start) + step;
      const [from, to] = [Math.max(0, start - line), Math.min(1, end - line)];
      return `M${from} ${line}h${Math.max(MIN_SPAN_WIDTH, to - from)}v1H${from}z`;
    });
  });
  const lines = Array.from({ length: LINES - 1 }, (_, line) => `M0 ${line + 1}H1`);
  return html`<div class="field">
    <span class="quiet">The file's ${describeBytes(fileSize)}, in reading order</span>
    <svg class="coverage" height="80" viewBox="0 0 1 ${LINES}" preserveAspectRatio="none" role="img" aria-label="The bytes that were fetched">
      ${svg`<path d=${boxes.join("")} /><path class="lines" d=${lines.join("")} />`}
    </svg>
  </div>`;
}

function renderFetchedBlocks(
  { grid: [across, down], fetched }: NetworkInspection["levels"][number],
  name: string,
): TemplateResult {
  const buildGridPath = (count: number, path: (at: number) => string): string =>
    count > MAX_GRID_LINES ? "" : Array.from({ length: count - 1 }, (_, at) => path(at + 1)).join("");
  const lines = buildGridPath(across, (at) => `M${at} 0V${down}`) + buildGridPath(down, (at) => `M0 ${at}H${across}`);
  const size = {
    width: `${Math.max(24, Math.min(314, 28 * across, (150 * across) / down))}px`,
    height: `${Math.max(12, Math.min(150, 28 * down, (314 * down) / across))}px`,
  };
  return html`<div class="field">
    <span class="quiet">${name}: ${fetched.length} of ${across} × ${down} blocks</span>
    <svg class="coverage" style=${styleMap(size)} viewBox="0 0 ${across} ${down}" preserveAspectRatio="none" role="img" aria-label="The blocks that were fetched">
      ${svg`<path d=${fetched.map(([x, y]) => `M${x} ${y}h1v1h-1z`).join("")} /><path class="lines" d=${lines} />`}
    </svg>
  </div>`;
}

function loadInspection(session: Session): NetworkInspection | undefined {
  const { layers, panelLoads, reader, cursor } = session;
  const plane = layers.chosen.scene?.planes[0];
  if (!plane) return undefined;
  const before = lastInspected.get(session);
  const count = (before?.count ?? 0) + Number(before?.display !== layers.chosen.display);
  lastInspected.set(session, { display: layers.chosen.display, count });
  const key = `inspection ${count} ${cursor.firstResult ? JSON.stringify(cursor.reading?.point) : ""}`;
  const inspection = getLoadedValue(panelLoads.get(key, (signal) => reader.call("inspect", signal, plane))) as
    | NetworkInspection
    | undefined;
  if (inspection) latestInspections.set(session, { id: plane.id, inspection });
  return latestInspections.get(session)?.id === plane.id ? latestInspections.get(session)?.inspection : undefined;
}

/** Returns the counts of requests and bytes, and pictures of the parts of the source that were fetched. */
function renderTraffic(session: Session): TemplateResult {
  const inspection = loadInspection(session);
  if (!inspection) return html`<p class="quiet">Nothing has been fetched.</p>`;
  const { requests, bytes, cacheHits, spans, fileSize, levels } = inspection;
  const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
  const share = fileSize
    ? [formatPercent(sum(spans.map(([start, end]) => end - start)) / fileSize), "of the file"]
    : [
        formatPercent(
          sum(levels.map(({ fetchedCount }) => fetchedCount)) / sum(levels.map(({ totalCount }) => totalCount)),
        ),
        "of all blocks",
      ];
  const figures = [[requests, "requests"], [describeBytes(bytes), "fetched"], [cacheHits, "cache hits"], share];
  return html`<div class="figures">${figures.map(([value, name]) => html`<p><strong>${value}</strong> <span class="quiet">${name}</span></p>`)}</div>
    ${fileSize ? renderFetchedBytes(inspection, fileSize) : nothing}
    ${levels.map((level, at) => (level.fetched.length > 0 ? renderFetchedBlocks(level, at === 0 ? "This slice" : `Overview ${at}`) : nothing))}`;
}

/** Returns the panel's content. */
export const render = (session: Session): TemplateResult => html`${renderTraffic(session)} ${renderKeptData(session)}`;
