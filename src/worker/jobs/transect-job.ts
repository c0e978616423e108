import { estimateReadCost } from "../../analysis/cost/read-cost.js";
import type { LinePoint } from "../../analysis/series/great-circle.js";
import { listTransectReads, planTransect, readTransect } from "../../analysis/series/transect.js";
import type { Point } from "../../model/grid.js";
import type { Selection } from "../../model/selection.js";
import type { TableReport } from "./analysis-jobs.js";
import { type JobContext, REPORT_INTERVAL_MS } from "./job-context.js";

/** The values along a line. All the points of one slice come before those of the next. */
export interface Transect {
  readonly points: readonly LinePoint[];
  readonly values: Float64Array;
}

/** Reads the values along the great circles between some WGS 84 positions. They reach the page as a table of one row. */
export async function runTransectJob(
  { vertices, selection, pointCount }: { vertices: readonly Point[]; selection: Selection; pointCount?: number },
  { getRaster, report, signal }: JobContext<TableReport<Transect>>,
): Promise<void> {
  const plan = planTransect(await getRaster(), vertices, selection, pointCount);
  await report({ cost: await estimateReadCost(listTransectReads(plan), signal), notices: plan.notices });
  let reportedAt = 0;
  const values = await readTransect(plan, {
    signal,
    onProgress(progress) {
      if (performance.now() - reportedAt < REPORT_INTERVAL_MS) return;
      reportedAt = performance.now();
      void report({ rows: [], ...progress });
    },
  });
  await report({ rows: [[0, { points: plan.points, values }]], done: 1, total: 1 });
}
