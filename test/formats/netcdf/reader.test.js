import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { expectFailure } from "../../support/failures.js";
import { casesIn, FIXTURES, scratchFolder } from "../../support/fixtures.js";
import { dateAt, makeDailyFile, sstAt, text, words } from "./made-netcdf.js";

const folder = scratchFolder();
const readFixture = (name) => readFileSync(join(FIXTURES, "netcdf", name));
const readAll = async (source, name) => (await (await open(source)).variable(name)).read();

test.each(casesIn("netcdf"))("$variable in $path is what netCDF4-python reads", async (fixture) => {
  const variable = await (await open(join(FIXTURES, "netcdf", fixture.path))).variable(fixture.variable);
  const parse = fixture.dataType.endsWith("int64") ? BigInt : Number;
  expect([variable.dataType, variable.notices]).toEqual([fixture.dataType, []]);
  expect([...(await variable.read()).data]).toEqual(fixture.stored.split(" ").map((value) => parse(value)));
  expect(await variable.labels(variable.dims[0].name)).toEqual(fixture.labels);
  expect([...(await variable.sample(fixture.point)).data]).toEqual(fixture.point.values.map((value) => value ?? NaN));
});

describe("a file that was written as a stream has as many records as fit in it", () => {
  const asStreamed = (bytes, countBytes) => Buffer.from(bytes).fill(0xff, 4, 4 + countBytes);

  test.each([
    ["records.nc", 4],
    ["one-record-variable.nc", 4],
    ["cdf5.nc", 8],
  ])("as %s", async (name, countBytes) => {
    expect(await readAll(asStreamed(readFixture(name), countBytes))).toEqual(await readAll(readFixture(name)));
  });

  test.each([1, 37, 64])(
    "with %i whole records and part of another, whether or not its size is known",
    async (days) => {
      const bytes = asStreamed(makeDailyFile({ days: days + 1, height: 60, width: 120 }), 4).subarray(0, -1);
      writeFileSync(join(folder, `${days}.nc`), bytes);
      for (const source of [bytes, join(folder, `${days}.nc`)]) {
        const sst = await (await open(source)).variable();
        expect([sst.dims[0].size, (await sst.labels("time")).at(-1)]).toEqual([days, dateAt(days - 1)]);
      }
    },
  );
});

test.each([
  [400, 3, 5],
  [3, 700, 900],
  [2, 3, 40_000],
])(
  "windows of %i records of %i × %i cells have the right values, whatever their blocks",
  async (days, height, width) => {
    const bytes = makeDailyFile({ days, height, width });
    // Each cell is given a value of its own.
    const recordBytes = 8 + 4 * height * width;
    const numberCell = (record, row, column) => (record * height + row) * width + column;
    for (let record = 0; record < days; record++) {
      const start = bytes.length - (days - record) * recordBytes + 8;
      for (let cell = 0; cell < height * width; cell++)
        bytes.writeFloatBE(numberCell(record, 0, cell), start + 4 * cell);
    }
    const sst = await (await open(bytes)).variable();
    const last = (size, count) => [size - Math.min(size, count), size];
    const small = [1, 2, 70].map((count) => [[1, days], last(height - 1, count), last(width - 1, count)]);
    const whole = [days, height, width].map((size) => [0, size]);
    // The small windows are read again after the whole, which leaves their values in the cache.
    for (const [time, lat, lon] of [...small, whole, ...small]) {
      const { data, shape } = await sst.read({ time, lat, lon });
      const [rows, columns] = shape.slice(1);
      const isRight = (value, at) =>
        value ===
        numberCell(
          time[0] + Math.floor(at / rows / columns),
          lat[0] + (Math.floor(at / columns) % rows),
          lon[0] + (at % columns),
        );
      expect([shape, data.every(isRight)]).toEqual([[time, lat, lon].map(([start, stop]) => stop - start), true]);
    }
  },
);

test("a header that is longer than the first request is read whole", async () => {
  const daily = makeDailyFile({ days: 0, height: 2, width: 2 });
  const at = daily.indexOf(words(0, 0, 11, 4));
  const history = [words(12, 1), text("history"), words(2), text("x".repeat(300_000))];
  const dataset = await open(Buffer.concat([daily.subarray(0, at), ...history, daily.subarray(at + 8)]));
  expect(dataset.variableNames).toEqual(["sst"]);
});

describe("damage gets a named error", () => {
  const start = Buffer.concat([Buffer.from("CDF\x01"), words(0)]);
  const ABSENT = words(0, 0);
  const oneDimension = (size) => Buffer.concat([words(10, 1), text("x"), words(size)]);
  const oneVariable = (...fields) => [words(11, 1), text("v"), words(...fields)];

  test.each([
    ["a header that is cut short", [words(10, 1)], "corrupt", /ends within its header/],
    ["a list with the wrong tag", [words(11, 1)], "corrupt", /out of order/],
    ["four billion dimensions", [words(10, 2 ** 32 - 1)], "limit", /250,000 items/],
    ["a name of 4 GB", [words(10, 1, 2 ** 32 - 1)], "limit", /32 MB/],
    ["a billion numbers in an attribute", [ABSENT, words(12, 1), text("a"), words(1, 1e9)], "limit", /items/],
    ["a million variables", [ABSENT, ABSENT, words(11, 1e6)], "limit", /10,000 items/],
    ["a variable of 33 dimensions", [ABSENT, ABSENT, ...oneVariable(33)], "limit", /32 dimensions/],
    ["a dimension that is not there", [ABSENT, ABSENT, ...oneVariable(1, 0)], "corrupt", /file lacks/],
    ["an unknown type", [ABSENT, ABSENT, ...oneVariable(0, 0, 0, 12)], "corrupt", /unknown type 12/],
    ["a record dimension in second place", [oneDimension(0), ABSENT, ...oneVariable(2, 0, 0)], "corrupt", /first/],
    ["values in the header", [oneDimension(2), ABSENT, ...oneVariable(2, 0, 0, 0, 0, 1, 4, 8)], "corrupt", /header/],
    ["exabytes of values", [oneDimension(2e9), ABSENT, ...oneVariable(2, 0, 0, 0, 0, 5, 0, 99)], "corrupt", /ends/],
  ])("%s", (_, parts, code, message) => expectFailure(readAll(Buffer.concat([start, ...parts])), code, message));

  test("only the records that a large file has lost cannot be read", async () => {
    const sst = await (await open(makeDailyFile({ days: 9, height: 60, width: 120 }).subarray(0, -4))).variable();
    expect((await sst.read({ time: 7 })).data.at(-1)).toBe(sstAt(7, 59, 60));
    await expectFailure(sst.read({ time: 8 }), "corrupt", /"sst" in .* ends before its values do/);
  });
});
