import { describeChunking } from "../../analysis/cost/chunking-advice.js";
import { type Cost, estimateReadCost } from "../../analysis/cost/read-cost.js";
import { listSeriesReads, planSeries } from "../../analysis/series/point-series.js";
import {
  buildSeriesTable,
  buildStatisticsTable,
  type IndexedRow,
  type TableListener,
} from "../../analysis/table/build-table.js";
import type { SeriesRow, StatisticsRow } from "../../analysis/table/rows.js";
import type { PointCollection } from "../../analysis/zonal/geometry/points.js";
import type { StatisticsRequest } from "../../analysis/zonal/statistics/accumulator.js";
import { listZonalReads, planZones } from "../../analysis/zonal/zonal-plan.js";
import { createCrs } from "../../crs/crs.js";
import type { Selection } from "../../model/selection.js";
import { type JobContext, REPORT_INTERVAL_MS } from "./job-context.js";
import type { PlainZones } from "./vector-file-jobs.js";

/**
 * What a job that builds a table tells the page. The cost comes first, and the job waits until the page has accepted
 * it. Then come the rows as they are computed, with the number of blocks done and the total.
 */
export type TableReport<Row> =
  | { readonly cost: Cost; readonly notices: readonly string[] }
  | { readonly rows: readonly IndexedRow<Row>[]; readonly done: number; readonly total: number };

/**
 * Builds a table, and reports its rows and progress at intervals. A message for each block would keep the page busy.
 */
async function buildWithReports<Row>(
  context: JobContext<TableReport<Row>>,
  buildTable: (listener: TableListener<Row>) => Promise<unknown>,
): Promise<void> {
  let unsentRows: IndexedRow<Row>[][] = [];
  let progress = { done: 0, total: 1 };
  let timer: ReturnType<typeof setTimeout> | undefined;
  const sendReport = (): Promise<void> => {
    const rows = unsentRows.flat();
    unsentRows = [];
    timer = undefined;
    return context.report({ rows, ...progress });
  };
  const scheduleReport = (): void => {
    timer ??= setTimeout(sendReport, REPORT_INTERVAL_MS);
  };
  try {
    await buildTable({
      signal: context.signal,
      onProgress(latest) {
        progress = latest;
        scheduleReport();
      },
      onRows(rows) {
        unsentRows.push(rows);
        scheduleReport();
      },
    });
  } finally {
    clearTimeout(timer);
    await sendReport();
  }
}

/** Reads the series at some WGS 84 positions. The rows reach the page in reports. */
export async function runSeriesJob(
  { lonLats, pointNames, selection }: Omit<PointCollection, "notices"> & { selection: Selection },
  context: JobContext<TableReport<SeriesRow>>,
): Promise<void> {
  const plan = { ...planSeries(await context.getRaster(), lonLats, selection), pointNames };
  await context.report({ cost: await estimateReadCost(listSeriesReads(plan), context.signal), notices: plan.notices });
  await buildWithReports(context, (listener) => buildSeriesTable(plan, listener));
}

/**
 * Computes the statistics of some zones, or of all the data without them. The rows reach the page in reports.
 */
export async function runStatisticsJob(
  input: { zones?: PlainZones; selection: Selection; level: number; request: StatisticsRequest },
  context: JobContext<TableReport<StatisticsRow>>,
): Promise<void> {
  const { signal } = context;
  const definition = input.zones?.crsDefinition;
  const zones = input.zones && { ...input.zones, crs: definition && (await createCrs(definition)) };
  const plan = await planZones(await context.getRaster(), { ...input, zones, signal });
  await context.report({ cost: await estimateReadCost(listZonalReads(plan), signal), notices: plan.notices });
  await buildWithReports(context, (listener) => buildStatisticsTable(plan, input.request, listener));
}

/** Returns sentences on what the variable's chunking is good and bad for. */
export async function runAdviceJob(_input: undefined, context: JobContext): Promise<string[]> {
  return describeChunking(await context.getRaster());
}
