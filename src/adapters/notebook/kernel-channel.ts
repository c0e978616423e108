import { createUniqueName, type KernelReply, type KernelRequest } from "../../store/kernel/protocol.js";
import type { WidgetModel } from "./widget-model.js";

/** While requests wait, the kernel is asked this often whether it is still working on them. */
const PING_MS = 3000;
const GONE = "The kernel that made this map has stopped. Run its cell again.";
const SILENT = "Waiting for the kernel, which is busy or has stopped.";

/** A message from python/src/rasterlens/_requests.py or _widget.py. A long reply comes in several pieces. */
type KernelMessage =
  | { type: "reply"; request: string; reply: Omit<KernelReply, "bytes">; offset: number; length: number }
  | { type: "pong"; unknown: string[] }
  | { type: "exception"; message: string };

interface WaitingRequest {
  readonly request: KernelRequest;
  resolve(reply: KernelReply): void;
  bytes?: Uint8Array<ArrayBuffer>;
  receivedBytes?: number;
}

/**
 * Sends requests to the kernel over one widget's own messages. It fires `notice`, whose detail is a text for the user,
 * or is null when the last one no longer holds.
 */
export class KernelChannel extends EventTarget {
  isClosed = false;
  readonly #model: WidgetModel;
  readonly #waiting = new Map<string, WaitingRequest>();
  /** What to send with the next message. Everything that is asked for in one turn goes together. */
  #outbox: { requests: Record<string, KernelRequest>; cancelled: string[] } | undefined;
  #pingTimer: ReturnType<typeof setInterval> | undefined;
  #unansweredPings = 0;

  constructor(model: WidgetModel) {
    super();
    this.#model = model;
    model.on("msg:custom", (message: KernelMessage, buffers?: DataView[]) => this.#receive(message, buffers?.[0]));
  }

  /** Returns the kernel's reply, which may be an error. The promise of a cancelled request never settles. */
  ask(request: KernelRequest, signal?: AbortSignal): Promise<KernelReply> {
    const id = createUniqueName();
    signal?.addEventListener("abort", () => this.#cancel(id), { once: true });
    return new Promise((resolve) => {
      this.#waiting.set(id, { request, resolve });
      this.#getOutbox().requests[id] = request;
      this.#pingTimer ??= setInterval(() => this.#ping(), PING_MS);
    });
  }

  /** Sends a message that gets no reply. */
  send(message: object): void {
    try {
      if (!this.isClosed) this.#model.send(message);
    } catch {
      // JupyterLab throws once the kernel has been restarted or shut down.
      this.isClosed = true;
    }
    if (this.isClosed) this.close();
  }

  /** Makes every request fail, now and later. */
  close(): void {
    this.isClosed = true;
    const error = { code: "network", message: GONE } as const;
    for (const { resolve } of this.#waiting.values()) resolve({ bytes: new Uint8Array(), error });
    this.#waiting.clear();
    this.#notify(GONE);
  }

  #getOutbox() {
    if (!this.#outbox) {
      this.#outbox = { requests: {}, cancelled: [] };
      setTimeout(() => {
        this.send({ type: "requests", ...this.#outbox });
        this.#outbox = undefined;
      });
    }
    return this.#outbox;
  }

  #cancel(id: string): void {
    if (!this.#waiting.delete(id)) return;
    const outbox = this.#getOutbox();
    if (id in outbox.requests) delete outbox.requests[id];
    else outbox.cancelled.push(id);
  }

  #ping(): void {
    if (this.#waiting.size === 0) {
      clearInterval(this.#pingTimer);
      this.#pingTimer = undefined;
      return;
    }
    if (this.#unansweredPings++ === 1) this.#notify(SILENT);
    this.send({ type: "ping", waiting: [...this.#waiting.keys()].filter((id) => !this.#outbox?.requests[id]) });
  }

  #receive(message: KernelMessage, piece: DataView | undefined): void {
    if (this.#unansweredPings > 1) this.#notify(null);
    this.#unansweredPings = 0;
    if (message.type === "exception") this.#notify(message.message);
    if (message.type === "reply") this.#addPiece(message, piece);
    if (message.type !== "pong") return;
    // The server drops messages that exceed its rate limit, and a connection that breaks loses some too.
    for (const id of message.unknown) {
      const waiting = this.#waiting.get(id);
      if (waiting) this.#getOutbox().requests[id] = waiting.request;
    }
  }

  #addPiece({ request: id, reply, offset, length }: KernelMessage & { type: "reply" }, piece?: DataView): void {
    const waiting = this.#waiting.get(id);
    if (waiting && offset === 0) Object.assign(waiting, { bytes: new Uint8Array(length), receivedBytes: 0 });
    // After a piece has been lost, the rest are ignored, and the next ping leads to the request being sent again.
    if (!waiting?.bytes || waiting.receivedBytes !== offset) return;
    if (piece) waiting.bytes.set(new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength), offset);
    waiting.receivedBytes += piece?.byteLength ?? 0;
    if (waiting.receivedBytes < length) return;
    this.#waiting.delete(id);
    waiting.resolve({ ...reply, bytes: waiting.bytes });
  }

  #notify(detail: string | null): void {
    this.dispatchEvent(new CustomEvent("notice", { detail }));
  }
}
