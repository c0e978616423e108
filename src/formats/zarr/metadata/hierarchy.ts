import { hasCode, RasterLensError } from "../../../model/error.js";
import { limitError, MAX_LISTED_NODES, MAX_NESTING } from "../../../model/limits.js";
import { asList, asObject, type JsonObject } from "../../../model/text/json.js";
import type { Cache, CacheLoader } from "../../../store/cache.js";
import { AccessDeniedError } from "../../../store/http/errors.js";
import { joinKey, type Store } from "../../../store/store.js";
import { parseMultiscales } from "../../cf/multiscales.js";
import { MissingKeyGuard } from "../chunks/missing-keys.js";
import { ZARR_JSON, ZATTRS, ZMETADATA } from "../metadata-keys.js";
import { fetchDocument } from "./fetch-document.js";
import { keysByVersion, parseConsolidatedV2, parseConsolidatedV3, parseZarrNode, type ZarrNode } from "./nodes.js";

/** What one node's metadata is taken to cost in the cache. */
const NODE_BYTES = 4096;

/** The keys that are requested together when a source is opened, since its version and kind are not yet known. */
const ROOT_KEYS = [...keysByVersion[3], ZMETADATA, ...keysByVersion[2]];

/** Throws for a source that keeps its metadata under Zarr's keys, but in a form that is not read. */
function refuseLookalikes(name: string, getDocument: (key: string) => JsonObject | undefined): void {
  if (getDocument(ZARR_JSON)?.metadata_encoding) {
    const message = `${name} is in a draft of Zarr v3, as GDAL wrote before 3.8, which is not read. Write it as Zarr v2.`;
    throw new RasterLensError("unsupported", message);
  }
}

/** The metadata of the groups and arrays of a Zarr store, and of those around it if the source is part of a store. */
export class ZarrHierarchy {
  /** The group or array that the source points at. */
  readonly root: ZarrNode;
  readonly missingKeyGuard: MissingKeyGuard;
  /** The `.zmetadata` of a folder that holds no chunks, but Kerchunk references to them in Parquet. */
  parquetReferences: JsonObject | undefined;
  readonly #store: Store;
  readonly #cache: Cache;
  readonly #cacheScope: string;
  readonly #consolidated: ReadonlyMap<string, ZarrNode>;
  /** Whether the host refuses a request for an absent key, instead of saying that it is absent. */
  readonly #hostHidesMissingKeys: boolean;

  /** Reads the root's metadata in one round trip. It returns undefined if the source is not a Zarr group or array. */
  static async open(store: Store, cache: Cache, signal?: AbortSignal): Promise<ZarrHierarchy | undefined> {
    const results = await Promise.all(ROOT_KEYS.map((key) => fetchDocument(store, key, signal)));
    const getDocument = (key: string): JsonObject | undefined => results[ROOT_KEYS.indexOf(key)].document;
    refuseLookalikes(store.name, getDocument);
    // A host that sends something unparsable for every key holds no store at all, rather than a damaged one.
    const parseErrors = results.flatMap(({ parseError }) => parseError ?? []);
    if (parseErrors.length > 0 && parseErrors.length < ROOT_KEYS.length) throw parseErrors[0];

    const nodesV2 = parseConsolidatedV2(asObject(getDocument(ZMETADATA)?.metadata));
    const root = nodesV2.find(({ path }) => path === "" && !getDocument(ZARR_JSON)) ?? parseZarrNode("", getDocument);
    const refusals = results.flatMap(({ refusal }) => refusal ?? []);
    const hostHidesMissingKeys =
      refusals.length > 0 && results.every(({ document, refusal, parseError }) => document ?? refusal ?? parseError);
    // Attributes that were refused, and taken for absent, would leave values unscaled.
    const hasAttributesElsewhere = root?.document.node_type || nodesV2.length > 0;
    const attributesRefusal = hasAttributesElsewhere ? undefined : results[ROOT_KEYS.indexOf(ZATTRS)].refusal;
    if (!root) {
      if (refusals.length > 0) throw attributesRefusal ?? refusals[0];
      return undefined;
    }
    if (attributesRefusal && !hostHidesMissingKeys) throw attributesRefusal;

    const deniedOrigins = refusals.flatMap((refusal) => (refusal instanceof AccessDeniedError ? refusal.origin : []));
    const knownKey = ROOT_KEYS.find(getDocument) ?? "";
    const guard = new MissingKeyGuard(store, knownKey, hostHidesMissingKeys ? deniedOrigins : []);
    const consolidated = root.document.node_type ? parseConsolidatedV3(root) : nodesV2;
    const hierarchy = new ZarrHierarchy(store, cache, root, consolidated, guard, hostHidesMissingKeys);
    if (getDocument(ZMETADATA)?.record_size !== undefined) hierarchy.parquetReferences = getDocument(ZMETADATA);
    return hierarchy;
  }

