import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { httpStatusError } from "../../src/store/http/errors.ts";
import { withRetries } from "../../src/store/http/retry.ts";
import { Watchdog } from "../../src/store/http/watchdog.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** The pauses between the attempts at a host that always answers 503, on a clock that only timers move. */
async function pausesWith(headers) {
  const times = [];
  const failing = withRetries(async () => {
    times.push(Date.now());
    throw httpStatusError(new URL("http://127.0.0.1/a"), new Response(null, { status: 503, headers }), "");
  });
  await Promise.all([expect(failing).rejects.toThrow(/too busy/), vi.runAllTimersAsync()]);
  return times.slice(1).map((time, at) => time - times[at]);
}

test("pauses double up to a cap, and differ from run to run", async () => {
  const pauses = await pausesWith();
  expect(pauses).toHaveLength(7);
  for (const [at, most] of [200, 400, 800, 1600, 3200, 4000, 4000].entries()) {
    expect(pauses[at]).toBeGreaterThanOrEqual(most / 2 - 1);
    expect(pauses[at]).toBeLessThanOrEqual(most);
  }
  expect(await pausesWith()).not.toEqual(pauses);
});

test("a host that asks for a wait of over an hour is not tried again", async () => {
  expect(await pausesWith({ "retry-after": "3601" })).toEqual([]);
});

test("a request that waits behind a busy one has not stalled until that one goes quiet", () => {
  const [busy, waiting] = [new Watchdog("origin", 0), new Watchdog("origin", 0)];
  for (let second = 0; second < 20; second++) {
    vi.advanceTimersByTime(1000);
    busy.feed();
  }
  expect([busy.signal.aborted, waiting.signal.aborted]).toEqual([false, false]);
  vi.advanceTimersByTime(5001);
  expect([busy.signal.aborted, waiting.signal.aborted]).toEqual([true, true]);
});
