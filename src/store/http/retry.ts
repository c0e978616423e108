import { hasCode, RasterLensError } from "../../model/error.js";
import { untilAborted } from "../cache.js";

const FIRST_BACKOFF_MS = 200;
const MAX_BACKOFF_MS = 4000;

/** A failure that may pass, so that the request is worth sending again. */
export class RetryableError extends RasterLensError {
  /** How many attempts to make in all, for this kind of failure. */
  readonly maxAttempts: number;
  /** How long the host asked us to wait, or 0. */
  readonly retryAfterMs: number;
  /** Whether the trouble is the whole host's, so that a request for any other address would fail too. */
  readonly isHostWide: boolean;

  constructor(
    { code, message, cause }: RasterLensError,
    maxAttempts: number,
    { retryAfterMs = 0, isHostWide = true } = {},
  ) {
    super(code, message, { cause });
    this.maxAttempts = maxAttempts;
    this.retryAfterMs = retryAfterMs;
    this.isHostWide = isHostWide;
  }
}

/** Returns whether an error says only that a host will not serve one request, so that another may still succeed. */
export function isRequestRefusal(error: unknown): error is RasterLensError {
  return hasCode(error, "forbidden", "cors", "network") && !(error instanceof RetryableError && error.isHostWide);
}

/**
 * Returns the pause before the next attempt. It doubles with each failure, and is then cut by up to a half at random,
 * so that requests that were refused together do not come back together.
 */
function computeBackoffMs(failures: number): number {
  return Math.min(MAX_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** (failures - 1)) * (1 - Math.random() / 2);
}

/** Resolves after a time, or rejects when the signal aborts. */
export function sleep(durationMs: number, signal?: AbortSignal): Promise<unknown> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const pause = new Promise((resume) => {
    timer = setTimeout(resume, durationMs);
  });
  return untilAborted(pause, signal).finally(() => clearTimeout(timer));
}

/** Runs `attempt` until it succeeds, throws an error that is not retryable, or has failed too often. */
export async function withRetries<T>(attempt: (failures: number) => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (let failures = 0; ; ) {
    try {
      return await attempt(failures);
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof RetryableError) || ++failures >= error.maxAttempts) throw error;
      await sleep(computeBackoffMs(failures), signal);
    }
  }
}
