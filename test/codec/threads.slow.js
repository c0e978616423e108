// The library's threads in Node. Each case is a process of its own, which must end by itself.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { deflateSync } from "node:zlib";
import { build } from "vite";
import { expect, test } from "vitest";
import { ROOT, scratchFolder } from "../support/fixtures.js";
import { writeZarr } from "../support/made-data.js";

const [STEPS, SIDE] = [48, 800];
const LIBRARY = join(ROOT, "dist/lib/index.js");
const folder = scratchFolder();
const path = join(folder, "cube.zarr");
const chunkAt = ([time]) => deflateSync(Buffer.alloc(SIDE ** 2, time), { level: time % 2 });
const layout = { dims: ["time", "y", "x"], shape: [STEPS, SIDE, SIDE], chunks: [1, SIDE, SIDE], dtype: "|u1" };
writeZarr(path, {
  large: {
    ...layout,
    shape: [2, 6000, 6000],
    chunks: [1, 6000, 6000],
    compressor: { id: "zlib" },
    chunkAt: ([time]) => deflateSync(Buffer.alloc(6000 ** 2, time), { level: 1 }),
  },
  v: { ...layout, compressor: { id: "zlib" }, chunkAt },
  damaged: {
    ...layout,
    compressor: { id: "zlib" },
    chunkAt: ([time]) => chunkAt([time]).subarray(0, time === 40 ? 99 : undefined),
  },
});
const SERIES = [...Array(STEPS).keys()];

/** `untilShared` reads until a thread has answered, which one that is still starting does not. */
const program = (body) => `
  import { open, registerCodec } from ${JSON.stringify(LIBRARY)};
  const threads = [];
  let answered = 0;
  process.on("worker", (thread) => threads.push(thread.on("message", ([id]) => id && answered++)));
  const read = async (name = "v", selection = {}, options = {}) => {
    const variable = await (await open(${JSON.stringify(path)})).variable(name);
    const reading = variable.read({ y: 9, x: 9, ...selection }, options);
    return reading.then(({ data }) => [...data], ({ name, code, message }) => ({ name, code, message }));
  };
  const untilShared = async () => { do await read(); while (threads.length > 0 && answered === 0); };
  const result = await (async () => { ${body} })();
  console.log(JSON.stringify({ result, started: threads.length }));`;

async function runNode(args, threads = 3) {
  const env = { ...process.env, RASTERLENS_THREADS: threads };
  return JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
}
const run = (body, threads) => runNode(["--input-type=module", "-e", program(body)], threads);

test("values and errors do not depend on the number of threads", async () => {
  const body = "await untilShared(); return [await read(), await read('damaged')];";
  const alone = await run(body, 1);
  const error = { name: "RasterLensError", code: "corrupt", message: expect.stringMatching(/40\.0\.0.*cut short/) };
  expect(alone).toEqual({ result: [SERIES, error], started: 0 });
  for (const threads of [2, 3]) expect(await run(body, threads)).toEqual({ ...alone, started: threads - 1 });
});

test("a small read starts no thread", async () => {
  expect(await run("return read('v', { time: [0, 4] });")).toEqual({ result: [0, 1, 2, 3], started: 0 });
});

test("no more threads start than there are blocks to share", async () => {
  expect(await run("return read('large');", 8)).toEqual({ result: [0, 1], started: 1 });
});

test("a registered codec decodes every block, even once threads have started", async () => {
  const body = `
    await untilShared();
    registerCodec({ zarr: "zlib", load: () => (_, { limit }) => new Uint8Array(limit).fill(7) });
    return read();`;
  expect((await run(body)).result).toEqual(Array(STEPS).fill(7));
});

test("a read can be cancelled, and the next one is whole", async () => {
  const body = `
    await untilShared();
    const controller = new AbortController();
    const { name } = await read("v", {}, { signal: controller.signal, onProgress: () => controller.abort() });
    return [name, await read()];`;
  expect((await run(body)).result).toEqual(["AbortError", SERIES]);
});

test("the jobs of a thread that dies are done again", async () => {
  const body = `
    await untilShared();
    return [await read("v", {}, { onProgress: () => threads.map((thread) => thread.terminate()) }), await read()];`;
  expect(await run(body)).toEqual({ result: [SERIES, SERIES], started: 2 });
});

test("idle threads end, and others start when there is work again", async () => {
  const body = `
    await untilShared();
    const alive = setInterval(() => {}, 1000);
    await new Promise((resolve) => threads[0].on("exit", resolve));
    clearInterval(alive);
    return read();`;
  expect(await run(body, 2)).toEqual({ result: SERIES, started: 2 });
});

test("the library works in a worker thread, where it starts threads only if told to", async () => {
  const script = join(folder, "in-worker.mjs");
  writeFileSync(script, program("await untilShared(); return read();"));
  const args = ["-e", `new (require("node:worker_threads").Worker)(${JSON.stringify(script)})`];
  expect(await runNode(args, "")).toEqual({ result: SERIES, started: 0 });
  expect(await runNode(args, 2)).toEqual({ result: SERIES, started: 1 });
});

test("a program that is bundled into one file decodes on its own thread", async () => {
  const entry = join(folder, "program.mjs");
  writeFileSync(entry, program("return read();"));
  const rolldownOptions = { output: { codeSplitting: false, entryFileNames: "bundle.mjs" } };
  const settings = { ssr: entry, outDir: join(folder, "bundled"), rolldownOptions };
  await build({ configFile: false, root: folder, logLevel: "error", build: settings, ssr: { noExternal: true } });
  expect(await runNode([join(folder, "bundled/bundle.mjs")])).toEqual({ result: SERIES, started: 0 });
});
