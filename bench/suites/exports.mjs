// Exports beside gdal_translate and xarray. Each run is a fresh process on two threads, timed from its start to its end.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { cube, DATA, MADE } from "../support/datasets.mjs";
import { peerPython } from "../support/python.mjs";
import { bestPeerRow, compete, megabytes, ours, printTable, ratio, spread, target } from "../support/tables.mjs";

const THREADS = "2";
const SCRIPTS = join(import.meta.dirname, "../exports");
/** The creation options make GDAL choose what we choose for each kind of data. */
const SCENES = [
  { kind: "imagery", title: "noisy imagery", creation: ["PREDICTOR=YES", "RESAMPLING=AVERAGE"] },
  { kind: "floats", title: "smooth floats", creation: ["PREDICTOR=YES", "RESAMPLING=AVERAGE"] },
  { kind: "classes", title: "classes", creation: ["PREDICTOR=NO", "RESAMPLING=NEAREST"] },
];
const CUBE_STEPS = 100;
/** xarray takes some twenty seconds for each. */
const MAX_CUBE_RUNS = 2;

function runProgram([program, ...args]) {
  // A conda environment that has not been activated does not tell PROJ where its database is.
  const projData = join(dirname(peerPython()), "../share/proj");
  const env = { ...process.env, RASTERLENS_THREADS: THREADS, ...(existsSync(projData) && { PROJ_DATA: projData }) };
  return promisify(execFile)(program, args, { env });
}

const inPython = (...args) => [peerPython(), join(SCRIPTS, "peers.py"), ...args];

async function makeScene(kind) {
  const path = join(DATA, `export-${kind}.tif`);
  if (existsSync(path)) return path;
  mkdirSync(DATA, { recursive: true });
  await runProgram(inPython("make", kind, `${path}.part`));
  renameSync(`${path}.part`, path);
  return path;
}

function measureBytes(path) {
  if (statSync(path).isFile()) return statSync(path).size;
  return readdirSync(path).reduce((total, name) => total + measureBytes(join(path, name)), 0);
}

/** Times our export and a peer's command, checks one output against the other, and returns the targets. */
async function compareExports({ title, source, exportOptions, peer, peerCommand, comparison }, options) {
  const folder = mkdtempSync(join(MADE, "exports-"));
  const [ourPath, peerPath] = [join(folder, "ours"), join(folder, "peer")];
  const timed = (path, command) => async () => {
    rmSync(path, { recursive: true, force: true });
    const started = performance.now();
    await runProgram(command);
    return { ms: performance.now() - started, bytes: measureBytes(path) };
  };
  const script = join(SCRIPTS, "with-rasterlens.mjs");
  const contenders = {
    rasterlens: timed(ourPath, [process.execPath, script, source, ourPath, JSON.stringify(exportOptions)]),
    [peer]: timed(peerPath, peerCommand(peerPath)),
  };
  try {
    const rows = await compete(contenders, options);
    if (rows.length === 2) await runProgram(inPython(comparison, ourPath, peerPath));
    printTable(
      title,
      { Writer: ({ name }) => name, ms: (row) => spread(row), MB: ({ bytes }) => megabytes(bytes) },
      rows,
    );
    return [
      target(title, ratio(ours(rows), bestPeerRow(rows)), "≤ 1.1", `× ${peer}'s time`),
      target("Its size", ours(rows)?.bytes / bestPeerRow(rows)?.bytes, "≤ 1.02", `× ${peer}'s`),
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function exportCog({ kind, title, creation }, options) {
  const source = await makeScene(kind);
  const settings = ["COMPRESS=DEFLATE", "BLOCKSIZE=512", `NUM_THREADS=${THREADS}`, ...creation];
  // The configuration option lets GDAL decode the source on both threads too.
  const flags = [
    "-q",
    "--config",
    "GDAL_NUM_THREADS",
    THREADS,
    "-of",
    "COG",
    ...settings.flatMap((one) => ["-co", one]),
  ];
  const work = {
    title: `Exporting a 6144² COG of ${title}`,
    source,
    exportOptions: { format: "cog" },
    peer: "gdal_translate",
    peerCommand: (path) => [join(dirname(peerPython()), "gdal_translate"), ...flags, source, path],
    comparison: "compare_cogs",
  };
  return compareExports(work, options);
}

function exportZarr(options) {
  const source = join(DATA, cube(CUBE_STEPS));
  const work = {
    title: "Exporting a 415 MB cube as Zarr",
    source,
    exportOptions: { format: "zarr2", chunks: [1, 361, 360] },
    peer: "xarray",
    peerCommand: (path) => inPython("to_zarr", source, path, THREADS),
    comparison: "compare_zarrs",
  };
  return compareExports(work, { ...options, runs: Math.min(options.runs, MAX_CUBE_RUNS) });
}

export async function run(options) {
  const targets = [];
  for (const scene of SCENES) targets.push(...(await exportCog(scene, options)));
  return [...targets, ...(await exportZarr(options))];
}
