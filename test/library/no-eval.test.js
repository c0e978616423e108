// A Content Security Policy without 'unsafe-eval' forbids what this flag of Node does.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { registry } from "zarrita";
import { open } from "../../dist/lib/index.js";
import { ROOT, scratchFolder } from "../support/fixtures.js";
import { writeZarr } from "../support/made-data.js";

const SCRIPT = `
  const [library, source, ...targets] = process.argv.slice(1);
  const { open, exportVariable } = await import(library);
  const variable = await (await open(source)).variable();
  for (const target of targets) await exportVariable(variable, target, { codec: target.split(".").at(-2) });`;

test("BloscLZ with the bit shuffle is read, and Blosc and Zstd are written, with no code made from text", async () => {
  const folder = scratchFolder();
  const values = Float32Array.from({ length: 40 * 50 }, (_, i) => i % 37);
  // c-blosc, which zarrita ships, compresses the chunk.
  const compressor = { id: "blosc", cname: "blosclz", clevel: 5, shuffle: 2 };
  const chunk = await (await registry.get("blosc")()).fromConfig(compressor).encode(new Uint8Array(values.buffer));
  expect(chunk.length).toBeLessThan(values.byteLength);
  const [source, ...targets] = ["source", "a.blosc", "a.zstd"].map((name) => join(folder, `${name}.zarr`));
  writeZarr(source, { v: { dims: ["y", "x"], shape: [40, 50], dtype: "<f4", compressor, chunkAt: () => chunk } });

  const library = pathToFileURL(join(ROOT, "dist/lib/index.js")).href;
  const flags = ["--disallow-code-generation-from-strings", "--input-type=module"];
  execFileSync(process.execPath, [...flags, "--eval", SCRIPT, library, source, ...targets]);
  for (const target of targets) expect((await (await (await open(target)).variable()).read()).data).toEqual(values);
});
