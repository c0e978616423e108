// One timed read in a process of its own: read.mjs READER TASK. It prints the time from opening the source to holding
// its values, the moment at which it held them, and their digest.
const [reader, task] = [await import(`./${process.argv[2]}.mjs`), JSON.parse(process.argv[3])];
// Unless the process is to be fresh, one cell is first read from another host, which loads the reader's code.
if (!task.isFresh) await reader[task.kind]({ ...task, url: task.warmUrl, side: 1, steps: 1 });
const started = performance.now();
const values = await reader[task.kind](task);
const [ms, endedAt] = [performance.now() - started, Date.now()];
const { createHash } = await import("node:crypto");
console.log(JSON.stringify({ ms, endedAt, digest: createHash("sha256").update(values).digest("hex") }));
process.exit();
