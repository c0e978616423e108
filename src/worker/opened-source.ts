import type { VariableSpec } from "../analysis/derived/derive.js";
import type { DeriveOptions } from "../analysis/derived/derived-raster.js";
import { product } from "../array/shape.js";
import type { RasterSetWithListing } from "../catalog/catalog-source.js";
import type { SourceOptions } from "../formats/context.js";
import { openSource } from "../formats/open-source.js";
import { RasterLensError, reportAsCorrupt } from "../model/error.js";
import type { Point } from "../model/grid.js";
import type { Commit, VersionHistory } from "../model/history.js";
import type { Raster } from "../model/raster.js";
import { createKeeperOpener } from "../store/kept/kept-source.js";
import { Traffic } from "../store/traffic.js";
import { getBlockPosition } from "../warp/gather.js";
import { countLevelBlocks, createDrawable, type Drawable } from "./tiles/drawable.js";

/** What the page sends to have a source opened. */
export interface OpenRequest {
  /** A URL, or local files by path. */
  readonly source: string | ReadonlyMap<string, Blob>;
  /** The coordinate system for data whose own is missing or unknown. */
  readonly crs?: string;
  /** Further physical values that mean no data, in every variable. */
  readonly nodata?: readonly number[];
  /** The permalink's keys that search a catalog, or that choose a version of a repository. */
  readonly search?: SourceOptions["search"];
  readonly headers?: Readonly<Record<string, string>>;
  /** The access keys that the user has typed in for this source. */
  readonly s3Access?: Pick<SourceOptions, "credentials" | "requesterPays">;
  /** The URLs of modules that add formats, codecs and stores. */
  readonly plugins: readonly string[];
  /** Whether fetched bytes may be kept in the browser between visits. */
  readonly keepsBytes?: boolean;
}

/** What the page learns of a source when it has opened. */
export interface SourceContents extends Pick<RasterSetWithListing, "listing"> {
  /** The names of its variables. Ancillary ones, such as quality flags, come last, so that the first suits a map. */
  readonly names: readonly string[];
  readonly notices: readonly string[];
  /** The version that is open, if the source keeps a history. */
  readonly commit?: Commit;
}

/** Which blocks of one level have been fetched. */
interface FetchedBlocks {
  /** The number of blocks across and down one slice. */
  readonly grid: Point;
  /** The column and row of each block of the current slice that has been fetched. */
  readonly fetched: readonly Point[];
  /** The number of blocks that have been fetched, over all slices. */
  readonly fetchedCount: number;
  /** The number of blocks that there are, over all slices. */
  readonly totalCount: number;
}

/** What the network panel shows. */
export interface NetworkInspection extends Pick<Traffic, "requests" | "bytes" | "cacheHits" | "spans"> {
  /** The size in bytes, if the source is one file and its host tells. */
  readonly fileSize: number | undefined;
  readonly levels: readonly FetchedBlocks[];
}

/** A source that the reader worker has open, with the variables that have been opened or derived from it. */
export class OpenedSource {
  /** The number of `open` calls that have not been released. */
  referenceCount = 0;
  readonly contents: Promise<SourceContents>;
  /** For each variable's spec, the variable, followed by its view as plain bands if it has one. */
  readonly drawables = new Map<string, Drawable[]>();
  /** Each stored variable is opened once, so that the map and whatever is derived from it share cached blocks. */
  readonly #storedRasters = new Map<string | undefined, Raster>();
  readonly #traffic = new Traffic();
  /** Aborts when the source is closed. */
  readonly #lifetime = new AbortController();
  readonly #options: SourceOptions;
  readonly #nodata: OpenRequest["nodata"];
  readonly #rasterSet: Promise<RasterSetWithListing>;

