import { readFileSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { open } from "../../dist/lib/index.js";
import { cube, DATA, expected, scene, shardedCube, slices } from "../support/datasets.mjs";
import { floorOf, LINK } from "../support/link.mjs";
import { POINT, printReads, reading, WINDOW, withData } from "../support/node-reads.mjs";
import { bestPeerRow, compete, ours, ratio, target } from "../support/tables.mjs";

const UNTHROTTLED = { latencyMs: 0, bytesPerMs: Infinity };

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const named = (rows, start) => rows.filter(({ name }) => name.startsWith(start));

async function windows(options) {
  const data = scene();
  const { digest, tiles } = expected("window", data, WINDOW);
  const threads = String(availableParallelism());
  const gdal = `GDAL, on ${threads} threads`;
  const measure = (speed, isFresh) =>
    withData((link) => {
      const by = (reader, more) => reading(link, reader, data, { ...WINDOW, isFresh, ...more }, digest);
      const slowerPeers = {
        geotiff: by("geotiff"),
        "geotiff, with a pool of workers": by("geotiff", { hasPool: true }),
        "geotiff, with the pool and 64 KB blocks": by("geotiff", { hasPool: true, blockSize: 65_536 }),
        "GDAL, on one thread": by("gdal", { threads: "1" }),
      };
      const contenders = { rasterlens: by("rasterlens"), ...(!isFresh && slowerPeers) };
      return compete({ ...contenders, [gdal]: by("gdal", { threads }) }, options);
    }, speed);
  const floor = floorOf(2, sum(tiles.map(([, length]) => length)));
  const [slow, slowFresh] = [await measure(LINK, false), await measure(LINK, true)];
  printReads("A 4096² window in Node", slow, floor);
  printReads("The same in a fresh process", slowFresh, floor, { isFresh: true });
  const [fast, fastFresh] = [await measure(UNTHROTTLED, false), await measure(UNTHROTTLED, true)];
  printReads("The same, unthrottled", fast);
  printReads("The same, unthrottled, in a fresh process", fastFresh, undefined, { isFresh: true });
  const speedAgainst = (peer, rows, key) => ratio(bestPeerRow(named(rows, peer)), ours(rows), key);
  return [
    target("4096² window in Node, throttled", ratio(ours(slow), floor), "≤ 1.12", "× the floor"),
    target("The same in a fresh process", ratio(ours(slowFresh), floor), "≤ 1.12", "× the floor"),
    target("4096² window in Node, unthrottled", speedAgainst("geotiff", fast), "≥ 3", "× geotiff's speed"),
    target("The same", speedAgainst(gdal, fast), "≥ 0.9", "× GDAL's speed"),
    target("The same in a fresh process", speedAgainst(gdal, fastFresh), "≥ 0.9", "× GDAL's speed"),
    target("The same, from the process's start", speedAgainst(gdal, fastFresh, "processMs"), "≥ 0.9", "× GDAL's speed"),
  ];
}

async function series(options) {
  const { digest, row, column } = expected("series", cube(), POINT);
  const steps = Array.from({ length: 48 }, (_, step) => step);
  const chunk = (step) =>
    statSync(join(DATA, cube(), `t/${step}.${Math.floor(row / 361)}.${Math.floor(column / 360)}`));
  const indexBytes = 16 * 12 * 7 * 12;
  const indexes = [0, 1, 2, 3].map((at) =>
    readFileSync(join(DATA, shardedCube(), `t/c/${at}/0/0`)).subarray(-indexBytes),
  );
  const entry = (step) => ((step % 12) * 7 + Math.floor(row / 103)) * 12 + Math.floor(column / 120);
  const inner = (step) => Number(indexes[Math.floor(step / 12)].readBigUInt64LE(16 * entry(step) + 8));
  // The round trips are for the metadata, the coordinates, any shard indexes, and the chunks.
  const stores = [
    ["A point series of 48 steps", cube(), "v2", 3, sum(steps.map((step) => chunk(step).size))],
    ["The same from a sharded store", shardedCube(), "v3", 4, 4 * indexBytes + sum(steps.map(inner))],
  ];
  const targets = [];
  for (const [title, data, version, roundTrips, needed] of stores) {
    const rows = await withData((link) => {
      const by = (reader) => reading(link, reader, data, { ...POINT, version }, digest);
      return compete({ rasterlens: by("rasterlens"), zarrita: by("zarrita") }, options);
    });
    printReads(title, rows, floorOf(roundTrips, needed));
    targets.push(target(title, ratio(ours(rows), floorOf(roundTrips, needed)), "≤ 1.15", "× the floor"));
    if (version === "v3")
      targets.push(target("Its bytes", ours(rows)?.chunkBytes / needed, "≤ 1", "× its indexes and inner chunks"));
  }
  return targets;
}

function roundTrips(options) {
  return withData(async (link) => {
    const task = { ...WINDOW, side: 512 };
    const rasterlens = reading(link, "rasterlens", scene(), task, expected("window", scene(), task).digest);
    const first = ours(await compete({ rasterlens }, { ...options, runs: 1 }));
    const variable = await (await open(`${link.urls.data}/${slices(300)}`)).variable();
    const tile = { lat: [0, 64], lon: [0, 64] };
    await variable.read({ time: 150, ...tile });
    await link.take();
    await variable.read({ time: [200, 210], ...tile });
    return [
      target("COG, from open to first tile", first?.roundTrips ?? Number.NaN, "≤ 2", "round trips"),
      target("Then a multidimensional COG's chunk of ten slices", (await link.take()).length, "≤ 1", "requests"),
    ];
  });
}

export async function run(options) {
  return [...(await windows(options)), ...(await series(options)), ...(await roundTrips(options))];
}
