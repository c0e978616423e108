// Lays out 64-bit offset files by the specification's grammar, with no use of the code under test.
import { steps } from "../../support/made-data.js";

const [CHAR, FLOAT, DOUBLE] = [2, 5, 6];

/** Returns 32-bit big-endian words. */
export const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
/** Returns a name, or the value of a text attribute: its length, and its characters padded to four bytes. */
export const text = (value) =>
  Buffer.concat([words(value.length), Buffer.from(value), Buffer.alloc(-value.length & 3)]);
const doubles = (values) => Buffer.from(Float64Array.from(values).buffer).swap64();

/** The days since 2021 of a year's records. Day 100 is left out, so no label follows from the first and the last. */
const dayAt = (record) => (record < 100 ? record : record + 1);
/** Returns the ISO date of a record. */
export const dateAt = (record) => new Date(Date.UTC(2021, 0, 1 + dayAt(record))).toISOString().replace(".000", "");
/** Returns the value of `sst` in a cell. The northern half of a plane is 1 more than the southern half. */
export const sstAt = (record, row, height) => 1 + (record % 250) + Number(row < height / 2);

/** Returns a global file whose records each hold the `time` and one float32 plane of `sst`. */
export function makeDailyFile({ days, height, width }) {
  const variables = [
    ["lat", [1], "degrees_north", DOUBLE, 8 * height],
    ["lon", [2], "degrees_east", DOUBLE, 8 * width],
    ["time", [0], "days since 2021-01-01", DOUBLE, 8],
    ["sst", [0, 1, 2], "K", FLOAT, 4 * height * width],
  ];
  function encodeHeader(dataOffset) {
    let begin = dataOffset;
    const entries = variables.flatMap(([name, dims, units, type, size]) => {
      begin += size;
      const attributes = [words(12, 1), text("units"), words(CHAR), text(units)];
      return [text(name), words(dims.length, ...dims), ...attributes, words(type, size, 0, begin - size)];
    });
    const dims = [text("time"), words(0), text("lat"), words(height), text("lon"), words(width)];
    return Buffer.concat([Buffer.from("CDF\x02"), words(days, 10, 3), ...dims, words(0, 0, 11, 4), ...entries]);
  }
  const records = steps(days, 0, 1).flatMap((record) => {
    const plane = new Float32Array(height * width);
    for (let row = 0; row < height; row++) plane.fill(sstAt(record, row, height), row * width, (row + 1) * width);
    return [doubles([dayAt(record)]), Buffer.from(plane.buffer).swap32()];
  });
  return Buffer.concat([
    encodeHeader(encodeHeader(0).length),
    doubles(steps(height, 90 - 90 / height, -180 / height)),
    doubles(steps(width, -180 + 180 / width, 360 / width)),
    ...records,
  ]);
}

/** Returns the number of requests that a host has had for a file, and the bytes that it has sent. */
export function measureTraffic(host, name) {
  const entries = host.log.filter(({ path }) => path.includes(name));
  return { requests: entries.length, bytes: entries.reduce((total, { bytes }) => total + bytes, 0) };
}