  constructor(request: OpenRequest, options: SourceOptions) {
    const { source, crs, nodata, search, headers, s3Access, plugins, keepsBytes } = request;
    const openKeeper = keepsBytes ? createKeeperOpener() : undefined;
    this.#options = options;
    this.#nodata = nodata;
    // Plugins load first, since one of them may add the source's format.
    const pluginsLoaded =
      plugins.length > 0 ? import("./plugins.js").then(({ loadPlugins }) => loadPlugins(plugins)) : [];
    this.#rasterSet = Promise.resolve(pluginsLoaded).then(() =>
      openSource(
        source,
        { ...options, ...s3Access, crs, search, headers, openKeeper, traffic: this.#traffic },
        this.#lifetime.signal,
      ),
    );
    this.contents = Promise.all([this.#rasterSet, pluginsLoaded]).then(
      ([{ names, ancillaryNames, notices = [], listing, history }, pluginNotices]) => {
        const ancillary = new Set(ancillaryNames);
        return {
          names: names.toSorted((a, b) => Number(ancillary.has(a)) - Number(ancillary.has(b))),
          notices: [...pluginNotices, ...notices],
          listing,
          commit: history?.current,
        };
      },
    );
  }

  /**
   * Makes a variable ready for the map, by default the first. Returns it, and its view as plain bands if it has one.
   */
  async openVariable(requested: VariableSpec, signal: AbortSignal): Promise<Drawable[]> {
    const spec = { ...requested, var: requested.var ?? (await this.contents).names[0] };
    const key = JSON.stringify([spec.var, spec.expr, spec.reduce]);
    if (!this.drawables.has(key)) {
      const isDerived = spec.expr !== undefined || spec.reduce !== undefined;
      const raster = await (isDerived
        ? this.derive(spec, { dataType: "float32", hasOneSlicePerBlock: true, signal })
        : this.#openRaster(spec.var, signal));
      const drawables = (raster.plainBands ? [raster, raster.plainBands] : [raster]).map((one) =>
        createDrawable(this.#options.cache.newScope(), one, isDerived ? spec : undefined),
      );
      // Another call may have finished in the meantime, and the page may already be using the ids that it gave out.
      if (!this.drawables.has(key)) this.drawables.set(key, drawables);
    }
    return this.drawables.get(key) ?? [];
  }

  /** Returns a new raster for an expression or a reduction of this source's variables. */
  async derive(spec: VariableSpec, options: DeriveOptions): Promise<Raster> {
    const [{ deriveRaster }, { names }] = await Promise.all([import("../analysis/derived/derive.js"), this.contents]);
    const scope = { names, openRaster: this.#openRaster.bind(this) };
    return this.#applyNodata(await deriveRaster(scope, spec, { ...options, cache: this.#options.cache }));
  }

  /** Returns the source's traffic so far, and which blocks of a variable's slice have been fetched. */
  async inspect(drawable: Drawable, sliceIndex: readonly number[], signal: AbortSignal): Promise<NetworkInspection> {
    const { xAxis, yAxis } = drawable;
    const fileSize = await (await this.#rasterSet).fileSize?.(signal).catch(() => undefined);
    const levels = drawable.levels.map((level): FetchedBlocks => {
      const { shape, blockShape } = level.values;
      const positions = Array.from(level.fetched, (key) => key.split(",").map(Number));
      const isInSlice = (position: number[]): boolean => {
        const block = { blockColumn: position[xAxis], blockRow: position[yAxis] };
        return String(position) === String(getBlockPosition(drawable, level.values, sliceIndex, block));
      };
      return {
        grid: countLevelBlocks(drawable, level),
        fetched: positions.filter(isInSlice).map((position): Point => [position[xAxis], position[yAxis]]),
        fetchedCount: positions.length,
        totalCount: product(shape.map((size, axis) => Math.ceil(size / blockShape[axis]))),
      };
    });
    return { ...this.#traffic, fileSize, levels };
  }

  /** Returns the way to the source's other versions. */
  async getHistory(): Promise<VersionHistory> {
    const { history } = await this.#rasterSet;
    if (!history) throw new RasterLensError("unsupported", "This source has no versions.");
    return history;
  }

  /** Returns the source as it was opened, for what only one kind of source offers. */
  getRasterSet(): Promise<RasterSetWithListing> {
    return this.#rasterSet;
  }

  /** Cancels the opening of the source, if that is still under way. */
  close(): void {
    this.#lifetime.abort();
  }

  async #applyNodata(raster: Raster): Promise<Raster> {
    return this.#nodata ? (await import("./further-nodata.js")).withFurtherNodata(raster, this.#nodata) : raster;
  }

  async #openRaster(name: string | undefined, signal?: AbortSignal): Promise<Raster> {
    const rasterSet = await this.#rasterSet;
    const raster =
      this.#storedRasters.get(name) ??
      (await this.#applyNodata(
        await reportAsCorrupt("The variable's metadata", () => rasterSet.openRaster(name, signal)),
      ));
    // If two calls raced, both return the raster of the one that finished first.
    if (!this.#storedRasters.has(name)) this.#storedRasters.set(name, raster);
    return this.#storedRasters.get(name) ?? raster;
  }
}
