import { ref } from "lit/directives/ref.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import type { Commit } from "../../../model/history.js";
import { formatCommitDate } from "../../layers/legend.js";
import { COMPARISON_PREFIX } from "../../layers/stack/comparison.js";
import type { Session } from "../../session/session.js";
import { chooseVersion } from "../../state/version-keys.js";
import { clearKeys, type ViewState } from "../../state/view-state.js";
import { renderLabelled, renderSelect, renderTextForm, type SelectOption } from "../../ui/controls.js";
import { createPanelState } from "../shared/panel-state.js";
import { HistoryList, type NamedVersion } from "./history-list.js";
import ownStyles from "./versions.css?inline";

/** The style sheets that the panel needs. */
export const css = [ownStyles];

interface VersionsState {
  list?: HistoryList;
  /** The row that takes the keyboard's focus when it appears, which is the first of a page that was asked for. */
  rowToFocus?: number;
}

const getState = createPanelState((): VersionsState => ({}));

/** Shows another version, in the same style, and at the same slice if that version has it. */
function showVersion({ layers: { chosen: layer } }: Session, keys: ViewState): void {
  const { range, bands } = layer.view;
  layer.changeData({ range, bands, ...chooseVersion(keys) });
}

/** Puts a snapshot on the right of the swipe, in place of whatever is there. With no id, it ends the swipe. */
function compareWith(session: Session, id: string | undefined): void {
  const rightKeys = Object.keys(session.view).filter((key) => key.startsWith(COMPARISON_PREFIX));
  session.change({ ...clearKeys(id ? rightKeys : [...rightKeys, "swipe"]), [`${COMPARISON_PREFIX}snapshot`]: id });
}

function renderVersionChoice(session: Session, { versions = [], head, isComplete }: HistoryList): TemplateResult {
  const toValue = ({ kind, name }: NamedVersion): string => `${kind}=${name}`;
  const options = versions.map(
    (version): SelectOption => [toValue(version), version.name, version.kind === "branch" ? "Branches" : "Tags"],
  );
  const select = renderSelect("Branch or tag", options, head && toValue(head), (value) => {
    const chosen = versions.find((version) => toValue(version) === value);
    if (chosen) showVersion(session, { [chosen.kind]: chosen.name });
  });
  const renderNameForm = (kind: NamedVersion["kind"]): TemplateResult =>
    renderTextForm({ label: `Name of a ${kind}`, placeholder: `Name of a ${kind}`, action: `Open ${kind}` }, (name) =>
      showVersion(session, { [kind]: name }),
    );
  const nameForms = html`<p class="quiet">Not every branch and tag could be listed. You can open one by its name.</p>
    ${renderNameForm("branch")} ${renderNameForm("tag")}`;
  return html`${renderLabelled("Branch or tag", select)} ${isComplete ? nothing : nameForms}`;
}

function renderCommit(session: Session, list: HistoryList, commit: Commit, row?: number): TemplateResult {
  const state = getState(session);
  const { chosen, lowest, right } = session.layers;
  const isShown = commit.id === (chosen.loader.commit?.id ?? chosen.view.snapshot);
  const isCompared = right.some(({ view, loader }) => commit.id === (loader.commit?.id ?? view.snapshot)) && !isShown;
  const message = commit.message.trim() || "No message";
  const names = (list.versions ?? []).filter(({ id }) => id === commit.id);
  const takeFocus = (button?: Element): void => {
    if (!button || row === undefined || row !== state.rowToFocus) return;
    state.rowToFocus = undefined;
    requestAnimationFrame(() => (button as HTMLElement).focus());
  };
  return html`<li>
    <button type="button" class="commit" title=${message} aria-pressed=${isShown} ${ref(takeFocus)} @click=${() => showVersion(session, { snapshot: commit.id })}>
      <span class="message">${message}</span>
      <time class="quiet" datetime=${commit.date}>${formatCommitDate(commit)}</time>
      <span class="quiet">${commit.id}</span>
      ${names.length > 0 ? html`<span class="refs">${names.map(({ kind, name }) => html`<span title=${kind}>${name}</span> `)}</span>` : nothing}
    </button>
    <button type="button" aria-label="Compare with ${message}, ${commit.id}" aria-pressed=${isCompared} ?disabled=${isShown || chosen !== lowest} @click=${() => compareWith(session, isCompared ? undefined : commit.id)}>Compare</button>
  </li>`;
}

function renderListEnd(session: Session, list: HistoryList): TemplateResult {
  const state = getState(session);
  const readMore = (): void => {
    state.rowToFocus = list.commits.length;
    list.readMore();
    session.refresh();
  };
  const retry = (): void => {
    onClose(session);
    session.refresh();
  };
  if (list.error)
    return html`<p role="alert">${list.error}</p><button type="button" @click=${retry}>Try again</button>`;
  if (list.commits.length === 0) return html`<p class="quiet" role="status">Reading…</p>`;
  if (list.next === undefined) return html``;
  return html`<button type="button" aria-disabled=${list.isLoading} @click=${readMore}>${list.isLoading ? "Reading…" : "Show older commits"}</button>`;
}

/** Returns the choice of a branch or a tag, and its history, in which each commit can be shown or compared. */
export function render(session: Session): TemplateResult {
  const state = getState(session);
  if (state.list?.url !== session.layers.chosen.view.url) onClose(session);
  state.list ??= new HistoryList(session);
  const { list } = state;
  list.update();
  const { commit, isOpen, error } = session.layers.chosen.loader;
  if (!commit && !list.versions) {
    const reason = isOpen ? "This source has no versions. An Icechunk repository has." : "Nothing is open.";
    return html`<p class="quiet">${isOpen || error ? reason : "Reading…"}</p>`;
  }
  const isListed = list.commits.length === 0 || list.commits.some(({ id }) => id === commit?.id);
  const unlisted =
    commit && !isListed
      ? html`<h3>On the map</h3><ol class="commits">${renderCommit(session, list, commit)}</ol>`
      : nothing;
  return html`${list.versions ? renderVersionChoice(session, list) : nothing} ${unlisted}
    <h3>History</h3>
    <ol class="commits" aria-label="History">${list.commits.map((one, row) => renderCommit(session, list, one, row))}</ol>
    ${renderListEnd(session, list)}`;
}

/** Forgets the list, so that it is read again when the panel next opens. */
export function onClose(session: Session): void {
  const state = getState(session);
  state.list?.close();
  state.list = state.rowToFocus = undefined;
}
