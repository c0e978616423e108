import { hasCode, RasterLensError } from "../../model/error.js";
import type { HostWait } from "../../store/http/waits.js";
import type { OpenRequest } from "../../worker/opened-source.js";
import { ReaderClient } from "../../worker/rpc/reader-client.js";
import { LayerList } from "../layers/layer-list.js";
import type { MapLayerHost } from "../layers/map-layer.js";
import type { SourceAccess } from "../layers/source-access.js";
import { RestartLimiter } from "./restart-limiter.js";

/** What a connection tells its owner. */
export interface ReaderConnectionEvents {
  /** Some bytes of data have arrived. */
  onBytes(count: number): void;
  /** A wait for a host has begun or ended, or another second of it has passed. */
  onWait(): void;
  /** A worker has died. The connection has either new workers and empty layers, or an error. */
  onCrash(): void;
}

/** The workers of one map and the layers that read through them. If a worker dies, both are made afresh. */
export class ReaderConnection {
  reader!: ReaderClient;
  layers!: LayerList;
  /** Set once the workers have died too often to be started again without the user asking. */
  error: RasterLensError | undefined;
  /** What the host page reads sources with. */
  pageAccess: SourceAccess = { plugins: [], generation: 0 };
  /** A header that the user has typed in. It is meant for one source alone. */
  typedHeader: Record<string, string> = {};
  /** The S3 access keys that the user has typed in, by the `url` of the source that they are for. */
  readonly typedS3Access = new Map<string, OpenRequest["s3Access"]>();
  /** The wait that a host has asked for, if requests are held up by one. */
  hostWait: HostWait | undefined;
  readonly #layerHost: MapLayerHost;
  readonly #events: ReaderConnectionEvents;
  /** The connection whose workers and access this one uses, if it has none of its own. */
  readonly #lender: ReaderConnection | undefined;
  readonly #restarts = new RestartLimiter();
  #reopenings = 0;
  #countdown: ReturnType<typeof setInterval> | undefined;

  constructor(layerHost: MapLayerHost, events: ReaderConnectionEvents, lender?: ReaderConnection) {
    this.#lender = lender;
    this.#layerHost = layerHost;
    this.#events = events;
    this.#start();
  }

  /** What the layers open their sources with: the page's settings, and what the user has added. */
  get access(): SourceAccess {
    if (this.#lender) return this.#lender.access;
    const { headers, generation } = this.pageAccess;
    return {
      ...this.pageAccess,
      headers: { ...headers, ...this.typedHeader },
      s3Access: this.typedS3Access,
      generation: generation + this.#reopenings,
    };
  }

  /** Forgets every failure, so that the next update tries again. Sources are reopened if one failed or has changed. */
  retry(mustReopen = false): void {
    if (this.error) this.#start();
    const { all } = this.layers;
    // A file that is missing from a series is left out when the series is opened again.
    const isStale = all.some(({ loader, error }) => loader.error || hasCode(error, "changed", "not-found"));
    if (mustReopen || isStale) this.#reopenings++;
    for (const { buffer } of all) buffer.retry();
  }

  /** Ends the workers, or only releases the sources if the workers are another connection's. */
  close(): void {
    if (this.#lender) for (const layer of this.layers.all) layer.close();
    else this.reader.close();
    this.#setWait(undefined);
  }

  #setWait(wait: HostWait | undefined): void {
    this.hostWait = wait;
    clearInterval(this.#countdown);
    if (wait) this.#countdown = setInterval(this.#events.onWait, 1000);
    this.#events.onWait();
  }

  #start(): void {
    const onCrash = (): void => {
      this.#setWait(undefined);
      const message = "A background worker keeps failing. The page may forbid workers, or be out of memory.";
      if (this.#restarts.allowRestart()) this.#start();
      else this.error = new RasterLensError("internal", message);
      this.#events.onCrash();
    };
    this.error = undefined;
    this.reader =
      this.#lender?.reader ??
      new ReaderClient({ onBytes: this.#events.onBytes, onWait: (wait) => this.#setWait(wait), onCrash });
    this.layers = new LayerList(this.reader, this.#layerHost);
  }
}
