// Copies the files that no bundler touches. Vite takes them from public/. For webpack and esbuild, give the folder of
// the site, and the HTML pages are copied too.
import { cpSync, rmSync } from "node:fs";
import { PAGES } from "./pages.js";

const [site] = process.argv.slice(2);
const folder = site ?? "public";
const copy = (from, to) => cpSync(from, `${folder}/${to}`, { recursive: true });

rmSync(folder, { recursive: true, force: true });
copy("node_modules/rasterlens/dist/app/samples", "samples");
copy("node_modules/rasterlens/dist/widget", "widget");
// MapLibre 6 needs the URL of its own worker. rasterlens needs nothing of the kind.
for (const file of ["maplibre-gl-worker.mjs", "maplibre-gl-shared.mjs"])
  copy(`node_modules/maplibre-gl/dist/${file}`, `vendor/${file}`);
if (site) for (const page of PAGES) copy(page, page);
