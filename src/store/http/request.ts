import type { Queue } from "../../array/queue.js";
import { RasterLensError } from "../../model/error.js";
import type { Traffic } from "../traffic.js";
import { connectionError, diagnoseFetchError, httpStatusError, stallError } from "./errors.js";
import { fetchWithPrivateHeaders } from "./redirects.js";
import { RetryableError, withRetries } from "./retry.js";
import {
  discardResponse,
  type HeaderList,
  HeaderMap,
  type Transport,
  type TransportInit,
  type TransportResponse,
} from "./transport.js";
import { getWaitMs, parseWaitMs, pauseHost, waitForHost } from "./waits.js";
import { Watchdog } from "./watchdog.js";

const ERROR_PAGE_BYTES = 16 * 1024;

/** How many requests each host has served. */
const replyCounts = new Map<string, number>();

/** One HTTP request, and how to receive its reply. */
export interface HttpRequest {
  readonly url: URL;
  /** The headers that only the URL's own origin may see. */
  readonly privateHeaders: HeaderList;
  /** Sends each attempt, for a service that needs more than `fetch`. */
  readonly transport?: Transport;
  /** A sentence to add to the message of a refusal. */
  readonly accessAdvice?: string;
  /** The queue that the request has a place in. It gives that up while the host has asked for a wait. */
  readonly queue?: Queue;
  readonly method?: "GET" | "HEAD" | "POST";
  /** The body of a POST. It must be safe to send twice, since the request may be retried. */
  readonly json?: unknown;
  /** The range as the Range header gives it after `bytes=`. */
  readonly range?: string;
  /** The longest body to accept, in bytes: of a whole file (status 200), and of a part of one (206). */
  readonly limits: { readonly whole: number; readonly part?: number };
  /** Whether the URL has been read before, in which case a refusal by CORS is more likely to pass. */
  readonly wasReadBefore?: boolean;
  /** Whether to ask for the whole file if a browser will not deliver the range, as when the host compresses it. */
  readonly fallsBackToWhole?: boolean;
  /** Whether the browser has to ask the host before it uses a copy from its own cache, which it may only guess is fresh. */
  readonly mustRevalidate?: boolean;
  readonly traffic?: Traffic;
  /** Called with the number of new bytes, as the body arrives. */
  readonly onBytes?: (count: number) => void;
  /**
   * Called with the reply before its body. A function that it returns is called with the body so far, as that grows.
   */
  readonly onHeaders?: (reply: HttpReply) => ((start: Uint8Array) => void) | undefined;
}

/** A reply that is not a failure. */
export interface HttpReply {
  /** The status: 200, 206, or 416 for a range that starts past the end. */
  readonly status: number;
  readonly headers: HeaderList;
  /** The origin that answered, after any redirects. */
  readonly origin: string;
  /** The body, or undefined if it is over its limit. */
  readonly bytes: Uint8Array | undefined;
}

/** Returns a body, or undefined if it is over the limit. `onPart` gets the number of new bytes, and the body so far. */
async function readBody(
  response: TransportResponse,
  limit: number,
  onPart: (count: number, start: Uint8Array) => void,
): Promise<Uint8Array | undefined> {
  // Content-Length is only the buffer's first size, because a compressed body decodes to more than that.
  const statedLength = Number(response.headers.get("content-length")) || 0;
  if (statedLength > limit) return void discardResponse(response);
  const { directBody } = response;
  const reader = directBody ? undefined : response.body?.getReader();
  let bytes = new Uint8Array(directBody?.length ?? (reader ? statedLength : 0));
  let total = 0;
  const count = (length: number): void => {
    total += length;
    onPart(length, bytes.subarray(0, total));
  };
  await directBody?.readInto(bytes, count);
  while (reader) {
    const { value } = await reader.read();
    if (!value) break;
    if (total + value.length > limit) return void (await reader.cancel());
    if (total + value.length > bytes.length) {
      const received = bytes.subarray(0, total);
      bytes = new Uint8Array(Math.min(limit, 2 * total + value.length));
      bytes.set(received);
    }
    bytes.set(value, total);
    count(value.length);
  }
  return total < bytes.length ? bytes.slice(0, total) : bytes;
}

function toTransportInit(
  { method, range, limits, json, privateHeaders, mustRevalidate }: HttpRequest,
  isRetry: boolean,
): TransportInit {
  const entries: [string, string][] = range ? [["range", `bytes=${range}`]] : [];
  if (json !== undefined) entries.push(["content-type", "application/json"]);
  // Chromium queues requests to one URL behind its cache lock unless the cache is bypassed. A whole file that is asked
  // for in the place of a range bypasses it too, or it could be an old one.
  const cache = range || limits.part ? "no-store" : mustRevalidate ? "no-cache" : undefined;
  return { method, headers: new HeaderMap(entries), privateHeaders, isRetry, cache, body: JSON.stringify(json) };
}

