// Microsoft's Planetary Computer keeps its data in Azure containers that anyone may read with a short-lived token (a
// shared access signature, or SAS) from its Data Authentication API.

import { asObject, asText } from "../../../model/text/json.js";
import { untilAborted } from "../../cache.js";
import { connectionError, httpStatusError } from "../errors.js";
import { RetryableError } from "../retry.js";
import { discardResponse, type Transport, type TransportResponse } from "../transport.js";
import { PLANETARY_COMPUTER } from "./planetary-computer-accounts.js";

/** A token is renewed this long before it expires. */
const EXPIRY_MARGIN_MS = 60_000;
/** How long a container that was given no token is read without one, before the service is asked again. */
const REFUSAL_MS = 120_000;
const TOKEN_TIMEOUT_MS = 30_000;

interface SasToken {
  /** The query to add to a URL. It is empty if the service has no token for the container, which may be public. */
  readonly query: string;
  readonly renewAt: number;
}

/** The token of each `ACCOUNT/CONTAINER`, which all of its files share. */
const tokens = new Map<string, Promise<SasToken>>();

async function requestToken(container: string): Promise<SasToken> {
  const url = new URL(`${PLANETARY_COMPUTER}/api/sas/v1/token/${container}`);
  const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(TOKEN_TIMEOUT_MS) }).catch(
    (cause: unknown) => Promise.reject(connectionError(url, cause)),
  );
  if (!response.ok) {
    const error = httpStatusError(url, response, await response.text());
    if (error instanceof RetryableError) throw error;
    return { query: "", renewAt: Date.now() + REFUSAL_MS };
  }
  const { token, "msft:expiry": expiry } = asObject(await response.json());
  const lifetimeMs = Date.parse(asText(expiry) ?? "") - Date.now();
  // If the clock says that a new token has expired, the clock is wrong, and the token is kept until it is refused.
  const renewAt = lifetimeMs > 0 ? Date.now() + lifetimeMs - Math.min(EXPIRY_MARGIN_MS, lifetimeMs / 2) : Infinity;
  return { query: asText(token) ?? "", renewAt };
}

/** Returns a container's token, which is a new one if the last has expired or is `refused`. */
async function getToken(container: string, refused?: SasToken): Promise<SasToken> {
  const last = tokens.get(container);
  const token = await last;
  if (token && token !== refused && Date.now() < token.renewAt) return token;
  // Of the requests that find together that a token is stale, only the first asks for a new one.
  const current = tokens.get(container);
  if (current && current !== last) return current;
  const next = requestToken(container);
  tokens.set(container, next);
  next.catch(() => tokens.delete(container));
  return next;
}

/** Returns a transport that adds a token to each request for the container that `base` is in. */
export function withSasToken(send: Transport, base: URL): Transport {
  const container = `${base.host.split(".")[0]}/${base.pathname.split("/")[1]}`;
  return async (url, init) => {
    const sendWith = ({ query }: SasToken): Promise<TransportResponse> => {
      const signed = new URL(url);
      signed.search = [url.search.slice(1), query].filter(Boolean).join("&");
      return send(signed, init);
    };
    const signal = init.signal ?? undefined;
    let token: SasToken;
    try {
      token = await untilAborted(getToken(container), signal);
    } catch (error) {
      // Some containers are public, and those can be read while the token service is down.
      const anonymous = await send(url, init).catch(() => undefined);
      if (anonymous?.ok) return anonymous;
      if (anonymous) discardResponse(anonymous);
      throw error;
    }
    const response = await sendWith(token);
    if (response.status !== 403 || !token.query) return response;
    discardResponse(response);
    return sendWith(await untilAborted(getToken(container, token), signal));
  };
}
