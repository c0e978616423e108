// Writes the parts in the two forms that we ship: the widget, and the workers of the npm package.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { minifySync } from "vite";
import { bundleParts } from "./bundle-parts.mjs";

const readTemplates = (...names) =>
  names.map((name) => readFileSync(new URL(`parts/${name}.js`, import.meta.url), "utf8")).join("\n");

const minify = (code) => minifySync("part.js", code, { compress: false, mangle: false }).code;

const declare = (constants) =>
  Object.entries(constants)
    .map(([name, value]) => `const ${name} = ${JSON.stringify(value)};\n`)
    .join("");

/** Returns the code that defines `createSpawn`. */
function printSpawn({ reader, decoder }) {
  const describe = ({ table, entry, formats }) => ({ table, entry, formats });
  const constants = {
    WORKER_SCRIPT: minify(readTemplates("loader", "worker")),
    WORKERS: { reader: describe(reader), decoder: describe(decoder) },
  };
  return declare(constants) + readTemplates("loader", "spawn");
}

function writeWidget(bundles) {
  rmSync("dist/widget", { recursive: true, force: true });
  mkdirSync("dist/widget/parts", { recursive: true });
  for (const [name, part] of Object.values(bundles).flatMap(({ functions }) => [...functions]))
    writeFileSync(`dist/widget/parts/${name}`, `(self.document?.currentScript??self).definePart(${part});\n`);

  const { table, entry, functions, chunks } = bundles.element;
  const head = declare({ ELEMENT: { table, entry } }) + printSpawn(bundles);
  writeFileSync("dist/widget/parts/from-text.js", minify(head + readTemplates("script-tag", "from-text")));
  const first = new Set([entry]);
  for (const name of first) for (const other of chunks[name].imports) if (functions.has(other)) first.add(other);
  const parts = Array.from(first, (name) => `"${name}":${functions.get(name)}`).join(",\n");
  const code = minify(head + readTemplates("script-tag", "widget"));
  writeFileSync("dist/widget/raster-lens.js", `((FIRST_PARTS) => {${code}\n})({\n${parts}\n});\n`);
}

/** Returns a compressed asset of the built library, and the name under which the bundler has exported it. */
function describeAsset(file) {
  const code = readFileSync(`dist/lib/assets/${file}`, "utf8");
  const [, variable, base64] = /(\w+) = "(H4sI[^"]+)"/.exec(code);
  return { file, base64, name: new RegExp(`\\b${variable} as (\\w+)`).exec(code)[1] };
}

/** Returns a module that gives a part's text. It imports each compressed asset that the library has too. */
function printTextModule(text, assets) {
  const shared = assets.find(({ base64 }) => text.includes(base64));
  if (!shared) return `export default ${JSON.stringify(text)};\n`;
  const [before, after] = text.split(shared.base64).map((piece) => JSON.stringify(piece));
  return `import { ${shared.name} as asset } from "../assets/${shared.file}";\nexport default ${before} + asset + ${after};\n`;
}

/** Bundlers disagree about workers in packages, but all follow `import()`. So the page imports each part as text. */
function writePackageWorkers(bundles) {
  const assets = readdirSync("dist/lib/assets").map(describeAsset);
  const functions = new Map([...bundles.reader.functions, ...bundles.decoder.functions]);
  mkdirSync("dist/lib/parts", { recursive: true });
  for (const [name, part] of functions)
    writeFileSync(`dist/lib/parts/${name}`, printTextModule(`definePart(${part})`, assets));
  const sources = Array.from(functions.keys(), (name) => `"${name}": () => import("./${name}"),\n`).join("");
  const spawn = "export const spawn = createSpawn(async (name) => (await SOURCES[name]()).default);";
  writeFileSync("dist/lib/parts/spawn.js", `${printSpawn(bundles)}\nconst SOURCES = {\n${sources}};\n${spawn}\n`);
}

/** Writes the widget to dist/widget, and the package's copy of the workers to dist/lib/parts. */
export async function buildParts() {
  const bundles = await bundleParts();
  writeWidget(bundles);
  writePackageWorkers(bundles);
}
