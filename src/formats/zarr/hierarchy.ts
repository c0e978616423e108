import { damaged, hasCode, messageOf, type RasterLensError } from "../../model/error.js";
import { isObject, type JsonObject, listOf, objectOf, parseJson } from "../../model/json.js";
import type { Cache } from "../../store/cache.js";
import { joinKey, type Store } from "../../store/store.js";

/** A group or an array. Paths are relative to the source, so an array's own group is "..". */
export interface ZarrNode {
  readonly path: string;
  readonly isArray: boolean;
  /** The node's `zarr.json`, `.zarray` or `.zgroup`. */
  readonly document: JsonObject;
  readonly attributes: JsonObject;
}

type Documents = (key: string) => unknown;

const MAX_DEPTH = 8;
/** What a node's metadata is taken to cost in the cache. */
const NODE_BYTES = 4096;
const keysByVersion = { 2: [".zarray", ".zgroup", ".zattrs"], 3: ["zarr.json"] };

function nodeFrom(path: string, documents: Documents): ZarrNode | undefined {
  const [v3, array, group, attributes] = [...keysByVersion[3], ...keysByVersion[2]].map(documents);
  if (isObject(v3) && v3.node_type) {
    return { path, isArray: v3.node_type === "array", document: v3, attributes: objectOf(v3.attributes) };
  }
  const document = [array, group].filter(isObject).find((candidate) => candidate.zarr_format);
  return document && { path, isArray: document === array, document, attributes: objectOf(attributes) };
}

/**
 * Fetches metadata documents at once. Hosts hide an absent key behind a 403, a reply without CORS headers or their
 * home page, so those count as absent here, and `refusal` keeps the first for when nothing at all is found.
 */
async function fetchDocuments(
  store: Store,
  path: string,
  keys: readonly string[],
  signal?: AbortSignal,
): Promise<{ documents: Documents; refusal?: RasterLensError }> {
  let refusal: RasterLensError | undefined;
  const fetchOne = async (key: string): Promise<unknown> => {
    const bytes = await store.get(joinKey(path, key), undefined, signal).catch((error: unknown) => {
      if (!hasCode(error, "forbidden", "cors")) throw error;
      refusal ??= error;
    });
    const text = bytes ? new TextDecoder().decode(bytes).trimStart() : "";
    try {
      return text.startsWith("{") ? parseJson(text) : undefined;
    } catch (error) {
      throw damaged(`${joinKey(path, key)} in ${store.name}`, messageOf(error), error);
    }
  };
  const found = await Promise.all(keys.map(fetchOne));
  return { documents: (key) => found[keys.indexOf(key)], refusal };
}

function consolidatedV2(documents: JsonObject): ZarrNode[] {
  const paths = new Set(Object.keys(documents).map((key) => joinKey(key, "..")));
  return [...paths].flatMap((path) => nodeFrom(path, (key) => documents[joinKey(path, key)]) ?? []);
}

function consolidatedV3(group: ZarrNode): ZarrNode[] {
  const members = Object.entries(objectOf(objectOf(group.document.consolidated_metadata).metadata));
  return members
    .flatMap(([path, document]) => nodeFrom(joinKey(group.path, path), () => document) ?? [])
    .flatMap((node) => [node, ...consolidatedV3(node)]);
}

/** The groups and arrays of a Zarr store, v2 or v3, and those around it. */
export class Hierarchy {
  readonly root: ZarrNode;
  readonly #store: Store;
  readonly #cache: Cache;
  readonly #scope: string;
  readonly #consolidated: ReadonlyMap<string, ZarrNode>;

  /** Undefined if the source is not a Zarr group or array. */
  static async open(store: Store, cache: Cache, signal?: AbortSignal): Promise<Hierarchy | undefined> {
    const keys = [...keysByVersion[3], ".zmetadata", ...keysByVersion[2]];
    const { documents, refusal } = await fetchDocuments(store, "", keys, signal);
    const listed = consolidatedV2(objectOf(objectOf(documents(".zmetadata")).metadata));
    const root = nodeFrom("", documents) ?? listed.find(({ path }) => path === "");
    if (!root && refusal) throw refusal;
    return root && new Hierarchy(store, cache, root, root.document.node_type ? consolidatedV3(root) : listed);
  }

  private constructor(store: Store, cache: Cache, root: ZarrNode, consolidated: readonly ZarrNode[]) {
    this.root = root;
    this.#store = store;
    this.#cache = cache;
    this.#scope = cache.newScope();
    this.#consolidated = new Map(consolidated.map((node) => [node.path, node]));
  }

  async node(path: string, signal?: AbortSignal): Promise<ZarrNode | undefined> {
    if (path === "") return this.root;
    if (this.#consolidated.size > 0 && !path.startsWith("..")) return this.#consolidated.get(path);
    const load = async (loadSignal: AbortSignal): Promise<{ value: ZarrNode | undefined; bytes: number }> => {
      const keys = keysByVersion[this.root.document.node_type ? 3 : 2];
      const { documents } = await fetchDocuments(this.#store, path, keys, loadSignal);
      return { value: nodeFrom(path, documents), bytes: NODE_BYTES };
    };
    return this.#cache.get(this.#scope + path, load, signal);
  }

  /** The groups above a node, nearest first. Each is fetched only when the caller goes on to it. */
  async *ancestors(node: ZarrNode, signal?: AbortSignal): AsyncGenerator<ZarrNode> {
    let path = joinKey(node.path, "..");
    for (let depth = 0; depth < MAX_DEPTH; depth++, path = joinKey(path, "..")) {
      // A folder named *.zarr, or one with consolidated metadata of its own, is the top of its store.
      const isTop = this.#consolidated.size > 0 || /\.zarr\/?$/i.test(this.#store.name);
      if (path === ".." && isTop && !this.root.isArray) return;
      const group = await this.node(path, signal);
      if (group) yield group;
      else if (path.startsWith("..")) return;
    }
  }

  /** The array that a name means to another array: in its own group, else in the nearest group above, as in CF. */
  async arrayNear(node: ZarrNode, name: string, signal?: AbortSignal): Promise<ZarrNode | undefined> {
    const beside = await this.node(joinKey(node.path, "..", name), signal);
    if (beside?.isArray) return beside;
    for await (const group of this.ancestors(node, signal)) {
      const found = await this.node(joinKey(group.path, name), signal);
      if (found?.isArray) return found;
    }
    return undefined;
  }

  /** Every array under the root. Empty if the store has no consolidated metadata and its host lists no folders. */
  async arrays(signal?: AbortSignal): Promise<ZarrNode[]> {
    if (this.#consolidated.size > 0) return [...this.#consolidated.values()].filter((node) => node.isArray);
    const under = async (node: ZarrNode, depth: number): Promise<ZarrNode[]> => {
      if (node.isArray) return [node];
      if (depth === MAX_DEPTH) return [];
      const { vars, groups } = objectOf(node.document._NCZARR_GROUP ?? node.attributes._nczarr_group);
      const declared = [...listOf(vars), ...listOf(groups)].map(String);
      const names = declared.length > 0 ? declared : ((await this.#store.list?.(node.path, signal))?.sort() ?? []);
      const paths = names.filter((name) => !/^\.|^zarr\.json$/.test(name)).map((name) => joinKey(node.path, name));
      const members = await Promise.all(paths.map((path) => this.node(path, signal)));
      return (await Promise.all(members.map((member) => (member ? under(member, depth + 1) : [])))).flat();
    };
    return under(this.root, 0);
  }
}
