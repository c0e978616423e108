import { getErrorMessage, RasterLensError } from "../../model/error.js";
import { RetryableError } from "./retry.js";
import type { TransportResponse } from "./transport.js";
import { MAX_WAIT_MS, parseWaitMs } from "./waits.js";
import { STALL_TIMEOUTS_MS } from "./watchdog.js";

const MAX_ATTEMPTS = 5;
const MAX_THROTTLED_ATTEMPTS = 8;

/** The words by which the viewer knows the error for a file on a drive that is not plugged in. */
export const PLUG_IN_ADVICE = "Plug in the drive";

/**
 * A 403 that gives no particular reason. S3 answers so for a key that does not exist, unless the caller may list the
 * bucket.
 */
export class AccessDeniedError extends RasterLensError {
  /** The origin that refused, after any redirects. */
  readonly origin: string;

  constructor(message: string, origin: string) {
    super("forbidden", message);
    this.origin = origin;
  }
}

/** Returns a URL without its query or credentials, which may be secret. */
export function toDisplayUrl(url: URL): string {
  return url.origin + url.pathname;
}

/**
 * Returns the error for a reply's status, which is retryable if the failure may pass. `body` is the start of the reply,
 * where object stores give their reason. It is never quoted, because it may echo a signature. `accessAdvice` is
 * added to a refusal.
 */
export function httpStatusError(
  url: URL,
  response: TransportResponse,
  body: string,
  accessAdvice = "",
): RasterLensError {
  const { status, headers } = response;
  const reason = /<Code>(\w{1,60})<\/Code>/.exec(body)?.[1];
  // `rasterlens serve` gives this reason for a file in the index whose drive cannot be found.
  if (reason === "PlugInTheDriveOrScanItAgain") {
    const drive = /<Drive>([^<]+)/.exec(body)?.[1];
    const name = drive ? ` "${new URLSearchParams(`=${drive}`).get("")}"` : "";
    return new RasterLensError("network", `${PLUG_IN_ADVICE}${name}. If it is plugged in, scan it again.`);
  }
  const answer = `${url.host} answered ${status}${reason ? ` (${reason})` : ""} for ${url.pathname}`;
  const region = /^[\w-]+$/.exec(headers.get("x-amz-bucket-region") ?? "")?.[0] ?? "REGION";
  if (reason === "PermanentRedirect" || status === 301) {
    return new RasterLensError("bad-url", `${answer}. The bucket is in another region: add ?region=${region}.`);
  }
  if ([400, 401, 403].includes(status) && /expired|time frame|after signed expiry/i.test(body)) {
    return new RasterLensError("forbidden", `${answer}. The credentials have expired: get a new link or token.`);
  }
  if (status === 410) return new RasterLensError("not-found", `${answer}. It has been taken down.`);
  const retryAfterMs = parseWaitMs(response);
  const isRateLimited =
    status === 403 &&
    (headers.has("retry-after") || retryAfterMs > 0 || /rate.?limit|throttl|slow.?down|too many/i.test(body));
  if (!isRateLimited && (status === 401 || status === 403)) {
    const advice = "The file is private, its signed link has expired, or it does not exist and the host will not say.";
    const givesNoReason = status === 403 && (reason ?? "AccessDenied") === "AccessDenied";
    const message = `${answer}. ${advice} ${accessAdvice}`.trimEnd();
    return givesNoReason
      ? new AccessDeniedError(message, new URL(response.url || url).origin)
      : new RasterLensError("forbidden", message);
  }
  const isTransient = isRateLimited || status === 408 || status === 429 || (status >= 500 && status !== 501);
  if (!isTransient) return new RasterLensError("network", `${answer}. Check the address.`);
  const isThrottled = isRateLimited || status === 429 || status === 503;
  const isWaitTooLong = retryAfterMs > MAX_WAIT_MS;
  const when = isWaitTooLong ? `in ${Math.ceil(retryAfterMs / 3_600_000)} hours, as it asks` : "later";
  const failure = new RasterLensError(
    "network",
    `${answer}${isThrottled ? ": it is too busy" : ""}. Try again ${when}.`,
  );
  const maxAttempts = isThrottled ? MAX_THROTTLED_ATTEMPTS : MAX_ATTEMPTS;
  return new RetryableError(failure, isWaitTooLong ? 1 : maxAttempts, { retryAfterMs, isHostWide: status !== 500 });
}

/** Returns the error for a request that received nothing for too long. */
export function stallError(url: URL): RetryableError {
  const message = `${url.host} stalled while sending ${url.pathname}. Try again later.`;
  return new RetryableError(new RasterLensError("network", message), STALL_TIMEOUTS_MS.length);
}

/** Returns the error for a host that could not be reached, or that dropped the connection. */
export function connectionError(url: URL, cause: unknown): RetryableError {
  const isMixedContent = globalThis.location?.protocol === "https:" && url.protocol === "http:";
  const advice = isMixedContent
    ? "A page on https may not read from plain http: use an https address."
    : "Check the address and your connection.";
  const reason = cause instanceof Error && cause.cause ? ` (${getErrorMessage(cause.cause)})` : "";
  const failure = new RasterLensError("network", `${url.host} could not be reached${reason}. ${advice}`, { cause });
  return new RetryableError(failure, isMixedContent ? 1 : MAX_ATTEMPTS);
}

/**
 * Returns an error that says why `fetch` threw. A browser reports a refusal by CORS exactly as it reports a dead host,
 * so this sends a `no-cors` request, which succeeds only in the first case.
 */
export async function diagnoseFetchError(
  url: URL,
  cause: unknown,
  wasReadBefore: boolean,
  signal: AbortSignal,
): Promise<RetryableError> {
  const isCrossOrigin = globalThis.origin !== undefined && globalThis.origin !== url.origin;
  const probe = (): Promise<Response> =>
    fetch(url, { method: "HEAD", mode: "no-cors", credentials: "omit", cache: "no-store", signal });
  if (!isCrossOrigin || !(await probe().then(Boolean, () => false))) return connectionError(url, cause);
  const advice = wasReadBefore
    ? "It did before, so this is probably an error page, as for credentials that have expired or a host that is too busy."
    : `Its owner must allow GET and HEAD from ${globalThis.origin}, with the Range header, on error replies too.`;
  const message = `${url.host} answered, but does not let this page read it (CORS). ${advice}`;
  // A connection that was dropped once looks the same as a refusal, so even a first refusal is tried again.
  return new RetryableError(new RasterLensError("cors", message, { cause }), wasReadBefore ? MAX_ATTEMPTS : 2, {
    isHostWide: false,
  });
}
