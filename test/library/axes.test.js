import { join } from "node:path";
import { expect, test } from "vitest";
import { open } from "../../dist/lib/index.js";
import { scratchFolder } from "../support/fixtures.js";
import { coordinate, steps, writeZarr } from "../support/made-data.js";

const made = scratchFolder();
const NONE = Number.NaN;

// Each cell holds its own longitude. The answers are the nearest centre, or none where the axis has no cell.
test.each([
  [
    "the Pacific cut from -180..180",
    [...steps(110, -180, 1), ...steps(80, 100, 1)],
    [-70.6, -71],
    [-70.4, NONE],
    [10, NONE],
    [99.6, 100],
  ],
  [
    "Europe cut from 0..360",
    [...steps(41, 0, 1), ...steps(20, 340, 1)],
    [-20.4, 340],
    [-0.4, 0],
    [40.6, NONE],
    [180, NONE],
  ],
  ["falling, with one column dropped", [5, 4, 3, 1, 0], [2, NONE], [2.6, 3], [1.4, 1]],
  ["a lone column between gaps", [0, 1, 2, 3, 20, 50, 51, 52], [20.4, 20], [21, NONE], [49, NONE]],
  ["uneven, with a gap", [0, 1, 2.3, 3.9, 40, 41.5], [4.6, 3.9], [20, NONE], [39.3, 40]],
  ["stretched, with no gap", [0, 1, 3, 7, 15, 31], [10.9, 7], [11.1, 15], [38.9, 31], [39.1, NONE]],
  ["fine and then coarse", [0, 1, 2, 3, 4, 7, 10, 13], [5.4, 4], [5.6, 7], [8.4, 7]],
  ["wrapped at the antimeridian", [178, 179, -180, -179], [179.6, -180], [-178.6, -179], [0, NONE]],
])("longitudes %s", async (name, lons, ...answers) => {
  const path = join(made, `${name}.zarr`);
  writeZarr(path, {
    v: {
      dims: ["lat", "lon"],
      shape: [2, lons.length],
      dtype: "<f8",
      chunkAt: () => Float64Array.from([...lons, ...lons]),
    },
    lat: coordinate("lat", [1, 0]),
    lon: coordinate("lon", lons),
  });
  const variable = await (await open(path)).variable();
  const found = await Promise.all(
    answers.map(async ([lon]) => [lon, (await variable.sample({ lon, lat: 0 })).data[0]]),
  );
  expect(found).toEqual(answers);
});
