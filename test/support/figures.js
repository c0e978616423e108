import { readFileSync } from "node:fs";
import { coordinate, steps, writeZarr } from "./made-data.js";

/** Presses the button of the panel, or of the large chart, that has a name. */
export const press = (page, name) => page.getByRole("button", { name, exact: true }).last().click();

/** Presses a button that saves a file, and gives that file's path. */
export async function save(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return download.path();
}

/** Saves a CSV that has no quoted fields, and gives its rows as objects. */
export async function saveCsv(page) {
  const text = readFileSync(await save(page, "Save CSV"), "utf8");
  const [header, ...rows] = text
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((name, at) => [name, row[at]])));
}

/** The depths of the ocean, which are unevenly spaced. */
export const DEPTHS = [0, 20, 100, 500];

/**
 * An ocean across the antimeridian, from 160° E to 160° W and from 20° N to 60° N, in chunks that cut every dimension.
 * Each cell of `temp` is packed, and has a value of its own. One cell in 17 has no data.
 */
export function writeOcean(path) {
  const chunkAt = ([time, depth, row, column]) =>
    Int16Array.from({ length: 2 * 3 * 8 * 8 }, (_, at) => {
      const [t, z, y, x] = [
        2 * time + (at >= 192),
        3 * depth + (Math.floor(at / 64) % 3),
        8 * row + ((at >> 3) % 8),
        8 * column + (at % 8),
      ];
      return (20 * y + x) % 17 === 0 ? -1 : 4000 * t + 1000 * z + 20 * y + x;
    });
  const attributes = { units: "K", scale_factor: 0.001, add_offset: 280, missing_value: -1 };
  writeZarr(path, {
    temp: {
      dims: ["time", "depth", "lat", "lon"],
      shape: [3, 4, 20, 20],
      chunks: [2, 3, 8, 8],
      dtype: "<i2",
      attributes,
      chunkAt,
    },
    time: coordinate("time", [0, 59, 120], { units: "days since 2001-01-01", calendar: "360_day" }),
    depth: coordinate("depth", DEPTHS, { units: "m" }),
    lat: coordinate("lat", steps(20, 59, -2)),
    lon: coordinate("lon", steps(20, 161, 2)),
  });
}
