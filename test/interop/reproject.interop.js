import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exportVariable, open } from "../../dist/lib/index.js";
import { requireSystem } from "../../scripts/system-packages.mjs";
import { scratchFolder } from "../support/fixtures.js";
import { PYTHON, python } from "./python.js";

const ENDINGS = ["tif", "zarr", "nc"];
const ARCTIC = [-180, 60, 180, 90];
/** Each has a title, a source that warp_answers.py writes, and the options of the export. */
const CASES = [
  ["UTM to degrees", "utm.tif", { toCrs: "EPSG:4326" }],
  ["UTM to degrees, in oblong cells", "utm.tif", { toCrs: "EPSG:4326", resolution: [0.003, 0.002] }],
  ["UTM to Web Mercator, in several tiles", "utm.tif", { toCrs: "EPSG:3857", resolution: 45 }],
  ["a box in degrees", "utm.tif", { toCrs: "EPSG:4326", bbox: [13.8, 45, 14, 45.1] }],
  ["a box in another projection", "utm.tif", { toCrs: "EPSG:3035", bbox: [13.8, 45, 14.2, 45.1] }],
  ["a resolution alone", "utm.tif", { resolution: 230 }],
  ["a resolution that puts centres on edges", "utm.tif", { resolution: 200 }],
  ["a resolution and a box", "utm.tif", { resolution: 70, bbox: [13.8, 45, 14, 45.1] }],
  ["no nodata", "bare.tif", { toCrs: "EPSG:4326" }],
  ["no nodata and no gap", "bare.tif", { resolution: 250 }],
  ["a mask", "masked.tif", { toCrs: "EPSG:3035" }],
  ["a rotated source of floats", "rotated.tif", { resolution: 80 }],
  ["an overview", "overviews.tif", { toCrs: "EPSG:3035", resolution: 500 }],
  ["an overview for a box", "overviews.tif", { resolution: 300, bbox: [13.8, 44.8, 14.2, 45.1] }],
  ["level 0 in spite of overviews", "overviews.tif", { resolution: 500, level: 0 }],
  ["the world to a polar box", "world.tif", { toCrs: "EPSG:3413", resolution: 50000, bbox: ARCTIC }],
  ["the world to Equal Earth", "world.tif", { toCrs: "EPSG:8857" }],
  ["the world to Mollweide", "world.tif", { toCrs: "ESRI:54009", resolution: 100000, bbox: [-180, -90, 180, 90] }],
  ["the north to polar", "north.tif", { toCrs: "EPSG:3413" }],
  ["polar to degrees", "arctic.tif", { toCrs: "EPSG:4326" }],
  ["polar to polar", "arctic.tif", { toCrs: "EPSG:6931" }],
  ["across the antimeridian", "dateline.tif", { toCrs: "EPSG:4326" }],
  [
    "a box across the antimeridian",
    "dateline.tif",
    { toCrs: "EPSG:4326", resolution: 0.03, bbox: [179, 52, -176, 54] },
  ],
  ["a datum shift", "greece.tif", { toCrs: "EPSG:4326" }],
  ["a cube from 0° to 360°", "cube.nc", { toCrs: "EPSG:3832", resolution: 150000, bbox: [100, -50, -70, 50] }],
  ["a cube from 0° to 360°, whole", "cube.nc", { toCrs: "EPSG:3857" }],
  ["a curvilinear source", "curved.nc", { toCrs: "EPSG:3035", resolution: 7000, bbox: [12, 41, 17, 45] }],
];

requireSystem(`${PYTHON} -c "import netCDF4"`, "python3-netcdf4");
const folder = scratchFolder();
python("warp_answers.py", "write", folder);
const jobs = [];
for (const [index, [, name, options]] of CASES.entries()) {
  const source = join(folder, name);
  const variable = await (await open(source)).variable();
  const paths = ENDINGS.map((ending) => join(folder, `${index}.${ending}`));
  for (const path of paths) await exportVariable(variable, path, options);
  jobs.push({ source, options, paths });
}
writeFileSync(join(folder, "jobs.json"), JSON.stringify(jobs));
const comparisons = python("warp_answers.py", "compare", join(folder, "jobs.json"));

describe.each(CASES.map(([title, source], at) => [title, source, comparisons[at]]))("%s", (_, source, results) => {
  test.each(ENDINGS.map((ending, at) => [ending, results[at]]))("equals gdalwarp's, as .%s", (ending, result) => {
    const { size, type, scale, shiftInCells, cells, differing } = result;
    expect(size[0]).toEqual(size[1]);
    expect(shiftInCells).toBeLessThan(1e-3);
    expect(scale[0]).toBe(scale[1]);
    // Outside a COG, integers that have no nodata value are widened to make room for one.
    if (ending === "tif" || !["bare.tif", "masked.tif"].includes(source)) expect(type[0]).toBe(type[1]);
    expect(cells).toBeGreaterThan(1000);
    expect(differing).toBe(0);
  });
});
