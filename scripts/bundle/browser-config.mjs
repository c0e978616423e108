// The settings that the builds of the app, the widget and the library share.
import { defaultClientConditions } from "vite";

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
  build: { ...targets, rolldownOptions: { checks } },
};

/** Returns a plugin that has workers started by the module `id` instead of src/worker/rpc/spawn.ts. */
export const replaceSpawn = (id) => ({
  name: "replace-spawn",
  enforce: "pre",
  resolveId: (source, importer) =>
    source === "./spawn.js" && importer.endsWith("reader-client.ts") ? { id, external: true } : undefined,
});

/** Returns a plugin that empties Node's `module`, which lerc imports in a branch that only runs in Node. */
export const omitNodeModule = () => ({
  name: "omit-node-module",
  enforce: "pre",
  resolveId: (source) => (source === "module" ? "\0node-module" : undefined),
  load: (id) => (id === "\0node-module" ? "export default undefined;" : undefined),
});

/**
 * Returns a plugin that keeps a codec's package from naming its own WebAssembly file. We hand each package its module,
 * so the name is never used, but the bundler would follow it and ship a second copy.
 */
export const omitDefaultWasm = () => ({
  name: "omit-default-wasm",
  enforce: "pre",
  transform: {
    filter: { id: /node_modules\/(@jsquash|lerc|jxl-oxide-wasm)\/.*\.js$/ },
    handler: (code) => code.replace(/new URL\(["'][\w-]+\.wasm["'], ?import\.meta\.url\)/g, 'new URL("about:blank")'),
  },
});
