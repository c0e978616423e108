import type { JobContext } from "./job-context.js";

/**
 * The long tasks that panels run in the reader worker, by name. Each is loaded on first use, and its input and result
 * must be plain data that can cross between threads. To add a job, add a line here and call it with `runJob`.
 */
export const JOBS = {
  series: async () => (await import("./analysis-jobs.js")).runSeriesJob,
  statistics: async () => (await import("./analysis-jobs.js")).runStatisticsJob,
  transect: async () => (await import("./transect-job.js")).runTransectJob,
  zones: async () => (await import("./vector-file-jobs.js")).runZonesJob,
  points: async () => (await import("./vector-file-jobs.js")).runPointsJob,
  outlines: async () => (await import("./outline-job.js")).runOutlinesJob,
  contours: async () => (await import("../overlays/contour-job.js")).runContourJob,
  vectors: async () => (await import("../overlays/vector-jobs.js")).runVectorJob,
  vectorProbe: async () => (await import("../overlays/vector-jobs.js")).runVectorProbeJob,
  advice: async () => (await import("./analysis-jobs.js")).runAdviceJob,
  labels: async () => (await import("./label-job.js")).runLabelJob,
  nativePoints: async () => (await import("./native-points-job.js")).runNativePointsJob,
  exportPlan: async () => (await import("./export-jobs.js")).runExportPreviewJob,
  export: async () => (await import("./export-jobs.js")).runExportJob,
} satisfies Record<string, () => Promise<(input: never, context: JobContext<unknown>) => Promise<unknown>>>;

/** The name of one of `JOBS`. */
export type JobName = keyof typeof JOBS;
