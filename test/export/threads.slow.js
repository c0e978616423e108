// Exports on the library's threads in Node. Each case is a process of its own.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { createBytes } from "../codec/seeded-bytes.js";
import { ROOT, scratchFolder } from "../support/fixtures.js";
import { coordinate, steps, writeZarr } from "../support/made-data.js";

const SIDE = 1000;
const KINDS = ["noise", "runs", "repeats", "skewed"];
const folder = scratchFolder();
const source = join(folder, "cube.zarr");
writeZarr(source, {
  v: {
    dims: ["time", "lat", "lon"],
    shape: [KINDS.length, SIDE, SIDE],
    chunks: [1, SIDE, SIDE],
    dtype: "<u2",
    chunkAt: ([time]) => createBytes(KINDS[time], 2 * SIDE ** 2, time),
  },
  lat: coordinate("lat", steps(SIDE, 60, -0.0625)),
  lon: coordinate("lon", steps(SIDE, 0, 0.0625)),
});

/** With threads, it exports until one has answered, which one that is still starting does not. */
async function exportOnThreads(threads, name, options) {
  const path = join(folder, `${threads}-${name}`);
  const program = `
    import { exportVariable, open } from ${JSON.stringify(join(ROOT, "dist/lib/index.js"))};
    let answered = 0;
    process.on("worker", (thread) => thread.on("message", (reply) => reply.length === 2 && answered++));
    const variable = await (await open(${JSON.stringify(source)})).variable("v");
    do await exportVariable(variable, ${JSON.stringify(path)}, ${JSON.stringify({ ...options, overwrite: true })});
    while (${threads} > 1 && answered === 0);
    console.log(process.listenerCount("uncaughtException") + process.listenerCount("unhandledRejection"));`;
  const env = { ...process.env, RASTERLENS_THREADS: threads };
  const args = ["--input-type=module", "-e", program];
  const { stdout } = await promisify(execFile)(process.execPath, args, { env, timeout: 50_000 });
  expect(stdout.trim(), "handlers added to the process").toBe("0");
  return readFileSync(path);
}

test.each([
  ["deflate.tif", { format: "cog" }],
  ["zstd.tif", { format: "multidim-cog", codec: "zstd" }],
  ["shards.zip", { format: "zarr3", chunks: 250, shards: 500, pyramid: true }],
  ["blosc.zip", { format: "zarr2", codec: "blosc" }],
])("the bytes of %s do not depend on the number of threads", async (name, options) => {
  const alone = await exportOnThreads(1, name, options);
  expect((await exportOnThreads(3, name, options)).equals(alone)).toBe(true);
});
