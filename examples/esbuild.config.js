import { build } from "esbuild";
import { BUNDLED } from "./pages.js";

await build({
  entryPoints: BUNDLED.flatMap((name) => [`${name}/main.js`, `${name}/main.css`]),
  outdir: "dist/esbuild",
  bundle: true,
  minify: true,
  // Without these two, the code of every format and codec would be in one file.
  format: "esm",
  splitting: true,
  jsx: "automatic",
  loader: { ".png": "dataurl" },
});
