import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { brotliDecompress } from "node:zlib";
import { PGlite, type PGliteOptions } from "@electric-sql/pglite";
import { RasterLensError } from "../../model/error.js";

/** The build puts PGlite's files beside this code, compressed. Run from the source, PGlite finds them in its package. */
const FILES = join(dirname(fileURLToPath(import.meta.url)), "pglite");

let files: Promise<PGliteOptions> | undefined;

async function loadFiles(): Promise<PGliteOptions> {
  const read = async (name: string) => promisify(brotliDecompress)(await readFile(join(FILES, `${name}.br`)));
  const [pgliteWasmModule, initdbWasmModule, data] = await Promise.all([
    read("pglite.wasm").then(WebAssembly.compile),
    read("initdb.wasm").then(WebAssembly.compile),
    read("pglite.data"),
  ]);
  return { pgliteWasmModule, initdbWasmModule, fsBundle: new Blob([data]) };
}

/** Returns the folder of PGlite's own package. An install lacks it, so a bundle that left the built files behind fails. */
function findPackageFolder(): string {
  try {
    return dirname(createRequire(import.meta.url).resolve("@electric-sql/pglite"));
  } catch (cause) {
    const fault = `An index in a folder needs PGlite's files, which are not in ${FILES}.`;
    const advice = "Copy rasterlens/dist/lib/pglite there, or mark rasterlens as external in your bundler.";
    throw new RasterLensError("unsupported", `${fault} ${advice}`, { cause });
  }
}

/** Starts PGlite, with the extension pg_trgm, on a data folder. It creates a database there if the folder has none. */
export async function startPglite(dataFolder: string): Promise<PGlite> {
  const isBuilt = existsSync(FILES);
  if (isBuilt) files ??= loadFiles();
  const folder = isBuilt ? FILES : findPackageFolder();
  const extensions = { pg_trgm: pathToFileURL(join(folder, "pg_trgm.tar.gz")) };
  return PGlite.create(dataFolder, { ...(await files), extensions });
}
