// A browser opens six connections to a host that speaks HTTP/1.1. Six chunks that leave together share the link and end
// together, and the link then idles for a round trip while the seventh and the eighth are asked for. If two go a round
// trip ahead, their connections are free again while the others still fill the link. Where latency is the limit, eight
// chunks take two round trips either way, so the head start suits any link.

import { sleep } from "./retry.js";

const CONNECTIONS_PER_HOST = 6;
/** Each tile asks for its chunks in a message of its own. A burst has ended after this part of a round trip without one. */
const PAUSE_IN_ROUND_TRIPS = 0.1;

/**
 * Returns whether a host is known to be reached over six connections. CORS hides the protocol, but browsers speak HTTP/2
 * only over TLS, and neither S3 nor Azure Blob Storage offers it. Node has no such limit.
 */
export function hasSixConnections({ protocol, hostname }: URL): boolean {
  const isHttp1 = protocol === "http:" || /(^|\.)s3[.-].*amazonaws\.com$|\.blob\.core\.windows\.net$/.test(hostname);
  return isHttp1 && globalThis.origin !== undefined;
}

/** Chunks that are asked for together. */
interface Burst {
  size: number;
  readonly startMs: number;
}

/** Orders the requests for one store's chunks, so that a burst's last round fills all six connections. */
export class HeadStart {
  #burst: Burst | undefined;
  /** Resolves when the latest burst's size is final. */
  #counted: Promise<void> | undefined;
  /** The time that the quickest request has taken, which is about one round trip. */
  #roundTripMs: number | undefined;

  /** Sends a request at once, and learns the host's latency from it. */
  async time<T>(send: () => Promise<T>): Promise<T> {
    const startMs = performance.now();
    const reply = await send();
    this.#roundTripMs = Math.min(this.#roundTripMs ?? Infinity, performance.now() - startMs);
    return reply;
  }

  /** Sends the request for a chunk, either at once or a round trip after the first of its burst. */
  async sendInTurn<T>(send: () => Promise<T>): Promise<T> {
    const roundTripMs = this.#roundTripMs ?? 0;
    const burst = this.#burst ?? { size: 0, startMs: performance.now() };
    const place = burst.size++;
    if (place === 0) this.#counted = this.#count(burst, roundTripMs);
    else await this.#counted;
    const leaderCount = burst.size % CONNECTIONS_PER_HOST;
    if (leaderCount > 0 && place >= leaderCount) await sleep(burst.startMs + roundTripMs - performance.now());
    return send();
  }

  /** Lets chunks join a burst until there is a pause, for at most a round trip. */
  async #count(burst: Burst, roundTripMs: number): Promise<void> {
    this.#burst = burst;
    for (let seen = 0; seen < burst.size && performance.now() < burst.startMs + roundTripMs; ) {
      seen = burst.size;
      await sleep(PAUSE_IN_ROUND_TRIPS * roundTripMs);
    }
    this.#burst = undefined;
  }
}
