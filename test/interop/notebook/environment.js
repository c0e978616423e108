// The conda environment that the Python package is tested in, and the package as its wheel installs it.
import { execFile, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { ROOT } from "../../support/fixtures.js";

// Left to itself, the solver may pick an old sqlite that overwrites Python's, and a mypy that crashes with its librt.
const PACKAGES = [
  "python=3.12 jupyterlab anywidget xarray dask-core zarr netcdf4 cftime rioxarray",
  "pytest ruff mypy=1.17 sqlite=3.53 pip setuptools python-build",
].join(" ");
const MICROMAMBA = process.env.MAMBA_EXE ?? "micromamba";
const HASH = createHash("sha256").update(PACKAGES).digest("hex").slice(0, 8);

/** The environment is kept between runs. */
export const PREFIX = join(tmpdir(), `rasterlens-notebook-${HASH}`);
/** The time that a hook needs if it has to download the environment. */
export const SETUP_MS = 900_000;

/** Runs a program, and gives what it prints. If it fails, the error has that too. */
async function runProgram(program, args, options) {
  const { stdout } = await promisify(execFile)(program, args, { maxBuffer: 2 ** 26, ...options }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

async function createEnvironment() {
  const marker = join(PREFIX, "complete");
  if (existsSync(marker)) return;
  if (spawnSync(MICROMAMBA, ["--version"]).status !== 0)
    throw new Error("The notebook tests get JupyterLab from conda-forge with micromamba. Put micromamba on the PATH.");
  const create = `"$0" create -y -q -p "$1" --override-channels -c conda-forge ${PACKAGES}`;
  // Test files run side by side, and only the first may make the environment.
  const script = `test -f "$1/complete" || { ${create} && touch "$1/complete"; }`;
  await runProgram("flock", [`${PREFIX}.lock`, "sh", "-c", script, MICROMAMBA, PREFIX]);
}

/**
 * Builds the sdist from a copy of the checkout and the wheel from the sdist, and installs that in a scratch folder.
 * It all runs with no Node on the PATH and no package index. Gives the variables under which Python finds the package.
 */
export async function installPackage(scratch) {
  await createEnvironment();
  const [checkout, site] = [join(scratch, "checkout"), join(scratch, "site")];
  const filter = (path) => !/python\/(build|src\/rasterlens\/static)$|\.egg-info$|_cache$|__pycache__$/.test(path);
  for (const path of ["python", "LICENSE", "public", "src/adapters/notebook", "dist/notebook", "dist/widget"])
    cpSync(join(ROOT, path), join(checkout, path), { recursive: true, filter });
  const env = { PATH: join(PREFIX, "bin"), HOME: scratch, PYTHONPATH: site, PROJ_DATA: join(PREFIX, "share/proj") };
  const run = (args, cwd = scratch) => runProgram(join(PREFIX, "bin/python"), args, { cwd, env });

  const built = join(scratch, "built");
  await run(["-m", "build", "--no-isolation", "--outdir", built, join(checkout, "python")]);
  const wheel = join(
    built,
    readdirSync(built).find((name) => name.endsWith(".whl")),
  );
  await run(["-m", "pip", "install", "--no-index", "--no-deps", "--target", site, wheel]);
  return { env, run, checkout, site };
}
