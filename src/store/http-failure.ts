import { messageOf, RasterLensError } from "../model/error.js";

/** A URL without its query or credentials, which may be secret. */
export function nameOfUrl(url: URL): string {
  return url.origin + url.pathname;
}

export function statusFailure(url: URL, status: number): RasterLensError {
  const answer = `${url.host} answered ${status} for ${url.pathname}`;
  if (status === 401 || status === 403) {
    const advice = "The file is private, its signed link has expired, or it does not exist and the host will not say.";
    return new RasterLensError("forbidden", `${answer}. ${advice}`);
  }
  return new RasterLensError("network", `${answer}. ${status < 500 ? "Check the address." : "Try again later."}`);
}

export function connectionFailure(url: URL, cause: unknown): RasterLensError {
  const isMixed = globalThis.location?.protocol === "https:" && url.protocol === "http:";
  const advice = isMixed
    ? "A page on https may not read from plain http: use an https address."
    : "Check the address and your connection.";
  const reason = cause instanceof Error && cause.cause ? ` (${messageOf(cause.cause)})` : "";
  return new RasterLensError("network", `${url.host} could not be reached${reason}. ${advice}`, { cause });
}

/**
 * Says why `fetch` threw. A browser reports a refusal by CORS exactly as it reports a dead host, but a request whose
 * answer we do not ask to read succeeds only in the first case.
 */
export async function fetchFailure(url: URL, cause: unknown, signal?: AbortSignal): Promise<RasterLensError> {
  const isCrossOrigin = globalThis.origin !== undefined && globalThis.origin !== url.origin;
  const probe = (): Promise<Response> => fetch(url, { method: "HEAD", mode: "no-cors", cache: "no-store", signal });
  const hasAnswered = isCrossOrigin && (await probe().then(Boolean, () => false));
  signal?.throwIfAborted();
  if (!hasAnswered) return connectionFailure(url, cause);
  const advice = `Its owner must allow GET and HEAD from ${globalThis.origin}, with the Range header.`;
  const message = `${url.host} answered, but does not let this page read it (CORS). ${advice}`;
  return new RasterLensError("cors", message, { cause });
}
