// Builds a page for each peer, on its own, as its users would: minified, with its workers.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { browserConfig } from "../../scripts/bundle/browser-config.mjs";
import { MADE } from "./datasets.mjs";

export const PAGES = join(MADE, "pages");
const STYLE = "html, body, div { margin: 0; width: 100%; height: 100%; overflow: hidden }";

/** Gives the page's path in PAGES. */
export async function peerPage(name) {
  const root = join(MADE, "page-sources", name);
  mkdirSync(root, { recursive: true });
  const head = `<link rel="icon" href="data:,"><style>${STYLE}</style><script type="module" src="../../../pages/${name}.js"></script>`;
  writeFileSync(join(root, "index.html"), `<!doctype html><head>${head}</head><div></div>`);
  await build({
    root,
    configFile: false,
    logLevel: "error",
    base: "./",
    // The first condition leaves WebGPU out of deck.gl.
    resolve: { conditions: ["visgl:webgl-only", ...browserConfig.resolve.conditions] },
    worker: { format: "es" },
    build: { target: "es2023", outDir: join(PAGES, name), emptyOutDir: true },
  });
  return `${name}/`;
}
