import type { SourceOptions } from "../../formats/context.js";
import { openOne } from "../../formats/open-source.js";
import { resolveSource } from "../../formats/resolve-source.js";
import { RasterLensError } from "../../model/error.js";
import { MAX_REFERENCES_BYTES } from "../../model/limits.js";
import type { RasterSet } from "../../model/raster.js";
import { getProtocol, parseHttpUrl, splitFragment } from "../../store/address.js";
import type { BucketOptions } from "../../store/http/buckets.js";
import { sendHttpRequest } from "../../store/http/request.js";
import { resolvePageAddress } from "../../store/page-addresses.js";
import { createSubStore, fileTooLargeError, joinKey, type Store } from "../../store/store.js";
import { describeAddress, isSameHost, resolveHref } from "./addresses.js";
import { parseJsonDocument } from "./parse-json.js";
import { addBucketSettings } from "./storage.js";

/**
 * A made-up base URL for files that have no address, such as dropped ones, so that links among them resolve like any
 * others.
 */
const PROVIDED_FILES_URL = "given://files/";
const MAX_DOCUMENT_BYTES = MAX_REFERENCES_BYTES;

/** The parts of a STAC link that say how to request its document. */
export interface LinkRequest {
  readonly href: string;
  /** A JSON body, which makes the request a POST. */
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
}

/** Files that have no address: the store of the catalog's own file, and a way to open one beside it as a raster. */
interface ProvidedFiles {
  readonly store: Store;
  open(store: Store, signal?: AbortSignal): Promise<RasterSet>;
}

const assetOptions = new WeakSet<SourceOptions>();

/**
 * Returns whether these options are those of an asset. An asset must not be opened as a catalog, which could recurse
 * without end.
 */
export function isOpeningAsset(options: SourceOptions): boolean {
  return assetOptions.has(options);
}

/** Creates the error for a link whose document does not exist. */
export function brokenLinkError(href: string): RasterLensError {
  const fault = `The catalog links to ${describeAddress(href)}, which was not found.`;
  return new RasterLensError("not-found", `${fault} Mend the link, or open a part of the catalog that is whole.`);
}

/** The query parameters that belong to a search. Any other parameter may be an API key or a signature. */
const SEARCH_PARAMETER =
  /^(bbox|intersects|datetime|collections|ids|limit|query|filter(-\w+)?|sortby|fields|token|page|offset|next)(=|$)/;

/**
 * Copies an API key or a signature from the query of the catalog's own address to another address on its host. An
 * address that may have credentials of its own is left alone.
 */
function inheritRootQuery(root: string, address: string): string {
  const [rootPairs, ownPairs] = [root, address].map((url) => /\?(.+)/s.exec(url)?.[1].split("&") ?? []);
  if (rootPairs.length === 0 || !ownPairs.every((pair) => SEARCH_PARAMETER.test(pair))) return address;
  const getKey = (pair: string): string => pair.split("=")[0];
  const ownKeys = ownPairs.map(getKey);
  // `token` is a page of a search on some servers, and an access token on others.
  const mayBeCredential = (pair: string): boolean => getKey(pair) === "token" || !SEARCH_PARAMETER.test(pair);
  const inherited = rootPairs.filter((pair) => !ownKeys.includes(getKey(pair)) && mayBeCredential(pair));
  return inherited.length === 0 ? address : `${address.replace(/\?.*/s, "")}?${[...ownPairs, ...inherited].join("&")}`;
}

/**
 * Follows a catalog's links to its documents and assets. It sends credentials only to the catalog's own host, and it
 * lets only a local catalog name local files.
 */
export class LinkResolver {
  /** The absolute URL of the catalog's first document. */
  readonly root: string;
  readonly options: SourceOptions;
  readonly #provided: ProvidedFiles | undefined;

  constructor(root: string | ProvidedFiles, options: SourceOptions) {
    this.#provided = typeof root === "string" ? undefined : root;
    this.root =
      typeof root === "string"
        ? root
        : PROVIDED_FILES_URL + root.store.name.split("/").map(encodeURIComponent).join("/");
    this.options = { ...options, rootAddress: options.rootAddress ?? this.root };
  }

  /** Returns the store that reads the file at an absolute address. */
  openStore(address: string): Store {
    return this.#findProvidedStore(address) ?? resolveSource(...this.#authorize(address)).store;
  }

  /** Fetches a document. Returns undefined if it does not exist. */
  async readBytes({ href, body, headers }: LinkRequest, signal?: AbortSignal): Promise<Uint8Array | undefined> {
    if (body === undefined && !headers) return this.openStore(href).get("", undefined, signal, MAX_DOCUMENT_BYTES);
    const [address, { queue, traffic, onBytes, headers: userHeaders }] = this.#authorize(href);
    const privateHeaders = new Headers([...new Headers(userHeaders), ...Object.entries(headers ?? {})]);
    const request = {
      url: parseHttpUrl(address),
      privateHeaders,
      queue,
      traffic,
      onBytes,
      limits: { whole: MAX_DOCUMENT_BYTES },
    };
    const method = body === undefined ? "GET" : "POST";
    const response = await queue.run(() => sendHttpRequest({ ...request, method, json: body }, signal), signal);
    if (response && !response.bytes) throw fileTooLargeError(describeAddress(href), MAX_DOCUMENT_BYTES);
    return response?.bytes;
  }

  /** Fetches and parses a document that the catalog links to. It throws if that does not exist. */
  async readJson(request: LinkRequest, signal?: AbortSignal): Promise<unknown> {
    const bytes = await this.readBytes(request, signal);
    if (!bytes) throw brokenLinkError(request.href);
    return parseJsonDocument(bytes, request.href);
  }

  /**
   * Opens an asset as a source of rasters. A `crs` in its fragment overrides the one in the options. `storage` is where
   * the catalog says that its bucket is.
   */
  async openAsset(href: string, signal?: AbortSignal, storage: BucketOptions = {}): Promise<RasterSet> {
    const providedStore = this.#findProvidedStore(href);
    if (providedStore && this.#provided) return this.#provided.open(providedStore, signal);
    const [address, options] = this.#authorize(resolveHref(href, this.root));
    const optionsForAsset = { ...options, crs: splitFragment(href).keys.crs ?? options.crs };
    assetOptions.add(optionsForAsset);
    return openOne(addBucketSettings(address, storage, options), optionsForAsset, signal);
  }

  #findProvidedStore(address: string): Store | undefined {
    if (!this.#provided || !address.startsWith(PROVIDED_FILES_URL)) return undefined;
    const { store } = this.#provided;
    const toTopFolder = store.name.split("/").map(() => "..");
    return address === this.root
      ? store
      : { ...createSubStore(store, joinKey(...toTopFolder, describeAddress(address))), name: describeAddress(address) };
  }

  /** Returns the address and the options with which a link may be requested, or throws if it may not be followed. */
  #authorize(href: string): [address: string, options: SourceOptions] {
    // A link to a page stands for the data that the page shows, which may be on another host.
    const address = resolvePageAddress(splitFragment(href).address);
    const protocol = getProtocol(address) ?? "file";
    if (protocol === "file" && !this.root.startsWith("file:")) {
      const fault = `The catalog names the local file ${describeAddress(address)}, but is not on this machine itself.`;
      throw new RasterLensError("forbidden", `${fault} Save the catalog to a file first, if you trust it.`);
    }
    if (!isSameHost(address, this.root)) return [address, { ...this.options, headers: undefined }];
    return [inheritRootQuery(this.root, address), this.options];
  }
}
