import { proxy, type Remote, transfer, wrap } from "comlink";
import { untilAborted } from "../../store/cache.js";
import type { HostWait } from "../../store/http/waits.js";
import type { OpenRequest } from "../opened-source.js";
import type { ReaderService } from "../reader-service.js";
import { type Outcome, unwrapOutcome } from "./outcome.js";
import { type SpawnedWorker, spawn } from "./spawn.js";
import { connectToWorker } from "./worker-liveness.js";

const MAX_DECODERS = 4;

/** For each cancellable method of the service, its arguments after the call id, and the value of its outcome. */
type ReaderCalls = {
  [Name in keyof ReaderService as ReturnType<ReaderService[Name]> extends Promise<unknown>
    ? Name
    : never]: ReaderService[Name] extends (callId: number, ...args: infer Args) => Promise<Outcome<infer Value>>
    ? { args: Args; value: Value }
    : never;
};

/** What a `ReaderClient` tells its owner. */
export interface ReaderEvents {
  /** Is called from time to time with the number of bytes that have been downloaded since the last call. */
  onBytes(count: number): void;
  /** Is called when requests start to wait because a host has asked them to, and with undefined when none is waiting. */
  onWait?(wait: HostWait | undefined): void;
  /** Is called when a worker has died. The client is closed by then, and its calls have been cancelled. */
  onCrash(): void;
}

/**
 * The main thread's handle on the workers. It starts one reader worker and some decoders, and calls the
 * `ReaderService`.
 */
export class ReaderClient {
  /** Resolves when the reader worker first answers. */
  readonly started: Promise<void>;
  readonly #workers: SpawnedWorker[];
  readonly #service: Remote<ReaderService>;
  readonly #port: MessagePort;
  /** Aborts when the client is closed. */
  readonly #lifetime = new AbortController();
  #nextCallId = 0;

  constructor({ onBytes, onWait = () => undefined, onCrash }: ReaderEvents) {
    const decoderCount = Math.max(1, Math.min(MAX_DECODERS, (navigator.hardwareConcurrency || 2) - 1));
    this.#workers = [spawn("reader"), ...Array.from({ length: decoderCount }, () => spawn("decoder"))];
    const onDeath = (): void => {
      if (this.#lifetime.signal.aborted) return;
      this.close();
      onCrash();
    };
    const [readerPort, ...decoderPorts] = this.#workers.map((worker) =>
      connectToWorker(worker, onDeath, this.#lifetime.signal),
    );
    this.#service = wrap<ReaderService>(readerPort);
    this.#port = readerPort;
    // The reader gets the decoders' ports, so that blocks go straight to a decoder and back, never through this thread.
    this.started = this.#service.connect(transfer(decoderPorts, decoderPorts), proxy(onBytes), proxy(onWait));
  }

  /**
   * Calls a method of the `ReaderService`. The signal rejects the call at once, and cancels the work in the worker too.
   */
  async call<Name extends keyof ReaderCalls>(
    name: Name,
    signal: AbortSignal,
    ...args: ReaderCalls[Name]["args"]
  ): Promise<ReaderCalls[Name]["value"]> {
    signal.throwIfAborted();
    if (name === "open") this.#prefetchCode(args[1] as OpenRequest);
    const callId = this.#nextCallId++;
    const cancel = (): void => void this.#service.cancel(callId);
    const method = this.#service[name] as (
      callId: number,
      ...args: unknown[]
    ) => Promise<Outcome<ReaderCalls[Name]["value"]>>;
    signal.addEventListener("abort", cancel);
    try {
      // A dead worker never replies, so closing the client must end the wait too.
      return unwrapOutcome(await untilAborted(untilAborted(method(callId, ...args), signal), this.#lifetime.signal));
    } finally {
      signal.removeEventListener("abort", cancel);
    }
  }

  /** Releases a source that was opened under `key`. The worker closes it once each `open` has been released. */
  release(key: string): void {
    void this.#service.release(key);
  }

  /** Makes the calls that are waiting for a host fail. */
  cancelWaits(): void {
    void this.#service.cancelWaits();
  }

  /** Ends the workers, and rejects the calls that are waiting. */
  close(): void {
    this.#lifetime.abort();
    this.#port.close();
    for (const worker of this.#workers) worker.terminate();
  }

  #prefetchCode({ source }: OpenRequest): void {
    if (typeof source === "string") for (const worker of this.#workers) worker.prefetch?.(source);
  }
}
