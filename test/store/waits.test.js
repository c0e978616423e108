import { spawn } from "node:child_process";
import { once } from "node:events";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { open } from "../../dist/lib/index.js";
import { Queue } from "../../src/array/queue.ts";
import { sendHttpRequest } from "../../src/store/http/request.ts";
import { cancelWaits, parseWaitMs, watchWaits } from "../../src/store/http/waits.ts";
import { CLI } from "../support/command.js";
import { FIXTURES } from "../support/fixtures.js";
import { serve } from "../support/server.js";

afterEach(() => void vi.useRealTimers());

test.each([
  [429, { "retry-after": "120" }, 120],
  [503, { "retry-after": "Wed, 01 Jan 2025 00:01:00 GMT" }, 60],
  [429, { ratelimit: '"resolvers";r=0;t=55' }, 55],
  [200, { ratelimit: '"hour";r=9;t=3000, "minute";r=0;t=40' }, 40],
  [200, { ratelimit: '"resolvers";r=10;t=55' }, 0],
  [429, { ratelimit: "limit=100, remaining=0, reset=7" }, 7],
  [200, { "ratelimit-remaining": "0", "ratelimit-reset": "9" }, 9],
  [403, { "x-ratelimit-remaining": "0", "x-ratelimit-reset": String(Date.UTC(2025, 0, 1) / 1000 + 90) }, 90],
  [206, { "x-ratelimit-remaining": "58", "x-ratelimit-reset": "59", "retry-after": "59" }, 0],
  [429, { "retry-after": "soon", ratelimit: "r=0;t=" }, 0],
])("a %i with %j asks for a wait of %i s", (status, headers, seconds) => {
  vi.setSystemTime("2025-01-01T00:00:00Z");
  expect(parseWaitMs({ status, headers: new Headers(headers) })).toBe(1000 * seconds);
});

/** Returns a host that gives `first` as its first reply, on a clock that only timers move. */
function fakeHost(name, first, queue = new Queue(1)) {
  vi.useFakeTimers();
  const [times, waits, start] = [[], [], Date.now()];
  watchWaits((wait) => waits.push(wait && wait.until - start));
  const transport = async () => new Response(null, times.push(Date.now() - start) === 1 ? first : {});
  const request = { url: new URL(`https://${name}/a`), privateHeaders: new Headers(), limits: { whole: 9 } };
  return { times, waits, send: () => queue.run(() => sendHttpRequest({ ...request, transport, queue })) };
}

test.each([
  ["a long Retry-After", { status: 429, headers: { "retry-after": "300" } }],
  ["a spent RateLimit", { status: 200, headers: { ratelimit: '"api";r=0;t=300' } }],
])("%s holds up every request to the host, and is reported once", async (_, first) => {
  const { times, waits, send } = fakeHost(`host-${first.status}`, first);
  await Promise.all([send(), send(), send(), vi.runAllTimersAsync()]);
  expect(new Set(times.slice(1))).toEqual(new Set([300_000]));
  expect(waits).toEqual([300_000, undefined]);
});

test("many requests all get through a small quota", async () => {
  vi.useFakeTimers();
  let resetAt = 0;
  const transport = async () => {
    if (Date.now() < resetAt) return new Response(null, { status: 429, headers: { ratelimit: '"api";r=0;t=60' } });
    resetAt = Date.now() + 60_000;
    return new Response("a");
  };
  const request = { url: new URL("https://quota/a"), privateHeaders: new Headers(), limits: { whole: 9 }, transport };
  const replies = Promise.all(Array.from({ length: 20 }, () => sendHttpRequest(request)));
  await vi.runAllTimersAsync();
  expect((await replies).map(({ status }) => status)).toEqual(Array(20).fill(200));
});

test("a wait leaves the queue to other hosts, and can be cancelled", async () => {
  const queue = new Queue(1);
  const waiting = fakeHost("cancelled", { status: 429, headers: { "retry-after": "300" } }, queue).send();
  await vi.advanceTimersByTimeAsync(1000);
  expect(await queue.run(async () => "ran")).toBe("ran");
  cancelWaits();
  await expect(waiting).rejects.toThrow(/wait for it was cancelled/);
  // The queue still has one place, and no more.
  const started = [];
  for (const name of "ab") void queue.run(() => new Promise(() => started.push(name)));
  await vi.advanceTimersByTimeAsync(1);
  expect(started).toEqual(["a"]);
});

test("the command prints a wait, and the library's signal cancels one", async () => {
  const host = await serve({ "/": FIXTURES });
  host.intercept = (_, response) => response.writeHead(429, { "retry-after": "600" }).end();
  const command = spawn(CLI, ["info", `${host.url}/tiffs/planar.tif`]);
  onTestFinished(() => Promise.all([command.kill(), host.close()]));
  expect(String(await once(command.stderr, "data"))).toMatch(/127\.0\.0\.1:\d+ limits .* Waiting (59\d|600) s/);
  await expect(open(`${host.url}/tiffs/planar.tif`, { signal: AbortSignal.timeout(600) })).rejects.toMatchObject({
    name: "TimeoutError",
  });
  expect(host.log).toHaveLength(2);
});
