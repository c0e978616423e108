import type { VariableSpec } from "../../analysis/derived/derive.js";
import { normalizeAddress } from "../../formats/source-paths.js";
import { asRasterLensError, type RasterLensError } from "../../model/error.js";
import { selectsPlainBands } from "../../model/selection.js";
import { getLoadedValue, LoadCache, type LoadState } from "../../render/load-cache.js";
import type { SourceContents } from "../../worker/opened-source.js";
import type { ReaderClient } from "../../worker/rpc/reader-client.js";
import type { VariableInfo } from "../../worker/tiles/variable-info.js";
import { hasVersionKey, pickVersionKeys } from "../state/version-keys.js";
import { readKey, type ViewState } from "../state/view-state.js";
import { connectLabels } from "../ui/lazy-labels.js";
import { parseChannelVariables } from "./bands.js";
import { pickSearchKeys } from "./catalog-keys.js";
import { explainRelativeAddress, resolveViewSource, type SourceAccess } from "./source-access.js";

const MAX_NOTICES = 3;
const MAX_CACHED_VARIABLES = 12;

/** Keeps one source open, with the variables that a view names. Its fields always belong to the latest view. */
export class VariableLoader {
  isOpen = false;
  /** The names of the source's variables. It is empty if the source cannot list them. */
  names: readonly string[] = [];
  /** The notices about the source as a whole. */
  notices: readonly string[] = [];
  /** The results of the search, if the source is a catalog. */
  listing: SourceContents["listing"];
  /** The version that is open, if the source keeps a history. */
  commit: SourceContents["commit"];
  info: VariableInfo | undefined;
  /** The variables that are shown as red, green and blue, if any are. */
  channels: readonly VariableInfo[] | undefined;
  error: RasterLensError | undefined;
  readonly #reader: ReaderClient;
  readonly #onChange: () => void;
  readonly #contents: LoadCache<SourceContents>;
  readonly #variables: LoadCache<VariableInfo>;
  #key: string | undefined;
  /** The key of the source that the worker holds open for this loader, and has to be told to release. */
  #openedKey: string | undefined;
  /** Whether the first variable was requested before its name was known, and so is cached without a name. */
  #isFirstUnnamed = false;

  constructor(reader: ReaderClient, onChange: () => void) {
    this.#reader = reader;
    this.#onChange = onChange;
    this.#contents = new LoadCache(1, onChange);
    this.#variables = new LoadCache(MAX_CACHED_VARIABLES, onChange);
  }

  /** The key under which the worker holds the source. */
  get key(): string | undefined {
    return this.#openedKey;
  }

  /** Starts whatever loads a view needs, and updates the fields with those that have finished. */
  load(view: ViewState, access: SourceAccess): void {
    const { url, crs } = view;
    const { headers, plugins, generation, keepsBytes } = access;
    const s3Access = access.s3Access?.get(url);
    const search = { ...pickSearchKeys(view), ...pickVersionKeys(view) };
    const keyNotices: string[] = [];
    const nodata = readKey(view, "nodata", keyNotices);
    const key = JSON.stringify([url, crs, nodata, search, headers, s3Access, plugins, generation]);
    if (key !== this.#key) this.close();
    this.#key = key;
    this.info = this.channels = this.error = undefined;
    if (url === undefined) return;
    const opening = this.#contents.get(key, async (signal) => {
      const source = resolveViewSource(url, access);
      const request = { source, crs, nodata, search, headers, s3Access, plugins, keepsBytes };
      this.#openedKey = key;
      return this.#reader
        .call("open", signal, key, request)
        .catch((error: unknown) => Promise.reject(explainRelativeAddress(error, normalizeAddress(url))));
    });
    const { names = [], notices = [], listing, commit } = this.#unwrap(opening) ?? {};
    const more = notices.length - MAX_NOTICES;
    this.isOpen = opening.state === "done";
    this.names = names;
    this.listing = listing;
    this.commit = commit;
    this.notices = more > 1 ? [...notices.slice(0, MAX_NOTICES), `${more} more arrays cannot be read.`] : notices;
    this.notices = [...this.notices, ...keyNotices];
    if (this.isOpen && !commit && hasVersionKey(view))
      this.notices = [...this.notices, "This source has no versions, so branch, tag and snapshot are ignored."];
    if (opening.state === "failed" || this.#openedKey !== key) return;

    // The variable is requested while the source opens, so that the worker need not wait for this thread in between.
    const { expr, reduce } = view;
    this.#isFirstUnnamed ||= !this.isOpen && view.var === undefined;
    const variable = this.loadVariable({ var: view.var, expr, reduce });
    if (!this.isOpen) return;
    const info = this.#unwrap(variable);
    const channels =
      info && expr === undefined
        ? parseChannelVariables(view.bands, info, names)?.map((name) =>
            this.#unwrap(this.loadVariable({ var: name, reduce })),
          )
        : undefined;
    if (channels && !channels.every((channel) => channel !== undefined)) return;
    this.channels = channels;
    this.info = !channels && info?.plainBands && selectsPlainBands(view, info.dims) ? info.plainBands : info;
  }

  /** Loads any variable of the open source, stored or derived. */
  loadVariable(given: VariableSpec): LoadState<VariableInfo> {
    const [key = "", spec] = [this.#key, { ...given, var: given.var ?? this.names[0] }];
    const name = this.#isFirstUnnamed && spec.var === this.names[0] ? undefined : spec.var;
    return this.#variables.get(JSON.stringify([name, spec.expr, spec.reduce]), (signal) =>
      this.#reader
        .call("openVariable", signal, key, spec)
        .then((info) => connectLabels(info, this.#reader, this.#onChange)),
    );
  }

  close(): void {
    this.#contents.clear();
    this.#variables.clear();
    if (this.#openedKey !== undefined) this.#reader.release(this.#openedKey);
    this.#key = this.#openedKey = this.listing = this.commit = undefined;
    this.names = this.notices = [];
    this.isOpen = this.#isFirstUnnamed = false;
  }

  /** Returns a load's value if it has one, and records its error if it has failed. */
  #unwrap<T>(load: LoadState<T>): T | undefined {
    if (load.state === "failed") this.error ??= asRasterLensError(load.error);
    return getLoadedValue(load);
  }
}
