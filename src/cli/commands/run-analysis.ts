import { readFile, stat } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { describeChunking } from "../../analysis/cost/chunking-advice.js";
import { describeCost, estimateDecodedCost, estimateReadCost } from "../../analysis/cost/read-cost.js";
import { listSeriesReads, planSeries } from "../../analysis/series/point-series.js";
import { buildSeriesTable, buildStatisticsTable } from "../../analysis/table/build-table.js";
import { toCsv } from "../../analysis/table/csv.js";
import { readZones } from "../../analysis/zonal/geometry/geojson.js";
import { readPoints } from "../../analysis/zonal/geometry/points.js";
import { parseStatisticsRequest } from "../../analysis/zonal/statistics/zonal-statistics.js";
import { listZonalReads, planZones } from "../../analysis/zonal/zonal-plan.js";
import { getRaster } from "../../array/raster-variable.js";
import { RasterLensError } from "../../model/error.js";
import type { Point } from "../../model/grid.js";
import type { Raster, WindowRead } from "../../model/raster.js";
import { splitVectorAddress } from "../../vector/names.js";
import { type Flags, toPrintable, UsageError } from "../command.js";
import { parseNumbersFlag } from "../flags/common.js";
import { openVariableFromFlags } from "../flags/open-variable.js";
import { confirmLargeRead, isLargeRead, type ProgressReporter, printNotices, withProgress } from "../progress.js";

/** A table to compute. Its reads can be listed without being made, which gives the cost. */
interface TableRequest {
  readonly raster: Raster;
  readonly notices: readonly string[];
  listReads(): Iterable<WindowRead>;
  computeRows(progress: ProgressReporter): Promise<object[]>;
}

async function printTable({ raster, notices, listReads, computeRows }: TableRequest, flags: Flags): Promise<void> {
  const earlyNotices = [...raster.notices, ...notices];
  printNotices(earlyNotices);
  if (flags.cost) {
    const [cost, advice] = [await estimateReadCost(listReads()), describeChunking(raster)];
    const text = [`This would read ${describeCost(cost)}.`, ...advice].join("\n");
    return console.log(flags.json ? JSON.stringify({ ...cost, advice }, null, 2) : toPrintable(text));
  }
  // The rough estimate makes no request, so the exact one is made only if the user will be asked.
  if (!flags.yes && isLargeRead(estimateDecodedCost(listReads())))
    await confirmLargeRead(await estimateReadCost(listReads()), flags);
  const table = await withProgress("Reading", computeRows);
  printNotices(raster.notices.filter((notice) => !earlyNotices.includes(notice)));
  const text = flags.json ? `[\n${table.map((row) => `  ${JSON.stringify(row)}`).join(",\n")}\n]\n` : toCsv(table);
  process.stdout.write(process.stdout.isTTY ? toPrintable(text) : text);
}

/**
 * Returns the vector source that `--zones` or `--points` names. What no store can open is read here: standard input, a
 * pipe, and a file whose own name looks as if it had a fragment.
 */
async function toVectorSource(given: string): Promise<unknown> {
  const { address, keys } = splitVectorAddress(given);
  if (address === "-") return { ...keys, source: await buffer(process.stdin) };
  const status = await stat(given).catch(() => undefined);
  const isReadHere = status && !status.isDirectory() && (!status.isFile() || address !== given);
  return isReadHere ? readFile(given) : given;
}

/** Runs `rasterlens point`. */
export async function runPoint(sources: readonly string[], flags: Flags): Promise<void> {
  const { points: path, "name-by": nameProperty } = flags as Record<string, string | undefined>;
  const typed = ((flags.at ?? []) as string[]).map(
    (text) => parseNumbersFlag("at", "LON,LAT", text) as unknown as Point,
  );
  if (typed.length === 0 && path === undefined)
    throw new UsageError("Give a place, as in --at -30,45, or a file of them, as in --points sites.csv.");
  if (nameProperty !== undefined && path === undefined) throw new UsageError("--name-by needs --points.");
  const file = path === undefined ? undefined : await readPoints(await toVectorSource(path), nameProperty);
  const lonLats = [...typed, ...(file?.lonLats ?? [])];
  const pointNames = file?.pointNames && [...typed.map(() => ""), ...file.pointNames];
  const variable = await openVariableFromFlags(sources, flags);
  const raster = getRaster(variable);
  const plan = { ...planSeries(raster, lonLats, variable.selection), pointNames };
  if (plan.cells.every((cell) => !cell)) throw new RasterLensError("bad-selection", plan.notices[0]);
  await printTable(
    {
      raster,
      notices: [...(file?.notices ?? []), ...plan.notices],
      listReads: () => listSeriesReads(plan),
      computeRows: (progress) => buildSeriesTable(plan, progress),
    },
    flags,
  );
}

/** Runs `rasterlens stats`. */
export async function runStats(sources: readonly string[], flags: Flags): Promise<void> {
  const {
    level = "0",
    percentiles,
    zones: path,
    "name-by": nameProperty,
  } = flags as Record<string, string | undefined>;
  if (!/^\d+$/.test(level))
    throw new UsageError(`"${level}" does not suit --level. Give a whole number; 0 is full resolution.`);
  if (
    percentiles !== undefined &&
    !percentiles.split(",").every((text) => /^\s*[\d.]+\s*$/.test(text) && Number(text) <= 100)
  )
    throw new UsageError(`"${percentiles}" does not suit --percentiles. Give numbers from 0 to 100, as in 5,50,95.`);
  if (nameProperty !== undefined && path === undefined) throw new UsageError("--name-by needs --zones.");
  const statistics = parseStatisticsRequest({
    percentiles: percentiles?.split(",").map(Number),
    classes: flags.classes === true,
  });
  const zones = path === undefined ? undefined : await readZones(await toVectorSource(path), nameProperty);
  const variable = await openVariableFromFlags(sources, flags);
  const raster = getRaster(variable);
  const plan = await planZones(raster, { zones, selection: variable.selection, level: Number(level) });
  await printTable(
    {
      raster,
      notices: plan.notices,
      listReads: () => listZonalReads(plan),
      computeRows: (progress) => buildStatisticsTable(plan, statistics, progress),
    },
    flags,
  );
}
