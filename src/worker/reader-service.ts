import { type Remote, releaseProxy, transfer } from "comlink";
import type { Cost } from "../analysis/cost/read-cost.js";
import type { VariableSpec } from "../analysis/derived/derive.js";
import { Queue } from "../array/queue.js";
import { sampleCell } from "../array/sample.js";
import type { CollectionListing } from "../catalog/listing.js";
import { type Decode, decodeBlock } from "../codec/decode.js";
import { preloadFormat } from "../formats/registry.js";
import type { VariableReport } from "../formats/report.js";
import { fromNativeSquare, toNativeSquare } from "../grid/surfaces.js";
import { findCellInPlane, type Point } from "../model/grid.js";
import type { HistoryPage, VersionRefs } from "../model/history.js";
import { CACHE_BYTES, CONCURRENT_REQUESTS } from "../model/limits.js";
import { Cache } from "../store/cache.js";
import { cancelWaits, type HostWait, watchWaits } from "../store/http/waits.js";
import type { JobContext } from "./jobs/job-context.js";
import { JOBS, type JobName } from "./jobs/registry.js";
import { type NetworkInspection, OpenedSource, type OpenRequest, type SourceContents } from "./opened-source.js";
import { connectDecoders } from "./rpc/decoder-transport.js";
import { captureOutcome, type Outcome } from "./rpc/outcome.js";
import { describeDrawable } from "./tiles/describe-drawable.js";
import type { Drawable } from "./tiles/drawable.js";
import { projectLinesToNative } from "./tiles/native-lines.js";
import type { Smoothing } from "./tiles/smoothing.js";
import type { Tile } from "./tiles/tile.js";
import { sharesNativeCoordinates } from "./tiles/tile-plan.js";
import { readTileValues, type TileValues } from "./tiles/tile-values.js";
import type { VariableInfo } from "./tiles/variable-info.js";

/** Names one 2-D slice of an open variable. */
export interface SliceRef {
  /** The variable's `id`, from its `VariableInfo`. */
  readonly id: string;
  /** An index along every dimension, with 0 for x and y. */
  readonly index: readonly number[];
}

/** The values that a tile is to hold. */
export interface TileContent {
  /** The slice for each plane of the tile: one for a colour map, or three for RGB, and perhaps one for alpha. */
  readonly planes: readonly SliceRef[];
  /** The `id` of the variable whose coordinates the native surface has. */
  readonly base: string;
  /** If this is given, one more plane holds the hillshade of the first, whose heights are multiplied by it. */
  readonly exaggeration?: number;
  /** If this is given, values are interpolated between cells. */
  readonly smoothing?: Smoothing;
}

/** A point of the map, in WGS 84 degrees or as fractions from 0 to 1 of the native surface's square. */
export type MapPoint = { readonly lonLat: Point } | { readonly nativeFraction: Point };

/** What is under a point of the map. */
export interface ProbeResult {
  /** The point in WGS 84 degrees, or null if it has no place on the Earth. */
  readonly lonLat: Point | null;
  /** The column and row of the first plane's full-resolution cell, or null outside its grid. */
  readonly cell: Point | null;
  /** The physical value of each plane, with NaN for no data. */
  readonly values: readonly number[];
}

/** Downloaded bytes are reported to the page at most this often. */
const PROGRESS_INTERVAL_MS = 100;

/**
 * The service of the reader worker, which owns the open sources, the cache and the queue of requests. The page calls it
 * through a `ReaderClient`. An `AbortSignal` cannot cross between threads, so each call that takes time has an id as
 * its first argument, which `cancel` takes.
 */
export class ReaderService {
  readonly #cache = new Cache(CACHE_BYTES);
  readonly #queue = new Queue(CONCURRENT_REQUESTS);
  readonly #runningCalls = new Map<number, AbortController>();
  readonly #sources = new Map<string, OpenedSource>();
  #decode: Decode = decodeBlock;
  #onBytes: ((count: number) => void) | undefined;
  #plugins: readonly string[] = [];
  #unreportedBytes = 0;

  /** Takes the ports of the decoder workers, and the page's listeners for downloaded bytes and for waits. */
  connect(decoderPorts: MessagePort[], onBytes: (count: number) => void, onWait: (wait?: HostWait) => void): void {
    this.#decode = connectDecoders(decoderPorts, () => this.#plugins);
    this.#onBytes = onBytes;
    watchWaits(onWait);
  }

  /** Makes the requests that are waiting for a host fail. */
  cancelWaits(): void {
    cancelWaits();
  }

