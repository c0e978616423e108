// Builds a page for each peer, on its own, as its users would: minified, with its workers.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "vite";
import { browserConfig } from "../../scripts/bundle/browser-config.mjs";
import { gzipAssets } from "../../scripts/bundle/gzip-assets.mjs";
import { MADE } from "./datasets.mjs";

export const PAGES = join(MADE, "pages");
const STYLE = "html, body, body > * { margin: 0; width: 100%; height: 100%; overflow: hidden }";
const HEAD = `<!doctype html><head><link rel="icon" href="data:,"><style>${STYLE}</style>`;

/** Builds the page of a file in bench/pages, and gives its path in PAGES. */
export async function peerPage(name, folder = name) {
  const root = join(MADE, "page-sources", name);
  mkdirSync(root, { recursive: true });
  const script = `<script type="module" src="../../../pages/${name}.js"></script>`;
  writeFileSync(join(root, "index.html"), `${HEAD}${script}</head><div></div>`);
  await build({
    root,
    configFile: false,
    logLevel: "error",
    base: "./",
    resolve: {
      // The first condition leaves WebGPU out of deck.gl.
      conditions: ["visgl:webgl-only", ...browserConfig.resolve.conditions],
      // Our own layers run on the same copy of each map library as their peers.
      dedupe: ["leaflet", "maplibre-gl", "ol"],
    },
    // The page of our decoders is built from the source, which imports compressed tables.
    plugins: [gzipAssets()],
    worker: { format: "es", plugins: () => [gzipAssets()] },
    build: { target: "es2023", outDir: join(PAGES, folder), emptyOutDir: true },
  });
  return `${folder}/`;
}

/** Runs in the widget's page, and gives the element the keys of the page's link. */
function copyLinkToElement() {
  for (const [key, value] of new URLSearchParams(location.hash.slice(1)))
    document.querySelector("raster-lens").setAttribute(key === "url" ? "src" : key, value);
}

/** Makes a page that embeds the widget as the manual says, with one script tag and no preloading. */
export function widgetPage() {
  const folder = join(PAGES, "widget");
  cpSync(join(import.meta.dirname, "../../dist/widget"), folder, { recursive: true });
  const body = `<raster-lens></raster-lens><script>(${copyLinkToElement})()</script>`;
  writeFileSync(join(folder, "index.html"), `${HEAD}<script defer src="raster-lens.js"></script></head>${body}`);
  return "widget/";
}

/** Runs in a peer's page before its code has arrived, and does what scripts/bundle/early-start.mjs does in the app's. */
function startEarly(files, usesWebGl) {
  for (const file of files) fetch(file).then((reply) => reply.blob());
  if (!usesWebGl) return;
  setTimeout(() =>
    document.createElement("canvas").getContext("webgl2").getExtension("WEBGL_lose_context").loseContext(),
  );
}

/** Gives a built page the app's preloading. `files` are the paths of all the code that a first view of it fetched. */
export function addPreloading(page, files, usesWebGl) {
  const path = join(PAGES, page, "index.html");
  const html = readFileSync(path, "utf8");
  const foundLate = [...new Set(files)].filter((file) => !html.includes(basename(file)));
  const script = `<script>(${startEarly})(${JSON.stringify(foundLate)}, ${usesWebGl})</script>`;
  // A script that follows a style sheet would wait for it.
  writeFileSync(path, html.replace("<head>", `<head>${script}`));
}
