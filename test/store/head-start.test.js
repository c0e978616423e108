import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { HeadStart, hasSixConnections } from "../../src/store/http/head-start.js";

const ROUND_TRIP_MS = 80;

beforeEach(() => vi.useFakeTimers());
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

/** Returns the round trip in which each of a burst of requests leaves, on a simulated clock. */
async function listRounds(count) {
  const headStart = new HeadStart();
  for (const ms of [ROUND_TRIP_MS, 5 * ROUND_TRIP_MS])
    void headStart.time(() => new Promise((resolve) => setTimeout(resolve, ms)));
  await vi.runAllTimersAsync();
  const start = performance.now();
  const send = async () => Math.round((performance.now() - start) / ROUND_TRIP_MS);
  const rounds = Promise.all(Array.from({ length: count }, () => headStart.sendInTurn(send)));
  await vi.runAllTimersAsync();
  return (await rounds).join("");
}

test.each([
  [1, "0"],
  [5, "00000"],
  [6, "000000"],
  [8, "00111111"],
  [12, "000000000000"],
  [15, "000111111111111"],
])("of %i chunks, those that do not fill six connections go first", async (count, rounds) => {
  expect(await listRounds(count)).toBe(rounds);
});

test.each([
  ["http://localhost:8000/a.zarr", true],
  ["https://bucket.s3.us-west-2.amazonaws.com/a.zarr", true],
  ["https://s3.amazonaws.com/bucket/a.zarr", true],
  ["https://account.blob.core.windows.net/a.zarr", true],
  ["https://storage.googleapis.com/bucket/a.zarr", false],
  ["https://example.org/a.zarr", false],
])("in a browser, %s has six connections: %s", (address, expected) => {
  expect(hasSixConnections(new URL(address))).toBe(false);
  vi.stubGlobal("origin", "https://example.org");
  expect(hasSixConnections(new URL(address))).toBe(expected);
});
