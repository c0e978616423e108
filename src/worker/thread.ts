import type { ThreadTask } from "../codec/pool/task.js";

/** The tasks that the library's threads can run, by name. A thread loads each on first use. */
export const THREAD_TASKS: Record<string, () => Promise<ThreadTask<unknown, unknown>>> = {
  decode: async () => (await import("../codec/pool/decode-task.js")).decodeTask,
  sample: async () => (await import("../analysis/series/sample-task.js")).sampleTask,
  reduce: async () => (await import("../analysis/reduce/running-totals.js")).reduceTask,
  moments: async () => (await import("../analysis/zonal/statistics/moments-task.js")).momentsTask,
  compress: async () => (await import("../formats/writing/compression/compress-task.js")).compressTask,
};
