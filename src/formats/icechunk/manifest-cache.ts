import { Cache, type CacheLoader } from "../../store/cache.js";
import type { Store } from "../../store/store.js";
import { Manifest } from "./files/manifest.js";
import { MANIFEST_CACHE_BYTES } from "./limits.js";

/**
 * The manifests of one repository that were used last. They are kept apart from the blocks, because a manifest that a
 * stream of blocks had evicted, or that is larger than their whole cache, would be fetched again for every chunk.
 */
export class ManifestCache {
  readonly #store: Store;
  readonly #cache = new Cache(MANIFEST_CACHE_BYTES);
  /** The last manifest that took over half of the cache. It is kept whatever its size. */
  #large: { readonly id: string; readonly manifest: Manifest } | undefined;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Returns a manifest, which is fetched once however many ask for it meanwhile. */
  async get(id: string, signal?: AbortSignal): Promise<Manifest> {
    if (this.#large?.id === id) return this.#large.manifest;
    const load: CacheLoader<Manifest> = async (loadSignal) => {
      const manifest = await Manifest.read(this.#store, id, loadSignal);
      if (manifest.byteLength > MANIFEST_CACHE_BYTES / 2) this.#large = { id, manifest };
      return { value: manifest, bytes: manifest.byteLength };
    };
    return this.#cache.get(id, load, signal);
  }
}
