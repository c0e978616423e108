import { sendRequest } from "#platform/store/http/client/fetch";
import { RasterLensError } from "../../model/error.js";
import {
  discardResponse,
  type HeaderList,
  HeaderMap,
  REDIRECT_STATUSES,
  type Transport,
  type TransportResponse,
} from "./transport.js";

const MAX_REDIRECTS = 10;
/** A signed URL is given up this long before it expires, so that a request does not arrive just too late. */
const EXPIRY_MARGIN_MS = 2000;

/** Makes a reply say that it was redirected, as it would if `fetch` had followed the redirect itself. */
const markRedirected = (response: TransportResponse): TransportResponse =>
  Object.defineProperty(response, "redirected", { value: true });

/**
 * Works as `fetch` does, but sends `privateHeaders` only while the request stays on its first origin. Left to itself,
 * `fetch` takes every header but Authorization wherever a redirect leads.
 */
export const fetchWithPrivateHeaders: Transport = async (url, { privateHeaders, isRetry: _, ...init }) => {
  const privateEntries = [...privateHeaders];
  if (privateEntries.length === 0) return sendRequest(url, init);
  const mergeHeaders = (extra: [string, string][]): HeaderList => new HeaderMap([...extra, ...init.headers]);
  let target = url;
  for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
    if (target.origin !== url.origin) return markRedirected(await sendRequest(target, init));
    const response = await sendRequest(target, { ...init, headers: mergeHeaders(privateEntries), redirect: "manual" });
    const location = response.headers.get("location");
    if (response.type === "opaqueredirect") {
      // A browser hides where a redirect leads. So it is left to follow this one with Authorization alone, which it
      // drops itself on leaving the origin. If that fails on the same origin, the request is sent there with all the
      // headers.
      const headers = mergeHeaders(privateEntries.filter(([name]) => name === "authorization"));
      const followed = await sendRequest(target, { ...init, headers });
      if (followed.ok || !followed.redirected || new URL(followed.url).origin !== url.origin) return followed;
      discardResponse(followed);
      target = new URL(followed.url);
    } else if (location && REDIRECT_STATUSES.includes(response.status)) {
      discardResponse(response);
      target = new URL(location, target);
      if (!/^https?:$/.test(target.protocol)) break;
    } else return hop > 0 ? markRedirected(response) : response;
  }
  throw new RasterLensError("network", `${url.host} redirects without end, or away from the web. Check the address.`);
};

/**
 * Returns when a signed URL expires, in milliseconds since 1970, or Infinity if it does not say. It reads the forms of
 * S3 and Google (a date and a lifetime), of CloudFront (`Expires`) and of Azure (`se`).
 */
function parseExpiry({ searchParams }: URL): number {
  const getSigned = (name: string) => searchParams.get(`X-Amz-${name}`) ?? searchParams.get(`X-Goog-${name}`) ?? "";
  const signedAt = Date.parse(getSigned("Date").replace(/^(\d{4})(\d\d)(\d\dT\d\d)(\d\d)/, "$1-$2-$3:$4:"));
  return (
    signedAt + 1000 * Number(getSigned("Expires")) ||
    1000 * Number(searchParams.get("Expires")) ||
    Date.parse(searchParams.get("se") ?? "") ||
    Infinity
  );
}

/**
 * Returns a transport that remembers where each file that is read in parts was redirected to, and asks there directly
 * until that address expires or fails. One file's redirect says nothing about another's.
 */
export function withRememberedRedirects(send: Transport): Transport {
  const targets = new Map<string, URL>();
  return async (url, init) => {
    if (init.method === "HEAD" || !init.headers.has("range")) return send(url, init);
    const target = targets.get(url.href);
    if (target && !init.isRetry && Date.now() < parseExpiry(target) - EXPIRY_MARGIN_MS) {
      const privateHeaders = target.origin === url.origin ? init.privateHeaders : new HeaderMap();
      // A browser cannot read the refusal of an expired link if it has no CORS headers, so `fetch` may throw for one.
      const response = await send(target, { ...init, privateHeaders }).catch(() => init.signal?.throwIfAborted());
      // A host that is busy gets its pause first. Any other reply but a range may be a refusal or a login page.
      if (response && [206, 416, 429, 503].includes(response.status)) return response;
      if (response) discardResponse(response);
    }
    targets.delete(url.href);
    const response = await send(url, init);
    if (response.status === 206 && response.redirected && response.url) targets.set(url.href, new URL(response.url));
    return response;
  };
}
