// The build of dist/lib: the library, the element, the map layers and the command.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { promisify } from "node:util";
import { brotliCompress, constants } from "node:zlib";
import { checks, commonPlugins, replaceSpawn, targets } from "./browser-config.mjs";
import { findAssetName } from "./gzip-assets.mjs";
import { groupLibraryChunks } from "./library-chunks.mjs";
import { trim } from "./trim.mjs";

const ROOT = new URL("../../", import.meta.url);
const { peerDependencies } = JSON.parse(readFileSync(new URL("package.json", ROOT), "utf8"));

/** The file that has the licences of all the packages that we bundle. */
export const LICENCES_FILE = "third-party-licences.md";

/** Each file at the top of src is an entry of the package. */
const publicEntries = readdirSync(new URL("src", ROOT))
  .filter((file) => file.endsWith(".ts"))
  .map((file) => [file.slice(0, -".ts".length), `src/${file}`]);

/** `#platform/a/b` is src/a/b.node.ts in Node and src/a/b.ts elsewhere, so both are entries of the library. */
const platformEntries = readdirSync(new URL("src", ROOT), { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith(".node.ts"))
  .map((path) => path.replaceAll("\\", "/").slice(0, -".node.ts".length))
  .flatMap((name) => [name, `${name}.node`])
  .map((name) => [`platform/${name}`, `src/${name}.ts`])
  .filter(([, path]) => existsSync(new URL(path, ROOT)));

/** The packages that are installed beside ours stay imports. All others are bundled. */
const INSTALLED = ["pg", ...Object.keys(peerDependencies)];

function isExternal(id, importer) {
  if (/^(node:|#platform\/)/.test(id)) return true;
  // Other packages that name Node's modules also run in a browser, and are bundled in that form.
  if (isBuiltin(id)) return importer.includes("/@electric-sql/pglite/");
  return INSTALLED.some((name) => id === name || id.startsWith(`${name}/`));
}

/** Brotli's higher qualities take six times as long, and save 3%. */
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 5, [constants.BROTLI_PARAM_LGWIN]: 24 } };

/** Returns the plugin that writes PGlite's own files, compressed, where src/drives/db/embedded-engine.ts reads them. */
function copyPglite() {
  const read = (name) => readFileSync(new URL(name, import.meta.resolve("@electric-sql/pglite")));
  const compress = async (name) => [`${name}.br`, await promisify(brotliCompress)(read(name), BROTLI)];
  let files;
  return {
    name: "copy-pglite",
    buildStart() {
      files = Promise.all(["pglite.wasm", "pglite.data", "initdb.wasm"].map(compress));
    },
    async generateBundle() {
      for (const [name, source] of [...(await files), ["pg_trgm.tar.gz", read("pg_trgm.tar.gz")]])
        this.emitFile({ type: "asset", fileName: `pglite/${name}`, source });
    },
  };
}

/** Returns Vite's settings for the library. */
export const libraryConfig = () => ({
  logLevel: "warn",
  publicDir: false,
  plugins: [...commonPlugins(), trim(), replaceSpawn("./parts/spawn.js"), copyPglite(), groupLibraryChunks()],
  build: {
    ...targets,
    outDir: "dist/lib",
    // Stack traces and profiles keep their names and their short lines.
    minify: false,
    reportCompressedSize: false,
    license: { fileName: LICENCES_FILE },
    lib: {
      formats: ["es"],
      entry: Object.fromEntries([...publicEntries, ["cli", "src/cli/main.ts"], ...platformEntries]),
    },
    rolldownOptions: {
      // PGlite evaluates the code that its PostgreSQL extensions carry.
      checks: { ...checks, eval: false },
      external: isExternal,
      experimental: { attachDebugInfo: "none" },
      output: {
        // The declarations have the doc comments.
        comments: { jsdoc: false },
        // The workers' parts import the compressed assets from this folder too.
        chunkFileNames: ({ moduleIds }) => `${moduleIds.some(findAssetName) ? "assets/" : ""}[name]-[hash].js`,
      },
    },
  },
});