  cancel(callId: number): void {
    this.#runningCalls.get(callId)?.abort();
  }

  /**
   * Opens a source under a key, or shares the one that is open under it. It stays open until each caller has released
   * it.
   */
  open(callId: number, key: string, request: OpenRequest): Promise<Outcome<SourceContents>> {
    const onBytes = (count: number): void => this.#countBytes(count);
    const source =
      this.#sources.get(key) ??
      new OpenedSource(request, { cache: this.#cache, queue: this.#queue, decode: this.#decode, onBytes });
    source.referenceCount++;
    schedulePreload(request);
    this.#sources.set(key, source);
    this.#plugins = request.plugins;
    return this.#run(callId, () => source.contents);
  }

  release(key: string): void {
    const source = this.#sources.get(key);
    if (!source || --source.referenceCount > 0) return;
    source.close();
    this.#sources.delete(key);
  }

  /** Opens or derives a variable of the source under `key`. The `id` in the result names it in the other calls. */
  openVariable(callId: number, key: string, spec: VariableSpec): Promise<Outcome<VariableInfo>> {
    return this.#run(callId, async (signal) => {
      const drawables = await this.#getSource(key).openVariable(spec, signal);
      const [info, plainBands] = await Promise.all(drawables.map((drawable) => describeDrawable(drawable, signal)));
      return { ...info, plainBands };
    });
  }

