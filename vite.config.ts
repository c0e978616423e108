import { existsSync, readdirSync } from "node:fs";
import { defineConfig, type UserConfig } from "vite";
import {
  browserConfig,
  checks,
  omitDefaultWasm,
  omitNodeModule,
  replaceSpawn,
  targets,
} from "./scripts/bundle/browser-config.mjs";
import { earlyStart } from "./scripts/bundle/early-start.mjs";
import { trim } from "./scripts/bundle/trim.mjs";

const early = earlyStart();

/** The viewer as a static site. */
const app: UserConfig = {
  ...browserConfig,
  plugins: [trim(), early.inPage],
  resolve: {
    ...browserConfig.resolve,
    alias: { "./atlas-file.js": "./atlas-file.app.js", "./places-file.js": "./places-file.app.js" },
  },
  base: "./",
  // A missing file must be a 404. A single-page app would answer with the page again.
  appType: "mpa",
  worker: { format: "es", plugins: () => [trim(), omitNodeModule(), omitDefaultWasm(), early.inWorker()] },
  build: { ...browserConfig.build, outDir: "dist/app" },
};

/** `#platform/a/b` is src/a/b.node.ts in Node and src/a/b.ts elsewhere, so both are entries of the library. */
const platformEntries: Record<string, string> = Object.fromEntries(
  readdirSync(new URL("src", import.meta.url), { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".node.ts"))
    .map((path) => path.replaceAll("\\", "/").slice(0, -".node.ts".length))
    .flatMap((name) => [name, `${name}.node`])
    .map((name) => [`platform/${name}`, `src/${name}.ts`]),
);

/** The layers for other people's maps. */
const mapEntries: Record<string, string> = Object.fromEntries(
  ["deck", "maplibre", "leaflet", "openlayers"]
    .map((name) => [name, `src/${name}.ts`])
    .filter(([, path]) => existsSync(path)),
);

/** Packages stay imports in the library, apart from an asset that is inlined from one, which has a query. */
const isPackage = (id: string): boolean => /^[^./\0]/.test(id) && !/^(src\/|\w:)|\?/.test(id);

/** The npm package: the library, the element, the map layers and the command. */
const library: UserConfig = {
  logLevel: "warn",
  publicDir: false,
  plugins: [replaceSpawn("./parts/spawn.js")],
  build: {
    ...targets,
    outDir: "dist/lib",
    minify: false,
    lib: {
      formats: ["es"],
      entry: {
        index: "src/index.ts",
        element: "src/element.ts",
        ...mapEntries,
        cli: "src/cli/main.ts",
        ...platformEntries,
      },
    },
    rolldownOptions: { checks, external: isPackage },
  },
};

export default defineConfig(({ mode, command, isPreview }): UserConfig => {
  if (mode === "lib") return library;
  return command === "serve" || isPreview ? { ...app, logLevel: "info" } : app;
});
