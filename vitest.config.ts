import { defineConfig } from "vitest/config";
import { gzipAssets } from "./scripts/bundle/gzip-assets.mjs";

export default defineConfig({
  plugins: [gzipAssets()],
  test: { testTimeout: 60_000, hookTimeout: 60_000, maxWorkers: 2, server: { deps: { external: [/dist\/lib/] } } },
});
