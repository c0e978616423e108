/** The statuses of a redirect that `fetch` follows. */
export const REDIRECT_STATUSES = [301, 302, 303, 307, 308];

/** The headers of a request or a reply. Their names must be asked for in lower case. */
export interface HeaderList extends Pick<Headers, "get" | "has">, Iterable<[string, string]> {}

/** Headers that need no checking. They spare Node the 15 ms in which it loads all of `fetch` to make a `Headers`. */
export class HeaderMap implements HeaderList {
  readonly #values: Map<string, string>;

  constructor(entries: Iterable<[string, string]> = []) {
    this.#values = new Map(entries);
  }

  get(name: string): string | null {
    return this.#values.get(name) ?? null;
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  [Symbol.iterator](): Iterator<[string, string]> {
    return this.#values.entries();
  }
}

/** The settings of a call to `fetch`. */
export interface FetchInit extends Omit<RequestInit, "headers"> {
  readonly headers: HeaderList;
}

/** The settings of one attempt at a request. */
export interface TransportInit extends FetchInit {
  /** The headers that only the URL's own origin may see. */
  readonly privateHeaders: HeaderList;
  /** Whether an earlier attempt failed. */
  readonly isRetry: boolean;
}

/** The parts of a `Response` that the store uses, and those that a reply has if it did not come through `fetch`. */
export interface TransportResponse extends Pick<Response, "status" | "ok" | "url" | "redirected" | "type" | "body"> {
  readonly headers: HeaderList;
  clone(): Pick<Response, "body" | "text">;
  json(): Promise<unknown>;
  /** The way to read the body with no copy, if there is one. `onBytes` is told of each number of new bytes. */
  readonly directBody?: {
    readonly length: number;
    readInto(bytes: Uint8Array, onBytes: (count: number) => void): Promise<void>;
  };
  /** Drops the body more cheaply than by cancelling its stream. */
  discard?(): void;
}

/** Sends a request, as `fetch` does. */
export type Fetch = (url: URL, init: FetchInit) => Promise<TransportResponse>;

/** Sends one attempt at a request. What a particular service needs is added by wrapping one. */
export type Transport = (url: URL, init: TransportInit) => Promise<TransportResponse>;

/** Drops a reply that is not wanted, which frees its connection. */
export function discardResponse(response: TransportResponse): void {
  if (response.discard) response.discard();
  else response.body?.cancel().catch(() => undefined);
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
