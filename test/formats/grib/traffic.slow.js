import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { open } from "../../../dist/lib/index.js";
import { scratchFolder } from "../../support/fixtures.js";
import { serve } from "../../support/server.js";
import { findSection, lengthen, readFixture, splitMessages } from "./support.js";

const folder = scratchFolder();
const host = await serve({ "/": folder });
afterAll(() => host.close());

const messages = splitMessages(readFixture("forecast.grib2"));

/** Opens a file by URL, and returns the ranges that were fetched and the number of round trips that they took. */
async function measureOpening(name, parts) {
  writeFileSync(join(folder, name), Buffer.concat(parts));
  let [waiting, roundTrips] = [undefined, 0];
  // Requests are held until no more arrive, so those that are answered together were sent without waiting for another.
  host.intercept = async () => {
    waiting ??= new Promise((resolve) => {
      const check = (count) => (count === host.log.length ? resolve() : setTimeout(check, 10, host.log.length));
      check(-1);
    }).then(() => {
      waiting = undefined;
      roundTrips++;
    });
    await waiting;
  };
  const dataset = await open(`${host.url}/${name}`);
  const requests = host.requestsFor(name).filter(({ range }) => range);
  return { dataset, roundTrips, requests: requests.length, bytes: requests.reduce((sum, { bytes }) => sum + bytes, 0) };
}

test("with no index, each message costs one small request", async () => {
  const parts = messages.map((message, at) => lengthen(message, 100_000 + 1000 * at));
  const { dataset, requests, bytes } = await measureOpening("uneven.grib2", parts);
  expect(dataset.variableNames).toHaveLength(19);
  expect(requests).toBeLessThanOrEqual(messages.length + 1);
  expect(bytes).toBeLessThan(64_000);
});

test("the headers of messages that repeat their lengths are fetched many at a time", async () => {
  const parts = Array.from({ length: 200 }, (_, at) => {
    const message = lengthen(messages[at % 2], 20_000 + 7000 * (at % 2));
    message.writeUInt32BE(at >> 1, findSection(message, 4) + 18);
    return message;
  });
  const { dataset, roundTrips, bytes } = await measureOpening("even.grib2", parts);
  expect((await dataset.variable("t")).dims[0]).toMatchObject({ name: "step", size: 100 });
  expect(roundTrips).toBeLessThan(50);
  expect(bytes).toBeLessThan(300_000);
});
