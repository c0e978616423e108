import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

test.each([
  "src/array/simd/float64-kernels.wat",
  "src/codec/wasm/assembly/blosc.ts",
  "src/codec/wasm/assembly/checksums.ts",
  "src/codec/wasm/assembly/filters.ts",
  "src/codec/wasm/assembly/inflate.ts",
  "src/codec/wasm/assembly/literals.ts",
])("the committed binary of %s is built from that source, and is under 4 KB", (source) => {
  const assembled = String(execFileSync(process.execPath, ["scripts/generate/assemble.mjs", source]));
  expect(readFileSync(source.replace("/assembly", "").replace(/\.\w+$/, ".json"), "utf8")).toBe(assembled);
  expect(atob(JSON.parse(assembled)).length).toBeLessThan(4096);
});
