import { hasCode } from "../../model/error.js";
import { RetryableError } from "../http/retry.js";
import type { AskKernel } from "./protocol.js";

const MAX_ATTEMPTS = 3;
/** The statuses with which a `Response` may not have a body (Fetch standard, "null body status"). */
const STATUSES_WITHOUT_BODY = [204, 205, 304];

/**
 * Returns a `fetch` that has the kernel send a request if the browser cannot, as when the host has no CORS headers or
 * is on the kernel's own network. The kernel gets no header but Range, and fetches only what its user has given.
 */
export function withKernelFallback(browserFetch: typeof fetch, ask: AskKernel): typeof fetch {
  /** The origins that the browser has failed to read and the kernel has read. The kernel is asked first for those. */
  const kernelOrigins = new Set<string>();

  /** Returns undefined if the kernel may not fetch the URL. */
  async function fetchInKernel(url: URL, { method = "GET", headers, signal }: RequestInit) {
    const request = { kind: "http", url: url.href, method, range: new Headers(headers).get("range") } as const;
    const reply = await ask(request, signal ?? undefined).catch((error: unknown) => {
      // As in the browser, a connection that fails may work the next time, and does not mean that a file is absent.
      if (hasCode(error, "network")) throw new RetryableError(error, MAX_ATTEMPTS);
      if (!hasCode(error, "forbidden")) throw error;
    });
    if (!reply) return undefined;
    kernelOrigins.add(url.origin);
    const hasBody = method !== "HEAD" && !STATUSES_WITHOUT_BODY.includes(Number(reply.status));
    return new Response(hasBody ? reply.bytes : null, reply);
  }

  return async (input, init = {}) => {
    const isPlainRead = ["GET", "HEAD"].includes(init.method ?? "GET") && init.mode !== "no-cors";
    if (input instanceof Request || !/^https?:/.test(String(input)) || !isPlainRead) return browserFetch(input, init);
    const url = new URL(input);
    if (kernelOrigins.has(url.origin)) return (await fetchInKernel(url, init)) ?? browserFetch(input, init);
    return browserFetch(input, init).catch(async (error: unknown) => {
      init.signal?.throwIfAborted();
      return (await fetchInKernel(url, init)) ?? Promise.reject(error);
    });
  };
}
