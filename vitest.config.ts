import { defaultServerConditions } from "vite";
import { defineConfig } from "vitest/config";

export default defineConfig({
  ssr: { resolve: { conditions: ["rasterlens-source", ...defaultServerConditions] } },
  test: { include: ["test/**/*.test.js"], testTimeout: 60_000, hookTimeout: 60_000, maxWorkers: 2 },
});
