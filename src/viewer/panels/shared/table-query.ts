import { html, type TemplateResult } from "lit/html.js";
import { toCsv } from "../../../analysis/table/csv.js";
import type { TableReport } from "../../../worker/jobs/analysis-jobs.js";
import type { JobOptions } from "../../../worker/jobs/run-job.js";
import type { Session } from "../../session/session.js";
import { download, toFileStem } from "../../ui/download.js";
import { renderNotes } from "./sections.js";
import { PanelTask } from "./task.js";

/** Starts the worker's job for one table of a query. */
export type TableJob<Row> = (options: Omit<JobOptions<TableReport<Row>>, "variable">) => Promise<void>;

/** Runs a panel's jobs for tables of values, and holds their rows as they arrive. */
export class TableQuery<Row extends object> {
  /** The rows of each job's table. A row that has not arrived yet is missing. */
  tables: (Row | undefined)[][] = [];
  /** Goes up whenever the rows change. */
  revision = 0;
  readonly #session: Session;
  #notices = new Set<string>();
  #inputsKey: string | undefined;
  #task: PanelTask | undefined;
  /** The largest cost that the user has accepted. Adding a point or choosing another depth does not ask again. */
  #agreedBytes = 0;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Cancels the previous jobs and runs these in turn, unless `inputs` are the same as last time. */
  run(inputs: unknown, jobs: readonly TableJob<Row>[]): void {
    if (JSON.stringify(inputs) === this.#inputsKey) return;
    this.reset();
    this.#inputsKey = JSON.stringify(inputs);
    this.#task = new PanelTask(this.#session, async ({ signal, confirmCost, reportProgress }) => {
      this.tables = jobs.map(() => []);
      for (const [at, job] of jobs.entries()) {
        const onReport = async (report: TableReport<Row>): Promise<void> => {
          if ("cost" in report) {
            for (const notice of report.notices) this.#notices.add(notice);
            await confirmCost(report.cost, this.#agreedBytes);
            this.#agreedBytes = Math.max(this.#agreedBytes, report.cost.decodedBytes);
            return;
          }
          for (const [rowIndex, row] of report.rows) this.tables[at][rowIndex] = row;
          this.revision++;
          reportProgress(at + report.done / Math.max(1, report.total), jobs.length);
        };
        await job({ signal, onReport });
      }
    });
  }

  reset(): void {
    this.#task?.cancel();
    this.revision++;
    [this.tables, this.#notices, this.#inputsKey, this.#task] = [[], new Set(), undefined, undefined];
  }

  renderStatus(): TemplateResult {
    return html`${this.#task?.renderStatus()}${renderNotes([...this.#notices])}`;
  }

  /** Whether rows are being read, and the query has neither failed nor stopped to ask. */
  get isWorking(): boolean {
    return this.#task?.state === "working";
  }

  /** Whether every row has arrived. */
  get isComplete(): boolean {
    return this.#task?.state === "done";
  }

  /** Returns the name of a file that is made from the rows, such as `sst-series.csv` for the ending `series.csv`. */
  toFileName(ending: string): string {
    return `${toFileStem(this.#session.layers.chosen.view.url, "data")}-${ending}`;
  }

  /**
   * Returns a button that saves the rows as CSV. It waits for all of them, as a file would not show what is missing.
   * `toRecords` gives the lines of the file that a row of one of the tables becomes.
   */
  renderSaveButton(suffix: string, toRecords: (row: Row, table: number) => object | object[]): TemplateResult {
    const save = (): void => {
      const text = toCsv(this.tables.flatMap((table, at) => table.flatMap((row) => toRecords(row as Row, at))));
      // Without a byte-order mark, Excel misreads names that are not ASCII.
      const blob = new Blob([/[^\0-\x7f]/.test(text) ? "\uFEFF" : "", text], { type: "text/csv" });
      download(blob, this.toFileName(`${suffix}.csv`));
    };
    return html`<button type="button" ?disabled=${!this.isComplete} @click=${save}>Save CSV</button>`;
  }
}
