// In Node, the library speaks HTTP/1.1 itself wherever `fetch` would do nothing else. The socket then writes a reply
// straight into its final buffer. `fetch` takes ten times the processor time for a process's first 24 MB, and node:http
// three times, because both pass each 64 KB through several new buffers.
import { discardResponse, type Fetch, type HeaderList, REDIRECT_STATUSES } from "../transport.js";
import { failedFetchError, sendOverConnection } from "./connection.js";
import { DirectResponse } from "./direct-response.js";
import { sendRequest as sendWithFetch } from "./fetch.js";
import { canSendDirectly } from "./plain-fetch.js";

/** The limit of the Fetch Standard ("HTTP-redirect fetch"). */
const MAX_REDIRECTS = 20;

/** Returns the head of a request, with the headers that Node's `fetch` adds. */
function formatRequest(url: URL, method: string, headers: HeaderList, bypassesCaches: boolean): string {
  const encodings = url.protocol === "https:" ? "br, gzip, deflate" : "gzip, deflate";
  const all = new Map([
    ["host", url.host],
    ["connection", "keep-alive"],
    ["accept", "*/*"],
    ["accept-encoding", headers.has("range") ? "identity" : encodings],
    ["accept-language", "*"],
    ["sec-fetch-mode", "cors"],
    ["user-agent", "node"],
  ]);
  if (bypassesCaches) all.set("pragma", "no-cache").set("cache-control", "no-cache");
  for (const [name, value] of headers) all.set(name, value);
  const lines = Array.from(all, ([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${url.pathname}${url.search} HTTP/1.1\r\n${lines.join("")}\r\n`;
}

/** Works as `fetch` does, and is `fetch` unless the request is a plain one. */
export const sendRequest: Fetch = async (url, init) => {
  const { method = "GET", headers, cache, signal } = init;
  let target = url;
  for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
    if (!canSendDirectly(target, init)) {
      const response = await sendWithFetch(target, init);
      return hop > 0 ? Object.defineProperty(response, "redirected", { value: true }) : response;
    }
    const request = formatRequest(target, method, headers, cache === "no-store");
    const reply = await sendOverConnection(target, request, signal ?? undefined);
    const response = new DirectResponse(target, hop > 0, reply);
    const location = response.headers.get("location");
    if (init.redirect === "manual" || location === null || !REDIRECT_STATUSES.includes(response.status))
      return response;
    discardResponse(response);
    target = resolveLocation(location, target);
  }
  throw failedFetchError(new Error("redirect count exceeded"));
};

/** Headers are read as Latin-1, but servers write an address in UTF-8. */
function resolveLocation(location: string, base: URL): URL {
  const address = Buffer.from(location, "latin1").toString();
  const target = URL.canParse(address, base.href) ? new URL(address, base) : undefined;
  if (target && /^https?:$/.test(target.protocol)) return target;
  throw failedFetchError(new Error("it redirects to an address that is not on the web"));
}
