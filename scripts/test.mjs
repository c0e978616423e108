// Builds the app and the library, runs the tests against them, and ends with one line of totals.
// Arguments filter by file name, as in: npm test -- zarr. --slow and --interop pick the other sets of tests.
import { spawnSync } from "node:child_process";
import { findBrowser } from "./find-browser.mjs";
import { installPackages } from "./system-packages.mjs";

/** Each test asks for what it needs. A whole run gets it all first, so that no test's time goes on installing. */
const INTEROP_PACKAGES = [
  "gdal-bin python3-gdal python3-xarray python3-zarr python3-pyproj python3-shapely python3-cftime",
  "python3-netcdf4 python3-h5py python3-h5netcdf python3-healpy python3-botocore",
  "libeccodes-tools libaec-tools libopenjp2-tools ffmpeg openssl",
  "nginx-light postgresql cwltool toil firefox-esr xvfb libgl1-mesa-dri libegl1 libgl1",
].join(" ");

process.env.CHROMIUM_PATH = findBrowser();
if (spawnSync("npm run --silent build", { shell: true, stdio: "inherit" }).status !== 0) {
  console.log("0 passed, 1 failed");
  process.exit(1);
}

const { startVitest } = await import("vitest/node");
const set = ["slow", "interop"].find((name) => process.argv.includes(`--${name}`)) ?? "test";
const filters = process.argv.slice(2).filter((argument) => argument !== `--${set}`);
const include = [`test/**/*.${set}.js`];
if (set === "interop" && filters.length === 0) installPackages(INTEROP_PACKAGES);
const vitest = await startVitest("test", filters, { watch: false, reporters: ["dot"], include });
await vitest.close();

const modules = vitest.state.getTestModules();
const tests = modules.flatMap((module) => [...module.children.allTests()]);
const passed = tests.filter((test) => test.result().state === "passed").length;
// A skipped test counts as failed, and so does an error outside any test.
const errors = modules.flatMap((module) => module.errors()).length + vitest.state.getUnhandledErrors().length;
const failed = tests.length - passed + errors;
console.log(`${passed} passed, ${failed} failed`);
process.exit(failed > 0 || passed === 0 ? 1 : 0);
