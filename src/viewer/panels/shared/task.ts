import { styleMap } from "lit/directives/style-map.js";
import { html, nothing, type TemplateResult } from "lit/html.js";
import { type Cost, describeCost } from "../../../analysis/cost/read-cost.js";
import { getErrorMessage, hasCode, isAbort } from "../../../model/error.js";
import type { Session } from "../../session/session.js";

/** What a task's work is given, to report to the user and to learn of a cancellation. */
export interface TaskContext {
  readonly signal: AbortSignal;
  /** Shows the cost. If it is over both the view's budget and `allowedBytes`, it waits for the user to agree. */
  confirmCost(cost: Cost, allowedBytes?: number): Promise<void>;
  reportProgress(done: number, total: number): void;
}

/** Long work that a panel shows with its cost, a question if that is large, its progress, and a way to cancel it. */
export class PanelTask {
  state: "working" | "asking" | "done" | "cancelled" | "failed" = "working";
  cost: Cost | undefined;
  readonly #session: Session;
  readonly #work: (context: TaskContext) => Promise<void>;
  #controller = new AbortController();
  #fractionDone: number | undefined;
  #error: unknown;
  #onAgree: (() => void) | undefined;

  /** Starts the work at once. It is run again if the user asks for that after a failure or a cancellation. */
  constructor(session: Session, work: (context: TaskContext) => Promise<void>) {
    this.#session = session;
    this.#work = work;
    queueMicrotask(() => void this.#run());
  }

  cancel(): void {
    this.#controller.abort();
  }

  renderStatus(): TemplateResult {
    const { state, cost } = this;
    const renderButton = (text: string, onClick: () => void, style = ""): TemplateResult =>
      html`<button type="button" class=${style} @click=${onClick}>${text}</button>`;
    const restart = (): void => {
      this.#controller = new AbortController();
      void this.#run();
    };
    if (state === "asking" && cost) {
      return html`<div class="verdict" role="alert">
        <p>This will read ${describeCost(cost)}.</p>
        <div class="actions">${renderButton("Go on", () => this.#onAgree?.(), "primary")}${renderButton("Cancel", () => this.cancel())}</div>
      </div>`;
    }
    // Work on a file that has changed, or on a series that lacks a file, fails until the source is opened afresh.
    const retry = hasCode(this.#error, "changed", "not-found") ? () => this.#session.retry(true) : restart;
    if (state === "failed")
      return html`<div class="verdict" role="alert"><p>${getErrorMessage(this.#error)}</p><div>${renderButton("Try again", retry)}</div></div>`;
    if (state === "cancelled")
      return html`<div class="spread"><p role="status">Cancelled before the end.</p>${renderButton("Start again", restart)}</div>`;
    const percent = this.#fractionDone === undefined ? undefined : Math.floor(100 * this.#fractionDone);
    const progress = html`<div class="spread">
      <div class="working" role="progressbar" aria-label="Working" aria-valuenow=${percent ?? nothing}>
        ${percent === undefined ? "Working…" : `${percent}%`}
        <div class="bar" style=${styleMap({ width: `${Math.max(3, percent ?? 0)}%` })}></div>
      </div>
      ${renderButton("Cancel", () => this.cancel())}
    </div>`;
    return html`${state === "working" ? progress : nothing}${cost ? html`<p class="quiet">Reads ${describeCost(cost)}.</p>` : nothing}`;
  }

  async #run(): Promise<void> {
    const { signal } = this.#controller;
    const session = this.#session;
    const setState = (state: PanelTask["state"]): void => {
      this.state = state;
      session.refresh();
    };
    const confirmCost = async (cost: Cost, allowedBytes = 0): Promise<void> => {
      signal.throwIfAborted();
      this.cost = cost;
      if (cost.decodedBytes > Math.max(allowedBytes, session.budgetBytes)) {
        setState("asking");
        await new Promise<void>((resolve, reject) => {
          this.#onAgree = resolve;
          signal.addEventListener("abort", () => reject(signal.reason));
        });
      }
      setState("working");
    };
    const reportProgress = (done: number, total: number): void => {
      this.#fractionDone = done / Math.max(1, total);
      session.refresh();
    };
    this.#fractionDone = undefined;
    setState("working");
    try {
      signal.throwIfAborted();
      await this.#work({ signal, confirmCost, reportProgress });
      setState("done");
    } catch (error) {
      this.#error = error;
      setState(isAbort(error) ? "cancelled" : "failed");
    }
  }
}
