// with-rasterlens.mjs TASK does one task, and prints its time, memory and answer.
import { readFileSync } from "node:fs";
import { expression, open, reduce, series, zonalStatistics } from "../../dist/lib/index.js";

const task = JSON.parse(process.argv[2]);

async function work(path) {
  const cube = await (await open(path)).variable("v");
  if (task.kind === "mean") {
    const { data } = await (await reduce(cube, { method: "mean", dimension: "time" })).read();
    return Array.from({ length: Math.ceil(data.length / 9973) }, (_, at) => data[9973 * at]);
  }
  const variable = task.kind === "zonal" ? cube : await expression(cube, "ndvi");
  const [lon, lat] = task.point;
  if (task.kind === "point") return (await series(variable, { lon, lat })).rows.map(({ value }) => value);
  const { rows } = await zonalStatistics(variable, { zones: { type: "Polygon", coordinates: [task.zone] } });
  return rows.map(({ mean }) => mean);
}

await work(task.warm);
const started = performance.now();
const answer = await work(task.path);
const ms = performance.now() - started;
// getrusage would give at least the memory of the parent, which Linux carries over exec.
const peak = 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);
console.log(JSON.stringify({ ms, peak, answer }));
