import { expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { expectFailure } from "../../support/failures.js";
import { findSection, listMessageNumbers, readEverything, readFixture, splitMessages } from "./support.js";

const whole = readFixture("forecast.grib2");
const messages = splitMessages(whole);
const plain = await readEverything(whole);

test.each([
  ["the header of a WMO bulletin", Buffer.from("****0000012345****\nYGUZ98 KWBN 010600\r\r\n")],
  ["padding", Buffer.alloc(117)],
  ["text that names the format", Buffer.from("GRIB data follows ".repeat(3000))],
])("messages are found behind %s", async (_, gap) => {
  const bytes = Buffer.concat([...messages.flatMap((message) => [gap, message]), gap]);
  expect(await readEverything(bytes)).toEqual(plain);
  expect((await open(bytes)).notices).toEqual([]);
});

test("a file that is named as GRIB is searched beyond its first bytes", async () => {
  const preamble = Buffer.alloc(50_000, " ");
  expect(await readEverything(new File([preamble, whole], "a.grb"))).toEqual(plain);
  await expectFailure(open(new File(["<html>", preamble], "a.grb")), "not-raster", /a web page/);
});

test("a GRIB1 message of over 8 MB has the length that ECMWF's rule gives", async () => {
  const small = readFixture("grid-one-point.grib1");
  const grid = 8 + small.readUIntBE(8, 3);
  const data = grid + small.readUIntBE(grid, 3);
  const units = 75_000;
  // The length is in units of 120 bytes. The data section's own length is what that overstates, plus 4.
  const large = Buffer.alloc(120 * units - 50);
  small.copy(large, 0, 0, small.length - 4);
  large.write("7777", large.length - 4);
  large.writeUIntBE(0x800000 + units, 4, 3);
  large.writeUIntBE(54, data, 3);
  const dataset = await open(Buffer.concat([large, messages[0]]));
  expect(dataset.notices).toEqual([]);
  expect(dataset.variableNames).toHaveLength(2);
  expect([...(await (await dataset.variable()).read()).data]).toEqual([1]);
});

test("a last message that is cut short is an error when it is read, and the others open", async () => {
  const dataset = await open(Buffer.concat(messages.slice(0, 8)).subarray(0, -10));
  expect(dataset.notices).toEqual([expect.stringMatching(/damaged.*cut short/)]);
  const variable = await dataset.variable("t2m");
  expect((await variable.read({ step: 1 })).data[0]).toBe(601);
  await expectFailure(variable.read({ step: 2 }), "corrupt", /"t2m" at byte/);
});

test("a damaged message is passed over with a notice", async () => {
  const damaged = Buffer.from(messages[5]);
  damaged.writeUInt32BE(2 ** 31, findSection(damaged, 3));
  const dataset = await open(Buffer.concat(messages.slice(4, 8).with(1, damaged)));
  expect(dataset.notices).toEqual([expect.stringMatching(`byte ${messages[4].length} is left out`)]);
  expect(await listMessageNumbers(await dataset.variable("t2m"))).toEqual([6, 7]);
});

test.each([
  ["only its first word", whole.subarray(0, 4), "corrupt", /cut short/],
  ["half a header", whole.subarray(0, 60), "corrupt", /ends too soon/],
  ["edition 3", Buffer.from(whole.subarray(0, 150)).fill(3, 7, 8), "unsupported", /edition 3/],
  ["false starts alone", Buffer.from("GRIB\0\0\0\x02".repeat(100_000)), "corrupt", /left out/],
])("a file of %s is refused by name", (_, bytes, code, message) => expectFailure(open(bytes), code, message));

test("no coordinates are computed for a row of absurd length", async () => {
  const message = Buffer.from(messages[0]);
  const grid = findSection(message, 3);
  message.writeUInt32BE(4 * 2 ** 24, grid + 6);
  message.writeUInt32BE(2 ** 24, grid + 30);
  const variable = await (await open(message)).variable();
  expect(variable.notices).toEqual([expect.stringMatching(/over 1,048,576 points/)]);
});

test("a grid of absurd size is refused before anything is allocated", async () => {
  const message = Buffer.from(messages[0]);
  const grid = findSection(message, 3);
  for (const [octet, value] of [
    [7, 65_000 ** 2],
    [31, 65_000],
    [35, 65_000],
  ])
    message.writeUInt32BE(value, grid + octet - 1);
  await expectFailure((await open(message)).variable(), "limit", /A field of "prmsl"/);
});
