import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { preview } from "vite";
import { afterAll, expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { ROOT } from "../support/fixtures.js";

// The server behind `npm start`.
const server = await preview({ root: ROOT, logLevel: "silent", preview: { host: "127.0.0.1", port: 0 } });
const [base] = server.resolvedUrls.local;
const SAMPLES = join(ROOT, "public/samples");
afterAll(() => server.close());

test("it serves ranges, and 404 for what is missing", async () => {
  const response = await fetch(`${base}samples/global-relief.tif`, { headers: { range: "bytes=100-199" } });
  expect(response.status).toBe(206);
  expect(Buffer.from(await response.arrayBuffer())).toEqual(
    readFileSync(join(SAMPLES, "global-relief.tif")).subarray(100, 200),
  );
  expect((await fetch(`${base}samples/absent.tif`)).status).toBe(404);
});

test("it serves a Zarr store's hidden files", async () => {
  expect((await open(`${base}samples/monthly-winds.zarr`)).variableNames).toEqual(["eastward_wind", "northward_wind"]);
});

test("the samples fit in 8 MB, and each is credited", () => {
  const files = readdirSync(SAMPLES, { recursive: true }).map((name) => statSync(join(SAMPLES, name)));
  expect(files.reduce((total, { size }) => total + size, 0)).toBeLessThan(8e6);
  const credits = readFileSync(join(SAMPLES, "README.md"), "utf8");
  expect(readdirSync(SAMPLES).filter((name) => !credits.includes(name))).toEqual(["README.md"]);
});
