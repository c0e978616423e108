import { defineConfig, type UserConfig } from "vite";
import { browserConfig, commonPlugins } from "./scripts/bundle/browser-config.mjs";
import { earlyStart } from "./scripts/bundle/early-start.mjs";
import { libraryConfig } from "./scripts/bundle/library-config.mjs";
import { trim } from "./scripts/bundle/trim.mjs";

const early = earlyStart();

/** The viewer as a static site. */
const app: UserConfig = {
  ...browserConfig,
  plugins: [...commonPlugins(), trim(), early.inPage],
  resolve: {
    ...browserConfig.resolve,
    alias: { "./atlas-file.js": "./atlas-file.app.js", "./places-file.js": "./places-file.app.js" },
  },
  base: "./",
  // A missing file must be a 404. A single-page app would answer with the page again.
  appType: "mpa",
  worker: { format: "es", plugins: () => [...commonPlugins(), trim(), early.inWorker()] },
  build: { ...browserConfig.build, outDir: "dist/app" },
};

export default defineConfig(({ mode, command, isPreview }): UserConfig => {
  if (mode === "lib") return libraryConfig();
  return command === "serve" || isPreview ? { ...app, logLevel: "info" } : app;
});
