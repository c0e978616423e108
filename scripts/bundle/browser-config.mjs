// The settings that the builds of the app, the widget and the library share.
import { defaultClientConditions } from "vite";
import { gzipAssets } from "./gzip-assets.mjs";
import { patchPackages } from "./patches.mjs";

/** This condition makes the `imports` of package.json point at the source instead of the built library. */
const SOURCE_CONDITION = "rasterlens-source";

/** The oldest browsers that we build for. */
export const targets = {
  target: "es2023",
  cssTarget: ["chrome123", "firefox120", "safari17.5"],
  chunkSizeWarningLimit: 1500,
};

/** These turn off the bundler's advice on build times and on chunks that we split on purpose. */
export const checks = { bundlerTimings: false, ineffectiveChunkOptimization: false };

/** The settings of every build that runs in a browser. */
export const browserConfig = {
  logLevel: "warn",
  resolve: { conditions: [SOURCE_CONDITION, ...defaultClientConditions] },
  build: { ...targets, reportCompressedSize: false, rolldownOptions: { checks } },
};

/** Returns the plugins that every build needs. */
export const commonPlugins = () => [gzipAssets(), patchPackages()];

/** Returns a plugin that has workers started by the module `id` instead of src/worker/rpc/spawn.ts. */
export const replaceSpawn = (id) => ({
  name: "replace-spawn",
  enforce: "pre",
  resolveId: { filter: { id: /^\.\/spawn\.js$/ }, handler: () => ({ id, external: true }) },
});
