// The Python package's own checks, run on the package as its wheel installs it.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { scratchFolder } from "../../support/fixtures.js";
import { installPackage, PREFIX, SETUP_MS } from "./environment.js";

vi.setConfig({ testTimeout: 300_000 });
const scratch = scratchFolder();
let installed;
const runModule = (...args) => installed.run(["-m", ...args], join(installed.checkout, "python"));

beforeAll(async () => {
  installed = await installPackage(scratch);
}, SETUP_MS);

test("pytest passes", async () => {
  expect(await runModule("pytest", "-q")).toMatch(/^\d+ passed(, \d+ warnings?)? in /m);
});

test("ruff finds nothing to fix or to format", async () => {
  expect(await runModule("ruff", "check")).toContain("All checks passed");
  expect(await runModule("ruff", "format", "--check")).toContain("already formatted");
});

test("mypy passes in its strict mode, with a cache that is kept beside the environment", async () => {
  expect(await runModule("mypy", "--cache-dir", join(PREFIX, "mypy-cache"))).toContain("Success");
});

test("the wheel has the types' marker and the licences, and opens a file without importing xarray", async () => {
  const files = readdirSync(installed.site, { recursive: true });
  expect(files).toEqual(expect.arrayContaining(["rasterlens/py.typed", "rasterlens/static/third-party-licences.md"]));
  const script = "import sys, rasterlens; rasterlens.view('checkout/LICENSE'); print('xarray' in sys.modules)";
  expect(await installed.run(["-c", script])).toBe("False\n");
});

test("a checkout that has not been built says what to do if there is no npm", async () => {
  rmSync(join(installed.checkout, "dist"), { recursive: true });
  const install = runModule("pip", "install", "--no-index", "--no-build-isolation", "--dry-run", ".");
  await expect(install).rejects.toThrow("run `npm run build`");
});
