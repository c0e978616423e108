import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { expectFailure } from "../../support/failures.js";
import { scratchFolder } from "../../support/fixtures.js";
import { serve } from "../../support/server.js";
import {
  findSection,
  lengthen,
  listMessageNumbers,
  listOffsets,
  readEverything,
  readFixture,
  splitMessages,
} from "./support.js";

const folder = scratchFolder();
const host = await serve({ "/": folder }, { absent: 403 });
afterAll(() => host.close());
beforeEach(() => void host.log.splice(0));

/** A file that fits in the first request needs no index, so the fixtures' messages are made longer. */
const readMessages = (name) =>
  splitMessages(readFixture(name)).map((message, at) => lengthen(message, 20_000 + 99 * at));
const readLines = (name) => String(readFixture(name)).trim().split("\n");

const forecast = readMessages("forecast.grib2");
const forecastOffsets = listOffsets(forecast);
const inventory = readLines("forecast.grib2.idx").map((line) =>
  line.replace(/^(\d+)([.\d]*):\d+/, (_, number, part) => `${number}${part}:${forecastOffsets[number - 1]}`),
);
const withoutIndex = await readEverything(Buffer.concat(forecast));

function publish(name, messages, indexName, lines) {
  writeFileSync(join(folder, name), Buffer.concat(messages));
  writeFileSync(join(folder, indexName), Array.isArray(lines) ? `${lines.join("\n")}\n` : lines);
  return `${host.url}/${encodeURIComponent(name)}`;
}

test.each([
  ["a.grib2", "a.grib2.idx"],
  ["b.grib2", "b.idx"],
  ["gfs.t06z.pgrb2.0p25.f009", "gfs.t06z.pgrb2.0p25.f009.idx"],
  ["run 6 #1.grb2", "run 6 #1.grb2.idx"],
])("%s with %s reads as it does with no index", async (name, indexName) => {
  const url = publish(name, forecast, indexName, inventory);
  expect((await open(url)).notices).toEqual([]);
  // The start, the last message and its end, and the two lines that only a header explains.
  expect(host.log.filter(({ range }) => range).length).toBeLessThanOrEqual(5);
  expect(await readEverything(url)).toEqual(withoutIndex);
});

test("ECMWF's index gives the same variables as the headers, and none of those is read for it", async () => {
  const messages = readMessages("open-data.grib2");
  const offsets = listOffsets(messages);
  const lines = readLines("open-data.index").map((line, at) =>
    JSON.stringify({ ...JSON.parse(line), _offset: offsets[at], _length: messages[at].length }),
  );
  const url = publish("enfo.grib2", messages, "enfo.index", lines);
  const dataset = await open(url);
  expect(dataset.variableNames).toEqual(["t", "z", "sot", "t2m", "u10", "msl", "z_surface", "tp"]);
  // The start, the index, the last message and its end, and the two fields of z whose level the index does not give.
  expect(host.log.length).toBeLessThanOrEqual(6);
  expect(await readEverything(url)).toEqual(await readEverything(Buffer.concat(messages)));
  expect(host.log.filter(({ range }) => range).length).toBeLessThan(2 * messages.length);
});

test("one field of 700 costs six requests and little more than its own bytes", async () => {
  const messages = Array.from({ length: 700 }, (_, at) => {
    const message = lengthen(splitMessages(readFixture("forecast.grib2"))[3], 9000 + at);
    message.writeUInt32BE(100 * (at + 1), findSection(message, 4) + 24);
    return message;
  });
  let offset = 0;
  const lines = messages.map(({ length }, at) => {
    offset += length;
    return `${at + 1}:${offset - length}:d=2024030106:TMP:${at + 1} mb:9 hour fcst:`;
  });
  const variable = await (await open(publish("large.grib2", messages, "large.grib2.idx", lines))).variable("t");
  expect((await variable.read({ isobaricInhPa: 300 })).data[0]).toBe(301);
  expect(host.log.length).toBeLessThanOrEqual(6);
  expect(host.log.filter(({ range }) => range).reduce((sum, { bytes }) => sum + bytes, 0)).toBeLessThan(50_000);
});

const swap = (list, a, b) => list.with(a, list[b]).with(b, list[a]);
const relabel = (from, to) => inventory.map((line) => line.replace(from, to));

test("an index is used on disk, and when it is dropped with its file", async () => {
  const lines = relabel("2024030106", "2020010100");
  publish("local.grib2", forecast, "local.grib2.idx", lines);
  const files = [new File([lines.join("\n")], "local.grib2.idx"), new File(forecast, "local.grib2")];
  for (const source of [join(folder, "local.grib2"), files]) {
    expect((await open(source)).notices).toEqual([expect.stringMatching(/local\.grib2\.idx does not match/)]);
  }
});

test.each([
  ["cfgrib's pickle", Buffer.from("\x80\x04\x95\x10cfgrib.messages\x94\x8c\tFileIndex", "latin1")],
  ["a host's error page", "<!doctype html><title>Not found</title>"],
  ["an empty file", ""],
  ["an index of an earlier run", relabel("2024030106", "2024030100")],
  [
    "an index whose offsets have moved",
    inventory.map((line) => line.replace(/:([1-9]\d*):/, (_, at) => `:${at - 7}:`)),
  ],
  ["an index that was filtered", inventory.filter((line) => !line.includes("PRATE"))],
  ["an index of the first messages only", inventory.slice(0, 7)],
  ["an index of a longer file", [...inventory, `28:${forecastOffsets.at(-1)}:d=2024030106:VIS:surface:anl:`]],
])("%s changes nothing", async (_, index) => {
  expect(await readEverything(publish("odd.grib2", forecast, "odd.grib2.idx", index))).toEqual(withoutIndex);
});

test.each([
  ["two levels", "t", 3, 4, [4, 3, 2]],
  ["two steps", "t2m", 6, 7, [5, 6, 7]],
  ["two parameters", "prate", 10, 1, [10]],
])("an index that mixes up %s never gives the wrong field", async (_, name, a, b, wanted) => {
  const descriptions = swap(inventory, a, b).map((line) => line.slice(line.indexOf(":d=")));
  const lines = inventory.map((line, at) => line.slice(0, line.indexOf(":d=")) + descriptions[at]);
  const dataset = await open(publish("mixed.grib2", forecast, "mixed.grib2.idx", lines));
  expect(await listMessageNumbers(await dataset.variable(name))).toEqual(wanted);
});

test("a field that is only in the index is an error", async () => {
  const dataset = await open(publish("lost.grib2", forecast, "lost.grib2.idx", relabel(":500 mb", ":700 mb")));
  const variable = await dataset.variable("t");
  await expectFailure(variable.read({ isobaricInhPa: 1 }), "changed", /not the field that the index lists/);
  const again = await dataset.variable("t");
  expect(await again.labels("isobaricInhPa")).toEqual([850, 500, 0.4]);
  expect(again.notices).toEqual([expect.stringMatching(/lost\.grib2\.idx does not match/)]);
});

test("a field on another grid than the rest of its variable is an error", async () => {
  const moved = Buffer.from(forecast[6]);
  moved.writeUInt32BE(80e6, findSection(moved, 3) + 59);
  const dataset = await open(publish("grids.grib2", forecast.with(6, moved), "grids.grib2.idx", inventory));
  await expectFailure((await dataset.variable("t2m")).read({ step: 1 }), "changed", /on another grid/);
});