  private constructor(
    store: Store,
    cache: Cache,
    root: ZarrNode,
    consolidated: readonly ZarrNode[],
    missingKeyGuard: MissingKeyGuard,
    hostHidesMissingKeys: boolean,
  ) {
    this.root = root;
    this.missingKeyGuard = missingKeyGuard;
    this.#store = store;
    this.#cache = cache;
    this.#cacheScope = cache.newScope();
    this.#consolidated = new Map(consolidated.map((node) => [node.path, node]));
    this.#hostHidesMissingKeys = hostHidesMissingKeys;
  }

  get isConsolidated(): boolean {
    return this.#consolidated.size > 0;
  }

  /** Whether the source is known to be the top of its store, so that there is no group above it to ask for. */
  get #isTopGroup(): boolean {
    const { name } = this.#store;
    return !this.root.isArray && (/\.zarr\/?$/i.test(name) || (this.isConsolidated && !/\.zarr\//i.test(name)));
  }

  /**
   * Returns the node at a path from the source, if there is one. A path that starts with ".." lies outside the source.
   */
  async getNode(path: string, signal?: AbortSignal): Promise<ZarrNode | undefined> {
    if (path === "") return this.root;
    if (path === ".." && this.#isTopGroup) return undefined;
    const isOutside = path.startsWith("..");
    if (this.isConsolidated && !isOutside) return this.#consolidated.get(path);
    const load: CacheLoader<ZarrNode | undefined> = async (loadSignal) => {
      const keys = keysByVersion[this.root.document.node_type ? 3 : 2];
      const results = await Promise.all(keys.map((key) => fetchDocument(this.#store, joinKey(path, key), loadSignal)));
      const [parseError] = results.flatMap((result) => result.parseError ?? []);
      if (parseError) throw parseError;
      const [refusal] = results.flatMap((result) => result.refusal ?? []);
      // Attributes that were refused, and taken for absent, would leave values unscaled.
      if (refusal && !this.#hostHidesMissingKeys && !isOutside) throw refusal;
      if (refusal) await this.missingKeyGuard.assertStoreIsReadable(loadSignal);
      return { value: parseZarrNode(path, (key) => results[keys.indexOf(key)]?.document), bytes: NODE_BYTES };
    };
    return this.#cache.get(this.#cacheScope + path, load, signal);
  }

  /**
   * Returns the root and every node under it, as far as consolidated metadata or the host's listing shows them. A node
   * that cannot be read is left out, with a notice.
   */
  async listNodes(signal?: AbortSignal): Promise<{ nodes: ZarrNode[]; notices: string[] }> {
    const notices: string[] = [];
    if (this.isConsolidated) return { nodes: [...new Map([["", this.root], ...this.#consolidated]).values()], notices };
    const seenPaths = new Set<string>();
    const leaveOut = (path: string, error: unknown): undefined => {
      if (!hasCode(error, "corrupt", "limit", "forbidden")) throw error;
      notices.push(`"${path}" is left out. ${error.message}`);
    };
    const listSubtree = async (node: ZarrNode, depth: number): Promise<ZarrNode[]> => {
      if (node.isArray) return [node];
      const childPaths = new Set((await this.#listChildNames(node, signal)).map((name) => joinKey(node.path, name)));
      const newPaths = [...childPaths].filter(
        (path) => path !== node.path && !path.startsWith("..") && !seenPaths.has(path),
      );
      for (const path of newPaths) seenPaths.add(path);
      const advice = "Consolidate its metadata, or give the address of one array.";
      if (depth > MAX_NESTING) throw limitError(`${this.#store.name} nests groups`, MAX_NESTING, "deep", advice);
      if (seenPaths.size > MAX_LISTED_NODES)
        throw limitError(`${this.#store.name} has`, MAX_LISTED_NODES, "members", advice);
      const children = await Promise.all(
        newPaths.map((path) => this.getNode(path, signal).catch((error) => leaveOut(path, error))),
      );
      const subtrees = await Promise.all(children.map((child) => (child ? listSubtree(child, depth + 1) : [])));
      return [node, ...subtrees.flat()];
    };
    return { nodes: await listSubtree(this.root, 0), notices };
  }

  /** Returns the names that NCZarr's metadata or else the host lists in a group, and the levels of its pyramid. */
  async #listChildNames(group: ZarrNode, signal?: AbortSignal): Promise<string[]> {
    const { document, attributes, path } = group;
    const { vars, arrays, groups } = asObject(
      document._NCZARR_GROUP ?? document._nczarr_group ?? attributes._nczarr_group,
    );
    const declared = [vars, arrays, groups].flatMap(asList).map(String);
    const names = declared.length > 0 ? declared : ((await this.#store.list?.(path, signal))?.sort() ?? []);
    return [
      ...names.filter((name) => !name.startsWith(".") && name !== ZARR_JSON),
      ...parseMultiscales(attributes).map(({ asset }) => asset),
    ];
  }
}
