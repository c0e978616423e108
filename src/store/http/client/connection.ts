import { connect, isIP, type OnReadOpts, type Socket } from "node:net";
import { ReplyBody } from "./reply-body.js";
import type { ReplyHead } from "./reply-head.js";
import { ReplyParser } from "./reply-parser.js";

/** How long an unused connection is kept unless the server names a time. Apache and Node close theirs after 5 s. */
const IDLE_MS = 4000;
const MAX_IDLE_MS = 600_000;
/** A connection is closed this long before the server said that it would, so that no request meets its closing. */
const IDLE_MARGIN_MS = 1000;
const MAX_TLS_SESSIONS = 100;

/** A reply whose head has arrived. */
export interface RawReply {
  readonly head: ReplyHead;
  readonly body: ReplyBody;
}

/** The request that a connection is busy with. */
interface Exchange {
  readonly parser: ReplyParser;
  reply?: RawReply;
  /** Tells whoever waits for the head or the body that the reply has ended, or why it has failed. */
  finish(failure?: { readonly error: unknown }): void;
}

/** Bytes that have no place yet are read into this buffer, and are parsed or copied before any other read. */
const scratch = new Uint8Array(64 * 1024);
/** The unused connections to each origin, the most recently used last. */
const idleConnections = new Map<string, Connection[]>();
/** The last TLS session with each origin, which makes the handshake of a further connection cheaper. */
const tlsSessions = new Map<string, Buffer>();

/** Returns the error that `fetch` throws when no reply has come. */
export function failedFetchError(cause: unknown): TypeError {
  return new TypeError("fetch failed", { cause });
}

function findIdleMs({ headers }: ReplyHead): number {
  const seconds = /timeout=(\d+)/.exec(headers.get("keep-alive") ?? "")?.[1];
  return seconds ? Math.min(MAX_IDLE_MS, 1000 * Number(seconds) - IDLE_MARGIN_MS) : IDLE_MS;
}

/** A connection to a host, which carries one request at a time. It keeps the process alive only while it does. */
class Connection {
  readonly #origin: string;
  readonly #socket: Socket;
  #exchange: Exchange | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #expiresAt = 0;

  constructor(origin: string, openSocket: (onread: OnReadOpts) => Socket) {
    this.#origin = origin;
    this.#socket = openSocket({
      buffer: () => this.#exchange?.reply?.body.room ?? scratch,
      callback: (count, buffer) => {
        this.#receive(buffer.subarray(0, count));
        return true;
      },
    });
    this.#socket.setNoDelay(true);
    this.#socket.on("error", (error) => this.#fail(error));
    this.#socket.on("end", () => (this.#exchange?.parser.mayClose ? this.#close() : this.#fail()));
    this.#socket.on("close", () => this.#fail());
  }

  /** Whether the server should still be listening. The timer alone would be late in a program that has been busy. */
  get isFresh(): boolean {
    return performance.now() < this.#expiresAt;
  }

  send(request: string, signal?: AbortSignal): Promise<RawReply> {
    clearTimeout(this.#idleTimer);
    const socket = this.#socket.ref();
    return new Promise((resolve, reject) => {
      const cancel = (): void => this.#close({ error: signal?.reason });
      const body = new ReplyBody({ pause: () => socket.pause(), resume: () => socket.resume(), cancel });
      const onHead = (head: ReplyHead): void => {
        current.reply = { head, body };
        resolve(current.reply);
      };
      const current: Exchange = {
        parser: new ReplyParser({ onHead, onBody: (bytes) => body.write(bytes) }, request.startsWith("HEAD")),
        finish(failure) {
          signal?.removeEventListener("abort", cancel);
          body.end(failure);
          if (failure) reject(failure.error);
        },
      };
      this.#exchange = current;
      signal?.addEventListener("abort", cancel);
      if (signal?.aborted) cancel();
      else socket.write(request, "latin1");
    });
  }

  #receive(bytes: Uint8Array): void {
    const exchange = this.#exchange;
    try {
      const usedBytes = exchange?.parser.write(bytes);
      if (exchange && !exchange.parser.isDone) return;
      const head = exchange?.reply?.head;
      // After bytes that no request asked for, nothing more on the connection can be trusted.
      if (head?.isKeptAlive && usedBytes === bytes.length) this.#keepForReuse(findIdleMs(head));
      else this.#close();
    } catch (error) {
      this.#fail(error);
    }
  }

  #keepForReuse(idleMs: number): void {
    this.#finishExchange();
    if (this.#socket.destroyed) return;
    this.#socket.unref().resume();
    this.#expiresAt = performance.now() + idleMs;
    this.#idleTimer = setTimeout(() => this.#close(), Math.max(0, idleMs)).unref();
    idleConnections.set(this.#origin, [...(idleConnections.get(this.#origin) ?? []), this]);
  }

  #fail(cause: unknown = new Error("other side closed")): void {
    this.#close({ error: this.#exchange?.reply ? new TypeError("terminated", { cause }) : failedFetchError(cause) });
  }

  #close(failure?: { readonly error: unknown }): void {
    clearTimeout(this.#idleTimer);
    const others = idleConnections.get(this.#origin)?.filter((connection) => connection !== this) ?? [];
    if (others.length > 0) idleConnections.set(this.#origin, others);
    else idleConnections.delete(this.#origin);
    this.#socket.destroy();
    this.#finishExchange(failure);
  }

  #finishExchange(failure?: { readonly error: unknown }): void {
    this.#exchange?.finish(failure);
    this.#exchange = undefined;
  }
}

async function openConnection({ origin, protocol, hostname, port }: URL): Promise<Connection> {
  const host = hostname.replace(/^\[|\]$/g, "");
  if (protocol === "http:")
    return new Connection(origin, (onread) => connect({ host, port: Number(port || 80), onread }));
  const tls = await import("node:tls");
  return new Connection(origin, (onread) => {
    const identity = { servername: isIP(host) ? undefined : host, session: tlsSessions.get(origin) };
    const options = { host, port: Number(port || 443), ALPNProtocols: ["http/1.1"], onread, ...identity };
    const socket = tls.connect(options).on("session", (session) => {
      if (tlsSessions.size >= MAX_TLS_SESSIONS) tlsSessions.clear();
      tlsSessions.set(origin, session);
    });
    return socket.on("error", () => tlsSessions.delete(origin));
  });
}

/** Sends the text of a request that has no body, and resolves when the head of the reply has arrived. */
export async function sendOverConnection(url: URL, request: string, signal?: AbortSignal): Promise<RawReply> {
  signal?.throwIfAborted();
  const idle = idleConnections.get(url.origin)?.pop();
  const connection = idle?.isFresh ? idle : await openConnection(url);
  return connection.send(request, signal);
}
