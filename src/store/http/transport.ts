/** The settings of one attempt at a request. */
export interface TransportInit extends RequestInit {
  readonly headers: Headers;
  /** The headers that only the URL's own origin may see. */
  readonly privateHeaders: Headers;
  /** Whether an earlier attempt failed. */
  readonly isRetry: boolean;
}

/** Sends one attempt at a request, as `fetch` does. What a particular service needs is added by wrapping one. */
export type Transport = (url: URL, init: TransportInit) => Promise<Response>;

/** Drops a reply that is not wanted, which frees its connection. */
export function discardResponse(response: Response): void {
  response.body?.cancel().catch(() => undefined);
}

/** Returns a transport whose code is loaded when it is first used. If that fails, the next request tries again. */
export function createLazyTransport(load: () => Promise<Transport>): Transport {
  let transport: Transport | undefined;
  return async (url, init) => {
    if (!transport) {
      const loaded = await load();
      transport ??= loaded;
    }
    return transport(url, init);
  };
}
