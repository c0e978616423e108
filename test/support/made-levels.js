// Cubes that keep all their levels in one chunk, as ARCO-ERA5 does. numcodecs compresses them.
import { registry } from "zarrita";
import { coordinate, steps, writeZarr } from "./made-data.js";

export const [LEVELS, ROWS, COLUMNS] = [37, 128, 256];
export const BLOSC = { id: "blosc", cname: "lz4", clevel: 5, shuffle: 1, blocksize: 16_384 };

/** The whole part is five times the level, and the fraction is noise, so that chunks compress as real ones do. */
export function levelValue(level, row, column) {
  const cell = (level * ROWS + row) * COLUMNS + column;
  return 5 * level + (Math.imul(cell ^ (cell >> 7), 0x9e3779b1) >>> 20) / 2 ** 14;
}

/** Returns the values of a window, which is a `[start, stop]` for the levels, the rows and the columns. */
export function levelValues(...ranges) {
  const [levels = [0, LEVELS], rows = [0, ROWS], columns = [0, COLUMNS]] = ranges;
  const values = [];
  for (let level = levels[0]; level < levels[1]; level++)
    for (let row = rows[0]; row < rows[1]; row++)
      for (let column = columns[0]; column < columns[1]; column++) values.push(levelValue(level, row, column));
  return Float32Array.from(values);
}

export const plainChunk = Buffer.from(levelValues().buffer);
const Blosc = await registry.get("blosc")();
export const bloscChunk = Buffer.from(await Blosc.fromConfig(BLOSC).encode(plainChunk));

/**
 * Writes a Zarr v2 group over 64° W to 64° E and 32° S to 32° N. Each of `variables` is a compressor, and the chunk of
 * each of its two time steps.
 */
export function writeLevels(path, variables) {
  const arrays = Object.entries(variables).map(([name, [compressor, chunk]]) => {
    const [dims, shape] = [
      ["time", "level", "lat", "lon"],
      [2, LEVELS, ROWS, COLUMNS],
    ];
    return [name, { dims, shape, chunks: shape.with(0, 1), dtype: "<f4", compressor, chunkAt: () => chunk }];
  });
  writeZarr(path, {
    ...Object.fromEntries(arrays),
    time: coordinate("time", [0, 1], { units: "days since 2020-01-01" }),
    level: coordinate("level", steps(LEVELS, 100, 25), { units: "hPa" }),
    lat: coordinate("lat", steps(ROWS, 31.75, -0.5)),
    lon: coordinate("lon", steps(COLUMNS, -63.75, 0.5)),
  });
}
