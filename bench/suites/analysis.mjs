// Analysis beside xarray, on a cube of 12 steps, and our peak memory on one of 120.
import { execFile, execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { PYTHON, python } from "../../test/interop/python.js";
import { DATA } from "../support/datasets.mjs";
import { peerPython } from "../support/python.mjs";
import { compete, ours, printTable, ratio, spread, target, whole } from "../support/tables.mjs";

const TASKS = [
  { kind: "mean", title: "Temporal mean", bound: "≤ 0.8" },
  // Twelve chunks are too few for dask to pay for itself, so xarray is timed without it too.
  { kind: "point", title: "NDVI series at a point", bound: "≤ 0.8", isSmall: true },
  { kind: "ndvi", title: "NDVI series over a zone", bound: "≤ 0.8" },
  { kind: "zonal", title: "Zonal statistics", bound: "< 1" },
];
const POINT = [15.02, 45.14];
/** Two thirds of the cube, in every chunk. */
const ZONE = [
  [15.002, 45.15],
  [15.07, 45.135],
  [15.125, 45.151],
  [15.11, 45.066],
  [15.06, 45.08],
  [15.01, 45.065],
  [15.002, 45.15],
];
/** xarray counts a cell at the zone's edge whole or not at all, and works in 32-bit floats. */
const TOLERANCE = 1e-3;
const LONG_RUNS = 3;
const PRINT_VERSIONS = `
import dask, xarray, zarr
print(f"xarray {xarray.__version__}, zarr {zarr.__version__}|dask {dask.__version__}")`;

function cube(steps, side = 1000) {
  const path = join(DATA, `bands-${steps}-${side}.zarr`);
  if (existsSync(path)) return path;
  mkdirSync(DATA, { recursive: true });
  rmSync(`${path}.part`, { recursive: true, force: true });
  python("../../bench/analysis/with_xarray.py", "make", `${path}.part`, String(steps), String(side));
  renameSync(`${path}.part`, path);
  return path;
}

/** Each run is a process of its own. Those that share `answers` must agree with the first of them. */
function contender(command, script, task, answers) {
  return async () => {
    const text = JSON.stringify({ ...task, warm: cube(1, 500), point: POINT, zone: ZONE });
    const started = performance.now();
    const { stdout } = await promisify(execFile)(command, [join(import.meta.dirname, "../analysis", script), text]);
    const { answer, ...figures } = JSON.parse(stdout);
    if (answers.length === 0) answers.push(...answer);
    const isSame = (value, at) =>
      value === null ? answer[at] === null : Math.abs(answer[at] - value) <= TOLERANCE * Math.abs(value);
    if (answer.length !== answers.length || !answers.every(isSame)) throw new Error("The answers differ.");
    return { ...figures, processMs: performance.now() - started };
  };
}

/** Returns a Python with the names of its contenders, which hold their versions. */
function describePeer(command, label) {
  const [plain, dask] = execFileSync(command, ["-c", PRINT_VERSIONS]).toString().trim().split("|");
  return { command, label, plain, withDask: `${plain}, with ${dask}` };
}

async function measureTask({ kind, title, bound, isSmall }, peers, options) {
  const answers = [];
  const path = cube(12);
  const contenders = { rasterlens: contender(process.execPath, "with-rasterlens.mjs", { kind, path }, answers) };
  for (const { command, plain, withDask } of peers) {
    contenders[withDask] = contender(command, "with_xarray.py", { kind, path, dask: true }, answers);
    if (isSmall) contenders[plain] = contender(command, "with_xarray.py", { kind, path, dask: false }, answers);
  }
  const tenfold = contender(process.execPath, "with-rasterlens.mjs", { kind, path: cube(120) }, []);
  const rows = await compete(contenders, options);
  const longOptions = { ...options, runs: Math.min(LONG_RUNS, options.runs) };
  const [long] = await compete({ "rasterlens, 120 steps": tenfold }, longOptions);
  const columns = {
    "": ({ name }) => name,
    "Work, ms": spread,
    "Process, ms": ({ processMs }) => whole(processMs),
    "Peak, MB": ({ peak }) => whole(peak / 1e6),
  };
  printTable(title, columns, long ? [...rows, long] : rows);
  const against = ({ withDask, label }) => {
    const peer = rows.find(({ name }) => name === withDask);
    return target(title, ratio(ours(rows), peer), bound, `× the time of ${label} xarray with dask`);
  };
  const growth = ratio(long, ours(rows), "peak");
  return [...peers.map(against), target("Its peak memory at 120 steps", growth, "≤ 1.1", "× that at 12")];
}

export async function run(options) {
  requireSystem(`${PYTHON} -c "import dask.array"`, "python3-dask");
  // zarr 2, which Debian has, reads small local chunks faster than zarr 3 does, so both are timed.
  const peers = [describePeer(peerPython(), "the newest")];
  if (PYTHON !== peerPython()) peers.push(describePeer(PYTHON, "the system's"));
  const targets = [];
  for (const task of TASKS) targets.push(...(await measureTask(task, peers, options)));
  return targets;
}
