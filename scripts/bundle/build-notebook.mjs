// Builds the front end of the Python package's widget. python/setup.py puts it in the wheel, with dist/widget/parts.
import { build } from "vite";
import { browserConfig } from "./browser-config.mjs";

/** Writes dist/notebook/widget.js and widget.css. */
export function buildNotebook() {
  return build({
    ...browserConfig,
    configFile: false,
    publicDir: false,
    build: {
      ...browserConfig.build,
      outDir: "dist/notebook",
      lib: { entry: "src/adapters/notebook/widget.ts", formats: ["es"], fileName: "widget" },
      rolldownOptions: { ...browserConfig.build.rolldownOptions, output: { minify: true } },
    },
  });
}
