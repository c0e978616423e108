import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/fixtures.js";
import { coordinate, steps, writeZarr } from "../support/made-data.js";

// The sizes leave partial chunks at every edge, and more steps than one task adds up.
const [STEPS, BANDS, HEIGHT, WIDTH] = [21, 2, 300, 330];
const CHUNKS = [1, BANDS, 160, 200];
const CELL_DEGREES = 0.01;
/** The values have all their digits and very different sizes, so any other order of summation changes some bits. */
const getValue = (step, band, row, column) =>
  (step + row + 3 * column) % 17 === 0
    ? Number.NaN
    : (2 + band + Math.sin(step * 7 + row * 0.37 + column * (1.3 + band))) * 10 ** (step % 5);

const path = join(scratchFolder(), "bands.zarr");
writeZarr(path, {
  lat: coordinate("lat", steps(HEIGHT, CELL_DEGREES / 2, CELL_DEGREES), { units: "degrees_north" }),
  lon: coordinate("lon", steps(WIDTH, CELL_DEGREES / 2, CELL_DEGREES), { units: "degrees_east" }),
  v: {
    dims: ["time", "band", "lat", "lon"],
    shape: [STEPS, BANDS, HEIGHT, WIDTH],
    chunks: CHUNKS,
    dtype: "<f8",
    compressor: { id: "zlib" },
    chunkAt([step, , down, across]) {
      const [, , height, width] = CHUNKS;
      const values = new Float64Array(BANDS * height * width).map((_, at) => {
        const row = down * height + (Math.floor(at / width) % height);
        return getValue(step, Math.floor(at / (height * width)), row, across * width + (at % width));
      });
      return deflateSync(values, { level: 0 });
    },
  },
});

/** The zone holds rows 20 to 279 and columns 30 to 299 whole, and no part of any other cell. */
const BOX = [
  [0.3, 0.2],
  [3, 0.2],
  [3, 2.8],
  [0.3, 2.8],
  [0.3, 0.2],
];
const SCRIPT = `
  import { createHash } from "node:crypto";
  import { expression, open, reduce, series, zonalStatistics } from ${JSON.stringify(join(ROOT, "dist/lib/index.js"))};
  let answers = 0;
  process.on("worker", (worker) => worker.on("message", (reply) => reply.length === 2 && answers++));
  const zones = { type: "Polygon", coordinates: [${JSON.stringify(BOX)}] };
  const openCube = async () => (await open(${JSON.stringify(path)})).variable("v");
  const computeRatio = (cube) => expression(cube, "(b2 - b1) / (b2 + b1)");
  async function reduceTime(variable, method) {
    const { data } = await (await reduce(variable, { method, dimension: "time" })).read();
    const digest = createHash("sha256").update(data).digest("hex");
    return { digest, samples: [...data.filter((_, at) => at % 997 === 0)] };
  }
  const analyses = {
    mean: (cube) => reduceTime(cube, "mean"),
    greatestRatio: async (cube) => reduceTime(await computeRatio(cube), "max"),
    points: async (cube) =>
      (await series(await computeRatio(cube), [{ lon: 2.505, lat: 1.005 }, { lon: 2.605, lat: 1.105 }])).rows,
    zone: async (cube) => (await zonalStatistics(cube, { zones })).rows,
    zoneOfRatio: async (cube) => (await zonalStatistics(await computeRatio(cube), { zones })).rows,
  };
  const results = { first: {}, cached: {}, sharedWork: [] };
  for (const [name, analyse] of Object.entries(analyses)) {
    const run = (cube) => analyse(cube).catch(({ code, message }) => ({ code, message }));
    const before = answers;
    let cube;
    // A thread takes a moment to start, so the analysis is repeated on a fresh source until one has had a share of it.
    for (let round = 0; round < (process.env.RASTERLENS_THREADS > 1 ? 50 : 1) && answers === before; round++)
      results.first[name] = await run((cube = await openCube()));
    if (answers > before) results.sharedWork.push(name);
    // A second pass keeps its blocks in the cache, so the calling thread adds them up.
    results.cached[name] = await run(cube);
  }
  console.log(JSON.stringify(results));`;

async function analyseOnThreads(count) {
  const env = { ...process.env, RASTERLENS_THREADS: String(count) };
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", SCRIPT], { env });
  return JSON.parse(stdout);
}

const getRatio = (step, row, column) => {
  const [a, b] = [0, 1].map((band) => getValue(step, band, row, column));
  return (b - a) / (b + a);
};
const listValid = (getAt, count) => steps(count, 0, 1).map(getAt).filter(Number.isFinite);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const listZoneValues = (getAt) => listValid((at) => getAt(20 + Math.floor(at / 270), 30 + (at % 270)), 260 * 270);

let alone;

test("on one thread, the results are those of plain loops, and the same from the cache", async () => {
  alone = await analyseOnThreads(1);
  expect(alone.sharedWork).toEqual([]);
  expect(alone.cached).toEqual(alone.first);
  const { mean, greatestRatio, points, zone, zoneOfRatio } = alone.first;
  const locate = (at) => [Math.floor(at / (HEIGHT * WIDTH)), Math.floor(at / WIDTH) % HEIGHT, at % WIDTH];
  expect([mean.samples.length, greatestRatio.samples.length]).toEqual([199, 100]);
  for (const [index, sample] of mean.samples.entries()) {
    const values = listValid((step) => getValue(step, ...locate(997 * index)), STEPS);
    expect(sample / (sum(values) / values.length)).toBeCloseTo(1, 14);
  }
  for (const [index, sample] of greatestRatio.samples.entries())
    expect(sample).toBe(Math.max(...listValid((step) => getRatio(step, ...locate(997 * index).slice(1)), STEPS)));
  const listSeries = (row, column) => steps(STEPS, 0, 1).map((step) => getRatio(step, row, column));
  expect(points.map(({ value }) => value ?? Number.NaN)).toEqual([...listSeries(100, 250), ...listSeries(110, 260)]);
  const cases = [
    [zone[2 * 13 + 1], listZoneValues((row, column) => getValue(13, 1, row, column))],
    [zoneOfRatio[20], listZoneValues((row, column) => getRatio(20, row, column))],
  ];
  for (const [row, values] of cases) {
    expect([row.count, row.max]).toEqual([values.length, values.reduce((a, b) => Math.max(a, b))]);
    expect(row.sum / sum(values)).toBeCloseTo(1, 12);
  }
});

test.each([2, 5])("%i threads share every analysis, and change no bit of its result", async (count) => {
  expect(await analyseOnThreads(count)).toEqual({ ...alone, sharedWork: Object.keys(alone.first) });
});

test("a damaged chunk is named in the same error on any number of threads", async () => {
  const chunk = join(path, "v/17.0.0.1");
  writeFileSync(chunk, readFileSync(chunk).subarray(0, 5000));
  const [one, three] = [await analyseOnThreads(1), await analyseOnThreads(3)];
  for (const result of Object.values(one.first))
    expect(result).toEqual({ code: "corrupt", message: expect.stringMatching(/^Chunk 17\.0\.0\.1 of "v"/) });
  expect(three.first).toEqual(one.first);
});
