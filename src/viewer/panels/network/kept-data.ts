import { html, nothing, type TemplateResult } from "lit/html.js";
import { describeBytes, KEPT_BYTES } from "../../../model/limits.js";
import {
  clearParts,
  type KeepPolicy,
  listParts,
  readStorageState,
  setKeepPolicy,
} from "../../../store/kept/storage.js";
import type { Session } from "../../session/session.js";
import { renderCheckbox } from "../../ui/controls.js";

/** The workers and other tabs write without telling the page, so an open panel measures again this often. */
const MEASURE_MS = 1000;

/** What the browser holds. It is null if the browser allows no storage. */
type KeptState = { policy: KeepPolicy; bytes: number } | null;

const latestStates = new WeakMap<Session, KeptState>();
const timers = new WeakMap<Session, ReturnType<typeof setTimeout>>();

async function readKeptState(): Promise<KeptState> {
  const { policy, sources } = await readStorageState();
  return { policy, bytes: (await listParts(sources)).reduce((total, { length }) => total + length, 0) };
}

/** Measures after a delay, and renders the panels again. The measuring goes on for as long as this panel is among them. */
function scheduleMeasuring(session: Session, delayMs: number): void {
  const measure = async (): Promise<void> => {
    latestStates.set(session, await readKeptState().catch(() => null));
    timers.delete(session);
    session.refresh();
  };
  clearTimeout(timers.get(session));
  timers.set(session, setTimeout(measure, delayMs));
}

/** Returns how much data is kept between visits, and the controls that clear it and choose what is kept. */
export function renderKeptData(session: Session): TemplateResult | typeof nothing {
  const state = latestStates.get(session);
  if (!timers.has(session) && state !== null) scheduleMeasuring(session, state ? MEASURE_MS : 0);
  if (state === undefined) return nothing;
  if (state === null) return html`<p class="quiet">This browser lets the page keep no data between visits.</p>`;
  const { policy, bytes } = state;
  const measureNow = (): void => scheduleMeasuring(session, 0);
  const choose = (chosen: KeepPolicy): void => void setKeepPolicy(chosen).then(measureNow, measureNow);
  return html`<section class="kept" aria-label="Data kept between visits">
    <p>
      <span><strong>${describeBytes(bytes)}</strong> <span class="quiet">kept in this browser, of at most ${describeBytes(KEPT_BYTES)}</span></span>
      <button ?disabled=${bytes === 0} @click=${() => clearParts().then(measureNow, measureNow)}>Clear</button>
    </p>
    ${renderCheckbox("Keep data between visits", policy !== "none", (isOn) => choose(isOn ? "public" : "none"))}
    ${renderCheckbox("Also data that needs credentials", policy === "all", (isOn) => choose(isOn ? "all" : "public"))}
  </section>`;
}