async function sendOnce(
  request: HttpRequest,
  failures: number,
  watchdog: Watchdog,
  signal: AbortSignal,
): Promise<HttpReply | undefined> {
  const { url, limits, transport = fetchWithPrivateHeaders } = request;
  const response = await transport(url, { ...toTransportInit(request, failures > 0), signal }).catch(
    async (error: unknown) => {
      throw error instanceof RasterLensError
        ? error
        : await diagnoseFetchError(url, error, request.wasReadBefore ?? false, signal);
    },
  );
  watchdog.feed();
  const { ok, status, headers } = response;
  pauseHost(url.host, parseWaitMs(response));
  // A range of a compressed reply is a range of the compressed bytes, which cannot be decoded alone (RFC 9110, 14.1.2).
  const mayBeEncoded = status === 206 && request.range !== undefined && limits.part !== undefined;
  const sendForWhole = () => sendOnce({ ...request, range: undefined }, failures, watchdog, signal);
  if (mayBeEncoded && /gzip|deflate|br|zstd/i.test(headers.get("content-encoding") ?? "")) {
    discardResponse(response);
    return sendForWhole();
  }
  const limit = ok ? (status === 206 ? (limits.part ?? 0) : limits.whole) : ERROR_PAGE_BYTES;
  const origin = new URL(response.url || url).origin;
  const onStart = request.onHeaders?.({ status, headers, origin, bytes: undefined });
  const bytes = await readBody(response, limit, (count, start) => {
    onStart?.(start);
    watchdog.feed();
    request.onBytes?.(count);
    if (request.traffic) request.traffic.bytes += count;
  }).catch((error: unknown) => {
    throw connectionError(url, error);
  });
  // CORS hides Content-Encoding, but it shows as a body of another length than the stated one.
  const statedLength = Number(headers.get("content-length") ?? Number.NaN);
  if (mayBeEncoded && statedLength <= limit && bytes?.length !== statedLength) return sendForWhole();
  if (status === 404) return undefined;
  if (status !== 200 && status !== 203 && status !== 206 && status !== 416) {
    const body = new TextDecoder().decode(bytes);
    const error = httpStatusError(url, response, body, request.accessAdvice);
    // An S3 service is never quoted, since it may echo access keys, which only the transport knows.
    const mayQuote = body !== "" && !body.startsWith("<") && request.accessAdvice === undefined;
    // The error is still reported if the code that adds the server's explanation cannot be loaded.
    const explainer = mayQuote ? await import("./server-explanation.js").catch(() => undefined) : undefined;
    throw explainer?.addServerExplanation(error, request, response, body) ?? error;
  }
  return { status: status === 203 ? 200 : status, headers, origin, bytes };
}

/** Makes one attempt at a request, after any wait that the host has asked for. */
async function attempt(request: HttpRequest, failures: number, signal?: AbortSignal): Promise<HttpReply | undefined> {
  const { url, queue } = request;
  while (getWaitMs(url.host) > 0) {
    const wait = waitForHost(url.host, signal);
    await (queue ? queue.stepAside(wait, signal) : wait);
  }
  if (request.traffic) request.traffic.requests++;
  const watchdog = new Watchdog(url.origin, failures);
  try {
    const attemptSignal = signal ? AbortSignal.any([signal, watchdog.signal]) : watchdog.signal;
    const reply = await sendOnce(request, failures, watchdog, attemptSignal);
    replyCounts.set(url.host, (replyCounts.get(url.host) ?? 0) + 1);
    return reply;
  } catch (error) {
    if (error instanceof RetryableError) pauseHost(url.host, error.retryAfterMs);
    throw watchdog.signal.aborted ? stallError(url) : error;
  } finally {
    watchdog.stop();
  }
}

/**
 * Sends a request, with retries and any wait that the host asks for, and returns its whole reply. It is undefined if the
 * host answers 404. If the host compresses a range, the reply is the whole file, as from a host that ignores Range.
 */
export async function sendHttpRequest(request: HttpRequest, signal?: AbortSignal): Promise<HttpReply | undefined> {
  const { host } = request.url;
  let lastSeenReplies = replyCounts.get(host);
  // While other requests get through, one that is told to wait has only lost its turn at a quota, and is not given up.
  const extendRetries = (error: unknown): never => {
    const isToldToWait = error instanceof RetryableError && error.retryAfterMs > 0 && error.maxAttempts > 1;
    const hasLostTurn = isToldToWait && lastSeenReplies !== replyCounts.get(host);
    lastSeenReplies = replyCounts.get(host);
    throw hasLostTurn ? new RetryableError(error, Infinity, error) : error;
  };
  try {
    return await withRetries((failures) => attempt(request, failures, signal).catch(extendRetries), signal);
  } catch (error) {
    // A browser refuses a compressed range with the same TypeError as it has for CORS and for a dropped connection.
    const mayBeEncoded = globalThis.origin && error instanceof RetryableError && error.cause instanceof TypeError;
    if (!mayBeEncoded || !request.fallsBackToWhole) throw error;
    const whole = await attempt({ ...request, range: undefined }, 0, signal).catch(() => signal?.throwIfAborted());
    if (!whole) throw error;
    return whole;
  }
}

/** Returns what the Content-Range header says, if the host lets it be read. `end` is one past the last byte. */
export function parseContentRange({ headers }: HttpReply): { start?: number; end?: number; size?: number } {
  const [, start, last, size] = /(?:(\d+)-(\d+)|\*)\/(?:(\d+)|\*)/.exec(headers.get("content-range") ?? "") ?? [];
  const toNumber = (text: string | undefined, plus = 0): number | undefined => (text ? Number(text) + plus : undefined);
  return { start: toNumber(start), end: toNumber(last, 1), size: toNumber(size) };
}
