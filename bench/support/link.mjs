// Hosts on loopback behind one link with latency and a bandwidth. They run on a thread of their own.
import { once } from "node:events";
import { Worker } from "node:worker_threads";

const defineLink = (latencyMs, megabitsPerSecond) => ({
  label: `${latencyMs} ms, ${megabitsPerSecond} Mbit/s`,
  latencyMs,
  bytesPerMs: (megabitsPerSecond * 1e6) / 8 / 1000,
});

/** The links that the first views are compared on. Everything else uses the usual one. */
export const LINKS = { usual: defineLink(50, 100), fast: defineLink(5, 1000), slow: defineLink(200, 10) };
export const LINK = LINKS.usual;

/** The least time in which so many round trips, one after the other, can bring so many bytes. */
export const floorOf = (roundTrips, bytes, link = LINK) => roundTrips * link.latencyMs + bytes / link.bytesPerMs;

/** Serves each of `folders` from an origin of its own. `take` gives the requests since it was last called. */
export async function startLink(folders, link = LINK) {
  const worker = new Worker(new URL("link-hosts.mjs", import.meta.url), { workerData: { folders, ...link } });
  const [urls] = await once(worker, "message");
  return {
    urls,
    async take() {
      worker.postMessage("take");
      return (await once(worker, "message"))[0];
    },
    close: () => worker.terminate(),
  };
}

export function trafficOf(log) {
  return { requests: log.length, bytes: log.reduce((total, { bytes }) => total + bytes, 0) };
}

/** The longest chain of requests in which each began only after the one before had been answered. */
export function roundTripsOf(log) {
  const depths = [];
  for (const { asked } of log)
    depths.push(1 + Math.max(0, ...depths.filter((_, before) => log[before].answered <= asked)));
  return Math.max(0, ...depths);
}
