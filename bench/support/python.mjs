// The Python in which GDAL, xarray and dask are timed. conda-forge has their newest versions, and Debian's are years old.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { MADE } from "./datasets.mjs";

const PREFIX = join(MADE, "python");
const PACKAGES = ["python", "gdal", "xarray", "dask", "zarr"];
const PRINT_VERSIONS = `
import dask, xarray, zarr
from osgeo import gdal
print(f"GDAL {gdal.__version__}, xarray {xarray.__version__}, dask {dask.__version__}, zarr {zarr.__version__}")`;

/** Returns the path of the peers' Python, which is installed on first use. The variable PEER_PYTHON names another. */
export function peerPython() {
  if (process.env.PEER_PYTHON) return process.env.PEER_PYTHON;
  const python = join(PREFIX, "bin/python");
  if (!existsSync(python)) {
    const create = ["create", "--yes", "--quiet", "--prefix", PREFIX, "--override-channels", "-c", "conda-forge"];
    if (spawnSync("micromamba", [...create, ...PACKAGES], { stdio: ["ignore", 2, 2] }).status !== 0)
      throw new Error(`Install micromamba, or set PEER_PYTHON to a Python that has ${PACKAGES.slice(1).join(", ")}.`);
  }
  return python;
}

/** Returns the versions of the Python peers, as a phrase. */
export const describePythonPeers = () => execFileSync(peerPython(), ["-c", PRINT_VERSIONS]).toString().trim();