  /** Returns the physical values under a tile's pixels. Their buffer is transferred to the page, not copied. */
  async readTile(callId: number, tile: Tile, content: TileContent): Promise<Outcome<TileValues>> {
    const outcome = await this.#run(callId, async (signal) => {
      const base = this.#find(content.base).drawable;
      const shared = { base, tile, smoothing: content.smoothing };
      const planes = content.planes.map(({ id, index }) => ({ ...shared, drawable: this.#find(id).drawable, index }));
      return readTileValues(this.#cache, planes, content.exaggeration, signal);
    });
    return "value" in outcome && outcome.value.values ? transfer(outcome, [outcome.value.values.buffer]) : outcome;
  }

  /**
   * Estimates what drawing some tiles would read. With `isFull`, the mask is counted too, and the data's index is read
   * for the requests and the bytes to download.
   */
  estimateCost(
    callId: number,
    tiles: readonly Tile[],
    { planes, base }: TileContent,
    isFull = false,
  ): Promise<Outcome<Cost>> {
    return this.#run(callId, async (signal) => {
      const { estimateMapCost } = await import("./tiles/map-cost.js");
      const slices = planes.map(({ id, index }) => ({ drawable: this.#find(id).drawable, index }));
      return estimateMapCost(this.#cache, { slices, base: this.#find(base).drawable, tiles, isFull }, signal);
    });
  }

  /** Runs one of `JOBS`. The page calls this through the typed `runJob` of jobs/run-job.ts. */
  runJob(
    callId: number,
    name: JobName,
    variableId: string | undefined,
    input: unknown,
    onReport?: (report: unknown) => unknown,
  ): Promise<Outcome<unknown>> {
    return this.#run(callId, async (signal) => {
      const context: JobContext<unknown> = {
        signal,
        sourceOptions: { cache: this.#cache, queue: this.#queue, decode: this.#decode },
        report: async (report) => void (await onReport?.(report)),
        getDrawable: (id) => this.#find(id).drawable,
        getRaster: async (options) => {
          const { source, drawable } = this.#find(variableId ?? "");
          return drawable.spec ? source.derive(drawable.spec, { ...options, signal }) : drawable.raster;
        },
      };
      try {
        const job = await JOBS[name]();
        return await job(input as never, context);
      } finally {
        // A callback from the page is a comlink proxy, which keeps a message channel open until it is released.
        (onReport as Remote<() => void> | undefined)?.[releaseProxy]();
      }
    });
  }

  /**
   * Finds the place and the cell under a point of the map. Unless `readsValues` is false, it reads their values too.
   */
  probe(callId: number, point: MapPoint, content: TileContent, readsValues = true): Promise<Outcome<ProbeResult>> {
    return this.#run(callId, async (signal) => {
      const base = this.#find(content.base).drawable;
      const { nativeSpace } = base.levels[0].grid;
      const nativePoint =
        "nativeFraction" in point ? fromNativeSquare(nativeSpace.box, point.nativeFraction) : undefined;
      const lonLat =
        "lonLat" in point
          ? point.lonLat
          : nativeSpace.toLonLat(fromNativeSquare(nativeSpace.box, point.nativeFraction));
      const samples = await Promise.all(
        content.planes.map(async ({ id, index }) => {
          const { drawable } = this.#find(id);
          const { grid } = drawable.levels[0];
          // Going through longitude and latitude would fail for data that has no place on the Earth.
          const planePoint =
            nativePoint && sharesNativeCoordinates(drawable, base)
              ? grid.nativeSpace.toPlane(nativePoint)
              : lonLat && grid.toPlane(...lonLat);
          const cell = findCellInPlane(grid, planePoint);
          const slice = { start: index, shape: index.map(() => 1) };
          const [value] = await sampleCell(drawable.raster, readsValues ? cell : null, slice, signal);
          return { cell, value };
        }),
      );
      return { lonLat, cell: samples[0]?.cell ?? null, values: samples.map(({ value }) => value) };
    });
  }

  /**
   * Converts a WGS 84 position to fractions of a variable's native square, or to null if its projection has no such
   * place.
   */
  projectPoint(callId: number, variableId: string, lonLat: Point): Promise<Outcome<Point | null>> {
    return this.#run(callId, async () => {
      const { nativeSpace } = this.#find(variableId).drawable.levels[0].grid;
      const point = nativeSpace.fromLonLat(...lonLat);
      return point && toNativeSquare(nativeSpace.box, point);
    });
  }

  /** Does the same for lines, which are x, y pairs with a pair of NaN between one line and the next. */
  projectLines(callId: number, variableId: string, lonLats: Float64Array): Promise<Outcome<Float64Array>> {
    return this.#run(callId, async () => projectLinesToNative(this.#find(variableId).drawable.levels[0].grid, lonLats));
  }

  /** Returns what the information panel shows of a variable. */
  readReport(callId: number, variableId: string): Promise<Outcome<VariableReport>> {
    return this.#run(callId, async (signal) =>
      (await import("../formats/report.js")).createReport(this.#find(variableId).drawable.raster, signal),
    );
  }

  /** Returns what the network panel shows of a slice. */
  inspect(callId: number, { id, index }: SliceRef): Promise<Outcome<NetworkInspection>> {
    return this.#run(callId, async (signal) => {
      const { source, drawable } = this.#find(id);
      return source.inspect(drawable, index, signal);
    });
  }

  /** Returns the branches and the tags of the source under `key`. */
  listRefs(callId: number, key: string): Promise<Outcome<VersionRefs>> {
    return this.#run(callId, async (signal) => (await this.#getSource(key).getHistory()).listRefs(signal));
  }

  /** Returns a page of that source's history, which starts at a snapshot. */
  readHistory(callId: number, key: string, snapshotId: string): Promise<Outcome<HistoryPage>> {
    return this.#run(callId, async (signal) => (await this.#getSource(key).getHistory()).readPage(snapshotId, signal));
  }

  /** Reads one more page of the collections of the catalog under `key`, and returns all that have been read. */
  readMoreCollections(callId: number, key: string): Promise<Outcome<CollectionListing | undefined>> {
    return this.#run(callId, async () => (await this.#getSource(key).getRasterSet()).readMoreCollections?.());
  }

  #getSource(key: string): OpenedSource {
    return this.#sources.get(key) ?? throwSourceClosed();
  }

  #find(variableId: string): { source: OpenedSource; drawable: Drawable } {
    for (const source of this.#sources.values()) {
      for (const drawables of source.drawables.values())
        for (const drawable of drawables) if (drawable.id === variableId) return { source, drawable };
    }
    return throwSourceClosed();
  }

  #run<T>(callId: number, work: (signal: AbortSignal) => Promise<T>): Promise<Outcome<T>> {
    const controller = new AbortController();
    this.#runningCalls.set(callId, controller);
    return captureOutcome(() => work(controller.signal)).finally(() => this.#runningCalls.delete(callId));
  }

  #countBytes(count: number): void {
    if (this.#unreportedBytes === 0) {
      setTimeout(() => {
        this.#onBytes?.(this.#unreportedBytes);
        this.#unreportedBytes = 0;
      }, PROGRESS_INTERVAL_MS);
    }
    this.#unreportedBytes += count;
  }
}

/**
 * Loads the code of a URL's likely format while its first bytes travel. The store sends its request from a timer, so
 * this waits for two, and running the code does not hold the request back.
 */
function schedulePreload({ source }: OpenRequest): void {
  if (typeof source === "string") setTimeout(() => setTimeout(() => preloadFormat(source)));
}

/** A call can arrive just after its source was released. That counts as a cancellation, and not as an error to show. */
function throwSourceClosed(): never {
  throw new DOMException("The source has been closed since.", "AbortError");
}
