import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { exportVariable, open, series } from "../../../dist/lib/index.js";
import { rasterlens } from "../../support/command.js";
import { scratchFolder } from "../../support/fixtures.js";
import { steps } from "../../support/made-data.js";
import { serve } from "../../support/server.js";
import { dateAt, makeDailyFile, measureTraffic, sstAt } from "./made-netcdf.js";

const folder = scratchFolder();
const FILES = {
  "year.nc": { days: 365, height: 36, width: 72 },
  "small-records.nc": { days: 365, height: 18, width: 27 },
  "large-planes.nc": { days: 4, height: 720, width: 1440 },
};
for (const [name, sizes] of Object.entries(FILES)) writeFileSync(join(folder, name), makeDailyFile(sizes));
const host = await serve({ "/": folder });
afterAll(() => host.close());
beforeEach(() => void host.log.splice(0));
const openSst = async (name) => (await open(`${host.url}/${name}`)).variable("sst");

function expectCostOfOneDay(name) {
  const { requests, bytes } = measureTraffic(host, name);
  expect(requests).toBeLessThanOrEqual(12);
  expect(bytes).toBeLessThanOrEqual(4 * FILES[name].height * FILES[name].width + 600_000);
}

test.each(Object.keys(FILES))(
  "one day of %s costs at most 12 requests, and 600 KB beside its own bytes",
  async (name) => {
    const { days, height } = FILES[name];
    const { data } = await (await openSst(name)).read({ time: days - 2 });
    expect([data[0], data.at(-1)]).toEqual([sstAt(days - 2, 0, height), sstAt(days - 2, height - 1, height)]);
    expectCostOfOneDay(name);
  },
);

test("an export of one day reads that day's label, and not the year's", async () => {
  const path = join(folder, "day.tif");
  await exportVariable(await openSst("year.nc"), path, { selection: { time: 200 } });
  expect(await (await (await open(path)).variable()).labels("time")).toEqual([dateAt(200)]);
  expectCostOfOneDay("year.nc");
});

test("the command's info reads only the first and the last label", async () => {
  const { stdout } = await rasterlens(["info", `${host.url}/year.nc`]);
  expect(stdout).toContain("time: 365 (2021-01-01 to 2022-01-01)");
  expectCostOfOneDay("year.nc");
});

test("a point series fetches a few hundred bytes of each record", async () => {
  const point = { lon: 10, lat: 50 };
  const { rows } = await series(await openSst("year.nc"), [point]);
  expect(rows.map(({ time, value }) => [time, value])).toEqual(
    steps(365, 0, 1).map((at) => [dateAt(at), sstAt(at, 0, 36)]),
  );
  expect(measureTraffic(host, "year.nc").bytes).toBeLessThan(365 * 1000);

  expect([...(await (await openSst("large-planes.nc")).sample(point)).data]).toEqual([2, 3, 4, 5]);
  expect(measureTraffic(host, "large-planes.nc").bytes).toBeLessThan(50_000);
});
