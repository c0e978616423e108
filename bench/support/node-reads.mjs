// Reads through the library or a peer, each in a process of its own, and held to GDAL's or xarray's values.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { DATA } from "./datasets.mjs";
import { LINK, roundTripsOf, startLink, trafficOf } from "./link.mjs";
import { peerPython } from "./python.mjs";
import { kilobytes, printTable, spread, whole } from "./tables.mjs";

export const WINDOW = { kind: "window", left: 2048, top: 2048, side: 4096 };
export const POINT = { kind: "series", lon: 14.4, lat: 45.6 };
const READERS = join(import.meta.dirname, "../readers");
const PATIENCE_MS = 30_000;

export async function withData(use, speed = LINK) {
  const link = await startLink({ data: DATA, warm: DATA }, speed);
  return use(link).finally(() => link.close());
}

/**
 * A contender. `digest` is that of the right values. Its `ms` runs from opening the source to holding the values, and
 * its `processMs` from starting the process, so that includes the runtime's start and the reader's imports.
 */
export function reading(link, reader, data, task, digest) {
  const text = JSON.stringify({ ...task, url: `${link.urls.data}/${data}`, warmUrl: `${link.urls.warm}/${data}` });
  const command =
    reader === "gdal"
      ? [peerPython(), [join(READERS, "gdal_window.py"), text]]
      : [process.execPath, [join(READERS, "read.mjs"), reader, text]];
  return async () => {
    await link.take();
    const startedAt = Date.now();
    const { stdout } = await promisify(execFile)(...command, { timeout: PATIENCE_MS });
    const { ms, endedAt, digest: found } = JSON.parse(stdout);
    if (found !== digest) throw new Error(`The values read from ${data} are wrong.`);
    const log = (await link.take()).filter(({ host }) => host === "data");
    const chunkBytes = trafficOf(log.filter(({ path }) => path.includes("/t/"))).bytes;
    return { ms, processMs: endedAt - startedAt, ...trafficOf(log), roundTrips: roundTripsOf(log), chunkBytes };
  };
}

export function printReads(title, rows, floor, { isFresh = false } = {}) {
  const columns = {
    "": ({ name }) => name,
    ms: spread,
    ...(floor && { [`× the floor of ${whole(floor)} ms`]: ({ ms }) => (ms / floor).toFixed(2) }),
    ...(isFresh && { "ms from the start of the process": (row) => spread(row, "processMs") }),
    Requests: ({ requests }) => whole(requests),
    KB: ({ bytes }) => kilobytes(bytes),
  };
  printTable(title, columns, rows);
}
