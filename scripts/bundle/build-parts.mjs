// Builds the element and its workers as "parts", which are CommonJS chunks wrapped in classic scripts. A page or a
// worker may load a classic script from any origin without CORS headers. The widget loads the parts by URL, and the npm
// package carries the workers' parts as text. parts/loader.js is the code that runs them.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "vite";
import { browserConfig, omitDefaultWasm, omitNodeModule, replaceSpawn } from "./browser-config.mjs";
import { TRIMS, trim } from "./trim.mjs";

const ENTRIES = {
  element: "src/viewer/element/raster-lens.ts",
  reader: "workers/reader.ts",
  decoder: "workers/decoder.ts",
};

/** The form that the bundler gives an `import()` in a CommonJS chunk. */
const DYNAMIC_REQUIRE = /Promise\.resolve\(\)\.then\((?=\(?\(\)=>[^;]{0,60}?require\([`"]\.\/([^`"]+)[`"]\))/g;

const readTemplate = (name) =>
  readFileSync(new URL(`parts/${name}.js`, import.meta.url), "utf8").replace(/^\/\/.*\n/gm, "");

/** Wraps a chunk in a script that registers it, and makes each `import()` in it load the part first. */
function wrapChunk({ fileName, code, dynamicImports }) {
  const loaded = new Set(Array.from(code.matchAll(DYNAMIC_REQUIRE), ([, name]) => name));
  const missed = dynamicImports.filter((name) => name !== fileName && !loaded.has(name));
  if (missed.length > 0) throw new Error(`${fileName} imports ${missed} in a form that the build does not know.`);
  const body = code.replace(DYNAMIC_REQUIRE, (_, name) => `loadPart("${name}").then(`);
  const script = `(self.rasterlensParts??={})["${fileName}"]=function(module,exports,require,loadPart){"use strict";${body}\n};\n`;
  // A classic script is decoded in the host page's encoding, which may be any, so it must be ASCII.
  return script.replace(/[^\0-\x7f]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Bundles the element and the workers in memory, and returns the chunks. */
export async function bundleParts(trims = TRIMS) {
  const [{ output }] = await build({
    ...browserConfig,
    configFile: false,
    plugins: [trim({ trims, mustMatch: true }), omitNodeModule(), omitDefaultWasm(), replaceSpawn("rasterlens:spawn")],
    define: { "process.env.NODE_ENV": '"production"', "import.meta.url": "self.location.href" },
    publicDir: false,
    build: {
      ...browserConfig.build,
      write: false,
      lib: { entry: ENTRIES, formats: ["cjs"] },
      rolldownOptions: {
        ...browserConfig.build.rolldownOptions,
        output: { entryFileNames: "[name]-[hash].js", chunkFileNames: "[name]-[hash].js", minify: true },
      },
    },
  });
  return output.filter(({ type }) => type === "chunk");
}

/** Writes the widget to dist/widget, and the package's copy of the workers to dist/lib/parts. */
export async function buildParts() {
  const chunks = new Map((await bundleParts()).map((chunk) => [chunk.fileName, chunk]));
  const findImported = (names, listImports) => {
    const found = new Set(names);
    for (const name of found)
      for (const other of listImports(chunks.get(name))) if (chunks.has(other)) found.add(other);
    return [...found];
  };
  const needs = Object.fromEntries(
    [...chunks.keys()].map((name) => [name, findImported([name], ({ imports }) => imports)]),
  );
  const entries = Object.fromEntries(
    [...chunks.values()].filter(({ isEntry }) => isEntry).map(({ name, fileName }) => [name, fileName]),
  );
  const constants = Object.entries({
    LOADER: readTemplate("loader").replace(/\/\*\*.*?\*\//gs, ""),
    NEEDS: needs,
    ENTRIES: entries,
  });
  const head = `${constants.map(([name, value]) => `const ${name} = ${JSON.stringify(value)};`).join("\n")}\n${readTemplate("loader")}`;
  const scripts = new Map([...chunks].map(([name, chunk]) => [name, wrapChunk(chunk)]));

  rmSync("dist/widget", { recursive: true, force: true });
  for (const folder of ["dist/widget/parts", "dist/lib/parts"]) mkdirSync(folder, { recursive: true });
  for (const [name, script] of scripts) writeFileSync(`dist/widget/parts/${name}`, script);
  const first = needs[entries.element].map((name) => scripts.get(name)).join("");
  writeFileSync("dist/widget/raster-lens.js", `${first}(() => {\n${head}\n${readTemplate("widget")}})();\n`);

  const forWorkers = findImported([entries.reader, entries.decoder], ({ imports, dynamicImports }) => [
    ...imports,
    ...dynamicImports,
  ]);
  for (const name of forWorkers)
    writeFileSync(`dist/lib/parts/${name}`, `export default ${JSON.stringify(scripts.get(name))};\n`);
  const sources = forWorkers.map((name) => `"${name}": () => import("./${name}"),`).join("\n");
  writeFileSync("dist/lib/parts/spawn.js", `${head}\nconst SOURCES = {\n${sources}\n};\n${readTemplate("package")}`);
}
