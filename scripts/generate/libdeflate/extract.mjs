// Copies the WebAssembly of the package `libdeflate`, and its licence, into the project:
// node scripts/generate/libdeflate/extract.mjs
//
// The package's own loader is not used, because in Node it adds handlers for the process's uncaught errors.
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);
const PACKAGE = dirname(require.resolve("libdeflate"));

/** Returns the content of each file that is copied, by its path in the project. */
export function extractFiles() {
  const loader = readFileSync(join(PACKAGE, "dist/libdeflate.wasm.mjs"), "utf8");
  const [, base64] = /wasmBinaryFile="data:application\/octet-stream;base64,([^"]+)"/.exec(loader);
  return {
    "src/formats/writing/compression/libdeflate.wasm": Buffer.from(base64, "base64"),
    "public/libdeflate-licence.txt": readFileSync(join(PACKAGE, "LICENSE.txt")),
  };
}

if (process.argv[1] === import.meta.filename)
  for (const [path, bytes] of Object.entries(extractFiles())) writeFileSync(path, bytes);
