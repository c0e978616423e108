import { defaultClientConditions, defineConfig, type UserConfig } from "vite";

/** Makes package.json's `imports` point at the source instead of the built library. */
const SOURCE_CONDITION = "rasterlens-source";

const app: UserConfig = {
  base: "./",
  // A missing file must be a 404, not the page again.
  appType: "mpa",
  resolve: { conditions: [SOURCE_CONDITION, ...defaultClientConditions] },
  worker: { format: "es" },
  build: { outDir: "dist/app", target: "es2023", chunkSizeWarningLimit: 1500 },
};

const library: UserConfig = {
  publicDir: false,
  build: {
    outDir: "dist/lib",
    target: "es2023",
    minify: false,
    lib: {
      formats: ["es"],
      entry: {
        index: "src/index.ts",
        "local-files": "src/store/local-files.ts",
        "local-files.node": "src/store/local-files.node.ts",
      },
    },
    // Packages stay imports, apart from an asset that is inlined from one.
    rolldownOptions: { external: (id) => /^[^./\0]/.test(id) && !/^(src\/|\w:)|\?/.test(id) },
  },
};

export default defineConfig(({ mode }) => (mode === "lib" ? library : app));
