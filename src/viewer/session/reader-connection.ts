import { hasCode, RasterLensError } from "../../model/error.js";
import type { HostWait } from "../../store/http/waits.js";
import type { OpenRequest } from "../../worker/opened-source.js";
import { ReaderClient } from "../../worker/rpc/reader-client.js";
import { LayerList, type LayerListHost } from "../layers/layer-list.js";
import type { SourceAccess } from "../layers/source-access.js";
import { listSourceUrls, type ViewState } from "../state/view-state.js";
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
  /** The headers that the user has typed in, by the `url` of the source that they are for. */
  readonly typedHeaders = new Map<string, Record<string, string>>();
  /** The files that the user has added as layers, by their `local:` addresses. */
  readonly addedFiles = new Map<string, ReadonlyMap<string, Blob>>();
  /** The S3 access keys that the user has typed in, by the `url` of the source that they are for. */
  readonly typedS3Access = new Map<string, OpenRequest["s3Access"]>();
  /** The wait that a host has asked for, if requests are held up by one. */
  hostWait: HostWait | undefined;
  readonly #layerHost: LayerListHost;
  readonly #events: ReaderConnectionEvents;
  /** The connection whose workers and access this one uses, if it has none of its own. */
  readonly #lender: ReaderConnection | undefined;
  readonly #restarts = new RestartLimiter();
  #reopenings = 0;
  #countdown: ReturnType<typeof setInterval> | undefined;

  constructor(layerHost: LayerListHost, events: ReaderConnectionEvents, lender?: ReaderConnection) {
    this.#lender = lender;
    this.#layerHost = layerHost;
    this.#events = events;
    this.#start();
  }

  /** What the layers open their sources with: the page's settings, and what the user has added. */
  get access(): SourceAccess {
    if (this.#lender) return this.#lender.access;
    const { files = [], generation } = this.pageAccess;
    return {
      ...this.pageAccess,
      files: new Map([...this.addedFiles, ...files]),
      keepsBytes: true,
      typedHeaders: this.typedHeaders,
      s3Access: this.typedS3Access,
      generation: generation + this.#reopenings,
    };
  }

  /** Forgets what the user has typed in for sources that a view no longer has. */
  forgetUnusedSecrets(view: ViewState): void {
    const urls = listSourceUrls(view);
    for (const secrets of [this.typedHeaders, this.typedS3Access])
      for (const url of secrets.keys()) if (!urls.includes(url)) secrets.delete(url);
  }

  /** Forgets every failure, so that the next update tries again. Sources are reopened if one failed or has changed. */
  retry(mustReopen = false): void {
    if (this.error) this.#start();
    const { all } = this.layers;
    // A file that is missing from a series is left out when the series is opened again.
    const isStale = all.some(({ loader, error }) => loader.error || hasCode(error, "changed", "not-found"));
    if (mustReopen || isStale) this.#reopenings++;
    this.layers.retry();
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
