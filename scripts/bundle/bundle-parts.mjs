// Bundles the element and its workers as "parts": CommonJS chunks, each wrapped in a function. A classic script can
// carry one to a page on any origin without CORS headers, and so can a string. parts/loader.js is the code that runs them.
import { build } from "vite";
import { browserConfig, commonPlugins, replaceSpawn } from "./browser-config.mjs";
import { earlyStart, listFormatFiles } from "./early-start.mjs";
import { TRIMS, trim } from "./trim.mjs";

/** The form that the bundler gives an `import()` of another CommonJS chunk, which it may wrap in a helper's call. */
const DYNAMIC_REQUIRE = /Promise\.resolve\(\)\.then\((?=\(?\(\)=>(?:[\w$.]+\()*require\([`"]\.\/([^`"]+)[`"]\))/g;

/** Wraps a chunk in a function, and makes each `import()` in it load the part first. */
function wrapChunk({ fileName, code, dynamicImports }) {
  const loaded = new Set(Array.from(code.matchAll(DYNAMIC_REQUIRE), ([, name]) => name));
  const missed = dynamicImports.filter((name) => name !== fileName && !loaded.has(name));
  if (missed.length > 0) throw new Error(`${fileName} imports ${missed} in a form that the build does not know.`);
  const body = code.replace(DYNAMIC_REQUIRE, (_, name) => `loadPart("${name}").then(`);
  // A classic script is decoded in the host page's encoding, which may be any, so it must be ASCII.
  const ascii = body.replace(/[^\0-\x7f]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `function(module,exports,require,loadPart){"use strict";${ascii}\n}`;
}

async function bundleEntry(input, plugins) {
  const [{ output }] = await build({
    ...browserConfig,
    configFile: false,
    plugins: [...commonPlugins(), replaceSpawn("rasterlens:spawn"), ...plugins],
    define: { "process.env.NODE_ENV": '"production"', "import.meta.url": "self.location.href" },
    publicDir: false,
    build: {
      ...browserConfig.build,
      write: false,
      lib: { entry: input, formats: ["cjs"] },
      rolldownOptions: {
        ...browserConfig.build.rolldownOptions,
        preserveEntrySignatures: "allow-extension",
        output: { entryFileNames: "[name]-[hash].js", chunkFileNames: "[name]-[hash].js", minify: true },
      },
    },
  });
  const chunks = output.filter(({ type }) => type === "chunk");
  const names = chunks.map(({ fileName }) => fileName);
  const findRows = (imports) => imports.map((name) => names.indexOf(name)).filter((row) => row >= 0);
  return {
    chunks: Object.fromEntries(chunks.map((chunk) => [chunk.fileName, chunk])),
    functions: new Map(chunks.map((chunk) => [chunk.fileName, wrapChunk(chunk)])),
    table: chunks.map(({ fileName, imports }) => [fileName, ...findRows(imports)]),
    entry: chunks.find(({ isEntry }) => isEntry).fileName,
  };
}

/**
 * Bundles the element and each worker in memory. Each has its `functions` by name, and the `table` and `entry` that the
 * loader takes. A worker has the app's few large chunks, and `formats` says which of them an address is likely to need.
 */
export async function bundleParts(trims = TRIMS) {
  const { inWorker } = earlyStart();
  async function bundleWorker(role) {
    const plugins = [trim({ trims, mustMatch: role === "reader" }), inWorker()];
    const bundle = await bundleEntry(`workers/${role}.ts`, plugins);
    return { ...bundle, formats: listFormatFiles(bundle.chunks, role) };
  }
  const [element, reader, decoder] = await Promise.all([
    bundleEntry("src/viewer/element/raster-lens.ts", [trim({ trims })]),
    bundleWorker("reader"),
    bundleWorker("decoder"),
  ]);
  return { element, reader, decoder };
}
