import { coordinate, steps, writeZarr } from "../support/made-data.js";

/** Stored values by column. 0 is no data. */
const STORED = {
  nir: (time, x) => (x === 3 && time === 1 ? 0 : 600 + 100 * time + 10 * x),
  red: (_, x) => (x === 2 ? 0 : 200),
};

/** Scaled by 0.001, with an offset of -0.1. */
export const physical = (name, time, x) => (STORED[name](time, x) || Number.NaN) * 0.001 - 0.1;

/**
 * Three dates of 4 × 2 cells of a degree, from 10° E to 14° E and either side of the equator, so all of one area.
 * `swir` and `scl` have cells twice as large.
 */
export function writeScene(path) {
  const fine = (name) => ({
    dims: ["time", "lat", "lon"],
    shape: [3, 2, 4],
    chunks: [1, 2, 2],
    dtype: "<u2",
    attributes: { _FillValue: 0, scale_factor: 0.001, add_offset: -0.1 },
    chunkAt: ([time, , half]) => Uint16Array.from([0, 1, 0, 1], (x) => STORED[name](time, 2 * half + x)),
  });
  const coarse = (west, east) => ({
    dims: ["latitude", "longitude"],
    shape: [2, 2],
    dtype: "<f8",
    chunkAt: () => Float64Array.of(west, east, 99, 99),
  });
  writeZarr(path, {
    nir: fine("nir"),
    red: fine("red"),
    swir: coarse(0.25, 0.5),
    scl: coarse(4, 9),
    time: coordinate("time", [0, 30, 59], { units: "days since 2001-01-01", calendar: "360_day" }),
    lat: coordinate("lat", [0.5, -0.5]),
    lon: coordinate("lon", steps(4, 10.5, 1)),
    latitude: coordinate("latitude", [0, -2]),
    longitude: coordinate("longitude", [11, 13]),
  });
  return path;
}

export const DATES = ["2001-01-01", "2001-02-01", "2001-02-30"].map((day) => `${day}T00:00:00Z`);

/** A square of zeros for each of many dates. No chunk is stored, but one that was would have to be read whole. */
export function writeLong(path, dates, side = 16) {
  writeZarr(path, {
    v: {
      dims: ["time", "lat", "lon"],
      shape: [dates, side, side],
      chunks: [1, side, side],
      dtype: "<f8",
      compressor: { id: "zlib" },
    },
    lat: coordinate("lat", steps(side, 8, -16 / side)),
    lon: coordinate("lon", steps(side, -8, 16 / side)),
  });
  return path;
}
