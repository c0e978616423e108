import { createHash } from "node:crypto";
import { afterAll, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { scratchFolder } from "../support/fixtures.js";
import { serve } from "../support/server.js";
import { PYTHON, python } from "./python.js";

requireSystem(`${PYTHON} -c "import h5py"`, "python3-h5py");
const made = scratchFolder();
const cases = python("write_large_chunks.py", made, process.env.RUNS ?? "20", process.env.SEED ?? "1");
const host = await serve({ "/": made });
afterAll(() => host.close());

test.each(cases)("windows of $name read as in zarr-python, h5py or GDAL", async ({ name, windows }) => {
  for (const { ranges, digest } of windows) {
    // Each window has a dataset of its own, so that it is not cut from a chunk that an earlier one has cached.
    const variable = await (await open(`${made}/${name}`)).variable();
    const { data } = await variable.read(
      Object.fromEntries(variable.dims.map((dim, axis) => [dim.name, ranges[axis]])),
    );
    const found = createHash("sha256").update(Float64Array.from(data, Number)).digest("hex");
    expect(found, JSON.stringify(ranges)).toBe(digest);
  }
});

test.each(cases)("one cell of $name takes a small part of a chunk", async ({ name }) => {
  const variable = await (await open(`${host.url}/${name}`)).variable();
  host.log = [];
  await variable.read(Object.fromEntries(variable.dims.map((dim) => [dim.name, dim.size >> 1])));
  const bytes = host.log.reduce((total, request) => total + request.bytes, 0);
  // An inner block of Blosc holds up to 1 MB.
  expect(bytes).toBeLessThan(name.endsWith(".zarr") ? 1.3e6 : 1e5);
});
