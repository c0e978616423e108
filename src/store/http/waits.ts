import { RasterLensError } from "../../model/error.js";
import { RetryableError, sleep } from "./retry.js";
import type { TransportResponse } from "./transport.js";

/** If a host asks for a longer wait than this, its refusal is reported instead. */
export const MAX_WAIT_MS = 3_600_000;
/** A shorter wait than this passes as an ordinary delay, and the user is not told. */
const MIN_REPORTED_WAIT_MS = 2000;
/** A reset that is given as a larger number than this is a time in seconds since 1970, and not a delay. */
const MIN_TIMESTAMP = 1e9;

/** A wait that a host has asked for, and that requests are held up by. */
export interface HostWait {
  readonly host: string;
  /** When the wait ends, in milliseconds since 1970. */
  readonly until: number;
}

/** When each host may be asked again. A rate limit is on the client, so it holds for every source on the host. */
const resumeTimes = new Map<string, number>();
/** The wait of each request that is held up, by the function that cancels it. */
const reportedWaits = new Map<() => void, HostWait>();
let listener: ((wait: HostWait | undefined) => void) | undefined;
let longestWait: HostWait | undefined;

/**
 * Returns how long a reply asks the client to wait, or 0. A failure may have Retry-After (RFC 9110, 10.2.3). Any reply
 * may say that no requests are left until a reset, in one of the forms that the IETF's draft "RateLimit header fields
 * for HTTP" has had: `RateLimit: "name";r=0;t=60`, `RateLimit: remaining=0, reset=60`, or a header for each number.
 */
export function parseWaitMs({ headers, status }: Pick<TransportResponse, "headers" | "status">): number {
  // Zenodo sends Retry-After with every reply, so it counts only in a refusal.
  const retryAfter = [403, 408, 429].includes(status) || status >= 500 ? headers.get("retry-after") : null;
  if (retryAfter) return Math.max(0, 1000 * Number(retryAfter) || Date.parse(retryAfter) - Date.now() || 0);
  const getNumber = (name: string) => headers.get(`ratelimit-${name}`) ?? headers.get(`x-ratelimit-${name}`);
  const policies = (headers.get("ratelimit") ?? "").split(/,(?!\s*\w+=)/);
  const resets = [...policies, `r=${getNumber("remaining")};t=${getNumber("reset")}`]
    .filter((policy) => /\b(r|remaining)=0\b/.test(policy))
    .map((policy) => Number(/\b(?:t|reset)=([\d.]+)/.exec(policy)?.[1]) || 0);
  return Math.max(0, ...resets.map((seconds) => 1000 * seconds - (seconds > MIN_TIMESTAMP ? Date.now() : 0)));
}

/** Records that a host is to be sent no request for a while. */
export function pauseHost(host: string, waitMs: number): void {
  if (waitMs > 0 && waitMs <= MAX_WAIT_MS) resumeTimes.set(host, Date.now() + Math.max(waitMs, getWaitMs(host)));
}

/** Returns how long it is until a host may be asked again, or 0. */
export function getWaitMs(host: string): number {
  return Math.max(0, (resumeTimes.get(host) ?? 0) - Date.now());
}

function reportLongestWait(): void {
  const [longest] = [...reportedWaits.values()].sort((a, b) => b.until - a.until);
  // Requests that were refused together are told nearly the same time, which is one wait to the user.
  if (Math.abs((longest?.until ?? 0) - (longestWait?.until ?? 0)) < MIN_REPORTED_WAIT_MS) return;
  longestWait = longest;
  listener?.(longest);
}

/** Resolves when a host may be asked again. It rejects if the signal aborts, or if `cancelWaits` is called. */
export async function waitForHost(host: string, signal?: AbortSignal): Promise<void> {
  const controller = new AbortController();
  const cancel = (): void => {
    const message = `${host} limits how often it may be asked, and the wait for it was cancelled. Try again later.`;
    controller.abort(new RetryableError(new RasterLensError("network", message), 1));
  };
  try {
    // Another reply may lengthen the wait in the meantime.
    for (let waitMs = getWaitMs(host); waitMs > 0; waitMs = getWaitMs(host)) {
      if (waitMs >= MIN_REPORTED_WAIT_MS) reportedWaits.set(cancel, { host, until: resumeTimes.get(host) ?? 0 });
      reportLongestWait();
      await sleep(waitMs, signal ? AbortSignal.any([signal, controller.signal]) : controller.signal);
    }
  } finally {
    reportedWaits.delete(cancel);
    reportLongestWait();
  }
}

/** Sets the function that is told of the longest wait whenever that changes. It gets undefined when none is left. */
export function watchWaits(onWait: typeof listener): void {
  listener = onWait;
}

/** Makes every request that is waiting for a host fail. A later request to the host waits again. */
export function cancelWaits(): void {
  for (const cancel of reportedWaits.keys()) cancel();
}
