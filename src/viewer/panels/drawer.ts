import { html, nothing, type TemplateResult } from "lit/html.js";
import { getErrorMessage } from "../../model/error.js";
import type { Session } from "../session/session.js";
import { readKey } from "../state/view-state.js";
import { renderIconButton } from "../ui/controls.js";
import { type Icon, renderIcon } from "../ui/icons.js";
import { addStyles } from "../ui/style-sheet.js";
import type { Panel, PanelContent } from "./panel.js";
import { PANELS } from "./panel-list.js";

/** The content of each panel whose code has been imported. All the elements on a page share it. */
const importedContents = new Map<Panel | undefined, PanelContent>();

function findOpenPanel({ view }: Session): Panel | undefined {
  return PANELS.find(({ name }) => name === view.panel);
}

/** Returns the content of the open panel, or undefined if none is open or its code has not arrived yet. */
export function findOpenContent(session: Session): PanelContent | undefined {
  const panel = readKey(session.view, "ui") ? findOpenPanel(session) : undefined;
  return typeof panel?.content === "object" ? panel.content : importedContents.get(panel);
}

function renderContent(session: Session, panel: Panel): TemplateResult {
  const content = findOpenContent(session);
  if (content) {
    addStyles(content.css ?? []);
    return content.render(session);
  }
  const load = session.panelLoads.get(`panel ${panel.name}`, async () => {
    if (typeof panel.content === "function") importedContents.set(panel, await panel.content());
  });
  return load.state === "failed"
    ? html`<p role="alert">This panel's code could not be loaded (${getErrorMessage(load.error)}). Reload the page.</p>`
    : html`<p class="quiet">Loading…</p>`;
}

/** Opens a panel, or closes the open one. The keyboard's focus moves into the drawer, or back to the panel's button. */
function switchPanel(session: Session, name: string | undefined, event: Event): void {
  const container = (event.currentTarget as HTMLElement).closest(".panels");
  const focusSelector = name ? ".drawer > .fields" : `.tools .${findOpenPanel(session)?.icon.name}`;
  session.change({ panel: name }, true);
  requestAnimationFrame(() => container?.querySelector<HTMLElement>(focusSelector)?.focus({ preventScroll: true }));
}

/** Returns a button of the toolbar. Where there is room, it shows its title up to any "and" beside its icon. */
export function renderToolButton(
  icon: Icon,
  title: string,
  onClick: (event: Event) => void,
  isOpen?: boolean,
): TemplateResult {
  const name = typeof icon === "string" ? icon : icon.name;
  return html`<button type="button" class="icon ${name}" aria-label=${title} title=${title} aria-expanded=${isOpen ?? nothing} @click=${onClick}>
    ${renderIcon(icon)}<span>${title.split(" and ")[0]}</span>
  </button>`;
}

/** Returns the toolbar's buttons for a group of panels. */
export function renderPanelButtons(session: Session, group: readonly Panel[]): TemplateResult[] {
  return group.flatMap(({ name, title, icon, isOffered }) => {
    const isOpen = session.view.panel === name;
    if (!isOpen && isOffered?.(session) === false) return [];
    return renderToolButton(icon, title, (event) => switchPanel(session, isOpen ? undefined : name, event), isOpen);
  });
}

/** Returns the drawer beside the toolbar, with the panel that the view has open. */
export function renderDrawer(session: Session): TemplateResult | typeof nothing {
  const panel = findOpenPanel(session);
  if (!panel) return nothing;
  const { name, title } = panel;
  const close = (event: Event): void => switchPanel(session, undefined, event);
  return html`<section class="card drawer" data-panel=${name} aria-label=${title} @keydown=${(event: KeyboardEvent) => event.key === "Escape" && close(event)}>
    <div class="spread"><h2>${title}</h2>${renderIconButton("close", "Close", close)}</div>
    <div class="fields" tabindex="0" role="group" aria-label=${title}>${renderContent(session, panel)}</div>
  </section>`;
}
