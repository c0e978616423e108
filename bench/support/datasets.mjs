// The benchmark's data, made on first use and kept in bench/.made, and what GDAL and xarray find in it.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { PYTHON, python } from "../../test/interop/python.js";

export const MADE = join(import.meta.dirname, "../.made");
export const DATA = join(MADE, "data");

/** Gives the name of a dataset in DATA. If it is not there yet, `write` is called with the path to write it to. */
function madeBy(name, write) {
  const [path, unfinished] = [join(DATA, name), join(DATA, `unfinished-${name}`)];
  if (existsSync(path)) return name;
  console.error(`Making ${name}…`);
  mkdirSync(DATA, { recursive: true });
  rmSync(unfinished, { recursive: true, force: true });
  write(unfinished);
  renameSync(unfinished, path);
  return name;
}

/** The same for a dataset that data/make.py writes, with `recipe` as its arguments. */
const made = (name, kind, ...recipe) =>
  madeBy(name, (path) => python("../../bench/data/make.py", kind, path, ...recipe.map(String)));

export const scene = (size = 10_980, codec = "DEFLATE", tile = 512) =>
  made(`scene-${size}-${codec}-${tile}.tif`.toLowerCase(), "scene", size, codec, tile);
export const mercatorScene = () => made("scene-mercator.tif", "mercator", join(DATA, scene()));
export const cube = (steps = 48, height = 721, width = 1440) =>
  made(`cube-${steps}-${width}.zarr`, "cube", steps, height, width);
export const smallCube = (steps) => cube(steps, 241, 480);
export const levelsCube = (codec) => made(`levels-${codec}.zarr`, "levels", codec);
export const shardedCube = () => made("cube-sharded.zarr", "sharded", join(DATA, cube()));
export function netcdfCube() {
  requireSystem(`${PYTHON} -c "import netCDF4"`, "python3-netcdf4");
  return made("cube.nc", "netcdf", join(DATA, cube()));
}
/** Its name has no extension, as the address of most repositories has none. */
export const icechunkCube = () =>
  madeBy("cube-repository", (path) => {
    const source = join(DATA, made("cube-v3.zarr", "version3", join(DATA, cube())));
    execFileSync(process.execPath, [join(import.meta.dirname, "../data/make-icechunk.mjs"), source, path]);
  });
export const slices = (steps) => made(`slices-${steps}.tif`, "slices", steps);

/** See data/expect.py. */
export const expected = (kind, name, details) =>
  python("../../bench/data/expect.py", kind, JSON.stringify({ path: join(DATA, name), ...details }));
