// Large tables and WebAssembly modules are in the library, the widget and the app alike, so they are kept compressed.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const SUFFIX = "?gzip";
/** The id of such a module hides the file's extension, by which other plugins would take it for JSON or WebAssembly. */
const toModuleId = (path) => `\0gzip:${path.replace(/\.(\w+)$/, "-$1")}.js`;
const GUNZIP = fileURLToPath(new URL("../../src/array/gunzip.ts", import.meta.url));

/** numcodecs, whose encoders zarrita uses, has each WebAssembly module in its script, as base 64. */
const NUMCODECS_SCRIPT = /node_modules\/numcodecs\/dist\/(blosc|zstd)\.js$/;
const NUMCODECS_WASM = /var \w+ = __toBinary\("([^"]+)"\);/;
const NUMCODECS_INIT = /var init = \(\) => (\w+\(\{ noInitialRun: true, wasmBinary:) \w+/;

/** Each module's code by its id. All the builds of one process share it. */
const modules = new Map();

function addModule(path, readBytes) {
  const id = toModuleId(path);
  if (!modules.has(id))
    modules.set(id, `export default "${gzipSync(readBytes(), { level: 9 }).toString("base64")}";\n`);
  return id;
}

/** Returns the name of a module that this plugin made, or undefined for any other id. */
export const findAssetName = (id) => (id?.startsWith("\0gzip:") ? basename(id, ".js") : undefined);

/** Returns the plugin by which `import text from "FILE?gzip"` gives a file as gzip in base 64, for src/array/gunzip.ts. */
export const gzipAssets = () => ({
  name: "gzip-assets",
  enforce: "pre",
  resolveId: {
    filter: { id: /\?gzip$|^\0gzip:/ },
    async handler(source, importer) {
      if (modules.has(source)) return source;
      const { id: path } = await this.resolve(source.slice(0, -SUFFIX.length), importer);
      return addModule(path, () => readFileSync(path));
    },
  },
  load: { filter: { id: /^\0gzip:/ }, handler: (id) => modules.get(id) },
  // In a chunk of its own, an asset is the same file in every worker.
  outputOptions: {
    order: "post",
    handler(options) {
      const ownChunk = { name: (id) => findAssetName(id) ?? null, priority: 1 };
      return { ...options, codeSplitting: { groups: [ownChunk, ...(options.codeSplitting?.groups ?? [])] } };
    },
  },
  transform: {
    filter: { id: NUMCODECS_SCRIPT },
    handler(code, path) {
      const [statement, base64] = NUMCODECS_WASM.exec(code) ?? [];
      if (!statement || !NUMCODECS_INIT.test(code)) this.error(`${path} has changed. Correct gzip-assets.mjs.`);
      const id = JSON.stringify(addModule(path, () => Buffer.from(base64, "base64")));
      return code
        .replace(statement, () => `import { gunzip } from ${JSON.stringify(GUNZIP)};`)
        .replace(
          NUMCODECS_INIT,
          (_, call) => `var init = async () => ${call} await gunzip((await import(${id})).default)`,
        );
    },
  },
});
